//! What can be typed at the cursor. It goes by tokens, since the item there is usually unfinished.

use crate::logic::{Relation, Sort};
use crate::spec::{ALLOWABLE, FileId, Meaning, Place, Spec, Symbol, SymbolKind};
use crate::syntax::ast::Statement;
use crate::syntax::{Document, Function, Keyword, Particle, Prefix, Span, TokenKind};

use super::cursor::token_at;
use super::declaration::declaration;
use super::vocabulary::{WORDS, Word};

pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: String,
    pub doc: Option<String>,
    /// What to insert in place of the label, with `${1:placeholders}`.
    pub snippet: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Symbol(SymbolKind),
    Keyword,
    Pattern,
}

/// A name, what it asks for, and its text. `TIME` is filled in to suit the file.
#[rustfmt::skip]
const PATTERNS: [[&str; 3]; 8] = [
    ["response", "Bounded response: each trigger is answered in time.",
        "always (${1:trigger} -> eventually[0, ${2:TIME}] ${3:response})"],
    ["settling", "Settling: a value comes near its target in time, and stays there.",
        "eventually[0, ${1:TIME}] always[0, ${2:TIME}] abs(${3:value} - ${4:target}) <= ${5:0.1}"],
    ["invariant", "Invariant: a value stays within its limits.",
        "always ${1:0} <= ${2:value} <= ${3:100}"],
    ["exclusion", "Mutual exclusion: two things never hold together.",
        "always not (${1:first} and ${2:second})"],
    ["recurrence", "Recurrence: something happens again and again.",
        "always eventually[0, ${1:TIME}] ${2:heartbeat}"],
    ["dwell", "Minimum duration: once something starts, it lasts.",
        "always (rise(${1:state}) -> always[0, ${2:TIME}] ${1:state})"],
    ["precedence", "Precedence: an effect needs a recent cause.",
        "always (${1:effect} -> once[0, ${2:TIME}] ${3:cause})"],
    ["rate_limit", "Rate limit: a value changes little from step to step.",
        "always abs(next(${1:value}) - ${1:value}) <= ${2:1}"],
];

enum Context<'a> {
    Nothing,
    Item,
    Type,
    Attribute,
    Code,
    Constant,
    /// After `name ==`.
    ComparedWith(&'a str),
    /// Where a row of a table of this signal names a state, and whether the row starts there.
    State(&'a str, bool),
    /// After the target of a row.
    When,
    Operand,
    Operator,
}

/// The span of the word being typed, and what could replace it, the likeliest first.
pub fn completions(spec: &Spec, offset: usize) -> (Span, Vec<Completion>) {
    let document = spec.document(FileId::ROOT);
    let (mut typed, mut in_prose) = (Span::at(offset), false);
    if let Some((item, token)) = offset.checked_sub(1).and_then(|last| token_at(document, last)) {
        let (text, span) = (&item.text[token.span.range()], item.locate(token.span));
        in_prose = token.kind.is_comment()
            || text.starts_with("/*")
            || text.starts_with('"')
            || matches!(token.kind, TokenKind::Number | TokenKind::Unit(_));
        if text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            typed.start = span.start;
        }
    }
    let context = if in_prose { Context::Nothing } else { context(document, typed.start) };

    let words = |wanted: fn(TokenKind) -> bool| {
        WORDS.iter().filter(move |word| wanted(word.kind)).map(|word| of_word(spec, word))
    };
    // Where types are inferred, the half-typed word is a signal too.
    let is_typed = |symbol: &Symbol| symbol.places().all(|place| place.span.touches(offset));
    let locals = locals_at(document, typed.start);
    let symbols = |wanted: &dyn Fn(&Symbol) -> bool| {
        let is_seen = |symbol: &Symbol| {
            symbol.kind != SymbolKind::Local || locals.contains(&symbol.definitions[0])
        };
        let offered = spec
            .symbols
            .iter()
            .filter(|symbol| wanted(symbol) && !is_typed(symbol) && is_seen(symbol));
        Vec::from_iter(offered.map(|symbol| of_symbol(spec, symbol)))
    };
    let operands = || {
        let mut found = symbols(&|symbol| symbol.kind != SymbolKind::Value);
        found.extend(words(TokenKind::starts_operand));
        found
    };
    let found = match context {
        Context::Nothing => Vec::new(),
        Context::Item => {
            words(|kind| matches!(kind, TokenKind::Keyword(_)) && !is_type(kind)).collect()
        }
        Context::Type => words(is_type).collect(),
        Context::Attribute => {
            vec![plain("allow", Some("allow(${1:vacuous})")), plain("determined", None)]
        }
        Context::Code => ALLOWABLE.iter().map(|code| plain(code, None)).collect(),
        Context::Constant => symbols(&|symbol| {
            matches!(symbol.kind, SymbolKind::Const | SymbolKind::Local)
                || symbol.vars().iter().any(|var| spec.durations.contains(var))
        }),
        Context::State(name, starts_row) => {
            let values = values_of(spec, name).map_or(&[][..], Vec::as_slice);
            let mut found = symbols(&|symbol| {
                symbol.kind == SymbolKind::Value && values.contains(&symbol.name)
            });
            found.extend(
                words(|kind| kind == TokenKind::Particle(Particle::Initially))
                    .filter(|_| starts_row),
            );
            found
        }
        Context::When => words(|kind| kind == TokenKind::Particle(Particle::When)).collect(),
        Context::ComparedWith(name) => match values_of(spec, name) {
            Some(values) => symbols(&|symbol| match &symbol.meaning {
                Meaning::Var(var) => var.name != name && values_of(spec, &var.name) == Some(values),
                _ => symbol.kind == SymbolKind::Value && values.contains(&symbol.name),
            }),
            None => operands(),
        },
        Context::Operand => operands()
            .into_iter()
            .chain(
                PATTERNS
                    .into_iter()
                    .filter(|[name, ..]| {
                        spec.symbols.iter().all(|s| s.name != *name || !spec.is_from_library(s))
                    })
                    .map(|pattern| of_pattern(spec, pattern)),
            )
            .collect(),
        Context::Operator => {
            words(|kind| kind.is_connective() || kind == TokenKind::Particle(Particle::In))
                .collect()
        }
    };
    (typed, found)
}

/// Where the arguments and the variables of quantifiers are declared that are known at an offset.
fn locals_at(document: &Document, offset: usize) -> Vec<Place> {
    let started = document.items().partition_point(|item| item.start < offset);
    let item = document.items()[..started].iter().rfind(|item| item.statement.is_some());
    let locals = item.into_iter().flat_map(|item| {
        let locals = item.statement.iter().flat_map(Statement::locals);
        locals.map(|(name, scope)| {
            (item.locate(name.span), item.locate(scope), item.errors.is_empty())
        })
    });
    let known = locals.filter(|(name, scope, is_sound)| {
        name.end < offset && (scope.touches(offset) || !is_sound)
    });
    known.map(|(span, ..)| Place { file: FileId::ROOT, span }).collect()
}

fn context(document: &Document, offset: usize) -> Context<'_> {
    use TokenKind::*;
    let plain = document.dialect().is_plain();
    // Space after an unfinished item belongs to the next one, so look back for code.
    let started = document.items().partition_point(|item| item.start < offset);
    let code = document.items()[..started].iter().rev().map(|item| {
        let before = item.tokens.iter().take_while(|token| item.locate(token.span).end <= offset);
        (item, Vec::from_iter(before.filter(|token| !token.kind.is_comment())))
    });
    let Some((item, tokens)) = code.into_iter().find(|(_, tokens)| !tokens.is_empty()) else {
        return if plain { Context::Operand } else { Context::Item };
    };
    let mut open = Vec::new();
    for token in &tokens {
        if token.kind.opens() {
            open.push(token.kind);
        } else if token.kind.closes() {
            open.pop();
        }
    }
    let keyword = tokens.iter().find_map(|token| match token.kind {
        Keyword(keyword) => Some(keyword),
        _ => None,
    });
    let last = tokens[tokens.len() - 1];
    let gap = document.slice(Span::new(item.locate(last.span).end, offset));
    let is_complete = last.kind.ends_operand()
        || is_type(last.kind)
        || matches!(last.kind, String | Semicolon)
        || (last.kind == CloseSquare && tokens.iter().any(|token| token.kind == Colon));
    let is_over =
        last.kind == CloseBrace || (open.is_empty() && is_complete && gap.contains(['\n', '\r']));
    let in_formula = plain
        || (open.first() == Some(&OpenBrace)
            && matches!(keyword, Some(self::Keyword::Block(_) | self::Keyword::Transitions)))
        || (keyword == Some(self::Keyword::Let) && tokens.iter().any(|token| token.kind == Assign));
    let word_before = |kind: &dyn Fn(TokenKind) -> bool| {
        let at = tokens.iter().rposition(|token| kind(token.kind))?;
        let names = tokens[..at].iter().rev().filter(|token| token.kind == Name);
        let name = names.into_iter().find(|name| !item.text[name.span.end..].starts_with(']'))?;
        Some(&item.text[name.span.range()])
    };
    let row = tokens.iter().rev().take_while(|token| !matches!(token.kind, Semicolon | OpenBrace));
    let in_states = keyword == Some(self::Keyword::Transitions)
        && open == [OpenBrace]
        && row.clone().all(|token| token.kind != Particle(self::Particle::When));
    match (last.kind, keyword) {
        _ if is_over => {
            if plain {
                Context::Operand
            } else {
                Context::Item
            }
        }
        (At, _) => Context::Attribute,
        (_, None) if !plain => {
            if open.is_empty() {
                Context::Item
            } else {
                Context::Code
            }
        }
        (Name, _) if in_states => Context::When,
        _ if in_states => Context::State(
            word_before(&|kind| kind == OpenBrace).unwrap_or_default(),
            row.count() == 0,
        ),
        (Particle(self::Particle::Of), _) => Context::Operand,
        (Colon, _) if !in_formula => Context::Type,
        (OpenSet | Comma, _) if open.last() == Some(&OpenSet) => {
            Context::ComparedWith(word_before(&|kind| kind == OpenSet).unwrap_or_default())
        }
        _ if open.last() == Some(&OpenSquare) => Context::Constant,
        (Assign | Plus | Minus | Star | Slash | OpenParen, Some(self::Keyword::Const)) => {
            Context::Constant
        }
        _ if !in_formula => Context::Nothing,
        (Compare(Relation::Equal | Relation::Unequal), _) if tokens.len() > 1 => {
            Context::ComparedWith(
                word_before(&|kind| matches!(kind, Compare(_))).unwrap_or_default(),
            )
        }
        (kind, _) if kind.ends_operand() => Context::Operator,
        _ => Context::Operand,
    }
}

fn is_type(kind: TokenKind) -> bool {
    matches!(kind, TokenKind::Keyword(keyword) if keyword.is_type())
}

fn values_of<'a>(spec: &'a Spec, name: &str) -> Option<&'a Vec<String>> {
    match &spec
        .symbols
        .iter()
        .filter(|symbol| symbol.name == name)
        .find_map(|symbol| symbol.vars().first())?
        .sort
    {
        Sort::Enum(values) => Some(values),
        _ => None,
    }
}

fn of_symbol(spec: &Spec, symbol: &Symbol) -> Completion {
    Completion {
        label: symbol.name.clone(),
        kind: CompletionKind::Symbol(symbol.kind),
        detail: declaration(spec, symbol),
        doc: symbol.doc.as_deref().map(str::to_owned),
        snippet: match &symbol.meaning {
            Meaning::Template(parameters) => {
                let each =
                    parameters.iter().zip(1..).map(|(name, nth)| format!("${{{nth}:{name}}}"));
                Some(format!("{}({})", symbol.name, Vec::from_iter(each).join(", ")))
            }
            _ => None,
        },
    }
}

fn of_word(spec: &Spec, word: &Word) -> Completion {
    let rest = match word.kind {
        TokenKind::Keyword(Keyword::Block(_)) => Some(" ${1:Name} {\n\t${0:}\n}"),
        TokenKind::Keyword(keyword) if keyword.declares_variables() => {
            Some(" ${1:name}: ${2:real}")
        }
        TokenKind::Keyword(Keyword::Transitions) => {
            Some(" ${1:Name} of ${2:mode} {\n\tinitially ${3:off};\n\t${0:}\n}")
        }
        TokenKind::Particle(Particle::If) => Some(" ${1:condition} then ${2:this} else ${3:that}"),
        TokenKind::Particle(Particle::Forall | Particle::Exists) => {
            Some(" ${1:i} in ${2:0}..${3:3}: ")
        }
        TokenKind::Keyword(Keyword::Include) => Some(" \"${1:}\""),
        TokenKind::Prefix(Prefix::Timed(_)) | TokenKind::Temporal(_) => {
            Some("[${1:0}, ${2:TIME}] ")
        }
        TokenKind::Function(Function::Count | Function::Sum) => Some("[${1:0}, ${2:TIME}](${3:})"),
        TokenKind::Keyword(Keyword::Duration) => Some(" in [${1:0}, ${2:TIME}]"),
        TokenKind::Function(_) => Some("(${1:})"),
        _ => None,
    };
    let snippet = rest.map(|rest| suited(spec, &format!("{}{rest}", word.spelling)));
    let (detail, doc) = (word.form.to_owned(), Some(word.meaning.to_owned()));
    Completion { detail, doc, ..plain(word.spelling, snippet.as_deref()) }
}

fn of_pattern(spec: &Spec, [name, meaning, text]: [&str; 3]) -> Completion {
    let snippet = suited(spec, text);
    Completion {
        kind: CompletionKind::Pattern,
        detail: without_placeholders(&snippet),
        doc: Some(meaning.to_owned()),
        ..plain(name, Some(&snippet))
    }
}

fn plain(label: &str, snippet: Option<&str>) -> Completion {
    let (label, snippet) = (label.to_owned(), snippet.map(str::to_owned));
    Completion { label, kind: CompletionKind::Keyword, detail: String::new(), doc: None, snippet }
}

fn suited(spec: &Spec, template: &str) -> String {
    template.replace("TIME", &spec.clock().label(10))
}

/// A snippet with each placeholder's own text in its place.
pub fn without_placeholders(snippet: &str) -> String {
    let mut pieces = snippet.split("${");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| {
        text + &piece.split_once(':').map_or(piece, |(_, rest)| rest).replacen('}', "", 1)
    })
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::ide::testing::{at_cursor, spec};

    const HEADER: &str = "const T = 3\nsignal x: real\nsignal mode, last: {idle, busy}\n\
        signal lamp: {off, on}\nlet hot = x > T\n";

    fn check(text: &str, expected: Expect) {
        let (spec, offset) = at_cursor(&format!("{HEADER}{text}"));
        let labels = completions(&spec, offset).1.into_iter().map(|found| found.label);
        expected.assert_eq(&Vec::from_iter(labels).join(" "));
    }

    #[test]
    fn between_items() {
        check(
            "req$0",
            expect![
                "requirement assumption scenario property transitions signal input output param const let step horizon include"
            ],
        );
        check(
            "requirement A { hot }\n$0\nrequirement B { hot }",
            expect![
                "requirement assumption scenario property transitions signal input output param const let step horizon include"
            ],
        );
        check("signal y: $0", expect!["bool int real duration"]);
        let (spec, offset) = at_cursor("@allow($0)\nrequirement A { p }");
        assert!(completions(&spec, offset).1.iter().map(|found| &found.label).eq(ALLOWABLE));
    }

    #[test]
    fn in_a_formula() {
        check(
            "requirement A { always[0, 5] (h$0",
            expect![
                "T x mode last lamp hot always eventually historically once not next prev abs min max next prev rise fall held changed count sum if forall exists true false response settling invariant exclusion recurrence dwell precedence rate_limit"
            ],
        );
        check(
            "requirement A { hot $0 }",
            expect![
                "and or implies iff until strict_until weak_until release strict_release since in"
            ],
        );
        check("requirement A { always[0, $0] hot }", expect!["T"]);
        check("requirement A { mode == $0 }", expect!["last idle busy"]);
        check("let cold = mode != i$0\nsignal z: int", expect!["last idle busy"]);
    }

    #[test]
    fn in_tables_sets_and_definitions() {
        check("transitions M of mode { $0", expect!["idle busy initially"]);
        check("transitions M of mode { idle -> $0 }", expect!["idle busy"]);
        check("transitions M of mode { idle -> busy $0 }", expect!["when"]);
        check("requirement A { lamp not in {off, $0} }", expect!["off on"]);
        check("let f(a) = G[0, 1] a\nlet g(p, d) = G[0, $0] p", expect!["T p d"]);
    }

    #[test]
    fn not_where_a_name_or_prose_is_being_made_up() {
        for text in [
            "// the $0",
            "/* a$0 */",
            "signal $0",
            "requirement Ne$0",
            "signal m: {a, $0}",
            "step 10m$0",
        ] {
            check(text, expect![""]);
        }
    }

    #[test]
    fn a_half_typed_name_is_replaced_and_not_offered() {
        let (spec, offset) = at_cursor("requirement A { größe and grö$0 }");
        let (typed, found) = completions(&spec, offset);
        assert_eq!(spec.document(FileId::ROOT).slice(typed), "grö");
        let names = found.iter().filter(|found| matches!(found.kind, CompletionKind::Symbol(_)));
        assert_eq!(Vec::from_iter(names.map(|found| &found.label)), ["größe"]);
    }

    #[test]
    fn every_pattern_is_valid_as_inserted() {
        for header in ["", "step 3ms\nhorizon 3s\n"] {
            for pattern in PATTERNS {
                let formula = of_pattern(&spec(header), pattern).detail;
                let spec = spec(&format!("{header}requirement A {{ {formula} }}"));
                assert_eq!(spec.diagnostics, [], "{formula}");
            }
        }
    }
}
