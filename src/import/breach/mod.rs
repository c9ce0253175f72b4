//! Breach: `name := formula` over dense time in seconds, with `x[t]` for a signal.

mod syntax;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use self::syntax::{GRAMMAR, Item};
use super::code::{Code, fold, mirrored};
use super::lexer::lex;
use super::options::Options;
use super::output::{Draft, Output, Rejected};
use super::parser::Statement;
use super::refusal::{Result, both, left_out, refuse, too_deep};
use super::tree::{Shape, Tree};
use crate::logic::{Rational, number};
use crate::spec::nearest;
use crate::syntax::limits::{MAX_NESTING, deeper};
use crate::syntax::{Span, Tool, Unit, number_value};

/// What a first pass finds out for the second. Each set holds indices of statements.
#[derive(Default)]
struct Uses {
    formulas: FxHashSet<usize>,
    as_time: FxHashSet<usize>,
    as_number: FxHashSet<usize>,
}

pub fn translate(source: &str, options: &Options, rejected: &Rejected) -> Result<Draft> {
    let (tokens, comments) = lex(source, &GRAMMAR);
    let statements = syntax::statements(&tokens);
    let output = || Output::new(source, &comments, options, rejected);
    let pass = |known| Breach::new(output(), &statements, known).run();
    pass(pass(Uses::default()).found).output.finish(Tool::Breach)
}

/// The statement that gave each parameter its value.
type Versions<'a> = BTreeMap<&'a str, usize>;

struct Breach<'s, 'a> {
    output: Output<'a>,
    statements: &'s [Statement<'a, Item<'a>>],
    known: Uses,
    found: Uses,
    declared: Vec<&'a str>,
    signals: FxHashMap<&'a str, String>,
    /// The statement that gave each parameter its present value, and its name here unless that
    /// statement was refused.
    params: FxHashMap<&'a str, (usize, Option<Code>)>,
    /// The parameter that stands for a signal at a fixed time.
    samples: FxHashMap<(&'a str, Rational), Code>,
    /// The statements that define each formula's name, in order.
    formulas: FxHashMap<&'a str, Vec<usize>>,
    /// Each formula's name here, and the parameters that it had when it was written.
    written: FxHashMap<usize, (Code, Versions<'a>)>,
    /// The formula that is being translated, and the parameters that it has read.
    current: (usize, Versions<'a>),
    depth: usize,
}

impl<'s, 'a> Breach<'s, 'a> {
    fn new(mut output: Output<'a>, statements: &'s [Statement<'a, Item<'a>>], known: Uses) -> Self {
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

    fn is_formula(&self, index: usize) -> bool {
        self.statements[index].tokens.get(1).is_some_and(|token| token.text == ":=")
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

    /// Returns the declaration of a parameter that has no value.
    fn open_param(&mut self, name: &'a str, index: usize) -> String {
        let symbol = self.output.symbol(name);
        self.params.insert(name, (index, Some(Code::quantity(&symbol, None))));
        format!("param {symbol}: real")
    }

    fn is_duration(&self, param: usize) -> bool {
        self.known.as_time.contains(&param) && !self.known.as_number.contains(&param)
    }

    /// Writes a formula with the parameters as they now are.
    fn write(&mut self, index: usize, origin: Span) -> Result<()> {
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

    fn is_declared(&self, name: &str) -> bool {
        self.params.contains_key(name) || self.signals.contains_key(name)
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

    /// A number of seconds, as a duration.
    fn time(&mut self, tree: &Tree<'a>) -> Result<Code> {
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

    fn read_param(&mut self, name: &Tree<'a>) -> Result<(usize, Code)> {
        let (index, Some(code)) = self.params[name.text].clone() else {
            return left_out(name.span, name.text);
        };
        self.current.1.insert(name.text, index);
        Ok((index, code))
    }

    fn term(&mut self, tree: &Tree<'a>) -> Result<Code> {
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

    fn signal(&mut self, name: &Tree<'a>) -> Code {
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

fn no_clock<T>(span: Span) -> Result<T> {
    refuse(span, "the time `t` can only be compared with a constant; use a signal for it")
}

fn undefined<T>(name: &Tree) -> Result<T> {
    let message = format!(
        "`{0}` has no value here; declare it with `param`, define it above with `:=`, or write \
         `{0}[t]` for a signal",
        name.text
    );
    refuse(name.span, message)
}
