//! What a Breach file has declared so far.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::Item;
use crate::import::code::Code;
use crate::import::output::Output;
use crate::import::parser::Statement;
use crate::import::refusal::{Result, left_out, refuse};
use crate::import::tree::Tree;
use crate::logic::Rational;
use crate::spec::nearest;
use crate::syntax::Span;

/// What a first pass finds out for the second. Each set holds indices of statements.
#[derive(Default)]
pub struct Uses {
    pub formulas: FxHashSet<usize>,
    pub as_time: FxHashSet<usize>,
    pub as_number: FxHashSet<usize>,
}

/// The statement that gave each parameter its value.
pub type Versions<'a> = BTreeMap<&'a str, usize>;

pub struct Breach<'s, 'a> {
    pub output: Output<'a>,
    pub statements: &'s [Statement<'a, Item<'a>>],
    pub known: Uses,
    pub found: Uses,
    pub declared: Vec<&'a str>,
    pub signals: FxHashMap<&'a str, String>,
    /// The statement that gave each parameter its present value, and its name here unless that
    /// statement was refused.
    pub params: FxHashMap<&'a str, (usize, Option<Code>)>,
    /// The parameter that stands for a signal at a fixed time.
    pub samples: FxHashMap<(&'a str, Rational), Code>,
    /// The statements that define each formula's name, in order.
    pub formulas: FxHashMap<&'a str, Vec<usize>>,
    /// Each formula's name here, and the parameters that it had when it was written.
    pub written: FxHashMap<usize, (Code, Versions<'a>)>,
    /// The formula that is being translated, and the parameters that it has read.
    pub current: (usize, Versions<'a>),
    pub depth: usize,
}

impl<'s, 'a> Breach<'s, 'a> {
    pub fn new(
        mut output: Output<'a>,
        statements: &'s [Statement<'a, Item<'a>>],
        known: Uses,
    ) -> Self {
        if output.options.step.is_some() {
            output.note("Breach's time is dense; here signals have values only at each step.");
        }
        output.note("The requirements are the formulas that no other uses; they hold at time 0.");
        let declarations = statements.iter().flat_map(|statement| match &statement.read {
            Ok(Item::Signals(names)) => &names[..],
            _ => &[],
        });
        Self {
            output,
            statements,
            known,
            found: Uses::default(),
            declared: declarations.map(|name| name.text).collect(),
            signals: FxHashMap::default(),
            params: FxHashMap::default(),
            samples: FxHashMap::default(),
            formulas: FxHashMap::default(),
            written: FxHashMap::default(),
            current: Default::default(),
            depth: 0,
        }
    }

    pub fn is_formula(&self, index: usize) -> bool {
        self.statements[index].tokens.get(1).is_some_and(|token| token.text == ":=")
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.params.contains_key(name) || self.signals.contains_key(name)
    }

    pub fn is_duration(&self, param: usize) -> bool {
        self.known.as_time.contains(&param) && !self.known.as_number.contains(&param)
    }

    /// Returns the declaration of a parameter that has no value.
    pub fn open_param(&mut self, name: &'a str, index: usize) -> String {
        let symbol = self.output.symbol(name);
        self.params.insert(name, (index, Some(Code::quantity(&symbol, None))));
        format!("param {symbol}: real")
    }

    pub fn read_param(&mut self, name: &Tree<'a>) -> Result<(usize, Code)> {
        let (index, Some(code)) = self.params[name.text].clone() else {
            return left_out(name.span, name.text);
        };
        self.current.1.insert(name.text, index);
        Ok((index, code))
    }

    pub fn signal(&mut self, name: &Tree<'a>) -> Code {
        if !self.signals.contains_key(name.text) {
            let symbol = self.output.symbol(name.text);
            self.output.add(&format!("signal {symbol}: real"));
            self.signals.insert(name.text, symbol);
            if !self.declared.is_empty() {
                let some = || self.declared.iter().take(1_000).copied();
                let likely = some().find(|other| other.trim_matches('_') == name.text);
                let advice = match likely.or_else(|| nearest(name.text, some())) {
                    Some(likely) => format!("it may stand for `{likely}`"),
                    None => "check that it is meant".to_owned(),
                };
                let message = format!(
                    "`{}` is not among the declared signals, and is taken for a new one; {advice}",
                    name.text
                );
                self.output.warn(name.span, message);
            }
        }
        Code::quantity(&self.signals[name.text], None)
    }
}

pub fn no_clock<T>(span: Span) -> Result<T> {
    refuse(span, "the time `t` can only be compared with a constant; use a signal for it")
}

pub fn undefined<T>(name: &Tree) -> Result<T> {
    let message = format!(
        "`{0}` has no value here; declare it with `param`, define it above with `:=`, or write \
         `{0}[t]` for a signal",
        name.text
    );
    refuse(name.span, message)
}
