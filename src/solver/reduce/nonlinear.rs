//! Asks Z3 whether comparisons with products can hold together.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use z3::SatResult;
use z3::ast::{Int, Real};

use crate::logic::{Part, Rational, Read, Relation, Step, Term, Var};
use crate::solver::{Budget, Undecided, smt};

/// How often Z3 is asked again to find rational values.
const MOST_GUESSES: usize = 60;

/// A variable in one of several moments.
pub type Unknown = (Var, Step);

/// Each value is exact, or else near an irrational one.
type Model = BTreeMap<Unknown, Result<Rational, Rational>>;

/// A comparison with zero, as SMT-LIB writes it, and the unknowns that it has.
#[derive(Clone)]
pub struct Claim {
    text: String,
    unknowns: Vec<Unknown>,
}

pub enum Reply {
    Values(BTreeMap<Unknown, Rational>),
    /// They can hold, but the values that were found are not all rational.
    Irrational,
    /// Those at these indices cannot hold together, and no fewer of them.
    Impossible(Vec<usize>),
}

#[derive(Default)]
pub struct Arithmetic {
    names: BTreeMap<Unknown, usize>,
}

impl Arithmetic {
    /// `moment` says which value of its variable a read takes.
    pub fn claim(
        &mut self,
        term: &Term,
        relation: Relation,
        moment: &dyn Fn(&Read) -> Step,
    ) -> Claim {
        let mut unknowns = Vec::new();
        let sum = self.sum(term, moment, &mut unknowns);
        let sign = ["<", "<=", "=", "distinct", ">=", ">"][relation as usize];
        Claim { text: format!("({sign} {sum} 0.0)"), unknowns }
    }

    fn sum(
        &mut self,
        term: &Term,
        moment: &dyn Fn(&Read) -> Step,
        unknowns: &mut Vec<Unknown>,
    ) -> String {
        let mut text = format!("(+ 0.0 {}", numeral(&term.constant));
        for (part, factor) in &term.parts {
            let mut of = |pair: &[Term; 2]| {
                let [a, b] = pair.each_ref().map(|term| self.sum(term, moment, unknowns));
                format!("let ((a {a}) (b {b}))")
            };
            let value = match part {
                Part::Max(pair) => format!("({} (ite (< a b) b a))", of(pair)),
                Part::Product(pair) => format!("({} (* a b))", of(pair)),
                Part::Quotient(pair) => format!("({} (ite (= b 0.0) 0.0 (/ a b)))", of(pair)),
                Part::Window(..) => unreachable!("windows are replaced before products are"),
                Part::Read(read) => {
                    let (unknown, next) = (
                        (read.var.clone(), if read.var.fixed { 0 } else { moment(read) }),
                        self.names.len(),
                    );
                    unknowns.push(unknown.clone());
                    real(&read.var, *self.names.entry(unknown).or_insert(next))
                }
            };
            text += &format!(" (* {} {value})", numeral(factor));
        }
        text + ")"
    }

    pub fn solve(&self, claims: &[Claim], budget: &Budget) -> Result<Reply, Undecided> {
        if let Some(model) = self.values(claims.iter(), budget)? {
            let values = self.rational(model, &mut claims.to_vec(), &mut { MOST_GUESSES }, budget);
            return budget.check().map(|()| values.map_or(Reply::Irrational, Reply::Values));
        }
        // Ever shorter runs are left out, which finds a few among many quickly.
        let (mut core, mut run) = (Vec::from_iter(0..claims.len()), claims.len());
        while run > 1 {
            run = run.div_ceil(2);
            for start in (0..core.len()).step_by(run).rev() {
                let rest = [&core[..start], &core[core.len().min(start + run)..]].concat();
                match self.values(rest.iter().map(|&index| &claims[index]), budget) {
                    Ok(None) => core = rest,
                    _ => budget.check()?,
                }
            }
        }
        Ok(Reply::Impossible(core))
    }

    /// Gives an unknown that is irrational a plain value, and so on until none is.
    fn rational(
        &self,
        model: Model,
        claims: &mut Vec<Claim>,
        guesses: &mut usize,
        budget: &Budget,
    ) -> Option<BTreeMap<Unknown, Rational>> {
        let Some((unknown, Err(near))) = model.iter().find(|(_, value)| value.is_err()) else {
            return model
                .into_iter()
                .map(|(unknown, value)| Some((unknown, value.ok()?)))
                .collect();
        };
        let rounded = [1, 5, 1000].map(Rational::from).map(|scale| (near * &scale).round() / scale);
        let plain = rounded.into_iter().chain([0, 1, -1].map(Rational::from));
        IndexSet::<_>::from_iter(plain).into_iter().find_map(|value| {
            *guesses = guesses.checked_sub(1)?;
            let text = format!("(= v{} {})", self.names[unknown], numeral(&value));
            claims.push(Claim { text, unknowns: Vec::new() });
            let model = self.values(claims.iter(), &budget.clone().with_share(0.25)).ok().flatten();
            let values = model.and_then(|model| self.rational(model, claims, guesses, budget));
            claims.pop();
            values
        })
    }

    /// None if they cannot hold together.
    fn values<'c>(
        &self,
        claims: impl Iterator<Item = &'c Claim> + Clone,
        budget: &Budget,
    ) -> Result<Option<Model>, Undecided> {
        let used = claims.clone().flat_map(|claim| &claim.unknowns);
        let used = BTreeMap::from_iter(used.map(|unknown| (unknown, self.names[unknown])));
        let mut script = String::new();
        for ((var, _), name) in &used {
            script += &format!(
                "(declare-const v{name} {})",
                if var.is_integral() { "Int" } else { "Real" }
            );
            if let Some((lo, hi)) = var.bounds() {
                script += &format!(
                    "(assert (<= {} {} {}))",
                    numeral(&lo),
                    real(var, *name),
                    numeral(&hi)
                );
            }
        }
        script.extend(claims.map(|claim| format!("(assert {})", claim.text)));
        let has_whole = used.keys().any(|(var, _)| var.is_integral());
        let solver = smt::solver(if has_whole { "QF_NIRA" } else { "QF_NRA" }, None);
        solver.from_string(script);
        let model = match smt::watched(budget, || solver.check())? {
            SatResult::Unsat => return Ok(None),
            SatResult::Unknown => None,
            SatResult::Sat => solver.get_model(),
        };
        let model = model.ok_or_else(|| smt::gave_up(&solver))?;
        let values = used.into_iter().map(|(unknown, name)| {
            let name = format!("v{name}");
            if unknown.0.is_integral() {
                return Ok((unknown.clone(), Ok(smt::value(&model, &Int::new_const(name))?)));
            }
            let real = Real::new_const(name);
            let near = |_| {
                let digits = model.eval(&real, true).map(|value| value.approx(4));
                digits.and_then(|it| Rational::from_str_decimal(&it).ok()).unwrap_or_default()
            };
            Ok((unknown.clone(), smt::value(&model, &real).map_err(near)))
        });
        values.collect::<Result<_, _>>().map(Some)
    }
}

fn real(var: &Var, name: usize) -> String {
    if var.is_integral() { format!("(to_real v{name})") } else { format!("v{name}") }
}

fn numeral(number: &Rational) -> String {
    let size = format!(
        "(/ {}.0 {}.0)",
        number.numerator().to_string().trim_start_matches('-'),
        number.denominator()
    );
    if *number < Rational::ZERO { format!("(- {size})") } else { size }
}
