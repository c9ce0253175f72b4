//! What the user says that a file does not.

use crate::logic::{Rational, Step};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// In seconds, and above zero.
    pub step: Option<Rational>,
    pub horizon: Option<Horizon>,
    /// Keeps what cannot be translated as comments, and does not fail.
    pub partial: bool,
    /// Which of a FRET project's components to translate.
    pub component: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Horizon {
    Steps(Step),
    Seconds(Rational),
}
