//! Tokens, and the words that spell them.

use super::{Span, Unit};
use crate::logic::{Binary, Relation, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// Whether a line ends between the token before it and this one.
    pub starts_line: bool,
}

/// What a token is where it stands: `F` is a `Name` in `F > 3`, and `|` is `Or` in `a | b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Comment,
    DocComment,
    Name,
    Number,
    Unit(Unit),
    String,
    Bool(bool),
    Keyword(Keyword),
    Particle(Particle),
    Function(Function),
    Prefix(Prefix),
    Temporal(Temporal),
    And,
    Or,
    Implies,
    Iff,
    Compare(Relation),
    Plus,
    Minus,
    Star,
    Slash,
    OpenParen,
    CloseParen,
    OpenSquare,
    CloseSquare,
    /// Square brackets that end an operand, unlike an interval's: `valve[1]`, `x in [1, 2]`.
    OpenIndex,
    CloseIndex,
    OpenBrace,
    CloseBrace,
    /// The braces of `mode in {idle, armed}`.
    OpenSet,
    CloseSet,
    OpenBar,
    CloseBar,
    Comma,
    Dots,
    Colon,
    Semicolon,
    Assign,
    At,
    /// A stray character, or a string or comment that does not end.
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Keyword {
    Step,
    Horizon,
    Include,
    Signal,
    Input,
    Output,
    Param,
    Const,
    Let,
    Block(BlockKind),
    Transitions,
    Bool,
    Int,
    Real,
    Duration,
    In,
}

/// A word that shapes a formula or a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Particle {
    If,
    Then,
    Else,
    In,
    Forall,
    Exists,
    Of,
    Initially,
    When,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlockKind {
    Requirement,
    Assumption,
    Scenario,
    Property,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Not,
    Next,
    Prev,
    Timed(Unary),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Temporal {
    Timed(Binary),
    WeakUntil,
    /// MLTL's `S`, whose left side holds only inside the interval, and its dual `T`.
    StrictSince,
    StrictTrigger,
}

/// `next(..)` and `prev(..)` take a term or a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Abs,
    Min,
    Max,
    Next,
    Prev,
    Rise,
    Fall,
    Held,
    Changed,
    /// These two take an interval.
    Count,
    Sum,
}

impl BlockKind {
    pub fn keyword(self) -> &'static str {
        ["requirement", "assumption", "scenario", "property"][self as usize]
    }

    /// Whether such a block must hold, as against asking a question.
    pub fn constrains(self) -> bool {
        matches!(self, Self::Requirement | Self::Assumption)
    }
}

impl Keyword {
    pub(super) fn starting_item(word: &str) -> Option<Self> {
        Some(match word {
            "step" => Self::Step,
            "horizon" => Self::Horizon,
            "include" => Self::Include,
            "signal" => Self::Signal,
            "input" => Self::Input,
            "output" => Self::Output,
            "param" => Self::Param,
            "const" => Self::Const,
            "let" => Self::Let,
            "transitions" => Self::Transitions,
            "requirement" => Self::Block(BlockKind::Requirement),
            "assumption" => Self::Block(BlockKind::Assumption),
            "scenario" => Self::Block(BlockKind::Scenario),
            "property" => Self::Block(BlockKind::Property),
            _ => return None,
        })
    }

    /// Whether its item lists names and their type.
    pub fn declares_variables(self) -> bool {
        matches!(self, Self::Signal | Self::Input | Self::Output | Self::Param)
    }

    pub fn is_type(self) -> bool {
        matches!(self, Self::Bool | Self::Int | Self::Real | Self::Duration)
    }

    pub(super) fn naming_type(word: &str) -> Option<Self> {
        Some(match word {
            "bool" => Self::Bool,
            "int" => Self::Int,
            "duration" => Self::Duration,
            "real" => Self::Real,
            _ => return None,
        })
    }
}

impl Function {
    pub(super) fn named(word: &str) -> Option<Self> {
        Some(match word {
            "abs" => Self::Abs,
            "min" => Self::Min,
            "max" => Self::Max,
            "next" => Self::Next,
            "prev" => Self::Prev,
            "rise" => Self::Rise,
            "fall" => Self::Fall,
            "held" => Self::Held,
            "changed" => Self::Changed,
            _ => return None,
        })
    }
}

impl TokenKind {
    /// The words that can never be names.
    pub(super) fn reserved(word: &str) -> Option<Self> {
        Some(match word {
            "not" => Self::Prefix(Prefix::Not),
            "and" => Self::And,
            "or" => Self::Or,
            "implies" => Self::Implies,
            "iff" => Self::Iff,
            "always" => Self::Prefix(Prefix::Timed(Unary::Always)),
            "eventually" => Self::Prefix(Prefix::Timed(Unary::Eventually)),
            "historically" => Self::Prefix(Prefix::Timed(Unary::Historically)),
            "until" => Self::Temporal(Temporal::Timed(Binary::Until)),
            "strict_until" => Self::Temporal(Temporal::Timed(Binary::StrictUntil)),
            "strict_release" => Self::Temporal(Temporal::Timed(Binary::StrictRelease)),
            _ if word.eq_ignore_ascii_case("true") => Self::Bool(true),
            _ if word.eq_ignore_ascii_case("false") => Self::Bool(false),
            _ => return None,
        })
    }

    /// The words that are operators only where an operator can stand.
    pub(super) fn contextual(word: &str) -> Option<Self> {
        Some(match word {
            "G" => Self::Prefix(Prefix::Timed(Unary::Always)),
            "F" => Self::Prefix(Prefix::Timed(Unary::Eventually)),
            "once" => Self::Prefix(Prefix::Timed(Unary::Once)),
            "X" | "next" => Self::Prefix(Prefix::Next),
            "prev" => Self::Prefix(Prefix::Prev),
            "U" => Self::Temporal(Temporal::Timed(Binary::Until)),
            "R" | "release" => Self::Temporal(Temporal::Timed(Binary::Release)),
            "sU" => Self::Temporal(Temporal::Timed(Binary::StrictUntil)),
            "sR" => Self::Temporal(Temporal::Timed(Binary::StrictRelease)),
            "weak_until" => Self::Temporal(Temporal::WeakUntil),
            "since" => Self::Temporal(Temporal::Timed(Binary::Since)),
            _ => return None,
        })
    }

    pub fn is_comment(self) -> bool {
        matches!(self, Self::Comment | Self::DocComment)
    }

    pub fn is_arithmetic(self) -> bool {
        matches!(self, Self::Plus | Self::Minus | Self::Star | Self::Slash)
    }

    /// Whether it joins two formulas.
    pub fn is_connective(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Implies | Self::Iff | Self::Temporal(_))
    }

    pub fn opens(self) -> bool {
        use TokenKind::*;
        matches!(self, OpenParen | OpenSquare | OpenIndex | OpenBrace | OpenSet | OpenBar)
    }

    pub fn closes(self) -> bool {
        use TokenKind::*;
        matches!(self, CloseParen | CloseSquare | CloseIndex | CloseBrace | CloseSet | CloseBar)
    }

    /// Whether a term or a formula can end with it.
    pub fn ends_operand(self) -> bool {
        use TokenKind::*;
        matches!(
            self,
            Name | Number | Unit(_) | Bool(_) | CloseParen | CloseIndex | CloseSet | CloseBar
        )
    }

    /// Whether it starts a formula that reaches as far to the right as it can.
    pub fn is_open_ended(self) -> bool {
        matches!(self, Self::Particle(Particle::If | Particle::Forall | Particle::Exists))
    }

    /// Whether it can only be the start of a term or a formula.
    pub fn starts_operand(self) -> bool {
        use TokenKind::*;
        matches!(self, Name | Number | Bool(_) | Function(_) | Prefix(_) | OpenParen)
            || self.is_open_ended()
    }
}
