//! What each word of the language means, for hovers and completions.

use crate::logic::{Binary, Unary};
use crate::syntax::{BlockKind, Function, Keyword, Particle, Prefix, Temporal, TokenKind};

pub struct Word {
    pub kind: TokenKind,
    pub spelling: &'static str,
    /// How it is used.
    pub form: &'static str,
    pub meaning: &'static str,
}

pub fn word_for(kind: TokenKind) -> Option<&'static Word> {
    WORDS.iter().find(|word| word.kind == kind)
}

const fn word(kind: TokenKind, [spelling, form, meaning]: [&'static str; 3]) -> Word {
    Word { kind, spelling, form, meaning }
}

const fn keyword(keyword: Keyword, about: [&'static str; 3]) -> Word {
    word(TokenKind::Keyword(keyword), about)
}

const fn particle(particle: Particle, about: [&'static str; 3]) -> Word {
    word(TokenKind::Particle(particle), about)
}

const fn prefix(prefix: Prefix, about: [&'static str; 3]) -> Word {
    word(TokenKind::Prefix(prefix), about)
}

const fn binary(operator: Binary, about: [&'static str; 3]) -> Word {
    word(TokenKind::Temporal(Temporal::Timed(operator)), about)
}

const fn function(function: Function, about: [&'static str; 3]) -> Word {
    word(TokenKind::Function(function), about)
}

#[rustfmt::skip]
pub static WORDS: &[Word] = &[
    keyword(Keyword::Block(BlockKind::Requirement), ["requirement", "requirement Name { p }",
        "Must hold at time 0, together with every other requirement and assumption."]),
    keyword(Keyword::Block(BlockKind::Assumption), ["assumption", "assumption Name { p }",
        "What the environment is taken to do. It must hold together with the requirements."]),
    keyword(Keyword::Block(BlockKind::Scenario), ["scenario", "scenario Name { p }",
        "Must be possible while the requirements hold. It constrains nothing else."]),
    keyword(Keyword::Block(BlockKind::Property), ["property", "property Name { p }",
        "Must follow from the requirements. If it does not, you get a counterexample."]),
    keyword(Keyword::Transitions, ["transitions", "transitions Name of mode { off -> run when p }",
        "A requirement that `mode` follows these rows, and keeps its value where none applies."]),
    keyword(Keyword::Signal, ["signal", "signal name: type",
        "Declares a value that may change at every step."]),
    keyword(Keyword::Input, ["input", "input name: type",
        "Declares a signal that the environment chooses. `input param` is chosen once."]),
    keyword(Keyword::Output, ["output", "output name: type",
        "Declares a signal that the controller chooses, knowing only the past and the present."]),
    keyword(Keyword::Param, ["param", "param name: type",
        "Declares a value that is unknown, but the same at every step."]),
    keyword(Keyword::Const, ["const", "const NAME = value", "Names a number or a duration."]),
    keyword(Keyword::Let, ["let", "let name = p",
        "Names a term or a formula. With arguments, as in `let above(x) = v > x`, it is a pattern."]),
    keyword(Keyword::Step, ["step", "step 100ms",
        "How long one step lasts. With it, bounds can be written in units of time."]),
    keyword(Keyword::Horizon, ["horizon", "horizon 100",
        "An operator with no interval means `[0, horizon]`. With no horizon, it has no end."]),
    keyword(Keyword::Include, ["include", "include \"file.stlr\"",
        "Brings in the declarations and blocks of another file."]),
    keyword(Keyword::Bool, ["bool", "signal name: bool", "True or false."]),
    keyword(Keyword::Int, ["int", "signal name: int in [lo, hi]",
        "A whole number. The range is optional, and holds at every step."]),
    keyword(Keyword::Real, ["real", "signal name: real in [lo, hi]",
        "An exact number. The range is optional, and holds at every step."]),
    keyword(Keyword::Duration, ["duration", "param name: duration in [lo, hi]",
        "A whole number of steps that may stand in a bound. `stlr range` finds those that work."]),
    prefix(Prefix::Timed(Unary::Always), ["always", "always[a, b] p",
        "`p` holds at every step from `a` to `b` ahead, both included."]),
    prefix(Prefix::Timed(Unary::Eventually), ["eventually", "eventually[a, b] p",
        "`p` holds at some step from `a` to `b` ahead, both included."]),
    prefix(Prefix::Timed(Unary::Historically), ["historically", "historically[a, b] p",
        "`p` held at every step from `a` to `b` ago. Steps before 0 do not count."]),
    prefix(Prefix::Timed(Unary::Once), ["once", "once[a, b] p",
        "`p` held at some step from `a` to `b` ago. Steps before 0 do not count."]),
    prefix(Prefix::Not, ["not", "not p", "`p` does not hold."]),
    prefix(Prefix::Next, ["next", "next p", "`p` holds at the next step."]),
    prefix(Prefix::Prev, ["prev", "prev p", "`p` held at the step before. At step 0 it is false."]),
    word(TokenKind::And, ["and", "p and q", "Both hold."]),
    word(TokenKind::Or, ["or", "p or q", "One holds, or both do."]),
    word(TokenKind::Implies, ["implies", "p -> q",
        "If `p` holds, so does `q`. Where `p` does not hold, nothing is asked."]),
    word(TokenKind::Iff, ["iff", "p <-> q", "Both hold, or neither does."]),
    binary(Binary::Until, ["until", "p until[a, b] q",
        "`q` holds at some step from `a` to `b` ahead, and `p` holds from now up to and \
         including that step."]),
    binary(Binary::StrictUntil, ["strict_until", "p strict_until[a, b] q",
        "`q` holds at some step from `a` to `b` ahead, and `p` holds from `a` ahead up to the \
         step before it."]),
    word(TokenKind::Temporal(Temporal::WeakUntil), ["weak_until", "p weak_until[a, b] q",
        "`p` holds from `a` ahead up to the step before `q` does, or to `b` if `q` never does."]),
    binary(Binary::Release, ["release", "p release[a, b] q",
        "`q` holds at every step from `a` to `b` ahead, unless `p` holds at some step from now up \
         to and including that one."]),
    binary(Binary::StrictRelease, ["strict_release", "p strict_release[a, b] q",
        "`q` holds at every step from `a` to `b` ahead, unless `p` holds at an earlier step of \
         that interval."]),
    binary(Binary::Since, ["since", "p since[a, b] q",
        "`q` held at some step from `a` to `b` ago, and `p` has held at every step after it."]),
    function(Function::Abs, ["abs", "abs(x)", "`x` without its sign. Also written `|x|`."]),
    function(Function::Min, ["min", "min(x, y)", "The least of its arguments."]),
    function(Function::Max, ["max", "max(x, y)", "The greatest of its arguments."]),
    function(Function::Next, ["next", "next(x, distance)",
        "The value of `x` that much later. Without a distance, one step later."]),
    function(Function::Prev, ["prev", "prev(x, distance)",
        "The value of `x` that much earlier. Without a distance, one step earlier. Before step 0 a \
         number has its value at step 0."]),
    function(Function::Rise, ["rise", "rise(p)",
        "`p` holds, and did not at the step before. At step 0 it is just `p`."]),
    function(Function::Fall, ["fall", "fall(p)", "`p` held at the step before, and does not now."]),
    function(Function::Held, ["held", "held(p, length)",
        "`p` holds now, and has for that long. It is false until that much time has passed."]),
    function(Function::Changed, ["changed", "changed(x)",
        "`x` differs from its value at the step before. At step 0 it is false."]),
    function(Function::Count, ["count", "count[a, b](p)",
        "The number of steps from `a` to `b` ago at which `p` held."]),
    function(Function::Sum, ["sum", "sum[a, b](x)",
        "The sum of `x` over the steps from `a` to `b` ago. Steps before 0 add nothing."]),
    particle(Particle::If, ["if", "if c then a else b",
        "`a` where `c` holds, and `b` elsewhere. They may be terms or formulas."]),
    particle(Particle::Forall, ["forall", "forall i in 0..3: p",
        "`p` holds for each `i` of the range, which includes both ends."]),
    particle(Particle::Exists, ["exists", "exists i in 0..3: p",
        "`p` holds for some `i` of the range, which includes both ends."]),
    particle(Particle::In, ["in", "x in {a, b}",
        "`x` is one of the values. `x in [a, b]` is a range with both its ends."]),
    particle(Particle::Initially, ["initially", "initially off", "The state at step 0."]),
    particle(Particle::When, ["when", "off -> run when p",
        "If the state was `off` at the step before and `p` holds now, it is `run`."]),
    word(TokenKind::Bool(true), ["true", "true", "Holds at every step."]),
    word(TokenKind::Bool(false), ["false", "false", "Holds at no step."]),
];
