//! A formula read aloud.
//!
//! A phrase about time governs everything after it, up to a closing parenthesis or a "then".

use crate::logic::{Binary, Relation, Unary};
use crate::spec::{Spec, Symbol, SymbolKind};
use crate::syntax::ast::{Brackets, Expr, ExprKind};
use crate::syntax::{Function, Item, Prefix, Span, Temporal};

/// A longer formula is no clearer in words.
const LONGEST: usize = 1_000;

/// What the bounds of an interval count from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Time 0, where a block is judged.
    Start,
    /// Whichever step an enclosing operator looks at.
    Now,
}

/// One sentence with code in backticks, unless the formula is too long or the item has errors.
pub fn sentence(spec: &Spec, item: &Item, formula: &Expr, origin: Origin) -> Option<String> {
    if formula.span.range().len() > LONGEST || !item.errors.is_empty() {
        return None;
    }
    Some(as_sentence(&Reader { spec, item }.clause(formula, origin)))
}

/// With a capital letter and a full stop.
pub fn as_sentence(words: &str) -> String {
    let mut sentence = format!("{words}.");
    if let Some(letter) = sentence.find(|c| c != '(').and_then(|at| sentence.get_mut(at..=at)) {
        letter.make_ascii_uppercase();
    }
    sentence
}

struct Reader<'a> {
    spec: &'a Spec,
    item: &'a Item,
}

impl Reader<'_> {
    fn clause(&self, expr: &Expr, origin: Origin) -> String {
        let list = |parts: &[Expr], word: &str| {
            Vec::from_iter(parts.iter().map(|part| self.enclosed(part, origin))).join(word)
        };
        let expr = expr.without_parens();
        match &expr.kind {
            ExprKind::And(parts) => list(parts, " and "),
            ExprKind::Or(parts) => list(parts, " or "),
            ExprKind::Iff(pair) => list(&**pair, " exactly when "),
            ExprKind::Implies(pair) => {
                let condition = match pair[0].without_parens().kind {
                    ExprKind::And(_) | ExprKind::Or(_) => self.clause(&pair[0], origin),
                    _ => self.enclosed(&pair[0], origin),
                };
                format!("if {condition}, then {}", self.clause(&pair[1], origin))
            }
            ExprKind::Prefix(applied) => {
                let (operator, operand) = &**applied;
                let when = match operator.kind {
                    Prefix::Not => return self.negation(operand, origin),
                    Prefix::Next => "at the next step".to_owned(),
                    Prefix::Prev => "at the step before".to_owned(),
                    Prefix::Timed(kind) => self.window(kind, operator.interval.as_deref(), origin),
                };
                format!("{when}, {}", self.clause(operand, Origin::Now))
            }
            ExprKind::Temporal(applied) => {
                let (operator, operands) = &**applied;
                let [p, q] = operands.each_ref().map(|operand| self.enclosed(operand, Origin::Now));
                let window = |kind| self.window(kind, operator.interval.as_deref(), origin);
                let (some, all) = (window(Unary::Eventually), window(Unary::Always));
                let Temporal::Timed(kind) = operator.kind else {
                    return format!("{all}, {p}, unless at some step of that interval by then {q}");
                };
                match kind {
                    Binary::Until => format!("{some}, {q}, and up to and including then {p}"),
                    Binary::StrictUntil => {
                        format!("{some}, {q}, and at each earlier step of that interval {p}")
                    }
                    Binary::Since => format!("{}, {q}, and ever since {p}", window(Unary::Once)),
                    Binary::Release => format!("{all}, {q}, unless at some step by then {p}"),
                    Binary::StrictRelease => {
                        format!("{all}, {q}, unless at an earlier step of that interval {p}")
                    }
                }
            }
            ExprKind::Compare(first, rest) => {
                let lefts = [&**first].into_iter().chain(rest.iter().map(|(_, right)| right));
                let compare = |(left, (relation, right)): (_, &(_, _))| {
                    format!("{} {} {}", self.term(left), verb(*relation), self.term(right))
                };
                Vec::from_iter(lefts.zip(rest).map(compare)).join(" and ")
            }
            ExprKind::Call(function, arguments) => match (function, &arguments[..]) {
                (Function::Rise, [p]) => format!("{} becomes true", self.code(p.span)),
                (Function::Fall, [p]) => format!("{} becomes false", self.code(p.span)),
                (Function::Next | Function::Prev, [p, distance @ ..]) => {
                    let length = distance.first().map_or("one step".into(), |d| self.length(d));
                    let way = if *function == Function::Next { "later" } else { "earlier" };
                    format!("{length} {way}, {}", self.clause(p, Origin::Now))
                }
                _ => format!("{} holds", self.code(expr.span)),
            },
            ExprKind::Bool(true) => "anything may happen".to_owned(),
            _ => format!("{} holds", self.code(expr.span)),
        }
    }

    /// A clause that other words follow or precede: in parentheses, unless it is simple.
    fn enclosed(&self, expr: &Expr, origin: Origin) -> String {
        let words = self.clause(expr, origin);
        if is_simple(expr) { words } else { format!("({words})") }
    }

    fn negation(&self, operand: &Expr, origin: Origin) -> String {
        let operand = operand.without_parens();
        match &operand.kind {
            ExprKind::Name(_) => format!("{} does not hold", self.code(operand.span)),
            _ => format!("it is false that {}", self.enclosed(operand, origin)),
        }
    }

    fn window(&self, kind: Unary, interval: Option<&Brackets>, origin: Origin) -> String {
        let past = matches!(kind, Unary::Historically | Unary::Once);
        let every = matches!(kind, Unary::Always | Unary::Historically);
        let absolute = origin == Origin::Start && !past;
        let write = |bound| if absolute { self.instant(bound) } else { self.length(bound) };
        let hi = match interval {
            Some(interval) if self.is_endless(&interval.hi) => None,
            Some(interval) => Some(write(&interval.hi)),
            None => self.horizon(absolute),
        };
        let lo = interval.filter(|interval| !is_zero(&interval.lo)).map(|at| write(&at.lo));
        let times = if every { "at all times" } else { "at some time" };
        let way = if past { "earlier" } else { "later" };
        match (lo, hi) {
            (Some(lo), Some(hi)) if lo == hi && absolute => format!("at {hi}"),
            (Some(lo), Some(hi)) if lo == hi => format!("exactly {hi} {way}"),
            (Some(lo), Some(hi)) if absolute => format!("{times} from {lo} to {hi}"),
            (Some(lo), Some(hi)) => format!("{times} from {lo} to {hi} {way}"),
            (None, Some(hi)) if absolute => format!("{times} up to {hi}"),
            (None, Some(hi)) if past => format!("{times} in the last {hi}"),
            (None, Some(hi)) if every => format!("now and for the next {hi}"),
            (None, Some(hi)) => format!("within {hi}"),
            (Some(lo), None) if absolute => format!("{times} from {lo} on"),
            (Some(lo), None) => format!("{times} {lo} or more {way}"),
            (None, None) if absolute => times.to_owned(),
            (None, None) if past => format!("{times} so far"),
            (None, None) if every => "from then on".to_owned(),
            (None, None) => "then or later".to_owned(),
        }
    }

    fn is_endless(&self, bound: &Expr) -> bool {
        let is_defined = |symbol: &Symbol| {
            symbol.name == "inf" && matches!(symbol.kind, SymbolKind::Const | SymbolKind::Let)
        };
        matches!(&bound.without_parens().kind, ExprKind::Name(name) if &**name == "inf")
            && !self.spec.symbols.iter().any(is_defined)
    }

    fn horizon(&self, absolute: bool) -> Option<String> {
        let (clock, steps) = (self.spec.clock(), self.spec.horizon?);
        let is_time = absolute || clock.step_seconds().is_some();
        Some(if is_time { clock.at(steps) } else { format!("{steps} steps") })
    }

    fn instant(&self, bound: &Expr) -> String {
        match &bound.kind {
            ExprKind::Number(steps, None) => format!("step {steps}"),
            _ => self.term(bound),
        }
    }

    fn length(&self, bound: &Expr) -> String {
        match &bound.kind {
            ExprKind::Number(steps, None) if &**steps == "1" => "1 step".to_owned(),
            ExprKind::Number(steps, None) => format!("{steps} steps"),
            _ => self.term(bound),
        }
    }

    fn term(&self, term: &Expr) -> String {
        match term.kind {
            ExprKind::Number(..) => self.item.text[term.span.range()].to_owned(),
            _ => self.code(term.span),
        }
    }

    /// The text of a span on one line, without its comments.
    fn code(&self, span: Span) -> String {
        let first = self.item.tokens.partition_point(|token| token.span.start < span.start);
        let tokens = self.item.tokens[first..].iter().take_while(|t| t.span.end <= span.end);
        let (mut text, mut end) = (String::new(), span.start);
        for token in tokens.filter(|token| !token.kind.is_comment()) {
            if token.span.start > end {
                text.push(' ');
            }
            text += &self.item.text[token.span.range()];
            end = token.span.end;
        }
        format!("`{text}`")
    }
}

fn verb(relation: Relation) -> &'static str {
    match relation {
        Relation::Less => "is below",
        Relation::AtMost => "is at most",
        Relation::Equal => "is",
        Relation::Unequal => "is not",
        Relation::AtLeast => "is at least",
        Relation::Greater => "is above",
    }
}

fn is_simple(expr: &Expr) -> bool {
    match &expr.without_parens().kind {
        ExprKind::Name(_) | ExprKind::Bool(_) => true,
        ExprKind::Call(function, _) => matches!(function, Function::Rise | Function::Fall),
        ExprKind::Compare(_, rest) => rest.len() == 1,
        ExprKind::Prefix(applied) if applied.0.kind == Prefix::Not => {
            matches!(applied.1.without_parens().kind, ExprKind::Name(_))
        }
        _ => false,
    }
}

fn is_zero(bound: &Expr) -> bool {
    matches!(&bound.kind, ExprKind::Number(digits, _) if digits.chars().all(|c| "0.".contains(c)))
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::ide::cursor::formulas_of;
    use crate::ide::testing::spec;

    fn check(header: &str, formulas: &str, expected: Expect) {
        let spec = spec(&format!("{header}\nrequirement R {{ {formulas} }}"));
        let (item, formulas) = formulas_of(&spec, &spec.blocks[0]).unwrap();
        let read = |formula| sentence(&spec, item, formula, Origin::Start).unwrap() + "\n";
        expected.assert_eq(&String::from_iter(formulas.iter().map(read)));
    }

    #[test]
    fn common_patterns() {
        check(
            "step 100ms\nhorizon 60s",
            "always (near and speed >= 2 -> eventually[0s, 3s] angle < 5);
             always[0.3s, 5s] eventually[0.5s, 2s] 1 < x /* metres */ + 1 <= 3;
             eventually[0, 10] always[0, 20] |x - 4| < 0.1;
             G[2, 2] !near",
            expect![[r#"
                At all times up to 60s, if `near` holds and `speed` is at least 2, then within 3s, `angle` is below 5.
                At all times from 0.3s to 5s, at some time from 0.5s to 2s later, 1 is below `x + 1` and `x + 1` is at most 3.
                At some time up to step 10, now and for the next 20 steps, `|x - 4|` is below 0.1.
                At step 2, `near` does not hold.
            "#]],
        );
    }

    #[test]
    fn parentheses_keep_scopes_apart() {
        check(
            "horizon 9",
            "(G[0, 5] a) and b; G[0, 5] (a and b); a or b and not (c or d); (a -> b) -> G c; a <-> X b",
            expect![[r#"
                (At all times up to step 5, `a` holds) and `b` holds.
                At all times up to step 5, `a` holds and `b` holds.
                `a` holds or (`b` holds and (it is false that (`c` holds or `d` holds))).
                If (if `a` holds, then `b` holds), then at all times up to step 9, `c` holds.
                `a` holds exactly when (at the next step, `b` holds).
            "#]],
        );
    }

    #[test]
    fn binary_operators_and_the_past() {
        check(
            "horizon 9",
            "a U[1, 5] b; a sU[1, 5] b; a R[1, 5] b; a sR[1, 5] b;
             G (rise(a) -> once[0, 3] b and prev c); G (a since[1, 2] historically[0, 4] b);
             G (fall(a) -> next(v, 2) - v <= 2 or next(b, 3))",
            expect![[r#"
                At some time from step 1 to step 5, `b` holds, and up to and including then `a` holds.
                At some time from step 1 to step 5, `b` holds, and at each earlier step of that interval `a` holds.
                At all times from step 1 to step 5, `b` holds, unless at some step by then `a` holds.
                At all times from step 1 to step 5, `b` holds, unless at an earlier step of that interval `a` holds.
                At all times up to step 9, if `a` becomes true, then (at some time in the last 3 steps, `b` holds) and (at the step before, `c` holds).
                At all times up to step 9, at some time from 1 step to 2 steps earlier, (at all times in the last 4 steps, `b` holds), and ever since `a` holds.
                At all times up to step 9, if `a` becomes false, then `next(v, 2) - v` is at most 2 or (3 steps later, `b` holds).
            "#]],
        );
    }
}
