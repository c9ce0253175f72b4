//! The simplex method of Dutertre and de Moura, whose bounds can be taken back.

use super::{Lit, Q};

/// A number plus a multiple of an infinitesimal, which stands in for strictness.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub Q, pub Q);

impl Value {
    pub const ZERO: Self = Self(Q::ZERO, Q::ZERO);

    fn plus(&self, factor: &Q, other: &Self) -> Self {
        let add =
            |to: &Q, part: &Q| if part.is_zero() { to.clone() } else { to + &(factor * part) };
        Self(add(&self.0, &other.0), add(&self.1, &other.1))
    }

    fn minus(&self, other: &Self) -> Self {
        Self(&self.0 - &other.0, &self.1 - &other.1)
    }

    fn over(&self, divisor: &Q) -> Self {
        Self(&self.0 / divisor, &self.1 / divisor)
    }
}

type Sum = Vec<(usize, Q)>;
/// A limit, and the literal that set it.
type Limit = Option<(Value, Lit)>;

struct Variable {
    value: Value,
    /// The lower and the upper one.
    limits: [Limit; 2],
    /// For a basic variable, what it equals, sorted.
    row: Option<Sum>,
    /// For any other, the basic variables whose rows have it.
    column: Vec<usize>,
}

#[derive(Default)]
pub struct Simplex {
    variables: Vec<Variable>,
    /// The limits that were replaced.
    trail: Vec<(usize, bool, Limit)>,
    /// Every basic variable that is out of its limits, and maybe others.
    suspects: Vec<usize>,
    pub work: u64,
}

impl Simplex {
    pub fn variable(&mut self) -> usize {
        let limits = [None, None];
        self.variables.push(Variable { value: Value::ZERO, limits, row: None, column: Vec::new() });
        self.variables.len() - 1
    }

    /// A new variable that equals the sum.
    pub fn define(&mut self, sum: &[(usize, Q)]) -> usize {
        let defined = self.variable();
        self.variables[defined].row = Some(Vec::new());
        for (term, factor) in sum {
            let Variable { value, row, .. } = &self.variables[*term];
            let row = row.clone().unwrap_or_else(|| vec![(*term, Q::ONE)]);
            self.variables[defined].value = self.variables[defined].value.plus(factor, value);
            self.add_to_row(defined, factor, &row);
        }
        defined
    }

    pub fn value(&self, variable: usize) -> &Value {
        &self.variables[variable].value
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (variable, is_upper, limit) in self.trail.drain(mark..).rev() {
            self.variables[variable].limits[usize::from(is_upper)] = limit;
        }
    }

    /// Says whether the limit is tighter than the last, or which literal contradicts it.
    pub fn limit(
        &mut self,
        index: usize,
        is_upper: bool,
        limit: &Value,
        by: Lit,
    ) -> Result<bool, Lit> {
        let is_beyond = |value: &Value| if is_upper { value > limit } else { value < limit };
        let variable = &mut self.variables[index];
        if variable.limits[usize::from(is_upper)].as_ref().is_some_and(|old| !is_beyond(&old.0)) {
            return Ok(false);
        }
        if let Some((opposite, other)) = &variable.limits[usize::from(!is_upper)]
            && is_beyond(opposite)
        {
            return Err(*other);
        }
        let old = variable.limits[usize::from(is_upper)].replace((limit.clone(), by));
        self.trail.push((index, is_upper, old));
        if is_beyond(&variable.value) {
            match variable.row {
                Some(_) => self.suspects.push(index),
                None => self.move_by(index, &limit.minus(self.value(index))),
            }
        }
        Ok(true)
    }

    /// Brings every variable within its limits, or gives literals that cannot all hold.
    pub fn check(&mut self) -> Result<(), Vec<Lit>> {
        loop {
            let mut suspects = std::mem::take(&mut self.suspects);
            suspects.retain(|&suspect| self.broken(suspect).is_some());
            self.suspects = suspects;
            // Taking the least of each kind is Bland's rule, which cannot cycle.
            let Some(&basic) = self.suspects.iter().min() else { return Ok(()) };
            let Some((is_upper, (limit, by))) = self.broken(basic) else { return Ok(()) };
            let blocking = |(other, factor): &(usize, Q)| {
                self.blocking(*other, factor.is_positive() != is_upper)
            };
            let Some((entering, factor)) =
                self.row(basic).iter().find(|term| blocking(term).is_none())
            else {
                return Err(self.row(basic).iter().filter_map(blocking).chain([*by]).collect());
            };
            let (entering, distance) = (*entering, limit.minus(self.value(basic)).over(factor));
            self.move_by(entering, &distance);
            self.pivot(basic, entering);
        }
    }

    /// Moves a variable as far as the limits let it, and then keeps it there until `undo`. The
    /// variables that are `frozen` stay as they are.
    pub fn push(&mut self, target: usize, is_up: bool, frozen: impl IntoIterator<Item = usize>) {
        frozen.into_iter().for_each(|variable| self.freeze(variable));
        while self.blocking(target, is_up).is_none() {
            let own = [(target, Q::ONE)];
            let terms = self.variables[target].row.as_deref().unwrap_or(&own).iter();
            let mut moves = terms.map(|(other, factor)| (*other, factor.is_positive() == is_up));
            let Some((entering, rises)) =
                moves.find(|&(other, up)| self.blocking(other, up).is_none())
            else {
                break;
            };
            let sign = Q::from(if rises { 1 } else { -1 });
            let affected = self.variables[entering].column.iter();
            let rates = affected.map(|&basic| (basic, self.factor(basic, entering) * &sign));
            let rooms = rates.chain([(entering, sign.clone())]).filter_map(|(variable, rate)| {
                let (limit, _) =
                    self.variables[variable].limits[usize::from(rate.is_positive())].as_ref()?;
                Some((limit.minus(self.value(variable)).over(&rate), variable))
            });
            let Some((room, leaving)) = rooms.min() else { break };
            self.move_by(entering, &room.over(&sign));
            if leaving != entering {
                self.pivot(leaving, entering);
            }
        }
        self.freeze(target);
    }

    fn freeze(&mut self, index: usize) {
        let variable = &mut self.variables[index];
        for is_upper in [false, true] {
            let limit = (variable.value.clone(), Lit::TRUE);
            self.trail.push((
                index,
                is_upper,
                variable.limits[usize::from(is_upper)].replace(limit),
            ));
        }
    }

    /// A power of ten that can stand for the infinitesimal, under the limits that were ever set.
    pub fn infinitesimal(&self) -> Q {
        let replaced = self.trail.iter().map(|(index, is_upper, limit)| (*index, *is_upper, limit));
        let current = self.trail.iter().map(|&(index, is_upper, _)| {
            (index, is_upper, &self.variables[index].limits[usize::from(is_upper)])
        });
        let mut small = Q::ONE;
        for (index, is_upper, limit) in replaced.chain(current) {
            let Some((limit, _)) = limit.as_ref().filter(|l| l.0.1 != self.value(index).1) else {
                continue;
            };
            let gap = limit.minus(self.value(index)).over(&Q::from(if is_upper { 1 } else { -1 }));
            while gap.0.is_positive() && &gap.0 + &(&gap.1 * &small) < Q::ZERO {
                small = &small / &Q::from(10);
            }
        }
        small
    }

    /// Which limit of the variable its value is beyond.
    fn broken(&self, index: usize) -> Option<(bool, &(Value, Lit))> {
        let Variable { value, limits: [lower, upper], .. } = &self.variables[index];
        let below = lower.as_ref().filter(|lower| *value < lower.0).map(|lower| (false, lower));
        below.or_else(|| upper.as_ref().filter(|upper| *value > upper.0).map(|upper| (true, upper)))
    }

    /// The literal that keeps a variable from moving that way.
    fn blocking(&self, index: usize, is_up: bool) -> Option<Lit> {
        let variable = &self.variables[index];
        let (limit, by) = variable.limits[usize::from(is_up)].as_ref()?;
        (*limit == variable.value).then_some(*by)
    }

    fn row(&self, basic: usize) -> &[(usize, Q)] {
        self.variables[basic].row.as_deref().unwrap_or_default()
    }

    fn factor(&self, basic: usize, of: usize) -> &Q {
        let row = self.row(basic);
        &row[row.partition_point(|term| term.0 < of)].1
    }

    fn move_by(&mut self, index: usize, distance: &Value) {
        self.variables[index].value = self.value(index).plus(&Q::ONE, distance);
        self.work += self.variables[index].column.len() as u64;
        for position in 0..self.variables[index].column.len() {
            let basic = self.variables[index].column[position];
            self.variables[basic].value =
                self.value(basic).plus(self.factor(basic, index), distance);
            if self.broken(basic).is_some() {
                self.suspects.push(basic);
            }
        }
    }

    fn pivot(&mut self, leaving: usize, entering: usize) {
        let divisor = -self.factor(leaving, entering);
        let mut zero = self.variables[leaving].row.take().unwrap_or_default();
        for (term, _) in &zero {
            self.variables[*term].column.retain(|&basic| basic != leaving);
        }
        // A sum that is zero, in which the entering variable has the factor -1.
        zero.insert(zero.partition_point(|term| term.0 < leaving), (leaving, (-1).into()));
        zero.iter_mut().for_each(|(_, factor)| *factor = &*factor / &divisor);
        for basic in std::mem::take(&mut self.variables[entering].column) {
            self.add_to_row(basic, &self.factor(basic, entering).clone(), &zero);
        }
        zero.retain(|term| term.0 != entering);
        self.variables[entering].row = Some(Vec::new());
        self.add_to_row(entering, &Q::ONE, &zero);
        self.suspects.push(entering);
    }

    fn add_to_row(&mut self, basic: usize, multiple: &Q, sum: &[(usize, Q)]) {
        let mut row = self.variables[basic].row.take().unwrap_or_default();
        self.work += 2 * sum.len() as u64;
        for (term, factor) in sum {
            let (added, column) = (multiple * factor, &mut self.variables[*term].column);
            match row.binary_search_by_key(term, |term| term.0) {
                Ok(place) => {
                    row[place].1 = &row[place].1 + &added;
                    if row[place].1.is_zero() {
                        row.remove(place);
                        column.retain(|&other| other != basic);
                    }
                }
                Err(place) => {
                    row.insert(place, (*term, added));
                    column.push(basic);
                }
            }
        }
        self.variables[basic].row = Some(row);
    }
}
