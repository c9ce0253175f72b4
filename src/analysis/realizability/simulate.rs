//! Runs the requirements as a controller.

use super::sides::Sides;
use crate::logic::Step;
use crate::signal::{Signal, Track};
use crate::solver::{Budget, Controller, DeadEnd, Playable, Solver, Undecided};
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

/// No output depends on the inputs of a later step.
pub fn simulate(
    spec: &Spec,
    inputs: &Signal,
    steps: Step,
    solver: &Solver,
    budget: &Budget,
) -> Result<Run, Undecided> {
    let sides = Sides::of(spec);
    let Playable { variant, inputs, doubt } =
        solver.playable(sides.game(), inputs, &budget.clone().with_share(0.3))?;
    let mut controller = Controller::new(variant.game(), &budget.clone().with_share(0.5))?;
    let inputs = Vec::from_iter(variant.inputs.iter().map(|var| inputs.track(var)));
    let outputs = spec.signals.iter().filter(|var| !spec.inputs.contains(var));
    let outputs = Vec::from_iter(outputs.cloned());
    let vars = [&spec.inputs[..], &outputs].concat();
    let mut tracks = Vec::from_iter(vars.iter().map(|var| Track::constant(var.resting_value())));

    let mut take = |step: Step| {
        budget.check().map_err(Stop::Undecided)?;
        let inputs = Vec::from_iter(inputs.iter().map(|track| track.at(step)));
        let chosen = controller.step(&inputs, &outputs).map_err(|end| match end {
            DeadEnd::Assumptions(at) => Stop::Assumptions(sides.assumptions.blocks_at(&at)),
            DeadEnd::Requirements(at) => match doubt.clone() {
                Some(why) => Stop::Undecided(why),
                None => Stop::Requirements(sides.requirements.blocks_at(&at)),
            },
            DeadEnd::Undecided(why) => Stop::Undecided(why),
        })?;
        let given = inputs.into_iter().take(spec.inputs.len());
        for (track, value) in tracks.iter_mut().zip(given.chain(chosen)) {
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
