//! RTAMT in discrete time: every expression is a number, whose sign says whether it holds.

mod syntax;

use rustc_hash::{FxHashMap, FxHashSet};

use self::syntax::{GRAMMAR, Item};
use super::code::{Code, fold};
use super::lexer::{Token, lex};
use super::options::Options;
use super::output::{Draft, Output, Rejected};
use super::parser::Statement;
use super::refusal::{Result, both, left_out, refuse};
use super::tree::{Shape, Tree};
use crate::logic::Rational;
use crate::syntax::limits::deeper;
use crate::syntax::{Span, Tool, Unit};

/// What a first pass finds out for the second.
#[derive(Default)]
struct Uses<'a> {
    /// Indices of statements.
    assertions: FxHashSet<usize>,
    signals: FxHashSet<&'a str>,
}

pub fn translate(source: &str, options: &Options, rejected: &Rejected) -> Result<Draft> {
    let (tokens, comments) = lex(source, &GRAMMAR);
    let statements = syntax::statements(&tokens);
    let assigned = statements.iter().filter_map(|statement| match &statement.read {
        Ok(Item::Assertion(name, _)) => Some(name.map_or("out", |name| name.text)),
        Ok(_) => None,
        Err(_) => statement.defines().next(),
    });
    let assigned = FxHashSet::from_iter(assigned);
    let records = tokens.iter().filter_map(|token| Some(token.text.split_once('.')?.0));
    let records = FxHashSet::from_iter(records);
    let pass = |known| {
        Rtamt {
            output: Output::new(source, &comments, options, rejected),
            known,
            found: Uses::default(),
            assigned: &assigned,
            records: &records,
            types: FxHashSet::from_iter(["float", "real", "int", "long", "complex", "bool"]),
            names: FxHashMap::default(),
            refused: FxHashSet::default(),
            title: "out",
        }
        .run(&statements)
    };
    pass(pass(Uses::default()).found).output.finish(Tool::Rtamt)
}

struct Rtamt<'a> {
    output: Output<'a>,
    known: Uses<'a>,
    found: Uses<'a>,
    /// The names that any assertion has.
    assigned: &'a FxHashSet<&'a str>,
    /// The names that stand before a dot anywhere.
    records: &'a FxHashSet<&'a str>,
    types: FxHashSet<&'a str>,
    /// What each name stands for, and the statement that defines it unless it is a signal.
    names: FxHashMap<&'a str, (Code, Option<usize>)>,
    /// The names whose latest statement was refused.
    refused: FxHashSet<&'a str>,
    title: &'a str,
}

impl<'a> Rtamt<'a> {
    fn run(mut self, statements: &[Statement<'a, Item<'a>>]) -> Self {
        self.output
            .note("The requirements are the formulas that no other uses; they hold at time 0.");
        for (index, statement) in statements.iter().enumerate() {
            let item = statement.read.as_ref().map_err(Clone::clone);
            let is_last = index + 1 == statements.len();
            if let Err(refusal) =
                item.and_then(|item| self.item(item, index, is_last, statement.span))
            {
                // The parts of a formula that is left out do not become requirements.
                let parts = statement.mentions().filter_map(|name| self.names.get(name)?.1);
                self.found.assertions.extend(parts);
                self.refused.extend(statement.defines());
                self.output.leave_out(statement.span, refusal);
            }
        }
        self
    }

    fn item(&mut self, item: &Item<'a>, index: usize, is_last: bool, span: Span) -> Result<()> {
        let (name, code) = match item {
            Item::Title(name) => {
                self.title = name.text;
                return self.output.remark(span);
            }
            Item::Import(ty) => {
                self.types.insert(ty.text);
                return self.output.remark(span);
            }
            Item::Topic => return self.output.remark(span),
            Item::Variable { value: Some(value), .. } => {
                let message =
                    "RTAMT ignores a value given in a declaration; remove it, or use `const`";
                return refuse(value.span, message);
            }
            Item::Variable { ty, name, value: None } => return self.variable(ty, name.text, span),
            Item::Constant(name, value) => {
                let value = self.term(value)?;
                (name.text, self.output.define(name.text, &value, span)?)
            }
            Item::Assertion(name, tree) => {
                let name = name.map(|name| name.text);
                let is_term = name.is_some() && !is_last && self.is_term(tree);
                let code = if is_term { self.term(tree)? } else { self.condition(tree)? };
                let wanted = name.unwrap_or(self.title);
                let named = if is_term || self.known.assertions.contains(&index) {
                    self.output.define(wanted, &code, span)?
                } else {
                    self.output.requirement(wanted, &code, span)?;
                    code.named(wanted)
                };
                (name.unwrap_or("out"), named)
            }
        };
        self.refused.remove(name);
        self.names.insert(name, (code, Some(index)));
        Ok(())
    }

    fn variable(&mut self, ty: &Token, name: &'a str, span: Span) -> Result<()> {
        if !self.types.contains(ty.text) && !self.records.contains(name) {
            let message =
                format!("`{}` is not a type or an operator; correct it, or import it", ty.text);
            return refuse(ty.span, message);
        }
        let is_new_signal = !self.names.contains_key(name)
            && (!self.assigned.contains(name) || self.known.signals.contains(name));
        let declaration = match ty.text {
            "float" | "real" if is_new_signal => self.declare(name, "real"),
            "int" | "long" if is_new_signal => self.declare(name, "int"),
            _ => return self.output.remark(span),
        };
        self.output.statement(span, &declaration)
    }

    fn declare(&mut self, name: &'a str, ty: &str) -> String {
        let symbol = self.output.symbol(name);
        self.names.insert(name, (Code::quantity(&symbol, None), None));
        format!("signal {symbol}: {ty}")
    }

    fn name(&mut self, tree: &Tree<'a>) -> Result<Code> {
        let name = tree.text;
        if self.refused.contains(name) {
            return left_out(tree.span, name);
        }
        if !self.names.contains_key(name) {
            let is_operand =
                |part: &str| self.names.contains_key(part) || part.parse::<f64>().is_ok();
            if name.contains('/') && name.split('/').any(is_operand) {
                let message = format!(
                    "RTAMT reads `{name}` as one name, which is not declared; to divide, put spaces around `/`"
                );
                return refuse(tree.span, message);
            }
            let declaration = self.declare(name, "real");
            self.output.add(&declaration);
        }
        let (code, definition) = &self.names[name];
        match definition {
            Some(index) => self.found.assertions.insert(*index),
            None => self.found.signals.insert(name),
        };
        Ok(code.clone())
    }

    fn is_term(&self, mut tree: &Tree) -> bool {
        while tree.shape == Shape::Prefix && matches!(tree.text, "next" | "prev" | "s_prev") {
            tree = &tree.parts[0];
        }
        match tree.shape {
            Shape::Name if is_truth(tree) => false,
            Shape::Name => self.names.get(tree.text).is_none_or(|(code, _)| !code.is_condition),
            Shape::Prefix | Shape::Infix => matches!(tree.text, "+" | "-" | "*" | "/"),
            _ => !matches!(tree.text, "rise" | "fall"),
        }
    }

    fn term(&mut self, tree: &Tree<'a>) -> Result<Code> {
        if !self.is_term(tree) {
            let message = "the robustness of a formula cannot be used as a number; compare signals";
            return refuse(tree.span, message);
        }
        let is_regrouped = |outer, inner| {
            tree.is(Shape::Infix, outer)
                && tree.parts[0].is(Shape::Infix, inner)
                && tree.span.start == tree.parts[0].span.start
        };
        if is_regrouped("+", "-") || is_regrouped("*", "/") {
            self.output.note(
                "Arithmetic groups to the left. RTAMT 0.4.10 reads `a - b + c` as `a - (b + c)`, \
                 and `a / b * c` likewise; its later source does not.",
            );
        }
        deeper(|| match (tree.shape, tree.text) {
            (Shape::Name, _) => self.name(tree),
            (Shape::Prefix, "next" | "prev" | "s_prev") if tree.window.is_none() => {
                let function = if tree.text == "next" { "next" } else { "prev" };
                if function == "prev" {
                    self.output
                        .note("At step 0 `prev` of a number is that number; RTAMT's is infinite.");
                }
                Ok(Code::call(function, vec![self.term(&tree.parts[0])?]))
            }
            _ => Code::arithmetic(tree, |part| self.term(part)),
        })
    }

    fn condition(&mut self, tree: &Tree<'a>) -> Result<Code> {
        let untimed = tree.window.is_none();
        deeper(|| match (tree.shape, tree.text, &tree.parts[..]) {
            (Shape::Name, ..) if is_truth(tree) => Ok(Code::proposition(&tree.text.to_lowercase())),
            (Shape::Name, ..) if !self.is_term(tree) => self.name(tree),
            (Shape::Prefix, "always" | "eventually" | "once" | "historically", [operand]) => {
                let (window, operand) = both(self.window(tree), self.condition(operand))?;
                Ok(operand.under(&(tree.text.to_owned() + &window.text(""))))
            }
            (Shape::Prefix, "not", [operand]) if untimed => Ok(self.condition(operand)?.negated()),
            (Shape::Prefix, "next", [operand]) if untimed => {
                Ok(self.condition(operand)?.under("next"))
            }
            (Shape::Prefix, "s_prev", [operand]) if untimed => {
                Ok(self.condition(operand)?.under("prev"))
            }
            (Shape::Prefix, "prev", [operand]) if untimed => {
                self.output
                    .note("RTAMT's `prev` is true at step 0, so it is `historically[1, 1]`.");
                Ok(self.condition(operand)?.under("historically[1, 1]"))
            }
            (Shape::Call, "rise", [operand]) => {
                Ok(Code::call("rise", vec![self.condition(operand)?]))
            }
            (Shape::Call, "fall", [operand]) => {
                self.output.note("RTAMT's `fall(p)` is `not p` at step 0, so it is `rise(not p)`.");
                Ok(Code::call("rise", vec![self.condition(operand)?.negated()]))
            }
            (Shape::Infix, "<" | "<=" | ">" | ">=" | "==" | "!=", [left, right]) if untimed => {
                let (left, right) = both(self.term(left), self.term(right))?;
                Ok(left.compare(tree.text, right))
            }
            (Shape::Infix, "and" | "or" | "->" | "<->" | "xor", _) if untimed => {
                if matches!(tree.text, "<->" | "xor") {
                    self.output.note("`iff` and `xor` compare truth; RTAMT compares robustness.");
                }
                fold(
                    tree,
                    |part| self.condition(part),
                    |left, right| Ok(left.join(tree.text, right)),
                )
            }
            (Shape::Infix, "until" | "unless" | "since", _) => self.binary(tree),
            _ if self.is_term(tree) => {
                self.output.note("A number that is used as a condition holds when it is above 0.");
                Ok(self.term(tree)?.compare(">", Code::constant(Rational::ZERO)))
            }
            _ => tree.unsupported(),
        })
    }

    fn binary(&mut self, tree: &Tree<'a>) -> Result<Code> {
        let window = self.window(tree)?;
        if tree.text != "since" && !window.starts_now {
            self.output.note(
                "RTAMT's `until` needs its left side from now to the step before its right side \
                 holds, so an interval that starts later is moved back a step, with `next` after it.",
            );
        }
        let until = |p: Code, q: Code| match window.starts_now {
            true => p.join(&format!("strict_until{}", window.text("")), q),
            false => p.join(&format!("until{}", window.text(" - 1")), q.under("next")),
        };
        let combine = |p: Code, q| match tree.text {
            "since" => Ok(p.join(&format!("since{}", window.text("")), q)),
            "until" => Ok(until(p, q)),
            _ => {
                let to_end = window.bounds.as_ref().map(|(_, hi)| format!("[0, {hi}]"));
                let throughout = p.clone().under(&format!("always{}", to_end.unwrap_or_default()));
                throughout.join("or", until(p, q)).bounded(tree.span)
            }
        };
        let code = fold(tree, |part| self.condition(part), combine)?;
        self.output.spend(if tree.text == "unless" { code.text.len() } else { 0 }, tree.span)?;
        Ok(code)
    }

    /// A bound with no unit has the other's unit, or else is in seconds.
    fn window(&mut self, tree: &Tree<'a>) -> Result<Window> {
        let Some(window) = &tree.window else {
            self.output.unbounded(tree.span);
            return Ok(Window { bounds: None, starts_now: true });
        };
        let (Some((lo, lo_unit)), (hi, hi_unit)) = (&window.lo, &window.hi) else {
            return tree.unsupported();
        };
        let earliest = self.term(lo)?.in_unit(lo_unit.or(*hi_unit).unwrap_or(Unit::Second));
        let latest = self.term(hi)?.in_unit(hi_unit.or(*lo_unit).unwrap_or(Unit::Second));
        let starts_now = earliest.value.as_ref().is_some_and(Rational::is_zero);
        let bounds =
            (self.output.duration(earliest, lo.span)?, self.output.duration(latest, hi.span)?);
        Ok(Window { bounds: Some(bounds), starts_now })
    }
}

struct Window {
    bounds: Option<(String, String)>,
    starts_now: bool,
}

impl Window {
    /// The interval, with the same text after each bound.
    fn text(&self, shift: &str) -> String {
        self.bounds
            .as_ref()
            .map(|(lo, hi)| format!("[{lo}{shift}, {hi}{shift}]"))
            .unwrap_or_default()
    }
}

fn is_truth(name: &Tree) -> bool {
    matches!(name.text, "true" | "TRUE" | "false" | "FALSE")
}
