//! What each token is, including what only the declarations can tell.

use rustc_hash::FxHashMap;

use crate::spec::{FileId, Spec, SymbolKind};
use crate::syntax::{Span, TokenKind};

use super::cursor::own_blocks;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    Keyword,
    /// An operator that is spelt in letters.
    WordOperator,
    Type,
    Operator,
    Function,
    Number,
    String,
    Comment,
    Attribute,
    Block,
    Symbol(SymbolKind),
}

pub struct Highlight {
    /// Never more than one line.
    pub span: Span,
    pub tag: Tag,
    pub is_definition: bool,
}

/// In order, for the items that overlap a span.
pub fn highlights(spec: &Spec, within: Span) -> Vec<Highlight> {
    let document = spec.document(FileId::ROOT);
    let mut names = FxHashMap::default();
    if !document.dialect().is_plain() {
        names.extend(own_blocks(spec).map(|(_, block)| (block.place.span, (Tag::Block, true))));
    }
    for symbol in &spec.symbols {
        for (nth, place) in symbol.places().enumerate().filter(|(_, at)| at.file == FileId::ROOT) {
            names.insert(place.span, (Tag::Symbol(symbol.kind), nth < symbol.definitions.len()));
        }
    }

    let mut found = Vec::new();
    let items = document.items().iter();
    for item in items.filter(|item| item.start <= within.end && within.start <= item.end()) {
        let mut in_attribute = false;
        for token in &item.tokens {
            let (span, text) = (item.locate(token.span), &item.text[token.span.range()]);
            in_attribute |= token.kind == TokenKind::At;
            in_attribute &= !matches!(token.kind, TokenKind::Keyword(_));
            let lexical = || match token.kind {
                TokenKind::At | TokenKind::Name if in_attribute => Some(Tag::Attribute),
                kind => tag_of(kind, text),
            };
            let tagged = names.get(&span).copied().or_else(|| Some((lexical()?, false)));
            in_attribute &= token.kind != TokenKind::CloseParen;
            let Some((tag, is_definition)) = tagged else { continue };
            let mut start = span.start;
            for line in text.split(['\n', '\r']) {
                if !line.is_empty() {
                    let span = Span::new(start, start + line.len());
                    found.push(Highlight { span, tag, is_definition });
                }
                start += line.len() + 1;
            }
        }
    }
    found
}

fn tag_of(kind: TokenKind, text: &str) -> Option<Tag> {
    let is_operator = kind.is_connective()
        || kind.is_arithmetic()
        || matches!(kind, TokenKind::Prefix(_) | TokenKind::Compare(_));
    Some(match kind {
        TokenKind::Comment | TokenKind::DocComment => Tag::Comment,
        TokenKind::Number | TokenKind::Unit(_) => Tag::Number,
        TokenKind::String => Tag::String,
        TokenKind::Keyword(keyword) if keyword.is_type() => Tag::Type,
        TokenKind::Keyword(_) | TokenKind::Particle(_) | TokenKind::Bool(_) => Tag::Keyword,
        TokenKind::Function(_) => Tag::Function,
        _ if is_operator && text.starts_with(char::is_alphabetic) => Tag::WordOperator,
        _ if is_operator => Tag::Operator,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;
    use crate::ide::testing::spec;

    #[test]
    fn names_are_told_apart_by_their_declarations() {
        let text = "/* a\r\nb */ signal F: {on}\nconst K = 2\n@allow(vacuous)\n\
            requirement \"R\" { F[0, K] F == on -> typo }";
        let line = |found: Highlight| {
            let star = if found.is_definition { "*" } else { "" };
            format!("{} {:?}{star}\n", &text[found.span.range()], found.tag)
        };
        let found = highlights(&spec(text), Span::new(0, text.len()));
        expect![[r#"
            /* a Comment
            b */ Comment
            signal Keyword
            F Symbol(Signal)*
            on Symbol(Value)*
            const Keyword
            K Symbol(Const)*
            2 Number
            @ Attribute
            allow Attribute
            vacuous Attribute
            requirement Keyword
            "R" Block*
            F WordOperator
            0 Number
            K Symbol(Const)
            F Symbol(Signal)
            == Operator
            on Symbol(Value)
            -> Operator
        "#]]
        .assert_eq(&String::from_iter(found.into_iter().map(line)));
    }
}
