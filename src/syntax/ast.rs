//! Syntax trees. Their spans count from the start of their item: see `Item::locate`.

use super::limits::MAX_NESTING;
use super::{BlockKind, Function, Prefix, Span, Temporal, Unit};
use crate::logic::Relation;

/// A word, or the contents of a string. The span includes any quotes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// `@allow(vacuous, redundant)` or `@determined`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub name: Name,
    pub arguments: Vec<Name>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    Step(Expr),
    Horizon(Expr),
    Include(Name),
    /// Signals, or parameters if `fixed`. The type is missing after a syntax error.
    Variables {
        role: Role,
        fixed: bool,
        names: Vec<Declared>,
        ty: Option<Type>,
    },
    /// `let`, or `const` if `constant`.
    Definition {
        constant: bool,
        name: Name,
        parameters: Vec<Name>,
        value: Expr,
    },
    Block {
        kind: BlockKind,
        name: Name,
        /// The signal of a table of transitions, whose formulas are rows.
        subject: Option<Expr>,
        formulas: Vec<Expr>,
    },
    /// One formula of a plain file.
    Formula(Expr),
}

/// `level`, or `valve[4]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declared {
    pub span: Span,
    pub name: Name,
    pub size: Option<Expr>,
}

/// Who chooses the values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Unstated,
    Input,
    Output,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Number { integral: bool, range: Option<Box<Brackets>> },
    Duration(Box<Brackets>),
    Enum(Vec<Name>),
}

/// `[lo, hi]`: an operator's interval or a signal's range.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Brackets {
    pub span: Span,
    pub lo: Expr,
    pub hi: Expr,
}

/// A term or a formula; only its names tell which.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
    /// How deeply operators nest in it.
    height: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    /// Text that has a syntax error.
    Error,
    Bool(bool),
    Number(Box<str>, Option<Unit>),
    Name(Box<str>),
    Paren(Box<Expr>),
    Negate(Box<Expr>),
    /// Also `|e|`, as `abs`.
    Call(Function, Vec<Expr>),
    /// A sum or a product, to be worked out from left to right.
    Arithmetic(Box<Expr>, Vec<(Arithmetic, Expr)>),
    Compare(Box<Expr>, Vec<(Relation, Expr)>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Implies(Box<[Expr; 2]>),
    Iff(Box<[Expr; 2]>),
    Prefix(Box<(Operator<Prefix>, Expr)>),
    Temporal(Box<(Operator<Temporal>, [Expr; 2])>),
    /// `count` or `sum`.
    Window(Box<(Function, Box<Brackets>, Expr)>),
    /// A use of a definition that takes arguments.
    Apply(Box<(Name, Vec<Expr>)>),
    /// An array and an index.
    Element(Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    Member(Box<Membership>),
    Quantified(Box<Quantified>),
    Row(Box<Row>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Membership {
    pub subject: Expr,
    pub negated: bool,
    pub set: Set,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Set {
    /// With both ends.
    Between(Box<Brackets>),
    Listed(Vec<Expr>),
}

/// `forall` if `every`, or else `exists`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Quantified {
    pub every: bool,
    pub name: Name,
    pub set: Set,
    pub body: Expr,
}

/// Of a table of transitions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Row {
    Initially(Vec<Expr>),
    Move { sources: Vec<Expr>, target: Expr, condition: Option<Expr> },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operator<Kind> {
    pub kind: Kind,
    /// Of its word or symbol alone.
    pub span: Span,
    pub interval: Option<Box<Brackets>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Statement {
    /// Its outermost expressions, from left to right.
    pub fn roots(&self) -> Vec<&Expr> {
        match self {
            Self::Step(value)
            | Self::Horizon(value)
            | Self::Formula(value)
            | Self::Definition { value, .. } => vec![value],
            Self::Block { subject, formulas, .. } => subject.iter().chain(formulas).collect(),
            Self::Variables { names, ty, .. } => {
                let range = match ty {
                    Some(Type::Number { range: Some(range), .. } | Type::Duration(range)) => {
                        vec![&range.lo, &range.hi]
                    }
                    _ => Vec::new(),
                };
                names.iter().flat_map(|declared| &declared.size).chain(range).collect()
            }
            Self::Include(_) => Vec::new(),
        }
    }

    /// The names of its arguments and quantifiers, each with the span in which it is known. An
    /// outer one comes before those inside it.
    pub fn locals(&self) -> Vec<(&Name, Span)> {
        let mut locals = match self {
            Self::Definition { parameters, value, .. } => {
                Vec::from_iter(parameters.iter().map(|name| {
                    (name, Span::new(name.span.end, value.span.end.max(name.span.end)))
                }))
            }
            _ => Vec::new(),
        };
        let mut pending = self.roots();
        while let Some(expr) = pending.pop() {
            if let ExprKind::Quantified(all) = &expr.kind {
                locals.push((&all.name, all.body.span));
            }
            expr.for_each_child(|child| pending.push(child));
        }
        locals
    }
}

impl Set {
    pub fn written(&self) -> Vec<&Expr> {
        match self {
            Self::Between(ends) => vec![&ends.lo, &ends.hi],
            Self::Listed(values) => values.iter().collect(),
        }
    }
}

impl Expr {
    /// What nests too deeply becomes an error, so that no tree is too tall to walk or to drop.
    pub(super) fn new(span: Span, kind: ExprKind) -> Self {
        let mut expr = Self { span, kind, height: 0 };
        let (own, mut height) = (usize::from(!matches!(expr.kind, ExprKind::Paren(_))), 0);
        expr.for_each_child(|child| height = height.max(child.height + own));
        expr.height = height;
        if expr.is_too_deep() {
            expr.kind = ExprKind::Error;
        }
        expr
    }

    pub(super) fn spanning(self, span: Span) -> Self {
        Self { span, ..self }
    }

    pub(super) fn is_too_deep(&self) -> bool {
        self.height > MAX_NESTING
    }

    pub fn without_parens(&self) -> &Self {
        let mut expr = self;
        while let ExprKind::Paren(inner) = &expr.kind {
            expr = inner;
        }
        expr
    }

    /// Visits its operands and the bounds of its interval, from left to right.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Self)) {
        let bounds =
            |interval: &'a Option<Box<Brackets>>| interval.iter().flat_map(|b| [&b.lo, &b.hi]);
        match &self.kind {
            ExprKind::Error | ExprKind::Bool(_) | ExprKind::Number(..) | ExprKind::Name(_) => {}
            ExprKind::Paren(inner) | ExprKind::Negate(inner) => visit(inner),
            ExprKind::Call(_, parts) | ExprKind::And(parts) | ExprKind::Or(parts) => {
                parts.iter().for_each(visit);
            }
            ExprKind::Arithmetic(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, operand)| visit(operand));
            }
            ExprKind::Compare(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, operand)| visit(operand));
            }
            ExprKind::Implies(pair) | ExprKind::Iff(pair) => pair.iter().for_each(visit),
            ExprKind::Prefix(applied) => {
                bounds(&applied.0.interval).chain([&applied.1]).for_each(visit);
            }
            ExprKind::Temporal(applied) => {
                let (operator, [left, right]) = &**applied;
                [left].into_iter().chain(bounds(&operator.interval)).chain([right]).for_each(visit);
            }
            ExprKind::Window(window) => {
                [&window.1.lo, &window.1.hi, &window.2].into_iter().for_each(visit)
            }
            ExprKind::Apply(call) => call.1.iter().for_each(visit),
            ExprKind::Element(pair) => pair.iter().for_each(visit),
            ExprKind::If(parts) => parts.iter().for_each(visit),
            ExprKind::Member(member) => {
                [&member.subject].into_iter().chain(member.set.written()).for_each(visit)
            }
            ExprKind::Quantified(all) => {
                all.set.written().into_iter().chain([&all.body]).for_each(visit)
            }
            ExprKind::Row(row) => match &**row {
                Row::Initially(states) => states.iter().for_each(visit),
                Row::Move { sources, target, condition } => {
                    sources.iter().chain([target]).chain(condition).for_each(visit);
                }
            },
        }
    }
}
