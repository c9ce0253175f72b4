//! SMT-LIB text. Z3 reads the same text that other solvers are given.

use dashu_base::{Signed, UnsignedAbs};
use z3::SatResult;
use z3::ast::Bool;

use crate::logic::{Rational, Read, Sort, Var};
use crate::solver::normal::{Atoms, Literal};
use crate::solver::{Budget, Undecided, smt};

#[derive(Default)]
pub struct Script {
    pub logic: &'static str,
    pub text: String,
    /// For each formula, a Boolean constant that implies it.
    pub goals: Vec<String>,
}

pub enum Reply {
    Model(z3::Model),
    Core(Vec<usize>),
    Unknown(Undecided),
}

impl Script {
    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text.push_str(line.as_ref());
        self.text.push('\n');
    }

    pub fn goal(&mut self, formula: &str) {
        let name = format!("formula{}", self.goals.len() + 1);
        self.line(format!("(declare-const {name} Bool)\n(assert (=> {name} {formula}))"));
        self.goals.push(name);
    }

    pub fn standalone(&self) -> String {
        let goals: String = self.goals.iter().map(|goal| format!("(assert {goal})\n")).collect();
        format!("(set-logic {})\n{}{goals}(check-sat)\n", self.logic, self.text)
    }

    pub fn ask(&self, effort: Option<u32>, budget: &Budget) -> Result<Reply, Undecided> {
        let goals: Vec<_> = self.goals.iter().map(|goal| Bool::new_const(goal.as_str())).collect();
        smt::watched(budget, || {
            let solver = smt::solver(self.logic, effort);
            solver.from_string(self.text.as_str());
            let unknown = || Reply::Unknown(smt::gave_up(&solver));
            match solver.check_assumptions(&goals) {
                SatResult::Sat => solver.get_model().map_or_else(unknown, Reply::Model),
                SatResult::Unsat => Reply::Core(smt::core(&solver, &goals)),
                SatResult::Unknown => unknown(),
            }
        })
    }
}

pub fn sort(var: &Var) -> &'static str {
    match var.sort {
        Sort::Bool => "Bool",
        Sort::Real => "Real",
        Sort::Int | Sort::Enum(_) => "Int",
    }
}

pub fn z3_sort(var: &Var) -> z3::Sort {
    match var.sort {
        Sort::Bool => z3::Sort::bool(),
        Sort::Real => z3::Sort::real(),
        Sort::Int | Sort::Enum(_) => z3::Sort::int(),
    }
}

/// A name to quote, which no built-in function has. The number tells namesakes apart.
pub fn symbol(var: &Var, number: usize) -> String {
    format!("{}#{number}", var.name.replace(['|', '\\', '\0'], "_"))
}

pub fn number(value: &Rational, integral: bool) -> String {
    let numerator = value.numerator().unsigned_abs();
    let magnitude = match value.is_int() {
        true if integral => numerator.to_string(),
        true => format!("{numerator}.0"),
        false => format!("(/ {numerator}.0 {}.0)", value.denominator()),
    };
    if value.is_negative() { format!("(- {magnitude})") } else { magnitude }
}

/// `(and …)` or `(or …)` of any number of terms.
pub fn join(operator: &str, terms: impl IntoIterator<Item = String>) -> String {
    match &Vec::from_iter(terms)[..] {
        [] => (operator == "and").to_string(),
        [only] => only.clone(),
        terms => format!("({operator} {})", terms.join(" ")),
    }
}

/// That a value is within its variable's range, if there is one to state.
pub fn in_range(var: &Var, value: &str) -> Option<String> {
    let (lo, hi) = var.bounds().filter(|_| var.sort != Sort::Bool)?;
    let [lo, hi] = [lo, hi].map(|end| number(&end, var.is_integral()));
    Some(format!("(<= {lo} {value} {hi})"))
}

/// A literal, given the text for each of its reads.
pub fn literal(atoms: &Atoms, literal: Literal, value: impl Fn(usize, &Read) -> String) -> String {
    let (sum, cut) = (&atoms.form(literal).sum, atoms.cut(literal));
    let var = |read: usize| &atoms.reads[read].var;
    let integral =
        cut.value.is_int() && sum.iter().all(|(read, k)| var(*read).is_integral() && k.is_int());
    let terms = sum.iter().map(|(read, coefficient)| {
        let mut term = value(*read, &atoms.reads[*read]);
        if var(*read).sort == Sort::Bool {
            term = format!("(ite {term} 1 0)");
        }
        if var(*read).is_integral() && !integral {
            term = format!("(to_real {term})");
        }
        if coefficient.is_one() {
            term
        } else {
            format!("(* {} {term})", number(coefficient, integral))
        }
    });
    let below = match sum[..] {
        [] => cut.is_above(&Rational::ZERO).to_string(),
        [(read, _)]
            if var(read).sort == Sort::Bool
                && cut.value.is_zero()
                && cut.inclusive
                && sum[0].1.is_one() =>
        {
            let value = value(read, &atoms.reads[read]);
            return if literal.above { value } else { format!("(not {value})") };
        }
        _ => {
            let relation = if cut.inclusive { "<=" } else { "<" };
            format!("({relation} {} {})", join("+", terms), number(&cut.value, integral))
        }
    };
    if literal.above { format!("(not {below})") } else { below }
}
