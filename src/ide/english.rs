//! A formula read aloud.
//!
//! A phrase about time governs everything after it, up to a closing parenthesis or a "then".

use crate::logic::{Binary, Relation, Unary};
use crate::spec::{Meaning, Spec, Symbol, SymbolKind};
use crate::syntax::ast::{Brackets, Expr, ExprKind, Name, Row, Set, Statement};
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
    Some(as_sentence(&Reader { spec, item, call: None }.clause(formula, origin)))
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
    /// The use for which the item, a definition, is read.
    call: Option<Call<'a>>,
}

struct Call<'a> {
    caller: &'a Reader<'a>,
    parameters: &'a [Name],
    arguments: &'a [Expr],
}

impl Reader<'_> {
    fn clause(&self, expr: &Expr, origin: Origin) -> String {
        let list = |parts: &[Expr], word: &str| {
            Vec::from_iter(parts.iter().map(|part| self.enclosed(part, origin))).join(word)
        };
        let expr = expr.without_parens();
        if let ExprKind::Name(name) = &expr.kind
            && let Some((caller, argument)) = self.argument(name)
        {
            return caller.clause(argument, origin);
        }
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
                let kind = match operator.kind {
                    Temporal::Timed(kind) => kind,
                    Temporal::WeakUntil => {
                        return format!("{all}, {p} until {q}, if that ever happens");
                    }
                    Temporal::StrictSince => {
                        return format!(
                            "{}, {q}, and at each later step of that interval {p}",
                            window(Unary::Once)
                        );
                    }
                    Temporal::StrictTrigger => {
                        return format!(
                            "{}, {q}, unless at a later step of that interval {p}",
                            window(Unary::Historically)
                        );
                    }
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
                (Function::Changed, [x]) => format!("{} changes", self.code(x.span)),
                (Function::Held, [p, length]) => {
                    format!(
                        "now and for all of the last {}, {}",
                        self.length(length),
                        self.clause(p, Origin::Now)
                    )
                }
                (Function::Next | Function::Prev, [p, distance @ ..]) => {
                    let length = distance.first().map_or("one step".into(), |d| self.length(d));
                    let way = if *function == Function::Next { "later" } else { "earlier" };
                    format!("{length} {way}, {}", self.clause(p, Origin::Now))
                }
                _ => format!("{} holds", self.code(expr.span)),
            },
            ExprKind::If(parts) => {
                let [test, then] = [&parts[0], &parts[1]].map(|part| self.enclosed(part, origin));
                format!("if {test}, then {then}, and otherwise {}", self.clause(&parts[2], origin))
            }
            ExprKind::Member(member) => {
                let (subject, not) =
                    (self.term(&member.subject), if member.negated { "not " } else { "" });
                format!("{subject} is {not}{}", self.set(&member.set))
            }
            ExprKind::Quantified(all) => {
                let (which, body) =
                    (if all.every { "each" } else { "some" }, self.clause(&all.body, origin));
                format!("for {which} `{}` that is {}, {body}", all.name.text, self.set(&all.set))
            }
            ExprKind::Row(row) => self.row(row),
            ExprKind::Apply(call) => match self.written_out(&call.0.text, &call.1, origin) {
                Some(words) => words,
                None => format!("{} holds", self.code(expr.span)),
            },
            ExprKind::Bool(true) => "anything may happen".to_owned(),
            _ => format!("{} holds", self.code(expr.span)),
        }
    }

    fn set(&self, set: &Set) -> String {
        match set {
            Set::Between(ends) if self.is_endless(&ends.hi) => {
                format!("at least {}", self.term(&ends.lo))
            }
            Set::Between(ends) => {
                format!("from {} to {}", self.term(&ends.lo), self.term(&ends.hi))
            }
            Set::Listed(values) if values.len() == 1 => self.term(&values[0]),
            Set::Listed(values) => format!("one of {}", self.terms(values, ", ")),
        }
    }

    fn terms(&self, terms: &[Expr], between: &str) -> String {
        Vec::from_iter(terms.iter().map(|term| self.term(term))).join(between)
    }

    fn row(&self, row: &Row) -> String {
        match row {
            Row::Initially(states) => format!("it starts in {}", self.terms(states, " or ")),
            Row::Move { sources, target, condition } => {
                let when = condition.as_ref().map_or("at the next step".to_owned(), |condition| {
                    format!("when {}", self.clause(condition, Origin::Now))
                });
                format!(
                    "from {} it goes to {} {when}",
                    self.terms(sources, " or "),
                    self.term(target)
                )
            }
        }
    }

    /// The reading of a definition with these arguments in it. Uses inside it are only quoted.
    fn written_out(&self, name: &str, arguments: &[Expr], origin: Origin) -> Option<String> {
        let is_it = |symbol: &&Symbol| {
            symbol.name == name && matches!(symbol.meaning, Meaning::Template(_))
        };
        let symbol = self
            .spec
            .symbols
            .iter()
            .filter(is_it)
            .min_by_key(|symbol| self.spec.is_from_library(symbol));
        let place = symbol.filter(|_| self.call.is_none())?.definitions[0];
        let item = self.spec.document(place.file).item_at(place.span.end)?;
        let Some(Statement::Definition { parameters, value, .. }) = &item.statement else {
            return None;
        };
        let call = Some(Call { caller: self, parameters, arguments });
        let is_short = value.span.range().len()
            * arguments.iter().map(|a| a.span.range().len()).max()?
            < 20 * LONGEST;
        let is_flat = !arguments.iter().any(has_application);
        (is_short && is_flat && item.errors.is_empty())
            .then(|| Reader { spec: self.spec, item, call }.clause(value, origin))
    }

    fn argument(&self, name: &str) -> Option<(&Reader<'_>, &Expr)> {
        let call = self.call.as_ref()?;
        Some((
            call.caller,
            call.arguments.get(call.parameters.iter().position(|p| p.text == name)?)?,
        ))
    }

    /// Who reads an expression, and what is read: for an argument's name, its text at the use.
    fn resolved<'e>(&'e self, expr: &'e Expr) -> (&'e Reader<'e>, &'e Expr) {
        match &expr.without_parens().kind {
            ExprKind::Name(name) => self.argument(name).unwrap_or((self, expr)),
            _ => (self, expr),
        }
    }

    /// A clause that other words follow or precede: in parentheses, unless it is simple.
    fn enclosed(&self, expr: &Expr, origin: Origin) -> String {
        let words = self.clause(expr, origin);
        if is_simple(self.resolved(expr).1) { words } else { format!("({words})") }
    }

    fn negation(&self, operand: &Expr, origin: Origin) -> String {
        let (reader, operand) = self.resolved(operand);
        let operand = operand.without_parens();
        match &operand.kind {
            ExprKind::Name(_) | ExprKind::Element(_) => {
                format!("{} does not hold", reader.code(operand.span))
            }
            _ => format!("it is false that {}", reader.enclosed(operand, origin)),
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
        matches!(&self.resolved(bound).1.without_parens().kind, ExprKind::Name(name) if &**name == "inf")
            && !self.spec.symbols.iter().any(is_defined)
    }

    fn horizon(&self, absolute: bool) -> Option<String> {
        let (clock, steps) = (self.spec.clock(), self.spec.horizon?);
        let is_time = absolute || clock.step_seconds().is_some();
        Some(if is_time { clock.at(steps) } else { format!("{steps} steps") })
    }

    fn instant(&self, bound: &Expr) -> String {
        match &self.resolved(bound).1.kind {
            ExprKind::Number(steps, None) => format!("step {steps}"),
            _ => self.term(bound),
        }
    }

    fn length(&self, bound: &Expr) -> String {
        match &self.resolved(bound).1.kind {
            ExprKind::Number(steps, None) if &**steps == "1" => "1 step".to_owned(),
            ExprKind::Number(steps, None) => format!("{steps} steps"),
            _ => self.term(bound),
        }
    }

    fn term(&self, term: &Expr) -> String {
        let (reader, term) = self.resolved(term);
        match term.kind {
            ExprKind::Number(..) => reader.item.text[term.span.range()].to_owned(),
            ExprKind::Window(ref window) => {
                let (function, ends, operand) = &**window;
                let span = match is_zero(&ends.lo) {
                    true => format!("in the last {}", reader.length(&ends.hi)),
                    false => format!(
                        "from {} to {} earlier",
                        reader.length(&ends.lo),
                        reader.length(&ends.hi)
                    ),
                };
                match function {
                    Function::Count => format!(
                        "the number of steps {span} at which {}",
                        reader.enclosed(operand, Origin::Now)
                    ),
                    _ => format!("the sum of {} {span}", reader.term(operand)),
                }
            }
            _ => reader.code(term.span),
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
            let word = &self.item.text[token.span.range()];
            match self.argument(word) {
                Some((caller, argument)) => {
                    let quoted = caller.code(argument.span);
                    let is_whole = token.span == span
                        || matches!(
                            argument.kind,
                            ExprKind::Name(_) | ExprKind::Number(..) | ExprKind::Element(_)
                        );
                    let [open, close] = if is_whole { ["", ""] } else { ["(", ")"] };
                    text.extend([open, quoted.trim_matches('`'), close]);
                }
                None => text += word,
            }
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
        ExprKind::Name(_) | ExprKind::Bool(_) | ExprKind::Element(_) | ExprKind::Member(_) => true,
        ExprKind::Call(function, _) => {
            matches!(function, Function::Rise | Function::Fall | Function::Changed)
        }
        ExprKind::Compare(_, rest) => rest.len() == 1,
        ExprKind::Prefix(applied) if applied.0.kind == Prefix::Not => {
            matches!(applied.1.without_parens().kind, ExprKind::Name(_) | ExprKind::Element(_))
        }
        _ => false,
    }
}

fn has_application(expr: &Expr) -> bool {
    let mut found = matches!(expr.kind, ExprKind::Apply(_));
    expr.for_each_child(|child| found = found || has_application(child));
    found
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
    fn what_documents_say() {
        check(
            "include \"std\" step 1s",
            "always (a -> eventually b and always c and once d); always[2s, inf] (a weak_until b);
             G (if held(a, 2s) then x in [1, 2] else m not in {on, off}); forall i in 0..3: changed(v[i]);
             response(a and b, x > 1, 5); absence(a, b or c, inf); settling(a, x, y + 1, 0.5, 2s, 3s)",
            expect![[r#"
                At all times, if `a` holds, then (then or later, `b` holds) and (from then on, `c` holds) and (at some time so far, `d` holds).
                At all times from 2s on, from then on, `a` holds until `b` holds, if that ever happens.
                At all times, if (now and for all of the last 2s, `a` holds), then `x` is from 1 to 2, and otherwise `m` is not one of `on`, `off`.
                For each `i` that is from 0 to 3, `v[i]` changes.
                At all times, if (`a` holds and `b` holds), then within 5 steps, `x` is above 1.
                At all times, if `a` holds, then from then on, it is false that (`b` holds or `c` holds).
                At all times, if `a` holds, then within 2s, now and for the next 3s, `abs(x - (y + 1))` is at most 0.5.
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
