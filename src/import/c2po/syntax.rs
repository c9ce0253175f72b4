//! C2PO's sections and statements, and its table of operators.

use chumsky::prelude::*;

use crate::import::grammar::{Fixity::*, Grammar};
use crate::import::lexer::{Kind, Token};
use crate::import::parser::{
    self, BoxedRule, Rule, Statement, Tokens, expression, list, name, no_atoms, optional,
    statement, symbol, token,
};
use crate::import::tree::Tree;

pub const GRAMMAR: Grammar = Grammar {
    line_comments: &["--"],
    between_bounds: &[","],
    levels: &[
        (Left, "=>"),
        (Left, "->;→ xor <->;↔"),
        (Left, "||;∨"),
        (Left, "&&;∧"),
        (Left, "U R S T"),
        (Prefix, "G F H O"),
        (Left, "|"),
        (Left, "^"),
        (Left, "&"),
        (Left, "== !=;≠"),
        (Left, "< <=;≤ > >=;≥"),
        (Left, "<< >>"),
        (Left, "+ -"),
        (Left, "*;•;⋅ /;÷ % pow"),
        (Prefix, "!;¬ ~ -"),
    ],
    ..Grammar::BARE
};

const SECTIONS: [&str; 6] = ["STRUCT", "ENUM", "INPUT", "DEFINE", "FTSPEC", "PTSPEC"];

pub enum Item<'a> {
    Section(&'a str),
    Struct(Token<'a>, Vec<Variables<'a>>),
    Enum(Token<'a>, Vec<(Token<'a>, Option<Tree<'a>>)>),
    Input(Variables<'a>),
    Definition(Token<'a>, Tree<'a>),
    Specification(Option<Token<'a>>, Tree<'a>),
}

/// `a, b: int[3]`
pub struct Variables<'a> {
    pub names: Vec<Token<'a>>,
    pub ty: Token<'a>,
    /// Of each dimension, where it is given.
    pub lengths: Vec<Option<usize>>,
}

pub fn statements<'a>(tokens: Tokens<'a>) -> Vec<Statement<'a, Item<'a>>> {
    let formula = expression(&GRAMMAR, no_atoms);
    let head = name().then_ignore(symbol(":")).then_ignore(symbol("{"));
    let fields = variables().then_ignore(symbol(";")).repeated().collect();
    let structure = head.clone().then(fields).then_ignore(symbol("}"));
    let member = name().then(optional(":").ignore_then(formula.clone()).or_not());
    let enumeration = head.then(list(member)).then_ignore(symbol("}"));
    let definition = name().then_ignore(symbol(":=")).then(formula.clone());
    let specification = name().then_ignore(optional(":")).or_not().then(formula);
    let specification = piece(specification.map(|(label, tree)| Item::Specification(label, tree)));
    let rules = [
        piece(structure.map(|(name, fields)| Item::Struct(name, fields))),
        piece(enumeration.map(|(name, members)| Item::Enum(name, members))),
        piece(variables().map(Item::Input)),
        piece(definition.map(|(name, tree)| Item::Definition(name, tree))),
        specification.clone(),
        specification,
    ];
    let no_section =
        token(|_| false).labelled("a section such as `INPUT`").map(|_| Vec::new()).boxed();

    let (mut rule, mut statements) = (&no_section, Vec::new());
    for tokens in parser::pieces(tokens, starts) {
        match SECTIONS.iter().position(|section| *section == tokens[0].text) {
            Some(section) => {
                rule = &rules[section];
                let Token { text, span, .. } = tokens[0];
                statements.push(Statement { read: Ok(Item::Section(text)), span, tokens });
            }
            None => statements.extend(parser::statements(rule, tokens)),
        }
    }
    statements
}

fn piece<'a>(item: impl Rule<'a, Item<'a>>) -> BoxedRule<'a, Vec<Statement<'a, Item<'a>>>> {
    statement(item).then_ignore(symbol(";")).repeated().at_least(1).collect().boxed()
}

fn variables<'a>() -> impl Rule<'a, Variables<'a>> {
    let length = token(|token| token.kind == Kind::Number).or_not();
    let length = length.delimited_by(optional("["), symbol("]"));
    let lengths = length.map(|digits| digits?.text.parse().ok()).repeated().collect();
    group((list(name()), symbol(":"), name(), lengths)).map(|(names, _, ty, lengths)| Variables {
        names,
        ty,
        lengths,
    })
}

/// A section's word is a piece by itself. The `;` after a structure's field does not end one.
fn starts(before: Tokens, rest: Tokens) -> bool {
    let ends = match before {
        [.., close, end] if close.text == "}" => end.text == ";",
        [_, _, open, _, colon, ..] if open.text == "{" && matches!(colon.text, ":" | ",") => false,
        _ => before[before.len() - 1].text == ";",
    };
    ends || SECTIONS.contains(&before[0].text) || SECTIONS.contains(&rest[0].text)
}
