//! What a hover says at once. A block's example takes solving, so the caller adds it.

use crate::logic::number;
use crate::spec::{Block, FileId, Meaning, Spec, Symbol, SymbolKind};
use crate::syntax::ast::{Expr, Statement};
use crate::syntax::{Item, Span, TokenKind, quote_name};

use super::cursor::{block_at, formulas_of, smallest_around, token_at};
use super::declaration::declaration;
use super::english::{Origin, sentence};
use super::markup::{Part, paragraphs};
use super::vocabulary::word_for;

/// Of a definition's text, beyond which the reader is better served by going there.
const LONGEST_QUOTE: usize = 400;

pub struct Hover {
    pub span: Span,
    /// The first is a heading.
    pub parts: Vec<Part>,
    /// The block whose example belongs below.
    pub block: Option<usize>,
}

pub fn hover(spec: &Spec, offset: usize) -> Option<Hover> {
    let document = spec.document(FileId::ROOT);
    let token = token_at(document, offset);
    let block = block_at(spec, offset);
    let explained = token.and_then(|(item, token)| match token.kind {
        TokenKind::Name => Some(of_symbol(spec, spec.symbol_at(FileId::ROOT, offset)?.0)),
        TokenKind::Keyword(_) if block.is_some() => None,
        kind => of_word(spec, item, kind, token.span),
    });
    let span = token.map_or(Span::at(offset), |(item, token)| item.locate(token.span));
    match (explained, block) {
        // A plain file's requirements have no names to point at.
        (Some(explained), Some(index)) if document.dialect().is_plain() => {
            let parts = [of_block(spec, &spec.blocks[index]), explained].concat();
            Some(Hover { span, parts, block })
        }
        (Some(parts), _) => Some(Hover { span, parts, block: None }),
        (None, _) if token.is_some_and(|(_, token)| token.kind.is_comment()) => None,
        (None, _) => Some(Hover { span, parts: of_block(spec, &spec.blocks[block?]), block }),
    }
}

fn of_block(spec: &Spec, block: &Block) -> Vec<Part> {
    let mut parts =
        vec![Part::Source(format!("{} {}", block.kind.keyword(), quote_name(&block.name)))];
    parts.extend(block.doc.iter().flat_map(|doc| paragraphs(doc)));
    if let Some((item, formulas)) = formulas_of(spec, block).filter(|_| block.body.is_some()) {
        let part = if formulas.len() == 1 { Part::Paragraph } else { Part::Bullet };
        // A reading of only some of the formulas would mislead.
        let read = |formula| sentence(spec, item, formula, Origin::Start).map(part);
        let readings = Option::<Vec<_>>::from_iter(formulas.iter().map(read));
        parts.extend(readings.filter(|readings| readings.len() <= 10).unwrap_or_default());
    }
    parts
}

fn of_symbol(spec: &Spec, symbol: &Symbol) -> Vec<Part> {
    let mut source = declaration(spec, symbol);
    let mut notes = Vec::new();
    let definition = definition_of(spec, symbol);
    if let Some((item, value)) = definition {
        let written = &item.text[value.span.range()];
        if !source.ends_with(&format!("= {written}")) && written.len() <= LONGEST_QUOTE {
            source += &format!(" {} {written}", if source.contains('=') { "//" } else { "=" });
        }
    }
    match (&symbol.meaning, &spec.step, definition) {
        (Meaning::Formula(_), _, Some((item, value))) => {
            notes.extend(sentence(spec, item, value, Origin::Now))
        }
        (Meaning::Duration(seconds), Some(step), _) if !step.is_zero() => {
            notes.push(format!("That is {} steps.", number::exact(&(seconds / step))));
        }
        (Meaning::Var(_), ..) if symbol.definitions.is_empty() => {
            notes.push("Its type is inferred, because the file declares no signals.".to_owned());
        }
        _ if symbol.kind == SymbolKind::Param => {
            notes.push("Unknown, but the same at every step.".to_owned())
        }
        _ => {}
    }
    let doc = symbol.doc.iter().flat_map(|doc| paragraphs(doc));
    [Part::Source(source)]
        .into_iter()
        .chain(doc)
        .chain(notes.into_iter().map(Part::Paragraph))
        .collect()
}

fn definition_of<'a>(spec: &'a Spec, symbol: &Symbol) -> Option<(&'a Item, &'a Expr)> {
    let place = symbol.definitions.first()?;
    let item = spec.document(place.file).item_at(place.span.end)?;
    match &item.statement {
        Some(Statement::Definition { value, .. }) => Some((item, value)),
        _ => None,
    }
}

/// The meaning of a keyword or an operator, and for an operator, how far it reaches here.
fn of_word(spec: &Spec, item: &Item, kind: TokenKind, span: Span) -> Option<Vec<Part>> {
    let word = word_for(kind)?;
    let mut parts =
        vec![Part::Source(word.form.to_owned()), Part::Paragraph(word.meaning.to_owned())];
    if kind.is_connective() || matches!(kind, TokenKind::Prefix(_)) {
        let reading =
            smallest_around(item, span).and_then(|expr| sentence(spec, item, expr, Origin::Now));
        parts.extend(reading.map(|reading| Part::Paragraph(format!("Here: {reading}"))));
    }
    Some(parts)
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::ide::markup::plain;
    use crate::ide::testing::project;

    const HEADER: &str = "step 100ms\nhorizon 9s\nconst T = 2 * 150ms\n/// In degrees.\n\
        signal angle: real in [0, 90]\nparam gain: int\nsignal mode: {idle, busy}\n\
        let open = angle >= 80\n";

    fn check_file(name: &str, text: &str, expected: Expect) {
        let (specs, offset) = project(&[(name, text)]);
        let shown = hover(&specs[0], offset).map_or("none".to_owned(), |hover| {
            plain(&hover.parts) + if hover.block.is_some() { "\n\n(example)" } else { "" }
        });
        expected.assert_eq(&shown.replace("\n\n", "\n"));
    }

    fn check(text: &str, expected: Expect) {
        check_file("test.stlr", &format!("{HEADER}{text}"), expected);
    }

    #[test]
    fn a_block_shows_its_doc_and_its_reading() {
        check(
            "/// Opens soon.\nrequirement \"SRS$0 1\" { eventually[0, T] open }",
            expect![[r#"
            requirement "SRS 1"
            Opens soon.
            At some time up to T, open holds.
            (example)"#]],
        );
        check(
            "$0scenario S { open; mode == idle }",
            expect![[r#"
            scenario S
            - open holds.
            - mode is idle.
            (example)"#]],
        );
        check(
            "requirement Ha$0lf { open and }",
            expect![[r#"
            requirement Half
            (example)"#]],
        );
        check("// A com$0ment.\nrequirement R { open }", expect!["none"]);
    }

    #[test]
    fn a_name_shows_its_declaration() {
        check(
            "requirement R { $0angle > 1 }",
            expect![[r#"
            signal angle: real in [0, 90]
            In degrees."#]],
        );
        check(
            "requirement R { $0gain > 1 }",
            expect![[r#"
            param gain: int
            Unknown, but the same at every step."#]],
        );
        check(
            "requirement R { $0open }",
            expect![[r#"
            let open = angle >= 80
            angle is at least 80."#]],
        );
        check("requirement R { mode == $0busy }", expect!["busy // a value of mode"]);
        check(
            "requirement R { G[0, $0T] open }",
            expect![[r#"
            const T = 300ms // 2 * 150ms
            That is 3 steps."#]],
        );
    }

    #[test]
    fn an_operator_shows_its_meaning_and_its_reach() {
        check(
            "requirement R { $0G[0, 1s] open and mode == idle }",
            expect![[r#"
            always[a, b] p
            p holds at every step from a to b ahead, both included.
            Here: Now and for the next 1s, open holds."#]],
        );
        check(
            "requirement R { $0rise(open) }",
            expect![[r#"
            rise(p)
            p holds, and did not at the step before. At step 0 it is just p."#]],
        );
    }

    #[test]
    fn a_plain_file_shows_the_example_anywhere() {
        check_file(
            "test.stl",
            "G[0,5] a && (F[1,2] $0x > 3)",
            expect![[r#"
                requirement R2
                At some time from step 1 to step 2, x is above 3.
                signal x: real
                Its type is inferred, because the file declares no signals.
                (example)"#]],
        );
        check_file(
            "test.mltl",
            "a $0U[1,2] b",
            expect![[r#"
                requirement R1
                At some time from step 1 to step 2, b holds, and at each earlier step of that interval a holds.
                p strict_until[a, b] q
                q holds at some step from a to b ahead, and p holds from a ahead up to the step before it.
                Here: At some time from 1 step to 2 steps later, b holds, and at each earlier step of that interval a holds.
                (example)"#]],
        );
    }
}
