//! The grammar of one item, over the scanner's tokens. `grammar/stlr.ebnf` states the same.

use std::borrow::Cow;

use chumsky::error::Cheap;
use chumsky::prelude::*;
use chumsky::primitive::select;

use super::ast::{
    Attribute, Brackets, Declared, Expr, ExprKind, Membership, Name, Operator, Quantified, Role,
    Row, Set, Statement, Type,
};
use super::precedence::{self, Infix};
use super::{
    BlockKind, Function, Keyword, Particle, Prefix, Span, SyntaxError, Token, TokenKind as Kind,
};
use super::{explain, literal};

/// An error is only a position; `explain` words it afterwards, which keeps the parser fast.
type Extra = extra::Err<Cheap>;

trait Rule<'a, Output>: Parser<'a, &'a [Token], Output, Extra> + Clone + 'a {}
impl<'a, Output, P: Parser<'a, &'a [Token], Output, Extra> + Clone + 'a> Rule<'a, Output> for P {}

pub fn parse(
    text: &str,
    tokens: &[Token],
    plain: bool,
) -> (Vec<Attribute>, Option<Statement>, Vec<SyntaxError>) {
    let is_code = |token: &Token| !token.kind.is_comment();
    let code: Cow<[Token]> = match tokens.iter().all(is_code) {
        true => tokens.into(),
        false => tokens.iter().copied().filter(is_code).collect(),
    };
    if code.is_empty() {
        return Default::default();
    }
    if let Some(error) = explain::too_many_brackets(&code) {
        return (Vec::new(), None, vec![error]);
    }
    let (output, failures) = if plain {
        let formula = formula(text).map(|formula| (Vec::new(), Statement::Formula(formula)));
        formula.then_ignore(ending()).parse(&code[..]).into_output_errors()
    } else {
        let attributes = attribute(text).repeated().collect();
        attributes.then(statement(text)).then_ignore(ending()).parse(&code[..]).into_output_errors()
    };
    let (attributes, statement) = output.unzip();
    let failures = failures.iter().map(|failure| failure.span().start);
    let mut errors = explain::failures(text, &code, plain, failures);
    errors.extend(statement.iter().flat_map(explain::too_deep));
    (attributes.unwrap_or_default(), statement, errors)
}

fn token<'a>(kind: Kind) -> impl Rule<'a, Span> {
    select(move |token: Token, _| (token.kind == kind).then_some(token.span))
}

fn particle<'a>(particle: Particle) -> impl Rule<'a, Span> {
    token(Kind::Particle(particle))
}

fn one_of<'a, T: 'a>(meaning: fn(Kind) -> Option<T>) -> impl Rule<'a, (T, Span)> {
    select(move |token: Token, _| Some((meaning(token.kind)?, token.span)))
}

fn name<'a>(text: &'a str) -> impl Rule<'a, Name> {
    token(Kind::Name).map(|span| Name { text: text[span.range()].to_owned(), span })
}

fn string<'a>(text: &'a str) -> impl Rule<'a, Name> {
    token(Kind::String).map(|span| Name { text: literal::unquote(&text[span.range()]), span })
}

fn list<'a, T: 'a>(element: impl Rule<'a, T>) -> impl Rule<'a, Vec<T>> {
    element.separated_by(token(Kind::Comma)).at_least(1).allow_trailing().collect()
}

fn rest<'a>() -> impl Rule<'a, ()> {
    any().repeated()
}

fn ending<'a>() -> impl Rule<'a, ()> {
    token(Kind::Semicolon).or_not().ignore_then(end()).recover_with(via_parser(rest()))
}

fn unreadable() -> Expr {
    Expr::new(Span::default(), ExprKind::Error)
}

fn attribute<'a>(text: &'a str) -> impl Rule<'a, Attribute> {
    let tail = token(Kind::Minus).ignore_then(token(Kind::Name));
    let code = token(Kind::Name).foldl(tail.repeated(), Span::to);
    let code = code.map(|span| Name { text: text[span.range()].to_owned(), span });
    let codes = list(code).delimited_by(token(Kind::OpenParen), token(Kind::CloseParen));
    token(Kind::At)
        .ignore_then(name(text))
        .then(codes.or_not())
        .map(|(name, arguments)| Attribute { name, arguments: arguments.unwrap_or_default() })
}

/// Once it has its name, a statement is kept whatever follows, so that uses of it still resolve.
fn statement<'a>(text: &'a str) -> impl Rule<'a, Statement> {
    let keyword = |keyword| token(Kind::Keyword(keyword));
    let formula = formula(text);
    let or_unreadable = || via_parser(rest().map(|()| unreadable()));
    let value = formula.clone().recover_with(or_unreadable());

    let ty = token(Kind::Colon).ignore_then(ty(text, formula.clone())).map(Some);
    let chooser = choice((
        keyword(Keyword::Signal).to((Role::Unstated, false)),
        keyword(Keyword::Param).to((Role::Unstated, true)),
        keyword(Keyword::Input).then(keyword(Keyword::Param)).to((Role::Input, true)),
        keyword(Keyword::Input).to((Role::Input, false)),
        keyword(Keyword::Output).to((Role::Output, false)),
    ));
    let declared = name(text).then(index(formula.clone()).or_not()).map(|(name, size)| {
        let (size, close) = size.unzip();
        Declared { span: name.span.to(close.unwrap_or(name.span)), name, size }
    });
    let variables = chooser
        .then(list(declared))
        .then(ty.recover_with(via_parser(rest().to(None))))
        .map(|(((role, fixed), names), ty)| Statement::Variables { role, fixed, names, ty });

    let parameters = list(name(text)).delimited_by(token(Kind::OpenParen), token(Kind::CloseParen));
    let of_let = keyword(Keyword::Let).to(false).then(name(text)).then(parameters.or_not());
    let of_const = keyword(Keyword::Const).to(true).then(name(text)).map(|head| (head, None));
    let definition = (of_let.or(of_const))
        .then(token(Kind::Assign).ignore_then(formula.clone()).recover_with(or_unreadable()))
        .map(|(((constant, name), parameters), value)| Statement::Definition {
            constant,
            name,
            parameters: parameters.unwrap_or_default(),
            value,
        });

    let block_kind = one_of(|kind| match kind {
        Kind::Keyword(Keyword::Block(kind)) => Some(kind),
        _ => None,
    });
    let block = block_kind.then(name(text).or(string(text))).then(body(formula.clone())).map(
        |(((kind, _), name), formulas)| Statement::Block { kind, name, subject: None, formulas },
    );

    let subject = particle(Particle::Of).ignore_then(formula.clone()).recover_with(or_unreadable());
    let table = keyword(Keyword::Transitions)
        .ignore_then(name(text).or(string(text)))
        .then(subject.map(Some))
        .then(body(row(text, formula)))
        .map(|((name, subject), formulas)| Statement::Block {
            kind: BlockKind::Requirement,
            name,
            subject,
            formulas,
        });

    choice((
        block.boxed(),
        table.boxed(),
        variables.boxed(),
        definition.boxed(),
        keyword(Keyword::Step).ignore_then(value.clone()).map(Statement::Step).boxed(),
        keyword(Keyword::Horizon).ignore_then(value).map(Statement::Horizon).boxed(),
        keyword(Keyword::Include).ignore_then(string(text)).map(Statement::Include).boxed(),
    ))
}

fn body<'a>(formula: impl Rule<'a, Expr>) -> impl Rule<'a, Vec<Expr>> {
    let separator = token(Kind::Semicolon).or(token(Kind::CloseBrace));
    let skipped = any().and_is(separator.clone().not()).repeated().at_least(1);
    let formula = formula
        .then_ignore(separator.ignored().or(end()).rewind())
        .recover_with(via_parser(skipped.map(|()| unreadable())));
    let formulas = formula.separated_by(token(Kind::Semicolon)).at_least(1).allow_trailing();
    let close = token(Kind::CloseBrace).ignored().recover_with(via_parser(rest()));
    formulas
        .collect()
        .delimited_by(token(Kind::OpenBrace), close)
        .recover_with(via_parser(rest().map(|()| Vec::new())))
}

fn row<'a>(text: &'a str, formula: impl Rule<'a, Expr>) -> impl Rule<'a, Expr> {
    let state = name(text).map(|name| Expr::new(name.span, ExprKind::Name(name.text.into())));
    let states = state.clone().separated_by(token(Kind::Comma)).at_least(1).collect::<Vec<_>>();
    let initially = particle(Particle::Initially)
        .then(states.clone())
        .map(|(word, states)| (word.to(states[states.len() - 1].span), Row::Initially(states)));
    let condition = particle(Particle::When).ignore_then(formula).or_not();
    let moves = group((states, token(Kind::Implies), state, condition)).map(
        |(sources, _, target, condition)| {
            let span = sources[0].span.to(condition.as_ref().unwrap_or(&target).span);
            (span, Row::Move { sources, target, condition })
        },
    );
    initially.or(moves).map(|(span, row)| Expr::new(span, ExprKind::Row(Box::new(row))))
}

fn ty<'a>(text: &'a str, formula: impl Rule<'a, Expr>) -> impl Rule<'a, Type> {
    let keyword = |keyword| token(Kind::Keyword(keyword));
    let range = keyword(Keyword::In).ignore_then(brackets(formula, INTERVAL));
    let number = (keyword(Keyword::Int).to(true).or(keyword(Keyword::Real).to(false)))
        .then(range.clone().or_not())
        .map(|(integral, range)| Type::Number { integral, range });
    let values = list(name(text)).delimited_by(token(Kind::OpenBrace), token(Kind::CloseBrace));
    choice((
        keyword(Keyword::Bool).to(Type::Bool),
        number,
        keyword(Keyword::Duration).ignore_then(range).map(Type::Duration),
        values.map(Type::Enum),
    ))
}

const INTERVAL: [Kind; 2] = [Kind::OpenSquare, Kind::CloseSquare];

fn brackets<'a>(
    bound: impl Rule<'a, Expr>,
    [open, close]: [Kind; 2],
) -> impl Rule<'a, Box<Brackets>> {
    group((token(open), bound.clone(), token(Kind::Comma), bound, token(close)))
        .map(|(open, lo, _, hi, close)| Box::new(Brackets { span: open.to(close), lo, hi }))
}

/// `[i]`, and where it ends.
fn index<'a>(formula: impl Rule<'a, Expr>) -> impl Rule<'a, (Expr, Span)> {
    token(Kind::OpenIndex).ignore_then(formula).then(token(Kind::CloseIndex))
}

/// `{a, b}`, and where it ends.
fn listed<'a>(formula: impl Rule<'a, Expr>) -> impl Rule<'a, (Set, Span)> {
    token(Kind::OpenSet).ignore_then(list(formula).map(Set::Listed)).then(token(Kind::CloseSet))
}

fn conditional<'a>(formula: impl Rule<'a, Expr>, last: impl Rule<'a, Expr>) -> impl Rule<'a, Expr> {
    let then = particle(Particle::Then).ignore_then(formula.clone());
    group((particle(Particle::If), formula, then, particle(Particle::Else).ignore_then(last))).map(
        |(word, condition, then, otherwise)| {
            Expr::new(word.to(otherwise.span), ExprKind::If(Box::new([condition, then, otherwise])))
        },
    )
}

fn quantified<'a>(text: &'a str, formula: impl Rule<'a, Expr>) -> impl Rule<'a, Expr> {
    let word = one_of(|kind| match kind {
        Kind::Particle(word @ (Particle::Forall | Particle::Exists)) => {
            Some(word == Particle::Forall)
        }
        _ => None,
    });
    let range = group((formula.clone(), token(Kind::Dots), formula.clone()))
        .map(|(lo, _, hi)| Set::Between(Box::new(Brackets { span: lo.span.to(hi.span), lo, hi })));
    let set = listed(formula.clone()).map(|(set, _)| set).or(range);
    group((word, name(text), particle(Particle::In), set, token(Kind::Colon), formula)).map(
        |((every, word), name, _, set, _, body)| {
            Expr::new(
                word.to(body.span),
                ExprKind::Quantified(Box::new(Quantified { every, name, set, body })),
            )
        },
    )
}

/// After an operator of terms, an `if` is a term, so its `else` ends where a sum does.
fn comparison<'a>(text: &'a str, formula: impl Rule<'a, Expr>) -> impl Rule<'a, Expr> {
    let signed = signed(text, formula.clone()).boxed();
    let infix = one_of(Infix::between_terms).map(|(infix, _)| infix);
    let later = recursive(|operand| {
        let arithmetic = infix.clone().filter(|infix| matches!(infix, Infix::Arithmetic(_)));
        signed.clone().or(conditional(formula.clone(), run(operand.clone(), arithmetic, operand)))
    });
    let between = brackets(formula.clone(), [Kind::OpenIndex, Kind::CloseIndex]).map(|ends| {
        let span = ends.span;
        (Set::Between(ends), span)
    });
    let not = token(Kind::Prefix(Prefix::Not)).or_not().map(|not| not.is_some());
    let membership = not.then_ignore(particle(Particle::In)).then(listed(formula).or(between));
    run(signed, infix, later).then(membership.boxed().or_not()).map(|(subject, membership)| {
        let Some((negated, (set, end))) = membership else { return subject };
        Expr::new(
            subject.span.to(end),
            ExprKind::Member(Box::new(Membership { subject, negated, set })),
        )
    })
}

/// Only brackets, `if` and quantifiers recurse, so a long run of operators costs no stack. Infix operators are read as
/// two flat runs and grouped afterwards, which is much faster than a rule for each level.
fn formula<'a>(text: &'a str) -> impl Rule<'a, Expr> {
    recursive(|formula| {
        let interval = brackets(formula.clone(), INTERVAL).boxed();
        let operand = choice((
            comparison(text, formula.clone()).boxed(),
            conditional(formula.clone(), formula.clone()).boxed(),
            quantified(text, formula).boxed(),
        ));

        let untimed = one_of(|kind| match kind {
            Kind::Prefix(kind @ (Prefix::Not | Prefix::Next | Prefix::Prev)) => Some(kind),
            _ => None,
        });
        let timed = one_of(|kind| match kind {
            Kind::Prefix(kind @ Prefix::Timed(_)) => Some(kind),
            _ => None,
        });
        let prefix = untimed.map(|word| (word, None)).or(timed.then(interval.clone().or_not()));
        let prefixed = prefix.map(operator).repeated().foldr(operand, |operator, operand| {
            let span = operator.span.to(operand.span);
            Expr::new(span, ExprKind::Prefix(Box::new((operator, operand))))
        });

        let temporal =
            one_of(|kind| if let Kind::Temporal(kind) = kind { Some(kind) } else { None });
        let temporal = temporal.then(interval.or_not()).map(operator).map(Infix::Temporal);
        let (prefixed, infix) =
            (prefixed.boxed(), one_of(Infix::between_formulas).map(|(infix, _)| infix));
        run(prefixed.clone(), infix.or(temporal), prefixed)
    })
}

fn run<'a>(
    first: impl Rule<'a, Expr>,
    infix: impl Rule<'a, Infix>,
    later: impl Rule<'a, Expr>,
) -> impl Rule<'a, Expr> {
    let rest = infix.then(later).repeated().collect();
    first.then(rest).map(|(first, rest)| precedence::group(first, rest))
}

/// What may follow a name.
enum Suffix {
    Arguments(Vec<Expr>),
    Index(Expr),
}

fn signed<'a>(text: &'a str, formula: impl Rule<'a, Expr>) -> impl Rule<'a, Expr> {
    let truth = one_of(|kind| if let Kind::Bool(value) = kind { Some(value) } else { None })
        .map(|(value, span)| Expr::new(span, ExprKind::Bool(value)));
    let unit = one_of(|kind| if let Kind::Unit(unit) = kind { Some(unit) } else { None });
    let number = token(Kind::Number).then(unit.or_not()).map(|(digits, unit)| {
        let (unit, end) = unit.unzip();
        let kind = ExprKind::Number(text[digits.range()].into(), unit);
        Expr::new(digits.to(end.unwrap_or(digits)), kind)
    });
    let paren = group((token(Kind::OpenParen), formula.clone(), token(Kind::CloseParen)))
        .map(|(open, inner, close)| Expr::new(open.to(close), ExprKind::Paren(Box::new(inner))));
    let bars = group((token(Kind::OpenBar), formula.clone(), token(Kind::CloseBar))).map(
        |(open, inner, close)| {
            Expr::new(open.to(close), ExprKind::Call(Function::Abs, vec![inner]))
        },
    );
    let totals = one_of(|kind| {
        if let Kind::Function(f @ (Function::Count | Function::Sum)) = kind {
            Some(f)
        } else {
            None
        }
    });
    let operand = token(Kind::OpenParen).ignore_then(formula.clone()).then(token(Kind::CloseParen));
    let window = group((totals, brackets(formula.clone(), INTERVAL), operand)).map(
        |((function, word), interval, (operand, close))| {
            Expr::new(word.to(close), ExprKind::Window(Box::new((function, interval, operand))))
        },
    );
    let function = one_of(|kind| if let Kind::Function(f) = kind { Some(f) } else { None });
    let arguments = formula.clone().separated_by(token(Kind::Comma)).at_least(1).collect();
    let arguments = token(Kind::OpenParen).ignore_then(arguments).then(token(Kind::CloseParen));
    let call = function.then(arguments.clone()).map(|((function, word), (arguments, close))| {
        Expr::new(word.to(close), ExprKind::Call(function, arguments))
    });
    let suffix = arguments
        .map(|(all, close)| (Suffix::Arguments(all), close))
        .or(index(formula).map(|(at, close)| (Suffix::Index(at), close)));
    let named = token(Kind::Name).then(suffix.or_not()).map(|(span, suffix)| {
        let word = &text[span.range()];
        let plain = || Expr::new(span, ExprKind::Name(word.into()));
        let Some((suffix, close)) = suffix else { return plain() };
        let kind = match suffix {
            Suffix::Index(index) => ExprKind::Element(Box::new([plain(), index])),
            Suffix::Arguments(arguments) => {
                ExprKind::Apply(Box::new((Name { text: word.to_owned(), span }, arguments)))
            }
        };
        Expr::new(span.to(close), kind)
    });
    let atom = choice((paren, named, number, truth, bars, call, window.boxed()));

    let sign = one_of(|kind| matches!(kind, Kind::Plus | Kind::Minus).then_some(kind));
    sign.repeated().foldr(atom, |(sign, span), operand| {
        let span = span.to(operand.span);
        match sign {
            Kind::Minus => Expr::new(span, ExprKind::Negate(Box::new(operand))),
            _ => operand.spanning(span),
        }
    })
}

fn operator<K>(((kind, span), interval): ((K, Span), Option<Box<Brackets>>)) -> Operator<K> {
    Operator { kind, span, interval }
}
