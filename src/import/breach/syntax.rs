//! Breach's statements, and its table of operators.

use chumsky::prelude::*;

use crate::import::grammar::{Fixity::*, Grammar};
use crate::import::lexer::Token;
use crate::import::parser::{
    self, Statement, Tokens, expression, list, name, optional, statement, symbol, tree,
};
use crate::import::tree::{Shape, Tree};

/// Breach splits a formula at its first `or`, else at its first `=>`, and so on down this table.
/// MATLAB reads the rest, and to it `[0:5]` is six numbers.
pub const GRAMMAR: Grammar = Grammar {
    line_comments: &["#", "%"],
    block_comments: &[["%{\n", "%}"], ["%{\r", "%}"]],
    between_bounds: &[",", ""],
    levels: &[
        (Left, "or"),
        (Right, "=>"),
        (Left, "and"),
        (Right, "until"),
        (Right, "until_"),
        (Prefix, "not always;always_;alw;alw_ eventually;eventually_;ev;ev_"),
        (Prefix, "once;once_ historically;hist;hist_ av_ev_"),
        (Left, "< <=;≤ > >=;≥ == !=;~=;≠"),
        (Left, "+ -"),
        (Left, "*;.* /;./"),
        (Prefix, "- +"),
        (Left, "^;.^"),
    ],
    ..Grammar::BARE
};

pub enum Item<'a> {
    Signals(Vec<Token<'a>>),
    Param(Token<'a>, Option<Tree<'a>>),
    Formula(Token<'a>, Tree<'a>),
}

pub fn statements<'a>(tokens: Tokens<'a>) -> Vec<Statement<'a, Item<'a>>> {
    let time = group((optional("["), symbol("t"), symbol("]"))).map(|_| ("t", Vec::new()));
    let formula = expression(&GRAMMAR, |_| tree(Shape::Name, time).boxed());

    let definition = name().then_ignore(symbol(":=")).then(formula.clone());
    let definition = statement(definition.map(|(name, tree)| Item::Formula(name, tree)));
    let param = name().then(optional("=").ignore_then(formula).or_not());
    let params = list(statement(param.map(|(name, value)| Item::Param(name, value))));
    let role = optional("input").or(optional("output")).or_not();
    let signals = role.then(optional("signal")).ignore_then(list(name())).map(Item::Signals);
    let item = choice((
        definition.map(|definition| vec![definition]),
        optional("param").ignore_then(params),
        statement(signals).map(|signals| vec![signals]),
    ));
    let piece = item.labelled("`name := formula`, `param` or `signal`");
    let piece = piece.then_ignore(optional(";").or_not());
    parser::pieces(tokens, starts).flat_map(|tokens| parser::statements(&piece, tokens)).collect()
}

fn starts(before: Tokens, rest: Tokens) -> bool {
    let has_role = matches!(before[before.len() - 1].text, "input" | "output");
    match rest {
        [_, second, ..] if second.text == ":=" => true,
        [first, second, ..] if matches!(first.text, "input" | "output") => second.text == "signal",
        [first, second, ..] if matches!(first.text, "param" | "signal") => {
            second.is_name() && !second.starts_line && !has_role
        }
        _ => false,
    }
}
