//! The places of a source that cannot be translated.

use crate::syntax::Span;
use crate::syntax::limits::{MAX_FILE_BYTES, MAX_NESTING};

/// Each place, with what is wrong there and what to do.
#[derive(Clone, Debug, Default)]
pub struct Refusal(pub Vec<(Span, String)>);

pub type Result<T> = std::result::Result<T, Refusal>;

impl Refusal {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self(vec![(span, message.into())])
    }

    /// Names in each message what it is about.
    pub fn about(self, subject: &str) -> Self {
        Self(self.0.into_iter().map(|(span, why)| (span, format!("`{subject}`: {why}"))).collect())
    }
}

pub fn refuse<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Refusal::new(span, message))
}

/// Both values, or the refusals of both.
pub fn both<A, B>(first: Result<A>, second: Result<B>) -> Result<(A, B)> {
    match (first, second) {
        (Err(mut first), Err(second)) => {
            first.0.extend(second.0);
            Err(first)
        }
        (first, second) => Ok((first?, second?)),
    }
}

/// All the values, or all the refusals.
pub fn each<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut values, mut places) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(refusal) => places.extend(refusal.0),
        }
    }
    if places.is_empty() { Ok(values) } else { Err(Refusal(places)) }
}

/// For the use of a name whose own statement was refused.
pub fn left_out<T>(span: Span, name: &str) -> Result<T> {
    refuse(span, format!("this needs `{name}`, which cannot be translated"))
}

pub fn too_deep<T>(span: Span) -> Result<T> {
    refuse(span, format!("this nests deeper than the limit of {MAX_NESTING}; simplify it"))
}

pub fn too_large<T>(span: Span) -> Result<T> {
    let limit = MAX_FILE_BYTES >> 20;
    refuse(span, format!("written out, this passes the limit of {limit} MiB; simplify it"))
}
