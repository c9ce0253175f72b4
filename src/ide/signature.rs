//! What the call around the cursor takes. It goes by tokens, since the call is usually unfinished.

use crate::spec::{FileId, Meaning, Spec};
use crate::syntax::{Token, TokenKind};

use super::vocabulary::word_for;

pub struct Signature {
    /// As `held(p, length)`.
    pub label: String,
    pub parameters: Vec<String>,
    /// The index of the one that is being typed.
    pub active: usize,
    pub doc: Option<String>,
}

pub fn signature(spec: &Spec, offset: usize) -> Option<Signature> {
    let items = spec.document(FileId::ROOT).items();
    let item =
        items.iter().rfind(|item| item.code().start < offset && !item.code().range().is_empty())?;
    let before = item.tokens.iter().take_while(|token| item.locate(token.span).end <= offset);
    // For each open bracket, what it calls and the commas in it so far.
    let (mut open, mut callee) = (Vec::<(Option<&Token>, usize)>::new(), None);
    for token in before.filter(|token| !token.kind.is_comment()) {
        match token.kind {
            // The interval of `count` and `sum` stands between the word and its bracket.
            TokenKind::CloseSquare => {
                callee = open.pop().and_then(|(before, _)| before);
                continue;
            }
            TokenKind::OpenSquare => open.push((callee.take(), 0)),
            TokenKind::OpenParen => open.push((callee.take(), 0)),
            TokenKind::Comma => open.last_mut().into_iter().for_each(|(_, commas)| *commas += 1),
            TokenKind::Semicolon => open.clear(),
            kind if kind.opens() => open.push((None, 0)),
            kind if kind.closes() => _ = open.pop(),
            _ => {}
        }
        callee = Some(token)
            .filter(|token| matches!(token.kind, TokenKind::Name | TokenKind::Function(_)));
    }
    let (callee, commas) =
        open.into_iter().rev().find_map(|(callee, commas)| Some((callee?, commas)))?;
    let symbol =
        spec.symbol_at(FileId::ROOT, item.locate(callee.span).start).map(|(symbol, _)| symbol);
    let (label, doc) = match symbol.map(|symbol| (symbol, &symbol.meaning)) {
        Some((symbol, Meaning::Template(parameters))) => {
            (format!("{}({})", symbol.name, parameters.join(", ")), symbol.doc.as_deref())
        }
        _ => word_for(callee.kind).map(|word| (word.form.to_owned(), Some(word.meaning)))?,
    };
    let listed = label.split_once('(')?.1.trim_end_matches(')').split(", ");
    let parameters = Vec::from_iter(listed.map(str::to_owned));
    let active = commas.min(parameters.len() - 1);
    Some(Signature { label, parameters, active, doc: doc.map(str::to_owned) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ide::testing::at_cursor;

    #[test]
    fn the_innermost_call_and_its_argument() {
        let at = |formula: &str| {
            let (spec, offset) = at_cursor(&format!("include \"std\"\nrequirement A {{ {formula}"));
            signature(&spec, offset)
                .map(|found| format!("{} {}", found.label, found.parameters[found.active]))
        };
        assert_eq!(at("recurrence($0").unwrap(), "recurrence(event, period) event");
        assert_eq!(
            at("recurrence(max(x, 1) > 0, $0) }").unwrap(),
            "recurrence(event, period) period"
        );
        assert_eq!(at("recurrence(held(once[1, 2] (p$0").unwrap(), "held(p, length) p");
        assert_eq!(at("held(count[0, N](p$0").unwrap(), "count[a, b](p) p");
        assert_eq!(at("held(p, 2) and $0"), None);
    }
}
