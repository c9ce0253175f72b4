//! RTAMT in discrete time: every expression is a number, whose sign says whether it holds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Code, fold};
use super::lexer::{Kind, Token};
use super::output::Output;
use super::parser::{Fixity::*, Grammar, Parser, Shape, Tree};
use super::{Result, refuse};
use crate::logic::Rational;
use crate::syntax::limits::deeper;
use crate::syntax::{Span, Unit};

const GRAMMAR: Grammar = Grammar {
    comment: "//",
    in_names: "_$.",
    levels: &[
        (Left, "xor"),
        (Left, "<->;iff"),
        (Left, "->;implies"),
        (Left, "or;|"),
        (Left, "and;&"),
        (Left, "since;S"),
        (Left, "unless;W"),
        (Left, "until;U"),
        (Prefix, "not;! always;G eventually;F historically;H once;O"),
        (Prefix, "prev;Y s_prev;sY next;X;s_next;sX"),
        (Left, "< <=;≤ > >=;≥ == !=;!==;≠"),
        (Left, "+ -"),
        (Left, "* /"),
        (Prefix, "-"),
    ],
};

enum Statement<'a> {
    Title(Token<'a>),
    /// An import or a ROS topic.
    Plumbing,
    Variable {
        name: Token<'a>,
        ty: &'a str,
    },
    Constant(Token<'a>, Tree<'a>),
    Assertion(Option<Token<'a>>, Tree<'a>),
}

/// What a first pass finds out for the second.
#[derive(Default)]
struct Uses<'a> {
    /// Indices of statements.
    assertions: FxHashSet<usize>,
    signals: FxHashSet<&'a str>,
}

pub fn translate(source: &str) -> Result<Output<'_>> {
    let mut parser = Parser::new(source, &GRAMMAR)?;
    let mut statements = Vec::new();
    while !parser.at_end() {
        let start = parser.peek(0).span;
        let statement = statement(&mut parser)?;
        statements.push((statement, parser.since(start)));
        parser.eat(";");
    }
    let pass = |known| {
        let output = Output::new(source, &parser.comments);
        Rtamt { output, known, found: Uses::default(), names: FxHashMap::default() }
            .run(&statements)
    };
    Ok(pass(pass(Uses::default())?.found)?.output)
}

fn statement<'a>(parser: &mut Parser<'a>) -> Result<Statement<'a>> {
    if parser.eat("specification") {
        return Ok(Statement::Title(parser.name()?));
    }
    if parser.eat("from") {
        parser.name()?;
        parser.expect("import")?;
        return parser.name().map(|_| Statement::Plumbing);
    }
    if parser.eat("@") {
        parser.expect("topic")?;
        while !parser.peek(0).starts_line && !matches!(parser.peek(0).text, ")" | "") {
            parser.take();
        }
        return parser.expect(")").map(|()| Statement::Plumbing);
    }
    if parser.eat("const") {
        let (_, name) = (parser.name()?, parser.name()?);
        parser.expect("=")?;
        return Ok(Statement::Constant(name, parser.expression()?));
    }
    let is_name = |token: Token| token.kind == Kind::Word && !GRAMMAR.has_operator(token.text);
    let (first, second) = (parser.peek(0), parser.peek(1));
    if parser.eat("input")
        || parser.eat("output")
        || is_name(first) && is_name(second) && !second.starts_line
    {
        let (ty, name) = (parser.name()?.text, parser.name()?);
        if parser.eat("=") {
            let message = "RTAMT ignores a value given in a declaration; remove it, or use `const`";
            return refuse(parser.expression()?.span, message);
        }
        return Ok(Statement::Variable { name, ty });
    }
    let name = if second.text == "=" { Some((parser.name()?, parser.take()).0) } else { None };
    Ok(Statement::Assertion(name, parser.expression()?))
}

struct Rtamt<'a> {
    output: Output<'a>,
    known: Uses<'a>,
    found: Uses<'a>,
    /// What each name stands for, and the statement that defines it unless it is a signal.
    names: FxHashMap<&'a str, (Code, Option<usize>)>,
}

impl<'a> Rtamt<'a> {
    fn run(mut self, statements: &[(Statement<'a>, Span)]) -> Result<Self> {
        self.output
            .note("The requirements are the formulas that no other uses; they hold at time 0.");
        let assigned = statements.iter().filter_map(|(statement, _)| match statement {
            Statement::Assertion(name, _) => Some(name.map_or("out", |name| name.text)),
            _ => None,
        });
        let assigned: FxHashSet<&str> = assigned.collect();
        let mut title = "out";
        for (index, (statement, span)) in statements.iter().enumerate() {
            match statement {
                Statement::Title(name) => {
                    title = name.text;
                    self.output.remark(*span)?;
                }
                Statement::Variable { name, ty: ty @ ("float" | "real" | "int" | "long") }
                    if !self.names.contains_key(name.text)
                        && (!assigned.contains(name.text)
                            || self.known.signals.contains(name.text)) =>
                {
                    let ty = if matches!(*ty, "int" | "long") { "int" } else { "real" };
                    let declaration = self.declare(name.text, ty);
                    self.output.statement(*span, &declaration)?;
                }
                Statement::Plumbing | Statement::Variable { .. } => self.output.remark(*span)?,
                Statement::Constant(name, value) => {
                    let value = self.term(value)?;
                    let code = self.output.define(name.text, &value, *span)?;
                    self.names.insert(name.text, (code, Some(index)));
                }
                Statement::Assertion(name, tree) => {
                    let name = name.map(|name| name.text);
                    let is_term =
                        name.is_some() && index + 1 < statements.len() && self.is_term(tree);
                    let code = if is_term { self.term(tree)? } else { self.condition(tree)? };
                    let wanted = name.unwrap_or(title);
                    let named = if is_term || self.known.assertions.contains(&index) {
                        self.output.define(wanted, &code, *span)?
                    } else {
                        self.output.requirement(wanted, &code, *span)?;
                        code.named(wanted)
                    };
                    self.names.insert(name.unwrap_or("out"), (named, Some(index)));
                }
            }
        }
        Ok(self)
    }

    fn declare(&mut self, name: &'a str, ty: &str) -> String {
        let symbol = self.output.symbol(name);
        self.names.insert(name, (Code::quantity(&symbol, None), None));
        format!("signal {symbol}: {ty}")
    }

    fn name(&mut self, name: &'a str) -> Code {
        if !self.names.contains_key(name) {
            let declaration = self.declare(name, "real");
            self.output.add(&declaration);
        }
        let (code, definition) = &self.names[name];
        match definition {
            Some(index) => self.found.assertions.insert(*index),
            None => self.found.signals.insert(name),
        };
        code.clone()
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
            (Shape::Name, name) => Ok(self.name(name)),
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
            (Shape::Name, name, _) if !self.is_term(tree) => Ok(self.name(name)),
            (Shape::Prefix, "always" | "eventually" | "once" | "historically", [operand]) => {
                let operator = tree.text.to_owned() + &self.window(tree)?.text("");
                Ok(self.condition(operand)?.under(&operator))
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
                Ok(self.term(left)?.compare(tree.text, self.term(right)?))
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
