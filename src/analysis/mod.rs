//! One question about a specification a file.

mod example;

pub use example::{Event, Example, Mark};
