//! What the expressions of sentences and of definitions mean.

use indexmap::{IndexMap, IndexSet};

use super::meaning::Stretches;
use super::variables::{Type, Variables, plain, truth};
use crate::import::code::{Code, fold};
use crate::import::output::Output;
use crate::import::refusal::{Result, both, each, refuse};
use crate::import::tree::{Shape, Tree};
use crate::syntax::limits::deeper;

/// Where an expression is evaluated.
#[derive(Clone, Copy, Default)]
pub struct Context<'c> {
    /// None in a scope's own expression, and in a definition.
    pub stretches: Option<&'c Stretches>,
    /// Whether it matters only after step 0.
    pub is_later: bool,
    /// Whether it may be read a step before a stretch.
    is_shifted: bool,
}

pub struct Expressions<'a> {
    pub output: Output<'a>,
    pub variables: &'a Variables<'a>,
    /// What each variable is called here, with its value if it is a constant.
    pub names: IndexMap<&'a str, Code>,
    /// The variables that were read since this was last emptied.
    pub read: IndexSet<&'a str>,
}

impl<'c> Context<'c> {
    pub fn of(stretches: &'c Stretches) -> Self {
        Self { stretches: Some(stretches), ..Self::default() }
    }

    fn later(self) -> Self {
        Self { is_later: true, ..self }
    }

    fn shifted(self) -> Self {
        Self { is_later: false, is_shifted: true, ..self }
    }
}

impl<'a> Expressions<'a> {
    pub fn condition(&mut self, tree: &Tree, context: Context) -> Result<Code> {
        self.typed(tree, context, true)
    }

    pub fn typed(&mut self, tree: &Tree, context: Context, is_condition: bool) -> Result<Code> {
        match deeper(|| self.any(tree, context))? {
            code if code.is_condition == is_condition => Ok(code),
            _ if is_condition => {
                refuse(tree.span, "this is a number, where a condition is needed; compare it")
            }
            _ => refuse(tree.span, "this is a condition, where a number is needed"),
        }
    }

    fn any(&mut self, tree: &Tree, context: Context) -> Result<Code> {
        match (tree.shape, tree.text, &tree.parts[..]) {
            (Shape::Name, ..) => self.name(tree),
            (Shape::Prefix, "if", [operand]) => deeper(|| self.any(operand, context)),
            (Shape::Prefix, "!", [operand]) => Ok(self.condition(operand, context)?.negated()),
            (Shape::Prefix, "pre", [operand]) => {
                if !context.is_later {
                    self.output.note("Lustre's `pre x` has no value at step 0; here it is false, or x if that is a number.");
                }
                Ok(Code::call("prev", vec![deeper(|| self.any(operand, context.shifted()))?]))
            }
            (Shape::Infix, "&" | "|" | "xor" | "=>" | "<->", _) => self.connective(tree, context),
            (Shape::Infix, "=" | "!=", [left, right]) => {
                let (left, right) = self.alike([left, right], [context; 2])?;
                Ok(match (left.is_condition, tree.text) {
                    (true, "=") => left.join("<->", right),
                    (true, _) => left.join("xor", right),
                    (false, "=") => left.compare("==", right),
                    (false, _) => left.compare("!=", right),
                })
            }
            (Shape::Infix, "<" | "<=" | ">" | ">=", [left, right]) => {
                let (left, right) =
                    both(self.typed(left, context, false), self.typed(right, context, false))?;
                Ok(left.compare(tree.text, right))
            }
            (Shape::Infix, "->", [first, later]) => {
                let (first, later) = self.alike([first, later], [context, context.later()])?;
                Ok(self.starting(first, later, context))
            }
            (Shape::Call, "preBool" | "preInt" | "preReal", [first, operand]) => {
                let (first, operand) =
                    self.alike([first, operand], [context, context.shifted()])?;
                Ok(match (&*first.text, Code::call("prev", vec![operand])) {
                    ("false", previous) => previous,
                    (_, previous) => self.starting(first, previous, context),
                })
            }
            (Shape::Call, "ite", [test, yes, no]) => {
                let (test, (yes, no)) =
                    both(self.condition(test, context), self.alike([yes, no], [context; 2]))?;
                Ok(test.choose(yes, no))
            }
            (Shape::Call, "absInt" | "absReal", [_])
            | (Shape::Call, "minInt" | "minReal" | "maxInt" | "maxReal", [_, _]) => {
                let operands =
                    each(tree.parts.iter().map(|part| self.typed(part, context, false)))?;
                Ok(Code::call(&tree.text[..3], operands))
            }
            (
                Shape::Call,
                "persisted" | "occurred" | "persists" | "occurs",
                [bounds @ .., operand],
            ) if matches!(bounds.len(), 1 | 2) => {
                let inner = Context { is_later: false, ..context };
                let (bounds, operand) =
                    both(each(bounds.iter().map(steps)), self.condition(operand, inner))?;
                self.window(
                    tree,
                    [if bounds.len() == 2 { bounds[0] } else { 0 }, bounds[bounds.len() - 1]],
                    operand,
                    context,
                )
            }
            (Shape::Call, "prevOcc" | "nextOcc", [event, claim]) => {
                let inner = Context { is_later: false, ..context };
                let (event, claim) =
                    both(self.condition(event, inner), self.condition(claim, inner))?;
                self.occurrence(tree, event, claim, context)
            }
            (Shape::Call, function, _) => refuse(
                tree.span,
                format!(
                    "`{function}` is an external function; put a variable of its own in place of this call"
                ),
            ),
            (Shape::Infix, "/", _) if self.variables.is_integer(tree) => {
                let quotient = Code::arithmetic(tree, |part| self.typed(part, context, false))?;
                match quotient.value.as_ref().is_some_and(|value| value.is_int()) {
                    true => Ok(quotient),
                    false => refuse(
                        tree.span,
                        "dividing integers rounds; multiply the other side, or write a real such as `2.0`",
                    ),
                }
            }
            _ => Code::arithmetic(tree, |part| self.typed(part, context, false)),
        }
    }

    fn name(&mut self, tree: &Tree) -> Result<Code> {
        if let Some(holds) = truth(tree.text) {
            return Ok(Code::truth(holds));
        } else if tree.text == "FTP" {
            return Ok(self.output.first_step());
        } else if ["not", "and", "or", "the", "shall"]
            .iter()
            .any(|word| tree.text.eq_ignore_ascii_case(word))
        {
            return refuse(
                tree.span,
                format!(
                    "`{}` cannot stand in an expression; its operators are `!`, `&` and `|`",
                    tree.text
                ),
            );
        }
        let Some((name, _)) = self.variables.0.get_key_value(&plain(tree.text)) else {
            return tree.unsupported();
        };
        self.read.insert(name);
        Ok(self.variable(name))
    }

    pub fn variable(&mut self, name: &'a str) -> Code {
        let new = || match (self.output.symbol(name), self.variables.0[name].ty()) {
            (symbol, Type::Bool) => Code::proposition(&symbol),
            (symbol, _) => Code::quantity(&symbol, None),
        };
        self.names.entry(name).or_insert_with(new).clone()
    }

    /// Two conditions, or two numbers.
    fn alike(&mut self, [left, right]: [&Tree; 2], contexts: [Context; 2]) -> Result<(Code, Code)> {
        match deeper(|| self.any(left, contexts[0])) {
            Ok(left) => {
                self.typed(right, contexts[1], left.is_condition).map(|right| (left, right))
            }
            refused => both(refused, deeper(|| self.any(right, contexts[1]))),
        }
    }

    /// `first` at step 0, and `later` after it.
    fn starting(&mut self, first: Code, later: Code, context: Context) -> Code {
        match &*first.text {
            _ if context.is_later => later,
            "true" => self.output.first_step().join("or", later),
            _ => self.output.first_step().choose(first, later),
        }
    }

    fn connective(&mut self, tree: &Tree, context: Context) -> Result<Code> {
        // In `FTP | p` and its kin, p matters only after step 0, so it needs no initial values.
        let is_first = |part: &Tree| part.is(Shape::Name, "FTP");
        let is_later = |part: &Tree| part.is(Shape::Prefix, "!") && is_first(&part.parts[0]);
        let (operator, is_guarded) = match tree.text {
            "&" => ("and", tree.parts.iter().any(is_later)),
            "|" => ("or", tree.parts.iter().any(is_first)),
            "=>" => ("->", is_later(&tree.parts[0])),
            same => (same, false),
        };
        let context = if is_guarded { context.later() } else { context };
        fold(
            tree,
            |part| self.condition(part, context),
            |left, right| Ok(left.join(operator, right)),
        )
    }

    /// The stretches that a predicate must not look beyond, counted as repeated text.
    fn limits(
        &mut self,
        tree: &Tree,
        context: Context,
        is_past: bool,
    ) -> Result<(Option<Code>, Option<Code>)> {
        let Some(stretches) = context.stretches else { return Ok((None, None)) };
        let inside = stretches
            .inside
            .clone()
            .filter(|_| if is_past { stretches.starts_late } else { stretches.outside.is_some() });
        self.output.spend(inside.as_ref().map_or(0, |inside| 2 * inside.text.len()), tree.span)?;
        if inside.is_some() && !is_past && context.is_shifted {
            return tree.unsupported();
        }
        Ok((inside, stretches.outside.clone()))
    }

    fn window(
        &mut self,
        tree: &Tree,
        [lo, hi]: [u64; 2],
        operand: Code,
        context: Context,
    ) -> Result<Code> {
        let (inside, _) = self.limits(tree, context, tree.text.ends_with("ed"))?;
        let timed = |word: &str| format!("{word}[{lo}, {hi}]");
        let held = |code| Code::call("held", vec![code, Code::constant(hi.into())]);
        let unstarted = |inside| Code::call("rise", vec![inside]).negated();
        Ok(match (tree.text, inside) {
            ("persisted", _) if context.stretches.is_none() || hi == 0 => {
                operand.under(&timed("historically"))
            }
            ("persisted", Some(inside)) if context.is_shifted => {
                let unstarted = unstarted(inside).under(&format!("historically[0, {}]", hi - 1));
                operand.under(&timed("historically")).join("and", unstarted)
            }
            ("persisted", inside) if lo == 0 => {
                held(Code::all(inside.into_iter().chain([operand])))
            }
            ("persisted", inside) => {
                operand.under(&timed("historically")).join("and", held(Code::all(inside)))
            }
            ("occurred", Some(inside)) => unstarted(inside).join(&timed("since"), operand),
            ("occurred", None) => operand.under(&timed("once")),
            ("persists", inside) => {
                let lasts = inside.map(|inside| inside.under(&format!("always[0, {hi}]")));
                Code::all([operand.under(&timed("always"))].into_iter().chain(lasts))
            }
            (_, Some(inside)) => inside.join(&timed("until"), operand),
            (_, None) => operand.under(&timed("eventually")),
        })
    }

    /// `claim` at the nearest other step with `event`. Only in a scope's own expression must there be one.
    fn occurrence(
        &mut self,
        tree: &Tree,
        event: Code,
        claim: Code,
        context: Context,
    ) -> Result<Code> {
        let is_past = tree.text == "prevOcc";
        let (inside, outside) = self.limits(tree, context, is_past)?;
        self.output.spend(2 * event.text.len(), tree.span)?;
        let waiting = event.clone().complement();
        Ok(match (is_past, context.stretches, inside) {
            (true, None, _) => waiting.join("since", event.join("and", claim)).under("prev"),
            (false, None, _) => {
                waiting.join("strict_until", event.join("and", claim)).under("next")
            }
            (true, _, None) => {
                waiting.join("since", event.join("and", claim.complement())).under("prev").negated()
            }
            (true, _, Some(inside)) => {
                let start = Code::call("rise", vec![inside]);
                let broken = start
                    .clone()
                    .negated()
                    .join("and", waiting)
                    .join("since", event.join("and", claim.complement()));
                start.join("or", broken.negated().under("prev"))
            }
            (false, ..) => waiting
                .join(
                    "weak_until",
                    Code::any([event.join("and", claim)].into_iter().chain(outside)),
                )
                .under("next"),
        })
    }
}

fn steps(bound: &Tree) -> Result<u64> {
    let count = bound.text.parse().ok().filter(|_| bound.shape == Shape::Number);
    count.map_or_else(|| refuse(bound.span, "this must be a whole number of steps"), Ok)
}
