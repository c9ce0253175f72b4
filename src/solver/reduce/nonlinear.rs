//! Asks Z3 whether comparisons with products can hold together.

use std::collections::BTreeMap;

use z3::SatResult;

use crate::logic::{Part, Rational, Read, Relation, Step, Term, Var};
use crate::solver::{Budget, Undecided, smt};

/// A variable in one of several moments.
pub type Unknown = (Var, Step);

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
        if let Some(reply) = self.values(claims.iter(), budget)? {
            return Ok(reply);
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

    /// None if they cannot hold together.
    fn values<'c>(
        &self,
        claims: impl Iterator<Item = &'c Claim> + Clone,
        budget: &Budget,
    ) -> Result<Option<Reply>, Undecided> {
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
            let value = match unknown.0.is_integral() {
                true => smt::value(&model, &z3::ast::Int::new_const(format!("v{name}"))),
                false => smt::value(&model, &z3::ast::Real::new_const(format!("v{name}"))),
            };
            Some((unknown.clone(), value.ok()?))
        });
        Ok(Some(values.collect::<Option<_>>().map_or(Reply::Irrational, Reply::Values)))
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
