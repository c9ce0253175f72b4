//! Breach: `name := formula` over dense time in seconds, with `x[t]` for a signal.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Code, fold};
use super::lexer::Token;
use super::output::Output;
use super::parser::{Fixity::*, Grammar, Parser, Shape, Tree};
use super::{Result, refuse};
use crate::logic::Rational;
use crate::spec::nearest;
use crate::syntax::limits::{MAX_NESTING, deeper};
use crate::syntax::{Span, Unit};

/// Breach splits a formula at its first `or`, else at its first `=>`, and so on down this table.
const GRAMMAR: Grammar = Grammar {
    comment: "#",
    in_names: "_",
    levels: &[
        (Left, "or"),
        (Right, "=>"),
        (Left, "and"),
        (Right, "until"),
        (Right, "until_"),
        (Prefix, "not always;always_;alw;alw_ eventually;eventually_;ev;ev_"),
        (Prefix, "once;once_ historically;hist;hist_ av_ev_"),
        (Left, "< <=;≤ > >=;≥ == !=;~=;≠"),
        (Left, "+ -"),
        (Left, "*;.* /;./"),
        (Prefix, "- +"),
        (Left, "^"),
    ],
};

enum Statement<'a> {
    Signals(Vec<Token<'a>>),
    Param(Token<'a>, Tree<'a>),
    Formula(Token<'a>, Tree<'a>),
}

/// What a first pass finds out for the second. Each set holds indices of statements.
#[derive(Default)]
struct Uses {
    formulas: FxHashSet<usize>,
    as_time: FxHashSet<usize>,
    as_number: FxHashSet<usize>,
}

pub fn translate(source: &str) -> Result<Output<'_>> {
    let mut parser = Parser::new(source, &GRAMMAR)?;
    let statements = statements(&mut parser)?;
    let pass = |known| Breach::new(Output::new(source, &parser.comments), &statements, known).run();
    Ok(pass(pass(Uses::default())?.found)?.output)
}

fn statements<'a>(parser: &mut Parser<'a>) -> Result<Vec<(Statement<'a>, Span)>> {
    let mut statements = Vec::new();
    while !parser.at_end() {
        let start = parser.peek(0).span;
        if parser.peek(1).text == ":=" {
            let (name, _) = (parser.name()?, parser.take());
            statements.push((Statement::Formula(name, parser.expression()?), parser.since(start)));
        } else if parser.eat("param") {
            statements.extend(parser.list(|parser| {
                let name = parser.name()?;
                parser.expect("=")?;
                Ok((Statement::Param(name, parser.expression()?), parser.since(name.span)))
            })?);
        } else {
            _ = parser.eat("input") || parser.eat("output");
            if !parser.eat("signal") {
                return parser.unexpected("`name := formula`, `param` or `signal`");
            }
            statements.push((Statement::Signals(parser.list(Parser::name)?), parser.since(start)));
        }
        parser.eat(";");
    }
    Ok(statements)
}

struct Breach<'s, 'a> {
    output: Output<'a>,
    statements: &'s [(Statement<'a>, Span)],
    known: Uses,
    found: Uses,
    declared: Vec<&'a str>,
    signals: FxHashMap<&'a str, String>,
    /// The statement that gave each parameter its present value, and the constant for it.
    params: FxHashMap<&'a str, (usize, Code)>,
    /// The statements that define each formula's name, in order.
    formulas: FxHashMap<&'a str, Vec<usize>>,
    /// Each formula's name here, and the parameters that it had when it was written.
    written: FxHashMap<usize, (Code, BTreeMap<&'a str, usize>)>,
    /// The formula that is being translated, and the parameters that it has read.
    current: (usize, BTreeMap<&'a str, usize>),
    depth: usize,
}

impl<'s, 'a> Breach<'s, 'a> {
    fn new(mut output: Output<'a>, statements: &'s [(Statement<'a>, Span)], known: Uses) -> Self {
        output.note("Breach's time is dense; here signals have values only at each step.");
        output.note("The requirements are the formulas that no other uses; they hold at time 0.");
        let declarations = statements.iter().flat_map(|(statement, _)| match statement {
            Statement::Signals(names) => &names[..],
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
            formulas: FxHashMap::default(),
            written: FxHashMap::default(),
            current: Default::default(),
            depth: 0,
        }
    }

    fn run(mut self) -> Result<Self> {
        for name in self.declared.clone() {
            self.signals.entry(name).or_insert_with(|| self.output.symbol(name));
        }
        let (mut lines, mut seen) = (BTreeMap::new(), FxHashSet::default());
        let starts = (0..self.statements.len()).filter(|&index| self.is_formula(index));
        let starts: Vec<usize> = starts.chain([self.statements.len()]).collect();
        let mut next_param = 0;
        for (index, (statement, span)) in self.statements.iter().enumerate() {
            // Breach reads a formula when the next one starts, with the parameters that it has then.
            let until = starts[starts.partition_point(|&start| start <= index)];
            for ahead in next_param..until {
                lines.extend(self.param(ahead, index)?.map(|line| (ahead, line)));
            }
            next_param = until;
            match statement {
                Statement::Signals(names) => {
                    let new = names.iter().filter(|name| seen.insert(name.text));
                    let names: Vec<&str> = new.map(|name| &*self.signals[name.text]).collect();
                    match names.is_empty() {
                        true => self.output.remark(*span)?,
                        false => self
                            .output
                            .statement(*span, &format!("signal {}: real", names.join(", ")))?,
                    }
                }
                Statement::Param(name, _) => {
                    let unchanged =
                        || format!("// {} is declared again, with the same value", name.text);
                    self.output
                        .statement(*span, &lines.remove(&index).unwrap_or_else(unchanged))?;
                }
                Statement::Formula(name, _) => {
                    self.write(index, *span)?;
                    self.formulas.entry(name.text).or_default().push(index);
                }
            }
        }
        Ok(self)
    }

    fn is_formula(&self, index: usize) -> bool {
        matches!(self.statements[index].0, Statement::Formula(..))
    }

    /// Takes in the statement at this index if it gives a parameter a new value. Returns its line.
    fn param(&mut self, index: usize, reader: usize) -> Result<Option<String>> {
        let Statement::Param(name, value) = &self.statements[index].0 else { return Ok(None) };
        let mut code = self.term(value)?;
        if code.value.is_none() {
            return refuse(value.span, "a parameter must be constant; write a number");
        }
        if let Some((_, earlier)) = self.params.get(name.text) {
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
        self.params.insert(name.text, (index, code.named(&constant)));
        Ok(Some(format!("const {constant} = {}", code.text)))
    }

    fn is_duration(&self, param: usize) -> bool {
        self.known.as_time.contains(&param) && !self.known.as_number.contains(&param)
    }

    /// Writes a formula with the parameters as they now are.
    fn write(&mut self, index: usize, origin: Span) -> Result<()> {
        let Statement::Formula(name, tree) = &self.statements[index].0 else { return Ok(()) };
        let outer = std::mem::replace(&mut self.current, (index, BTreeMap::new()));
        let code = self.condition(tree)?;
        let (_, params) = std::mem::replace(&mut self.current, outer);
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
        self.output.spend(1 + self.written[&index].1.len(), tree.span)?;
        if self.written[&index].1.iter().any(|(name, version)| self.params[name].0 != *version) {
            self.write(index, Span::at(self.statements[index].1.start))?;
        }
        let (code, params) = &self.written[&index];
        self.current.1.extend(params);
        Ok(Some(code.clone()))
    }

    fn condition(&mut self, tree: &Tree<'a>) -> Result<Code> {
        if self.depth > MAX_NESTING {
            return refuse(tree.span, format!("this nests deeper than the limit of {MAX_NESTING}"));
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
                let operator = self.timed(tree.text, tree)?;
                return Ok(self.condition(operand)?.under(&operator));
            }
            (Shape::Infix, "<" | "<=" | ">" | ">=" | "==" | "!=", [left, right]) if untimed => {
                return Ok(self.term(left)?.compare(tree.text, self.term(right)?));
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
                return Ok(self.term(tree)?.compare("!=", Code::constant(Rational::ZERO)));
            }
        };
        fold(tree, |part| self.condition(part), |left, right| Ok(left.join(&operator, right)))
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
                self.output.unbounded(bound.span);
                return Ok("horizon".to_owned());
            }
            let time = self.time(bound)?;
            self.output.duration(time, bound.span)
        });
        Ok(format!("{word}[{}, {}]", lo?, hi?))
    }

    /// A number of seconds, as a duration.
    fn time(&mut self, tree: &Tree<'a>) -> Result<Code> {
        let is_number = |tree: &Tree| tree.shape == Shape::Number;
        deeper(|| match (tree.shape, tree.text, &tree.parts[..]) {
            (Shape::Name, name, _) if self.params.contains_key(name) => {
                let (index, code) = self.read_param(name);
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

    fn read_param(&mut self, name: &'a str) -> (usize, Code) {
        let (index, code) = self.params[name].clone();
        self.current.1.insert(name, index);
        (index, code)
    }

    fn term(&mut self, tree: &Tree<'a>) -> Result<Code> {
        deeper(|| match (tree.shape, &tree.parts[..]) {
            (Shape::Name, _) if self.params.contains_key(tree.text) => {
                let (index, code) = self.read_param(tree.text);
                self.found.as_number.insert(index);
                Ok(code)
            }
            (Shape::Name, _) if self.signals.contains_key(tree.text) => Ok(self.signal(tree)),
            (Shape::Name, _) => refuse(
                tree.span,
                format!(
                    "`{0}` has no value here; declare it with `param`, define it above with `:=`, \
                     or write `{0}[t]` for a signal",
                    tree.text
                ),
            ),
            (Shape::Index, [signal, when]) if signal.shape == Shape::Name => {
                self.sample(signal, when)
            }
            _ => Code::arithmetic(tree, |part| self.term(part)),
        })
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

    /// `x[t]`, `x[t + d]` or `x[t - d]`.
    fn sample(&mut self, signal: &Tree<'a>, when: &Tree<'a>) -> Result<Code> {
        let now = self.signal(signal);
        let Some((mut ahead, mut distance)) = self.offset(when)? else { return Ok(now) };
        if distance.value.as_ref().is_some_and(|seconds| *seconds < Rational::ZERO) {
            (ahead, distance) = (!ahead, distance.opposite());
        }
        self.output.duration(distance.clone(), when.span)?;
        Ok(Code::call(if ahead { "next" } else { "prev" }, vec![now, distance]))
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
            _ => refuse(when.span, "a signal can be read at `t`, `t + d` or `t - d` only"),
        }
    }
}
