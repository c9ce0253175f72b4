//! Breach's numbers, times and signals.

use super::scope::{Breach, no_clock, undefined};
use crate::import::code::Code;
use crate::import::refusal::{Result, refuse};
use crate::import::tree::{Shape, Tree};
use crate::logic::{Rational, number};
use crate::syntax::limits::deeper;
use crate::syntax::{Unit, number_value};

impl<'a> Breach<'_, 'a> {
    /// A number of seconds, as a duration.
    pub fn time(&mut self, tree: &Tree<'a>) -> Result<Code> {
        let is_number = |tree: &Tree| tree.shape == Shape::Number;
        deeper(|| match (tree.shape, tree.text, &tree.parts[..]) {
            (Shape::Name, name, _) if self.params.contains_key(name) => {
                let (index, code) = self.read_param(tree)?;
                self.found.as_time.insert(index);
                Ok(if self.is_duration(index) { code } else { code.in_unit(Unit::Second) })
            }
            (Shape::Infix, "+" | "-", _) => Code::arithmetic(tree, |part| self.time(part)),
            (Shape::Infix, "*", [count, time]) if is_number(count) => {
                self.term(count)?.calculate("*", self.time(time)?, tree.span)
            }
            (Shape::Infix, "*" | "/", [time, count]) if is_number(count) => {
                self.time(time)?.calculate(tree.text, self.term(count)?, tree.span)
            }
            _ => Ok(self.term(tree)?.in_unit(Unit::Second)),
        })
    }

    pub fn term(&mut self, tree: &Tree<'a>) -> Result<Code> {
        deeper(|| match (tree.shape, &tree.parts[..]) {
            (Shape::Name, _) if self.params.contains_key(tree.text) => {
                let (index, code) = self.read_param(tree)?;
                self.found.as_number.insert(index);
                Ok(code)
            }
            (Shape::Name, _) if self.signals.contains_key(tree.text) => Ok(self.signal(tree)),
            (Shape::Name, _) => self.undeclared(tree),
            (Shape::Call, [operand]) if tree.text == "sign" => {
                let operand = self.term(operand)?;
                self.output.spend(2 * operand.text.len(), tree.span)?;
                Ok(sign(operand))
            }
            (Shape::Index, [signal, when]) if signal.shape == Shape::Name => {
                self.sample(signal, when)
            }
            _ => Code::arithmetic(tree, |part| self.term(part)),
        })
    }

    /// One of MATLAB's constants, or a parameter that a script would set.
    fn undeclared(&mut self, tree: &Tree<'a>) -> Result<Code> {
        match tree.text {
            "pi" => {
                return Ok(Code::constant(number_value("3.141592653589793").unwrap_or_default()));
            }
            "eps" => return Ok(Code::constant(Rational::ONE / Rational::from(1u64 << 52))),
            "t" => return no_clock(tree.span),
            "inf" | "Inf" | "nan" | "NaN" | "end" | "true" | "false" | "realmax" | "realmin"
            | "rand" | "randn" | "dt__" => return tree.unsupported(),
            name if self.formulas.contains_key(name) || !self.is_formula(self.current.0) => {
                return undefined(tree);
            }
            _ => {}
        }
        let declaration = self.open_param(tree.text, usize::MAX);
        self.output.add(&declaration);
        let message = format!(
            "`{0}` has no value, so it is a `param`, which may be any number. Breach takes it for 0 \
             until a script sets it; declare it with `param`, or write `{0}[t]` for a signal",
            tree.text
        );
        self.output.warn(tree.span, message);
        self.term(tree)
    }

    /// `x[t]`, `x[t + d]`, `x[t - d]` or `x[d]`.
    fn sample(&mut self, signal: &Tree<'a>, when: &Tree<'a>) -> Result<Code> {
        let now = self.signal(signal);
        if !mentions_time(when) {
            return self.fixed_sample(signal.text, now, when);
        }
        let Some((mut ahead, mut distance)) = self.offset(when)? else { return Ok(now) };
        if distance.value.as_ref().is_some_and(|seconds| *seconds < Rational::ZERO) {
            (ahead, distance) = (!ahead, distance.opposite());
        }
        self.output.duration(distance.clone(), when.span)?;
        self.output.timing.has_shifts = true;
        Ok(Code::call(if ahead { "next" } else { "prev" }, vec![now, distance]))
    }

    /// A signal's value at a fixed time is a parameter, which an assumption ties to the signal.
    fn fixed_sample(&mut self, signal: &'a str, now: Code, when: &Tree<'a>) -> Result<Code> {
        let time = self.time(when)?;
        self.output.duration(time.clone(), when.span)?;
        let key = (signal, time.value.clone().unwrap_or_default());
        if let Some(param) = self.samples.get(&key) {
            return Ok(param.clone());
        }
        let seconds = number::exact(&key.1);
        let name =
            self.output.symbol(&format!("{}_at_{}", now.text, seconds.replace(['.', '/'], "_")));
        let then = if key.1.is_zero() { now } else { Code::call("next", vec![now, time]) };
        let block = self.output.block_name(&name);
        self.output
            .add(&format!("param {name}: real\nassumption {block} {{ {name} == {} }}", then.text));
        self.output.note(&format!("`{signal}[{seconds}]` is the parameter `{name}`."));
        Ok(self.samples.entry(key).or_insert(Code::quantity(&name, None)).clone())
    }

    /// Whether a time is after `t`, and by how much; none for `t` itself.
    fn offset(&mut self, when: &Tree<'a>) -> Result<Option<(bool, Code)>> {
        match (when.shape, when.text, &when.parts[..]) {
            (Shape::Name, "t", _) => Ok(None),
            (Shape::Infix, "+", [distance, now]) if now.is(Shape::Name, "t") => {
                Ok(Some((true, self.time(distance)?)))
            }
            (Shape::Infix, "+" | "-", [first, rest @ ..]) => {
                let adds = when.text == "+";
                rest.iter().try_fold(deeper(|| self.offset(first))?, |offset, part| {
                    let distance = self.time(part)?;
                    let Some((ahead, sum)) = offset else { return Ok(Some((adds, distance))) };
                    let operator = if adds == ahead { "+" } else { "-" };
                    Ok(Some((ahead, sum.calculate(operator, distance, when.span)?)))
                })
            }
            _ => refuse(
                when.span,
                "a signal can be read at `t`, `t + d`, `t - d` or a constant time only",
            ),
        }
    }
}

fn mentions_time(tree: &Tree) -> bool {
    tree.is(Shape::Name, "t") || deeper(|| tree.parts.iter().any(mentions_time))
}

fn sign(operand: Code) -> Code {
    let number = |value: i8| Code::constant(value.into());
    let is = |relation| operand.clone().compare(relation, number(0));
    match &operand.value {
        Some(value) => number(value.cmp(&Rational::ZERO) as i8),
        None => is(">").choose(number(1), is("<").choose(number(-1), number(0))),
    }
}
