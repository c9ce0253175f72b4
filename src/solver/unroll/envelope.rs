//! What a refutation knows of a signal inside a wide cell: its least and greatest value there,
//! and how far a limit on its rate lets it move. A ramp that is too slow is then refuted in a few
//! cells, however long it is.

use super::build::Input;
use super::facts::{Atom, Builder, Moment, Point};
use crate::logic::{Rational, Read, Sort, Step, Var};
use crate::solver::circuit::Wire;
use crate::solver::normal::{Cut, Literal};

impl Builder<'_> {
    pub(super) fn envelope(&mut self, input: &Input) {
        let source = self.source;
        if let [(read, _)] = source.form(input.literal).sum[..]
            && let Read { var, offset: 0 } = &source.reads[read]
            && !var.fixed
            && var.sort != Sort::Bool
        {
            self.bound(input, var);
        } else if let Some([now, next]) = source.drop(input.literal)
            && (-1..=0).contains(&now.offset)
            && now.offset + 1 == next.offset
            && input.cell.0 > 0
        {
            self.rate(input, &now.var, now.offset);
        }
    }

    fn bound(&mut self, input: &Input, var: &Var) {
        let cut = self.source.cut(input.literal);
        for above in [false, true] {
            let extreme = extreme(input, var, !above);
            for step in [input.cell.0, input.cell.1] {
                let zero = Cut { value: Rational::ZERO, inclusive: !above };
                let beyond = self.difference(Point::at(var, step), extreme.clone(), zero);
                self.state(Wire::TRUE, beyond, above);
            }
            let atom = self.atom([(extreme, Rational::ONE)], cut.clone());
            self.state(input.throughout(above), atom, above);
            self.state(!input.throughout(above), atom, !above);
        }
    }

    /// The input bounds by how much the signal drops from step `now + offset` to the next.
    fn rate(&mut self, input: &Input, var: &Var, offset: Step) {
        let (lo, hi) = input.cell;
        let (first, last) = (lo + offset, hi + offset + 1);
        for above in [false, true] {
            let limit = self.source.tight_cut(Literal { above, ..input.literal });
            let over = |steps: Step| &limit.value * Rational::from(steps);
            let loosest = |a: Step, b: Step| {
                let value = if above { over(a).min(over(b)) } else { over(a).max(over(b)) };
                Cut { value, inclusive: !above }
            };
            let (start, end) = (Point::at(var, first), Point::at(var, last));
            let drops = [
                (start.clone(), end.clone(), Cut { value: over(last - first), ..limit }),
                (start, extreme(input, var, above), loosest(lo - first, hi - first)),
                (extreme(input, var, !above), end, loosest(last - hi, last - lo)),
            ];
            for (from, to, cut) in drops {
                let drop = self.difference(from, to, cut);
                self.state(input.throughout(above), drop, above);
            }
        }
    }

    fn difference(&mut self, from: Point, to: Point, cut: Cut) -> Atom {
        self.atom([(from, Rational::ONE), (to, Rational::NEG_ONE)], cut)
    }
}

fn extreme(input: &Input, var: &Var, greatest: bool) -> Point {
    let moment = if greatest { Moment::Greatest } else { Moment::Least };
    Point { var: var.clone(), start: input.cell.0, moment }
}
