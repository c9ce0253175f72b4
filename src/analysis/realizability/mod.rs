//! What is asked of a file with inputs: can a controller meet it, whatever the inputs do?

mod defeat;
mod demand;
mod determined;
mod inputs;
mod pin;
mod repair;
mod sets;
mod sides;
mod simulate;
mod stage;
mod story;

#[cfg(test)]
mod tests;

pub use determined::{examine_outputs, glance_at_outputs};
pub use inputs::suggest_inputs;
pub use sets::{NoDefeat, defeating_inputs, first_unrealizable};
pub use sides::realize;
pub use simulate::{Run, Stop, simulate};
pub use stage::beside;
