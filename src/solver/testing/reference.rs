//! The semantics, written out step by step for Z3. It shares nothing with the engines.

use std::collections::HashMap;

use z3::SatResult;
use z3::ast::{Bool, Int, Real};

use crate::logic::{
    Binary, Formula, Interval, Node, Part, Rational, Relation, Sort, Step, Term, Unary, Var,
};
use crate::signal::Signal;

thread_local! {
    // Making a solver takes longer than most of these checks.
    static SOLVER: z3::Solver = z3::Solver::new();
}

pub fn satisfiable(formulas: &[Formula]) -> bool {
    check(formulas, None)
}

pub fn holds(formula: &Formula, signal: &Signal) -> bool {
    check(std::slice::from_ref(formula), Some(signal))
}

fn check(formulas: &[Formula], signal: Option<&Signal>) -> bool {
    let mut unrolling = Unrolling { signal, known: HashMap::new(), facts: Vec::new() };
    let goals: Vec<_> = formulas.iter().map(|formula| unrolling.at(formula, 0)).collect();
    SOLVER.with(|solver| {
        solver.push();
        goals.iter().chain(&unrolling.facts).for_each(|fact| solver.assert(fact));
        let result = solver.check();
        solver.pop(1);
        assert_ne!(result, SatResult::Unknown);
        result == SatResult::Sat
    })
}

struct Unrolling<'a> {
    signal: Option<&'a Signal>,
    known: HashMap<(Formula, Step), Bool>,
    facts: Vec<Bool>,
}

impl Unrolling<'_> {
    fn at(&mut self, formula: &Formula, t: Step) -> Bool {
        if let Some(known) = self.known.get(&(formula.clone(), t)) {
            return known.clone();
        }
        let truth = match formula.node() {
            Node::Constant(value) => Bool::from_bool(*value),
            Node::Bool(var) => match self.signal {
                Some(signal) => Bool::from_bool(!signal.track(var).at(t).is_zero()),
                None => Bool::new_const(format!("{}@{}", var.name, if var.fixed { 0 } else { t })),
            },
            Node::Compare(term, relation) => {
                let (value, zero) = (self.term(term, t), number(&Rational::ZERO));
                match relation {
                    Relation::Less => value.lt(zero),
                    Relation::AtMost => value.le(zero),
                    Relation::Equal => value.eq(zero),
                    Relation::Unequal => !value.eq(zero),
                    Relation::AtLeast => value.ge(zero),
                    Relation::Greater => value.gt(zero),
                }
            }
            Node::Delayed(ends, operator) => {
                let (Node::Unary(_, widest, _) | Node::Binary(_, widest, _)) = operator.node()
                else {
                    panic!("{operator:?}")
                };
                let [start, stop] = ends.each_ref().map(|end| self.term(end, t));
                let intervals =
                    (widest.lo..=widest.hi).flat_map(|lo| (lo..=widest.hi).map(move |hi| (lo, hi)));
                let cases = intervals.map(|(lo, hi)| {
                    start.eq(number(&lo.into()))
                        & stop.eq(number(&hi.into()))
                        & self.at(&operator.retimed(Interval::new(lo, hi)), t)
                });
                Bool::or(&Vec::from_iter(cases))
            }
            Node::Not(p) => !self.at(p, t),
            Node::And(parts) => Bool::and(&Vec::from_iter(parts.iter().map(|p| self.at(p, t)))),
            Node::Or(parts) => Bool::or(&Vec::from_iter(parts.iter().map(|p| self.at(p, t)))),
            Node::Implies([p, q]) => self.at(p, t).implies(self.at(q, t)),
            Node::Iff([p, q]) => self.at(p, t).iff(self.at(q, t)),
            &Node::Unary(operator, Interval { lo, hi }, ref p) => match operator {
                Unary::Always => self.throughout(p, t + lo, t + hi),
                Unary::Eventually => !self.throughout(&!p.clone(), t + lo, t + hi),
                Unary::Historically => self.throughout(p, t - hi, t - lo),
                Unary::Once => !self.throughout(&!p.clone(), t - hi, t - lo),
            },
            Node::Binary(operator, interval, [p, q]) => self.binary(*operator, *interval, p, q, t),
        };
        self.known.insert((formula.clone(), t), truth.clone());
        truth
    }

    fn throughout(&mut self, p: &Formula, from: Step, to: Step) -> Bool {
        Bool::and(&Vec::from_iter((from.max(0)..=to).map(|t| self.at(p, t))))
    }

    fn binary(
        &mut self,
        operator: Binary,
        interval: Interval,
        p: &Formula,
        q: &Formula,
        t: Step,
    ) -> Bool {
        let Interval { lo, hi } = interval;
        let mut dual = |of| !self.binary(of, interval, &!p.clone(), &!q.clone(), t);
        let cases: Vec<(Step, Step, Step)> = match operator {
            Binary::Release => return dual(Binary::Until),
            Binary::StrictRelease => return dual(Binary::StrictUntil),
            Binary::Until => (t + lo..=t + hi).map(|u| (u, t, u)).collect(),
            Binary::StrictUntil => (t + lo..=t + hi).map(|u| (u, t + lo, u - 1)).collect(),
            Binary::Since => ((t - hi).max(0)..=t - lo).map(|u| (u, u + 1, t)).collect(),
        };
        let cases =
            cases.into_iter().map(|(u, from, to)| self.at(q, u) & self.throughout(p, from, to));
        Bool::or(&Vec::from_iter(cases))
    }

    fn term(&mut self, term: &Term, t: Step) -> Real {
        term.parts.iter().fold(number(&term.constant), |sum, (part, coefficient)| {
            let value = match part {
                Part::Read(read) => self.value(&read.var, (t + read.offset).max(0)),
                Part::Max(pair) => {
                    let (a, b) = (self.term(&pair[0], t), self.term(&pair[1], t));
                    a.ge(&b).ite(&a, &b)
                }
                Part::Product(pair) => self.term(&pair[0], t) * self.term(&pair[1], t),
                Part::Quotient(pair) => {
                    let (a, b, zero) =
                        (self.term(&pair[0], t), self.term(&pair[1], t), number(&Rational::ZERO));
                    b.eq(&zero).ite(&zero, &(a / &b))
                }
                Part::Window(window, offset) => {
                    let (now, zero) = ((t + offset).max(0), number(&Rational::ZERO));
                    ((now - window.interval.hi).max(0)..=now - window.interval.lo).fold(
                        zero.clone(),
                        |sum, step| {
                            sum + self
                                .at(&window.guard, step)
                                .ite(&self.term(&window.term, step), &zero)
                        },
                    )
                }
            };
            sum + number(coefficient) * value
        })
    }

    fn value(&mut self, var: &Var, t: Step) -> Real {
        if let Some(signal) = self.signal {
            return number(&signal.track(var).at(t));
        }
        let name = format!("{}@{}", var.name, if var.fixed { 0 } else { t });
        let value = if var.sort == Sort::Real {
            Real::new_const(name)
        } else {
            Int::new_const(name).to_real()
        };
        self.facts
            .extend(var.bounds().map(|(lo, hi)| value.ge(number(&lo)) & value.le(number(&hi))));
        value
    }
}

fn number(value: &Rational) -> Real {
    Real::from_rational_str(&value.numerator().to_string(), &value.denominator().to_string())
        .unwrap()
}
