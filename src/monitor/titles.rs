//! Matches the titles of columns with the names of signals.

use rustc_hash::{FxHashMap, FxHashSet};

use super::time::unit_name;
use crate::logic::Var;

const TIME_NAMES: [&str; 7] =
    ["time", "timestamp", "t", "step", "elapsed", "datetime", "date_time"];

pub struct Titles<'a> {
    pub titles: &'a [String],
    exact: FxHashMap<&'a str, Vec<usize>>,
    /// Of the columns whose titles are no signal's very name.
    loose: FxHashMap<String, Vec<usize>>,
}

impl<'a> Titles<'a> {
    pub fn new(titles: &'a [String], signals: &FxHashSet<&str>) -> Self {
        let (mut exact, mut loose) =
            (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
        for (column, title) in titles.iter().enumerate() {
            match signals.contains(&**title) {
                true => exact.entry(&**title).or_default().push(column),
                false => loose.entry(loosely(&name_and_unit(title).0)).or_default().push(column),
            }
        }
        Self { titles, exact, loose }
    }

    /// The columns with just this name or, failing that, with another way to write it.
    pub fn of(&self, var: &Var) -> &[usize] {
        let columns = self.exact.get(&*var.name).or_else(|| self.loose.get(&loosely(&var.name)));
        columns.map_or(&[], |columns| columns)
    }

    /// The time column, and the unit that its title gives.
    pub fn time(&self, vars: &[Var]) -> Option<(usize, Option<String>)> {
        // A signal may be called `t` or `time` too.
        let is_signal = |column| vars.iter().any(|var| self.of(var) == [column]);
        let titles = Vec::from_iter(self.titles.iter().map(|title| name_and_unit(title)));
        TIME_NAMES.iter().find_map(|time| {
            titles.iter().enumerate().find_map(|(column, (name, unit))| {
                let suffix = name.strip_prefix(time)?;
                let unit = match suffix.strip_prefix(['_', '/']) {
                    Some(unit) => Some(unit_name(unit)?),
                    None if suffix.is_empty() => unit.or(Some("steps").filter(|_| name == "step")),
                    None => return None,
                };
                (!is_signal(column)).then(|| (column, unit.map(str::to_owned)))
            })
        })
    }
}

/// `Engine speed (rpm)` is `engine_speed` in `rpm`, but `valve[2]` has no unit.
fn name_and_unit(title: &str) -> (String, Option<&str>) {
    let bracketed =
        title.strip_suffix([')', ']', '）']).and_then(|rest| rest.rsplit_once(['(', '[', '（']));
    let is_index =
        |(name, unit): &(&str, &str)| !name.ends_with(' ') && unit.parse::<usize>().is_ok();
    let (name, unit) = bracketed
        .filter(|parts| !is_index(parts))
        .map_or((title, None), |(name, unit)| (name, Some(unit.trim())));
    (Vec::from_iter(name.to_lowercase().split_whitespace()).join("_"), unit)
}

/// `/arm/joint[2]`, `Arm.Joint(2)` and `arm_joint_2` are one name, which is how imports write it.
fn loosely(name: &str) -> String {
    let name = name.to_lowercase();
    let words = name.trim_start_matches('/').split(['_', '.', '/', ':', '-', '[', ']', '(', ')']);
    let words = words.enumerate().filter(|(index, word)| *index == 0 || !word.is_empty());
    Vec::from_iter(words.map(|(_, word)| word)).join("_")
}
