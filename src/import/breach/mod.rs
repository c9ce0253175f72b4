//! Breach: `name := formula` over dense time in seconds, with `x[t]` for a signal.

mod formulas;
mod scope;
mod syntax;
mod terms;

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use self::scope::{Breach, Uses};
use self::syntax::{GRAMMAR, Item};
use super::lexer::lex;
use super::options::Options;
use super::output::{Draft, Output, Rejected};
use super::refusal::{Result, refuse};
use crate::syntax::{Tool, Unit};

pub fn translate(source: &str, options: &Options, rejected: &Rejected) -> Result<Draft> {
    let (tokens, comments) = lex(source, &GRAMMAR);
    let statements = syntax::statements(&tokens);
    let output = || Output::new(source, &comments, options, rejected);
    let pass = |known| Breach::new(output(), &statements, known).run();
    pass(pass(Uses::default()).found).output.finish(Tool::Breach)
}

impl Breach<'_, '_> {
    fn run(mut self) -> Self {
        for name in self.declared.clone() {
            self.signals.entry(name).or_insert_with(|| self.output.symbol(name));
        }
        let (mut lines, mut seen) = (BTreeMap::new(), FxHashSet::default());
        let starts = (0..self.statements.len()).filter(|&index| self.is_formula(index));
        let starts: Vec<usize> = starts.chain([self.statements.len()]).collect();
        let mut next_param = 0;
        for (index, statement) in self.statements.iter().enumerate() {
            // Breach reads a formula when the next one starts, with the parameters that it has then.
            let until = starts[starts.partition_point(|&start| start <= index)];
            for ahead in next_param..until {
                let line = self.param(ahead, index);
                if line.is_err() {
                    let names = self.statements[ahead].defines();
                    self.params.extend(names.map(|name| (name, (ahead, None))));
                }
                lines.extend(line.transpose().map(|line| (ahead, line)));
            }
            next_param = until;
            let span = statement.span;
            let written = match &statement.read {
                Ok(Item::Signals(names)) => {
                    let new = names.iter().filter(|name| seen.insert(name.text));
                    let names: Vec<&str> = new.map(|name| &*self.signals[name.text]).collect();
                    match names.is_empty() {
                        true => self.output.remark(span),
                        false => self
                            .output
                            .statement(span, &format!("signal {}: real", names.join(", "))),
                    }
                }
                Ok(Item::Param(name, _)) => {
                    let unchanged =
                        || Ok(format!("// {} is declared again, with the same value", name.text));
                    let line = lines.remove(&index).unwrap_or_else(unchanged);
                    line.and_then(|line| self.output.statement(span, &line))
                }
                Ok(Item::Formula(name, _)) => {
                    if name.text == "test" {
                        let message = "Breach stops reading at a line that starts with `test`, but this one and the rest are translated";
                        self.output.warn(name.span, message.to_owned());
                    }
                    self.write(index, span)
                }
                Err(refusal) => Err(refusal.clone()),
            };
            if let Err(refusal) = written {
                // The parts of a formula that is left out do not become requirements.
                let parts = statement.mentions().filter_map(|name| self.formulas.get(name)?.last());
                self.found.formulas.extend(parts);
                self.output.leave_out(span, refusal);
            }
            if let Some(name) = statement.defines().next().filter(|_| self.is_formula(index)) {
                self.formulas.entry(name).or_default().push(index);
            }
        }
        self
    }

    /// Takes in the statement at this index if it gives a parameter a new value. Returns its line.
    fn param(&mut self, index: usize, reader: usize) -> Result<Option<String>> {
        let (name, value) = match &self.statements[index].read {
            Ok(Item::Param(name, Some(value))) => (name, value),
            Ok(Item::Param(name, None)) if !self.params.contains_key(name.text) => {
                self.output.note(&format!(
                    "`{}` has no value, so it is a `param`: any number, the same at every step.",
                    name.text
                ));
                return Ok(Some(self.open_param(name.text, index)));
            }
            Err(refusal) if !self.is_formula(index) => return Err(refusal.clone()),
            _ => return Ok(None),
        };
        let mut code = self.term(value)?;
        if code.value.is_none() {
            return refuse(value.span, "a parameter must be constant; write a number");
        }
        if let Some((_, Some(earlier))) = self.params.get(name.text) {
            if earlier.value == code.value {
                return Ok(None);
            }
            if self.is_formula(reader) {
                self.output.note(&format!(
                    "`{}` is declared again. As in Breach, a new value also applies to the formula \
                     just above it, and to the parts of each formula from there on.",
                    name.text
                ));
            }
        }
        if self.is_duration(index) {
            code = code.in_unit(Unit::Second);
        }
        let constant = self.output.symbol(name.text);
        self.params.insert(name.text, (index, Some(code.named(&constant))));
        Ok(Some(format!("const {constant} = {}", code.text)))
    }
}
