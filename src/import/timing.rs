//! The step and the horizon of an imported file.

use super::options::{Horizon, Options};
use super::refusal::{Result, each, refuse};
use crate::logic::Rational;
use crate::syntax::limits::has_too_many_digits;
use crate::syntax::{Span, Tool, Unit, common_step};

/// What the source asks of time.
#[derive(Default)]
pub struct Timing {
    /// Every bound that is a time, in seconds.
    pub durations: Vec<(Rational, Span)>,
    /// Whether a term reads a signal at another time.
    pub has_shifts: bool,
    /// The first operator with no bound.
    pub endless: Option<Span>,
}

#[derive(Default)]
pub struct Settings {
    /// The `step` and `horizon` items.
    pub text: String,
    pub notes: Vec<String>,
    /// Says that the step is a guess.
    pub warning: Option<(Span, String)>,
}

impl Timing {
    pub fn settle(mut self, tool: Tool, options: &Options) -> Result<Settings> {
        let mut settings = Settings::default();
        let first_time = self.durations.first().map(|(_, span)| *span).or(self.endless);
        if let Some(Horizon::Seconds(seconds)) = &options.horizon {
            self.durations.push((seconds.clone(), self.endless.unwrap_or_default()));
        }
        // The unit of a horizon in steps, and the step.
        let steps = match (&options.step, tool) {
            (Some(given), _) => Some((self.check(given)?, given.clone())),
            (None, Tool::Rtamt) => {
                Some(self.fitting(Rational::ONE)?).map(|step| (step.clone(), step))
            }
            (None, Tool::Breach) => {
                let mut durations = self.durations.iter().map(|(seconds, _)| seconds);
                let first = durations.find(|seconds| !seconds.is_zero());
                let longest = self.fitting(first.cloned().unwrap_or(Rational::ONE))?;
                Some((longest.clone(), self.dense_step(&longest)))
            }
            (None, _) if self.durations.is_empty() => None,
            (None, _) => {
                let message = format!(
                    "{} counts steps; give `--horizon` in steps, or add `--step`",
                    tool.name()
                );
                return refuse(self.durations[0].1, message);
            }
        };
        if let Some((_, step)) = &steps {
            let step = Unit::describe(step);
            settings.text = format!("step {step}\n");
            let why = match tool {
                Tool::Breach => "Breach's time is dense, and what happens between two steps",
                _ => "RTAMT's sampling period is set outside the file, and another",
            };
            let guess = format!(
                "a step of {step} is assumed. {why} may change a verdict; `--step` sets the step"
            );
            settings.warning =
                options.step.is_none().then(|| (first_time.unwrap_or_default(), guess));
        }

        let horizon = match (&options.horizon, steps) {
            (None, _) => return Ok(settings),
            (Some(Horizon::Seconds(seconds)), _) => Unit::describe(seconds),
            (Some(Horizon::Steps(count)), None) => count.to_string(),
            (Some(Horizon::Steps(count)), Some((unit, step))) => {
                let time = Unit::describe(&(&unit * Rational::from(*count)));
                match unit == step {
                    true => format!("{count} // steps, which is {time}"),
                    false => format!(
                        "{time} // {count} times {}, the longest step that fits every bound",
                        Unit::describe(&unit)
                    ),
                }
            }
        };
        settings.text += &format!("horizon {horizon}\n");
        let meaning = match tool {
            Tool::C2po => {
                "The horizon stands for the mission time `M`, and each specification is checked \
                 at every step up to it."
            }
            _ => "An operator with no bound reaches as far as the horizon, and no further.",
        };
        settings.notes.extend(self.endless.map(|_| meaning.to_owned()));
        Ok(settings)
    }

    /// The longest step that fits this one and every bound.
    fn fitting(&self, longest: Rational) -> Result<Rational> {
        self.durations.iter().try_fold(longest, |step, (seconds, span)| {
            match common_step(&step, seconds) {
                step if has_too_many_digits(&step) => {
                    refuse(*span, "no step fits this bound and the others; round them")
                }
                step => Ok(step),
            }
        })
    }

    /// Refuses each bound that falls between two steps.
    fn check(&self, given: &Rational) -> Result<Rational> {
        let (step, fitting) =
            (Unit::describe(given), Unit::describe(&self.fitting(given.clone())?));
        let misfits = self.durations.iter().filter(|(seconds, _)| !(seconds / given).is_int());
        each(misfits.map(|(seconds, span)| {
            let seconds = Unit::describe(seconds);
            let message = format!(
                "{seconds} falls between two steps of {step}; `--step {fitting}` would fit"
            );
            refuse::<()>(*span, message)
        }))?;
        Ok(given.clone())
    }

    /// A round step that leaves room for many events between any two bounds. Each step within a
    /// shift is a value for the solver to choose, so a file with shifts gets fewer.
    fn dense_step(&self, longest: &Rational) -> Rational {
        let (parts, first) = if self.has_shifts { (10, 1) } else { (100, 100) };
        let (limit, mut step) =
            (longest / Rational::from(parts), Rational::ONE / Rational::from(first));
        while step > limit {
            step /= Rational::from(10);
        }
        common_step(&step, longest)
    }
}
