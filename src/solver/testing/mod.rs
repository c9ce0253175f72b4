//! Random formulas and a naive reference, for property tests.

pub mod endless;
pub mod game;
mod generator;
pub mod reference;

pub use generator::Generator;

/// The seeds for a property. `STLR_CAMPAIGN=n` runs n times as many, all of them others.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    match std::env::var("STLR_CAMPAIGN").ok().and_then(|factor| factor.parse::<u64>().ok()) {
        Some(factor) => count..count * (factor + 1),
        None => 0..count,
    }
}
