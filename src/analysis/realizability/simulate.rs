//! Runs the requirements as a controller.

use super::sides::Sides;
use crate::logic::{Rational, Step, Var};
use crate::signal::{Signal, Track};
use crate::solver::{Budget, Controller, DeadEnd, Undecided};
use crate::spec::Spec;

/// With the row that is written for it, and read again to be checked.
const BYTES_PER_PIECE: usize = 400;

pub struct Run {
    /// The inputs and the outputs.
    pub signal: Signal,
    /// How many steps were taken.
    pub steps: Step,
    /// Why the next one was not, if it was asked for.
    pub stop: Option<Stop>,
}

pub enum Stop {
    /// These blocks do not allow the inputs.
    Assumptions(Vec<usize>),
    /// No outputs meet these blocks.
    Requirements(Vec<usize>),
    Undecided(Undecided),
}

/// `input` gives a value at a step, and is never asked about a step before its turn has come.
pub fn simulate(
    spec: &Spec,
    input: impl Fn(&Var, Step) -> Rational,
    steps: Step,
    budget: &Budget,
) -> Result<Run, Undecided> {
    let sides = Sides::of(spec);
    let mut controller = Controller::new(sides.game(), &budget.clone().with_share(0.5))?;
    let outputs = spec.signals.iter().filter(|var| !spec.inputs.contains(var));
    let outputs = Vec::from_iter(outputs.cloned());
    let vars = [&spec.inputs[..], &outputs].concat();
    let mut tracks = Vec::from_iter(vars.iter().map(|var| Track::constant(var.resting_value())));

    let mut take = |step: Step| {
        budget.check().map_err(Stop::Undecided)?;
        let inputs = Vec::from_iter(spec.inputs.iter().map(|var| input(var, step)));
        let chosen = controller.step(&inputs, &outputs).map_err(|end| match end {
            DeadEnd::Assumptions(at) => Stop::Assumptions(sides.assumptions.blocks_at(&at)),
            DeadEnd::Requirements(at) => Stop::Requirements(sides.requirements.blocks_at(&at)),
            DeadEnd::Undecided(why) => Stop::Undecided(why),
        })?;
        for (track, value) in tracks.iter_mut().zip(inputs.into_iter().chain(chosen)) {
            if track.pieces().last().is_none_or(|last| last.value != value) {
                track.set_from(step, value);
            }
        }
        let pieces: usize = tracks.iter().map(|track| track.pieces().len()).sum();
        budget.check_holding(pieces * BYTES_PER_PIECE).map_err(Stop::Undecided)
    };
    let stopped = (0..steps).find_map(|step| Some((step, take(step).err()?)));
    let (steps, stop) = stopped.map_or((steps, None), |(step, stop)| (step, Some(stop)));
    let mut signal = Signal::default();
    vars.into_iter().zip(tracks).for_each(|(var, track)| signal.insert(var, track));
    Ok(Run { signal, steps, stop })
}
