//! The rules that the dialects share, and the parsing of a source one statement at a time.

use chumsky::error::RichPattern;
use chumsky::prelude::*;
use chumsky::primitive::select;

use super::grammar::{Grammar, Operator};
use super::lexer::{Kind, Token};
use super::refusal::{Result, refuse, too_deep};
use super::tree::{Applied, Shape, Tree, Window};
use crate::syntax::{Span, Unit};

pub type Tokens<'a> = &'a [Token<'a>];
type Extra<'a> = extra::Err<Rich<'a, Token<'a>>>;
pub type BoxedRule<'a, T> = Boxed<'a, 'a, Tokens<'a>, T, Extra<'a>>;

pub trait Rule<'a, T>: Parser<'a, Tokens<'a>, T, Extra<'a>> + Clone + 'a {}
impl<'a, T, P: Parser<'a, Tokens<'a>, T, Extra<'a>> + Clone + 'a> Rule<'a, T> for P {}

pub struct Statement<'a, T> {
    pub read: Result<T>,
    pub span: Span,
    pub tokens: Tokens<'a>,
}

impl<'a, T> Statement<'a, T> {
    /// The names that it defines, as far as its tokens show, for one that is refused.
    pub fn defines(&self) -> impl Iterator<Item = &'a str> {
        let pairs = self.tokens.windows(2).filter(|pair| matches!(pair[1].text, ":=" | "="));
        pairs.filter(|pair| pair[0].is_name()).map(|pair| pair[0].text)
    }

    /// Likewise, the names that it may use.
    pub fn mentions(&self) -> impl Iterator<Item = &'a str> {
        let start = if self.defines().next() == Some(self.tokens[0].text) { 1 } else { 0 };
        self.tokens[start..].iter().filter(|token| token.is_name()).map(|token| token.text)
    }
}

/// Keeps a rule's place with what it reads.
pub fn statement<'a, T: 'a>(rule: impl Rule<'a, T>) -> impl Rule<'a, Statement<'a, T>> {
    rule.map_with(|read, e| Statement {
        read: Ok(read),
        span: span_of(e.slice()),
        tokens: e.slice(),
    })
}

/// Cuts the tokens wherever a statement surely starts, so that a fault spoils only its own piece.
/// `starts` sees the piece so far, and what follows it.
pub fn pieces<'a>(
    mut tokens: Tokens<'a>,
    starts: fn(Tokens<'a>, Tokens<'a>) -> bool,
) -> impl Iterator<Item = Tokens<'a>> {
    std::iter::from_fn(move || {
        let cut = (1..tokens.len()).find(|&cut| starts(&tokens[..cut], &tokens[cut..]));
        tokens.split_off(..cut.unwrap_or(tokens.len())).filter(|piece| !piece.is_empty())
    })
}

/// The statements of a piece, or else the piece as one statement that is refused.
pub fn statements<'a, T>(
    rule: &impl Rule<'a, Vec<Statement<'a, T>>>,
    tokens: Tokens<'a>,
) -> Vec<Statement<'a, T>> {
    let refused = |refusal| vec![Statement { read: Err(refusal), span: span_of(tokens), tokens }];
    parse(rule, tokens).unwrap_or_else(refused)
}

/// Takes every token, or refuses at the first that it cannot.
pub fn parse<'a, T>(rule: &impl Rule<'a, T>, tokens: Tokens<'a>) -> Result<T> {
    let error = match rule.parse(tokens).into_result() {
        Ok(read) => return Ok(read),
        Err(mut errors) => errors.swap_remove(0),
    };
    let labels = error.expected().filter_map(|expected| match expected {
        RichPattern::Label(label) if label.contains(' ') => Some(label.to_string()),
        RichPattern::Label(label) => Some(format!("`{label}`")),
        _ => None,
    });
    let wanted = Some(Vec::from_iter(labels).join(" or ")).filter(|labels| !labels.is_empty());
    let wanted = wanted.unwrap_or("an operator".to_owned());
    let Some(found) = tokens.get(error.span().start) else {
        let last = tokens.last().map(|token| token.span).unwrap_or_default();
        return refuse(last, format!("this ends too early; {wanted} should follow"));
    };
    let text = found.text.escape_debug();
    let message = match found.kind {
        Kind::TooDeep => return too_deep(found.span),
        Kind::Unclosed => return refuse(Span::at(found.span.start), "this is never closed"),
        Kind::BadNumber => format!("`{text}` is not a number here; write one such as 1000 or 0.5"),
        _ => format!(
            "{wanted} should stand here, not `{text}`; correct it, or check that `--from` names \
             the right tool"
        ),
    };
    refuse(found.span, message)
}

fn span_of(tokens: &[Token]) -> Span {
    tokens[0].span.to(tokens[tokens.len() - 1].span)
}

/// Errors do not offer it, so it suits what may follow any operand.
pub fn token<'a>(test: impl Fn(&Token<'a>) -> bool + Clone + 'a) -> impl Rule<'a, Token<'a>> {
    select(move |token: Token<'a>, _| {
        (token.kind != Kind::TooDeep && test(&token)).then_some(token)
    })
}

pub fn optional<'a>(text: &'static str) -> impl Rule<'a, Token<'a>> {
    token(move |token| token.text == text)
}

pub fn symbol<'a>(text: &'static str) -> impl Rule<'a, Token<'a>> {
    optional(text).labelled(text)
}

pub fn name<'a>() -> impl Rule<'a, Token<'a>> {
    token(|token| token.kind == Kind::Word).labelled("a name")
}

/// One or more, with commas between.
pub fn list<'a, T: 'a>(element: impl Rule<'a, T>) -> impl Rule<'a, Vec<T>> {
    element.separated_by(optional(",")).at_least(1).collect()
}

/// A rule's parts as a tree that covers all its tokens.
pub fn tree<'a>(
    shape: Shape,
    rule: impl Rule<'a, (&'a str, Vec<Tree<'a>>)>,
) -> impl Rule<'a, Tree<'a>> {
    rule.map_with(move |(text, parts), e| Tree::new(shape, text, span_of(e.slice()), parts))
}

/// `special` makes the atoms that only this dialect has, from the rule for an expression.
pub fn expression<'a>(
    grammar: &'static Grammar,
    special: impl FnOnce(BoxedRule<'a, Tree<'a>>) -> BoxedRule<'a, Tree<'a>>,
) -> BoxedRule<'a, Tree<'a>> {
    recursive(|expression| {
        let expression = expression.boxed();
        let window = window(grammar, expression.clone()).or_not().boxed();
        let applied = |role: fn(&Token) -> Option<Operator>| {
            let operator = select(move |token: Token, _| Some((role(&token)?, token.span)));
            operator.then(window.clone()).map(|((operator, span), window)| Applied {
                operator,
                span,
                window,
            })
        };
        let atom = special(expression.clone()).or(atom(expression.clone()));
        let operand = (applied(|token| token.prefix).repeated().collect())
            .then(selected(atom.labelled("a formula or a value"), expression))
            .boxed();
        let rest = applied(|token| token.infix).then(operand.clone()).repeated().collect();
        operand.then(rest).map(|(first, rest)| Tree::group(first, rest))
    })
    .boxed()
}

/// For a dialect with no atoms of its own.
pub fn no_atoms<'a>(_: BoxedRule<'a, Tree<'a>>) -> BoxedRule<'a, Tree<'a>> {
    select(|_: Token, _| None).boxed()
}

fn window<'a>(
    grammar: &'static Grammar,
    expression: impl Rule<'a, Tree<'a>>,
) -> impl Rule<'a, Box<Window<'a>>> {
    let separators = grammar.between_bounds;
    let unit =
        select(|token: Token, _| Unit::named(token.text).filter(|_| (grammar.is_unit)(token.text)));
    let bound = expression.then(unit.or_not());
    let separator = token(|token| separators.contains(&token.text)).labelled(",").repeated();
    let separator = separator.at_least(usize::from(!separators.contains(&""))).at_most(1);
    (bound.clone().then(separator.ignore_then(bound).or_not()))
        .delimited_by(token(|token| token.text == "[" && !separators.is_empty()), symbol("]"))
        .map(|bounds| match bounds {
            (lo, Some(hi)) => Box::new(Window { lo: Some(lo), hi }),
            (hi, None) => Box::new(Window { lo: None, hi }),
        })
}

fn atom<'a>(expression: impl Rule<'a, Tree<'a>>) -> BoxedRule<'a, Tree<'a>> {
    let leaf = |shape| move |token: Token<'a>| Tree::new(shape, token.text, token.span, Vec::new());
    let number = token(|token| token.kind == Kind::Number).map(leaf(Shape::Number));
    let parenthesised = expression.clone().delimited_by(optional("("), symbol(")"));
    let parenthesised = parenthesised.map_with(|mut inner, e| {
        inner.extent = span_of(e.slice());
        inner
    });
    let elements = list(expression.clone()).or_not().delimited_by(optional("{"), symbol("}"));
    let set = tree(Shape::Set, elements.map(|parts| ("", parts.unwrap_or_default())));

    let over = optional(":").ignore_then(list(expression.clone())).then_ignore(symbol(")"));
    let over = over.then_ignore(symbol("(")).then(expression.clone());
    let function = token(|token| token.kind == Kind::Word);
    let call = group((function, optional("("), list(expression), over.or_not(), symbol(")"))).map(
        |(function, _, mut parts, over, close)| {
            let shape = if over.is_some() { Shape::Aggregate } else { Shape::Call };
            parts.extend(over.into_iter().flat_map(|(set, body)| set.into_iter().chain([body])));
            Tree::new(shape, function.text, function.span.to(close.span), parts)
        },
    );
    choice((number, parenthesised, set, call, token(Token::is_name).map(leaf(Shape::Name)))).boxed()
}

/// An atom with any `[i]`, `[i..j]` and `.member` after it.
fn selected<'a>(
    atom: impl Rule<'a, Tree<'a>>,
    expression: impl Rule<'a, Tree<'a>>,
) -> impl Rule<'a, Tree<'a>> {
    let indices = expression.separated_by(optional("..")).at_least(1).at_most(2).collect();
    let index = optional("[").ignore_then(indices).then(symbol("]"));
    let index = index.map(|(parts, close)| (Shape::Index, "", parts, close.span));
    let member = optional(".").ignore_then(name());
    let member = member.map(|name| (Shape::Member, name.text, Vec::new(), name.span));
    atom.foldl(index.or(member).repeated(), |whole, (shape, text, mut parts, end)| {
        let span = whole.extent.to(end);
        parts.insert(0, whole);
        Tree::new(shape, text, span, parts)
    })
}
