//! RTAMT's statements, and its table of operators.

use chumsky::prelude::*;

use crate::import::grammar::{Fixity::*, Grammar};
use crate::import::lexer::{Kind, Token};
use crate::import::parser::{
    self, Statement, Tokens, expression, name, no_atoms, optional, statement, symbol, token,
};
use crate::import::tree::Tree;
use crate::syntax::Unit;

pub const GRAMMAR: Grammar = Grammar {
    line_comments: &["//"],
    block_comments: &[["/*", "*/"]],
    in_names: "$./",
    has_radixes: true,
    is_unit: |word| Unit::named(word).is_some(),
    between_bounds: &[",", ":"],
    levels: &[
        (Left, "xor"),
        (Left, "<->;iff"),
        (Left, "->;implies"),
        (Left, "or;|"),
        (Left, "and;&"),
        (Left, "since;S"),
        (Left, "unless;W"),
        (Left, "until;U"),
        (Prefix, "not;! always;G eventually;F historically;H once;O"),
        (Prefix, "prev;Y s_prev;sY next;X;s_next;sX"),
        (Left, "< <=;≤ > >=;≥ == !=;!==;≠"),
        (Left, "+ -"),
        (Left, "* /"),
        (Prefix, "-"),
    ],
    ..Grammar::BARE
};

/// Something must follow each of these, so a line that ends with one goes on.
const KEYWORDS: [&str; 20] = [
    "abs",
    "sqrt",
    "exp",
    "pow",
    "log",
    "ln",
    "rise",
    "fall",
    "specification",
    "from",
    "import",
    "input",
    "output",
    "internal",
    "const",
    "real",
    "float",
    "long",
    "complex",
    "int",
];

pub enum Item<'a> {
    Title(Token<'a>),
    /// The type that it brings in.
    Import(Token<'a>),
    Topic,
    Variable {
        ty: Token<'a>,
        name: Token<'a>,
        value: Option<Tree<'a>>,
    },
    Constant(Token<'a>, Tree<'a>),
    Assertion(Option<Token<'a>>, Tree<'a>),
}

pub fn statements<'a>(tokens: Tokens<'a>) -> Vec<Statement<'a, Item<'a>>> {
    let formula = expression(&GRAMMAR, no_atoms);
    let value = symbol("=").ignore_then(formula.clone());
    let title = optional("specification").ignore_then(name()).map(Item::Title);
    let import = group((optional("from"), name(), symbol("import"))).ignore_then(name());
    let topic = group((optional("@"), symbol("topic"), symbol("(")))
        .then(token(|token| token.text != ")").repeated())
        .then(symbol(")"));
    let constant = optional("const").then(name()).ignore_then(name()).then(value.clone());
    let role = token(|token| matches!(token.text, "input" | "output" | "internal"));
    let unreserved = token(|token| token.is_name() && !KEYWORDS.contains(&token.text));
    let variable = group((role.or_not(), token(Token::is_name), unreserved, value.or_not()));
    let declaration = choice((
        title,
        import.map(Item::Import),
        topic.map(|_| Item::Topic),
        constant.map(|(name, value)| Item::Constant(name, value)),
        variable.map(|(_, ty, name, value)| Item::Variable { ty, name, value }),
    ));

    let label = name().then_ignore(optional("="));
    let assertion = label.or_not().then(formula).map(|(name, tree)| Item::Assertion(name, tree));
    let assertion = statement(assertion).then_ignore(optional(";").ignored().or(end()));
    let declaration = statement(declaration.boxed()).then_ignore(optional(";").or_not());
    let piece =
        declaration.or(assertion).labelled("a declaration or a formula").repeated().collect();

    parser::pieces(tokens, starts).flat_map(|tokens| parser::statements(&piece, tokens)).collect()
}

/// Older files have no `;`, so a line that cannot go on with the one above starts a statement.
/// Within a line only `name =` does, lest the rest of a faulty formula be taken for another.
fn starts(before: Tokens, rest: Tokens) -> bool {
    let (last, first) = (&before[before.len() - 1], &rest[0]);
    let ends_operand = last.is_name() && !KEYWORDS.contains(&last.text)
        || matches!(last.kind, Kind::Number | Kind::BadNumber)
        || last.text == ")";
    let starts_operand = first.infix.is_none()
        && (first.kind != Kind::Symbol || matches!(first.text, "(" | "!" | "@"));
    let is_label = rest.get(1).is_some_and(|second| second.text == "=");
    let is_type = last.kind == Kind::Word && before.iter().nth_back(1).is_none_or(Token::is_name);
    match first.starts_line {
        _ if last.text == ";" => true,
        true => ends_operand && starts_operand || is_label && !KEYWORDS.contains(&last.text),
        false => ends_operand && is_label && !is_type,
    }
}
