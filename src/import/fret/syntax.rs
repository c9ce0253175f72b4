//! A FRETish sentence, and the Lustre in which an internal variable is defined.

use chumsky::prelude::*;
use chumsky::primitive::select;

use crate::import::grammar::{Fixity::*, Grammar};
use crate::import::lexer::{Kind, Token};
use crate::import::parser::{
    self, BoxedRule, Rule, Tokens, expression, name, optional, symbol, token, tree,
};
use crate::import::refusal::{Result, refuse, too_deep};
use crate::import::tree::{Shape, Tree};
use crate::syntax::Unit;
use crate::syntax::limits::MAX_NESTING;

/// FRET rewrites `if a then b` as the text `a => b`, so `if` is an operator that does nothing.
pub const FRETISH: Grammar = Grammar {
    in_names: ".%",
    is_unit: |word| unit(word).is_some(),
    is_prose: true,
    levels: &[
        (Left, "<->;<=>"),
        (Right, "=>;->;then"),
        (Left, "xor"),
        (Left, "|"),
        (Left, "&"),
        (Prefix, "!;~"),
        (Left, "< <=;≤ > >=;≥ = !=;≠"),
        (Left, "+ -"),
        (Left, "* / mod"),
        (Prefix, "-"),
        (Right, "^"),
        (Prefix, "if"),
    ],
    ..Grammar::BARE
};

/// Its operators have the names that they have in a sentence. `a -> b` is a at step 0 and b later.
pub const LUSTRE: Grammar = Grammar {
    line_comments: &["--"],
    levels: &[
        (Right, "->"),
        (Right, "=>"),
        (Left, "|;or xor"),
        (Left, "&;and"),
        (Prefix, "!;not"),
        (Left, "< <= > >= = !=;<>"),
        (Left, "+ -"),
        (Left, "* / mod div"),
        (Prefix, "- pre"),
    ],
    ..Grammar::BARE
};

pub struct Sentence<'a> {
    pub scope: Option<(Scope, Tree<'a>)>,
    pub conditions: Vec<Condition<'a>>,
    pub component: Token<'a>,
    pub probability: Option<Token<'a>>,
    pub timing: Timing<Duration<'a>, Tree<'a>>,
    pub response: Tree<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    In,
    NotIn,
    Before,
    After,
    OnlyIn,
    OnlyBefore,
    OnlyAfter,
}

pub struct Condition<'a> {
    /// Whether `or` joins it to those before it.
    pub is_alternative: bool,
    pub is_whenever: bool,
    pub is_negated: bool,
    pub tree: Tree<'a>,
}

/// With a duration, or with a condition that stops it.
#[derive(Clone)]
pub enum Timing<D, S> {
    Immediately,
    Next,
    Finally,
    Always,
    Never,
    Eventually,
    Within(D),
    For(D),
    After(D),
    Until(S),
    Before(S),
}

pub struct Duration<'a> {
    pub count: Tree<'a>,
    /// None for ticks.
    pub unit: Option<Unit>,
}

impl<D, S> Timing<D, S> {
    pub fn duration(&self) -> Option<&D> {
        match self {
            Self::Within(duration) | Self::For(duration) | Self::After(duration) => Some(duration),
            _ => None,
        }
    }

    pub fn stop(&self) -> Option<&S> {
        match self {
            Self::Until(stop) | Self::Before(stop) => Some(stop),
            _ => None,
        }
    }

    /// The same timing with its duration or its condition translated.
    pub fn with<T>(&self, part: impl FnOnce() -> T) -> Timing<T, T> {
        match self {
            Self::Immediately => Timing::Immediately,
            Self::Next => Timing::Next,
            Self::Finally => Timing::Finally,
            Self::Always => Timing::Always,
            Self::Never => Timing::Never,
            Self::Eventually => Timing::Eventually,
            Self::Within(_) => Timing::Within(part()),
            Self::For(_) => Timing::For(part()),
            Self::After(_) => Timing::After(part()),
            Self::Until(_) => Timing::Until(part()),
            Self::Before(_) => Timing::Before(part()),
        }
    }
}

impl<'a> Sentence<'a> {
    /// Every expression but the response.
    pub fn circumstances(&self) -> impl Iterator<Item = &Tree<'a>> {
        let conditions = self.conditions.iter().map(|condition| &condition.tree);
        self.scope.iter().map(|(_, mode)| mode).chain(conditions).chain(self.timing.stop())
    }
}

pub struct Reader<'a> {
    sentence: BoxedRule<'a, Sentence<'a>>,
    lustre: BoxedRule<'a, Tree<'a>>,
}

impl<'a> Reader<'a> {
    pub fn new() -> Self {
        let lustre = expression(&LUSTRE, |inner| {
            let part = |keyword| symbol(keyword).ignore_then(inner.clone());
            let parts =
                group((optional("if").ignore_then(inner.clone()), part("then"), part("else")));
            tree(Shape::Call, parts.map(|parts| ("ite", <[_; 3]>::from(parts).into()))).boxed()
        });
        Self { sentence: sentence(), lustre: lustre.then_ignore(optional(";").or_not()).boxed() }
    }

    pub fn sentence(&self, tokens: Tokens<'a>) -> Result<Sentence<'a>> {
        let has = |word| tokens.iter().any(|token| is(token, word));
        if !has("shall") || !has("satisfy") {
            let span = tokens.iter().map(|token| token.span).reduce(|all, span| all.to(span));
            let message = "this is free text; write it as `… shall … satisfy …`";
            return refuse(span.unwrap_or_default(), message);
        }
        within_nesting(tokens, "occurrence")?;
        let sentence = parser::parse(&self.sentence, tokens)?;
        for tree in sentence.circumstances().chain([&sentence.response]) {
            let inside = |word| {
                let words = tokens.iter().filter(move |token| is(token, word));
                words.filter(|token| tree.extent.range().contains(&token.span.start)).count()
            };
            if inside("if") != inside("then") {
                return refuse(tree.span, "each `if` in an expression needs one `then`");
            }
        }
        Ok(sentence)
    }

    pub fn lustre(&self, tokens: Tokens<'a>) -> Result<Tree<'a>> {
        within_nesting(tokens, "if")?;
        parser::parse(&self.lustre, tokens)
    }
}

/// The lexer limits brackets, but this word nests without them.
fn within_nesting(tokens: Tokens, word: &str) -> Result<()> {
    let past = tokens.iter().filter(|token| is(token, word)).nth(MAX_NESTING);
    past.map_or(Ok(()), |token| too_deep(token.span))
}

pub fn is(token: &Token, word: &str) -> bool {
    token.text.eq_ignore_ascii_case(word)
}

/// Spaces part the words of which any will do.
fn word<'a>(words: &'static str) -> impl Rule<'a, Token<'a>> {
    token(move |token| words.split(' ').any(|word| is(token, word)))
}

fn keyword<'a>(word: &'static str) -> impl Rule<'a, Token<'a>> {
    token(move |token| is(token, word)).labelled(word)
}

fn unit(word: &str) -> Option<Option<Unit>> {
    Some(match word.to_lowercase().trim_end_matches('s') {
        "tick" => None,
        "microsec" | "microsecond" => Some(Unit::Microsecond),
        "millisec" | "millisecond" => Some(Unit::Millisecond),
        "sec" | "second" => Some(Unit::Second),
        "minute" => Some(Unit::Minute),
        "hour" => Some(Unit::Hour),
        _ => return None,
    })
}

fn sentence<'a>() -> BoxedRule<'a, Sentence<'a>> {
    let formula = expression(&FRETISH, |inner| {
        let which = word("next").to("nextOcc").or(word("previous").to("prevOcc"));
        let which = which
            .delimited_by(word("at").then(word("the")), keyword("occurrence").then(keyword("of")));
        let parts = group((which, inner.clone(), symbol(","), inner));
        tree(Shape::Call, parts.map(|(function, p, _, q)| (function, vec![p, q]))).boxed()
    });
    let comma = || optional(",").or_not();
    let truth = word("is").ignore_then(keyword("true").to(true).or(keyword("false").to(false)));
    let qualifier = word("upon whenever when unless where if");
    let condition =
        group((word("and or").or_not(), qualifier, formula.clone(), truth.or_not(), comma()));
    let condition = condition.map(|(joint, qualifier, tree, truth, _)| Condition {
        is_alternative: joint.is_some_and(|joint| is(&joint, "or")),
        is_whenever: is(&qualifier, "whenever"),
        is_negated: is(&qualifier, "unless") != (truth == Some(false)),
        tree,
    });
    let component = word("the").or_not().ignore_then(name());
    let subject =
        word("shall").ignore_then(component.clone()).or(component.then_ignore(keyword("shall")));
    let probability =
        word("with").ignore_then(keyword("probability")).then_ignore(any().then(any()));
    group((
        scope(formula.clone()).then_ignore(comma()).or_not(),
        condition.repeated().collect(),
        subject.then_ignore(comma()).boxed(),
        probability.then_ignore(comma()).or_not(),
        timing(formula.clone()).labelled("a timing such as `always`").then_ignore(comma()).or_not(),
        keyword("satisfy").ignore_then(formula),
    ))
    .map(|(scope, conditions, component, probability, timing, response)| {
        let timing = timing.unwrap_or(Timing::Eventually);
        Sentence { scope, conditions, component, probability, timing, response }
    })
    .boxed()
}

fn scope<'a>(formula: BoxedRule<'a, Tree<'a>>) -> BoxedRule<'a, (Scope, Tree<'a>)> {
    let bare = tree(Shape::Name, name().map(|name| (name.text, Vec::new())));
    let marked = word("mode").ignore_then(bare.clone()).or(bare.clone().then_ignore(word("mode")));
    let mode = marked.clone().or(bare).boxed();
    let either = marked.or(formula.clone()).boxed();
    let within = word("when if").or_not().ignore_then(word("in")).or(word("during"));
    let within = within.ignore_then(mode.clone()).or(word("while").ignore_then(formula)).boxed();
    let outside = word("when if").ignore_then(word("not")).or(word("unless")).then(word("in"));
    let bounded =
        |before, after| word("before").to(before).or(word("after").to(after)).then(either.clone());
    choice((
        word("only").ignore_then(bounded(Scope::OnlyBefore, Scope::OnlyAfter)).boxed(),
        word("only")
            .to(Scope::OnlyIn)
            .or(word("except").to(Scope::NotIn))
            .then(within.clone())
            .boxed(),
        outside.to(Scope::NotIn).then(mode).boxed(),
        within.map(|mode| (Scope::In, mode)).boxed(),
        bounded(Scope::Before, Scope::After).boxed(),
    ))
    .boxed()
}

fn timing<'a>(formula: BoxedRule<'a, Tree<'a>>) -> BoxedRule<'a, Timing<Duration<'a>, Tree<'a>>> {
    let count = token(|token| token.kind == Kind::Number).labelled("a number");
    let count = tree(Shape::Number, count.map(|count| (count.text, Vec::new())));
    let unit = select(|token: Token, _| unit(token.text)).labelled("a unit such as `ticks`");
    let duration = count.then(unit).map(|(count, unit)| Duration { count, unit }).boxed();
    let point = choice((
        word("first same").map(|_| Timing::Immediately),
        keyword("next").map(|_| Timing::Next),
        keyword("last").map(|_| Timing::Finally),
    ));
    choice((
        word("within").ignore_then(duration.clone()).map(Timing::Within).boxed(),
        word("for").ignore_then(duration.clone()).map(Timing::For).boxed(),
        word("after").ignore_then(duration).map(Timing::After).boxed(),
        word("until").ignore_then(formula.clone()).map(Timing::Until).boxed(),
        word("before").ignore_then(formula).map(Timing::Before).boxed(),
        point.delimited_by(word("at").then(keyword("the")), keyword("timepoint")).boxed(),
        word("immediately initially").map(|_| Timing::Immediately).boxed(),
        word("finally").map(|_| Timing::Finally).boxed(),
        word("eventually").map(|_| Timing::Eventually).boxed(),
        word("always").map(|_| Timing::Always).boxed(),
        word("never").map(|_| Timing::Never).boxed(),
    ))
    .boxed()
}
