//! Breach's formulas, and those that they name.

use std::collections::BTreeMap;

use super::scope::{Breach, no_clock, undefined};
use super::syntax::Item;
use crate::import::code::{Code, fold, mirrored};
use crate::import::refusal::{Result, both, left_out, too_deep};
use crate::import::tree::{Shape, Tree};
use crate::logic::Rational;
use crate::syntax::Span;
use crate::syntax::limits::{MAX_NESTING, deeper};

impl<'a> Breach<'_, 'a> {
    /// Writes a formula with the parameters as they now are.
    pub fn write(&mut self, index: usize, origin: Span) -> Result<()> {
        let Ok(Item::Formula(name, tree)) = &self.statements[index].read else { return Ok(()) };
        let outer = std::mem::replace(&mut self.current, (index, BTreeMap::new()));
        let code = self.condition(tree);
        let (_, params) = std::mem::replace(&mut self.current, outer);
        let code = code?;
        let code = match self.known.formulas.contains(&index) {
            true => self.output.define(name.text, &code, origin)?,
            false => self
                .output
                .requirement(name.text, &code, origin)
                .map(|()| Code::proposition(name.text))?,
        };
        self.written.insert(index, (code, params));
        Ok(())
    }

    fn formula_named(&mut self, tree: &Tree<'a>) -> Result<Option<Code>> {
        let definitions = self.formulas.get(tree.text).map_or(&[][..], |indices| indices);
        let earlier = &definitions[..definitions.partition_point(|&index| index < self.current.0)];
        let Some(&index) = earlier.last() else { return Ok(None) };
        self.found.formulas.insert(index);
        if !self.written.contains_key(&index) {
            return left_out(tree.span, tree.text);
        }
        self.output.spend(1 + self.written[&index].1.len(), tree.span)?;
        if self.written[&index].1.iter().any(|(name, version)| self.params[name].0 != *version) {
            self.write(index, Span::at(self.statements[index].span.start))?;
        }
        let (code, params) = &self.written[&index];
        self.current.1.extend(params);
        Ok(Some(code.clone()))
    }

    fn condition(&mut self, tree: &Tree<'a>) -> Result<Code> {
        if self.depth > MAX_NESTING {
            return too_deep(tree.span);
        }
        self.depth += 1;
        let code = deeper(|| self.connective(tree));
        self.depth -= 1;
        code
    }

    fn connective(&mut self, tree: &Tree<'a>) -> Result<Code> {
        let untimed = tree.window.is_none();
        let operator = match (tree.shape, tree.text, &tree.parts[..]) {
            (Shape::Name, "true" | "false", _) => return Ok(Code::proposition(tree.text)),
            (Shape::Prefix, "not", [operand]) if untimed => {
                return Ok(self.condition(operand)?.negated());
            }
            (Shape::Prefix, "always" | "eventually" | "once" | "historically", [operand]) => {
                if matches!(tree.text, "once" | "historically") {
                    self.output.note("`once` and `historically` see nothing before time 0.");
                }
                let (operator, operand) =
                    both(self.timed(tree.text, tree), self.condition(operand))?;
                return Ok(operand.under(&operator));
            }
            (Shape::Infix, "<" | "<=" | ">" | ">=" | "==" | "!=", [left, right]) if untimed => {
                return self.compare(left, tree.text, right);
            }
            (Shape::Infix, "and" | "or", _) if untimed => tree.text.to_owned(),
            (Shape::Infix, "=>", _) if untimed => "->".to_owned(),
            (Shape::Infix, "until" | "until_", _) => self.timed("until", tree)?,
            _ => {
                if tree.shape == Shape::Name
                    && let Some(formula) = self.formula_named(tree)?
                {
                    return Ok(formula);
                }
                if tree.shape == Shape::Name && !self.is_declared(tree.text) {
                    return undefined(tree);
                }
                return Ok(self.term(tree)?.compare("!=", Code::constant(Rational::ZERO)));
            }
        };
        fold(tree, |part| self.condition(part), |left, right| Ok(left.join(&operator, right)))
    }

    fn compare(&mut self, left: &Tree<'a>, relation: &str, right: &Tree<'a>) -> Result<Code> {
        let is_time = |side: &Tree| side.is(Shape::Name, "t") && !self.is_declared("t");
        let (relation, bound) = match (is_time(left), is_time(right)) {
            (true, _) => (relation, right),
            (_, true) => (mirrored(relation), left),
            _ => {
                let (left, right) = both(self.term(left), self.term(right))?;
                return Ok(left.compare(relation, right));
            }
        };
        let time = self.time(bound)?;
        match &time.value {
            None => no_clock(left.span.to(right.span)),
            Some(seconds) if *seconds < Rational::ZERO => {
                Ok(Code::truth(matches!(relation, ">" | ">=" | "!=")))
            }
            Some(_) => {
                self.output.duration(time.clone(), bound.span)?;
                Ok(self.output.time_is(relation, &time))
            }
        }
    }

    fn timed(&mut self, word: &str, tree: &Tree<'a>) -> Result<String> {
        let Some(window) = &tree.window else {
            self.output.unbounded(tree.span);
            return Ok(word.to_owned());
        };
        let (Some((lo, None)), (hi, None)) = (&window.lo, &window.hi) else {
            return tree.unsupported();
        };
        let [lo, hi] = [lo, hi].map(|bound| {
            if bound.shape == Shape::Name && bound.text.eq_ignore_ascii_case("inf") {
                return Ok(self.output.unbounded(bound.span).to_owned());
            }
            let time = self.time(bound)?;
            self.output.duration(time, bound.span)
        });
        both(lo, hi).map(|(lo, hi)| format!("{word}[{lo}, {hi}]"))
    }
}
