//! Turns the time column into steps.

use std::time::UNIX_EPOCH;

use super::cell::Cell;
use crate::logic::{MAX_HORIZON, Rational, Step};
use crate::spec::Clock;
use crate::syntax::Unit;

/// A row that is late by at most this part of a step is on time, since loggers' clocks jitter.
const JITTER: f64 = 0.1;
/// Offsets below this part of a step come from rounding.
const NOISE: f64 = 1e-4;

/// The language's name for a unit, or `steps`.
pub fn unit_name(written: &str) -> Option<&'static str> {
    Some(match written.to_lowercase().as_str() {
        "step" | "steps" => "steps",
        "ns" | "nanoseconds" => "ns",
        "us" | "µs" | "μs" | "microseconds" => "us",
        "ms" | "msec" | "millis" | "milliseconds" => "ms",
        "s" | "sec" | "secs" | "second" | "seconds" => "s",
        "min" | "minutes" => "min",
        "h" | "hours" => "h",
        _ => return None,
    })
}

/// Reads times as distances from the first row, in steps.
pub struct Times<'a> {
    clock: &'a Clock,
    decimal_comma: bool,
    /// The unit of a bare number.
    unit: &'static str,
    /// The unit last used, and the steps in one of it.
    scale: (&'static str, f64),
    first: Option<(Cell, &'static str)>,
    previous: f64,
}

impl<'a> Times<'a> {
    pub fn new(clock: &'a Clock, unit: &'static str, decimal_comma: bool) -> Self {
        Self { clock, decimal_comma, unit, scale: ("steps", 1.0), first: None, previous: 0.0 }
    }

    pub fn starts_at_zero(&self) -> bool {
        self.first.as_ref().is_none_or(|(first, _)| first.rounded() == 0.0)
    }

    pub fn counts_steps(&self) -> bool {
        self.scale.0 == "steps"
    }

    /// The step at which the row takes effect, and whether it lies on that step. `latest` is
    /// the step of the row before.
    pub fn step(&mut self, text: &str, latest: Option<Step>) -> Result<(Step, bool), String> {
        let (time, unit) = self.read(text)?;
        let first = self.first.get_or_insert_with(|| (time.clone(), unit)).clone();
        let steps = if first.1 == unit {
            difference(&time, &first.0) * self.steps_in(unit)?
        } else {
            time.rounded() * self.steps_in(unit)? - first.0.rounded() * self.steps_in(first.1)?
        };
        if steps < self.previous {
            return Err("it is earlier than the row before; sort the rows by time".to_owned());
        }
        if steps.is_nan() || steps > MAX_HORIZON as f64 {
            return Err(format!("a trace can span at most {MAX_HORIZON} steps"));
        }
        self.previous = steps;
        let (nearest, offset) = (steps.round() as Step, steps - steps.round());
        let on_step = offset.abs() <= NOISE;
        if !on_step && unit == "steps" {
            return Err("a time with no unit counts whole steps; name the column `time (s)` or \
                        pass --time-unit if it holds a duration"
                .to_owned());
        }
        let on_time = on_step || (offset.abs() <= JITTER && latest < Some(nearest));
        Ok((if on_time { nearest } else { steps.ceil() as Step }, on_step))
    }

    fn read(&self, text: &str) -> Result<(Cell, &'static str), String> {
        if text.contains(':') {
            let seconds = time_of_day(text).or_else(|| date_and_time(text));
            let expected =
                "write a time as 12:30:05.25, or as 2024-01-31 12:30:05.25 with no offset";
            return Ok((seconds.ok_or(expected)?, "s"));
        }
        let number = text.trim_end_matches(char::is_alphabetic);
        let unit = match &text[number.len()..] {
            "" => self.unit,
            written => {
                unit_name(written).ok_or("write a number of steps, or a time such as 1.5s")?
            }
        };
        Ok((Cell::number(number.trim_end(), self.decimal_comma)?, unit))
    }

    fn steps_in(&mut self, unit: &'static str) -> Result<f64, String> {
        if self.scale.0 != unit {
            let steps = match (Unit::named(unit).map(Unit::seconds), self.clock.step_seconds()) {
                (Some(seconds), Some(step)) => seconds / step,
                (None, _) => Rational::ONE,
                (Some(_), None) => {
                    return Err("the requirements do not say how long a step lasts; add a line \
                                such as `step 100ms`, or pass --time-unit steps"
                        .to_owned());
                }
            };
            self.scale = (unit, steps.to_f64().value());
        }
        Ok(self.scale.1)
    }
}

/// Subtracts before rounding, since a clock's reading may have more digits than a float.
fn difference(later: &Cell, first: &Cell) -> f64 {
    let aligned = || {
        let (&Cell::Decimal { digits: a, exponent: p }, &Cell::Decimal { digits: b, exponent: q }) =
            (later, first)
        else {
            return None;
        };
        let exponent = p.min(q);
        let widened = |digits: i64, from: i8| {
            10i64.checked_pow(from.abs_diff(exponent).into())?.checked_mul(digits)
        };
        Some(Cell::Decimal { digits: widened(a, p)?.checked_sub(widened(b, q)?)?, exponent })
    };
    match aligned() {
        Some(difference) => difference.rounded(),
        None if first.rounded() == 0.0 => later.rounded(),
        None => (later.exact() - first.exact()).to_f64().value(),
    }
}

fn time_of_day(text: &str) -> Option<Cell> {
    let (larger, seconds) = text.rsplit_once(':')?;
    let (hours, minutes) = larger.split_once(':').unwrap_or(("0", larger));
    let minutes =
        i64::from(hours.parse::<u16>().ok()?) * 60 + i64::from(minutes.parse::<u16>().ok()?);
    let seconds = Cell::number(seconds, seconds.contains(',')).ok()?.rounded();
    let nanoseconds = (seconds * 1e9).round() as i64;
    let digits = (0.0..61.0).contains(&seconds).then(|| minutes * 60_000_000_000 + nanoseconds)?;
    Some(Cell::Decimal { digits, exponent: -9 })
}

fn date_and_time(text: &str) -> Option<Cell> {
    let since_epoch = humantime::parse_rfc3339_weak(text).ok()?.duration_since(UNIX_EPOCH).ok()?;
    Some(Cell::Decimal { digits: since_epoch.as_nanos().try_into().ok()?, exponent: -9 })
}
