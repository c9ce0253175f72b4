//! Plain data to the protocol's types.

use std::collections::BTreeMap;

use tower_lsp::lsp_types::{
    self as lsp, CompletionItemKind, SemanticTokenModifier, SemanticTokenType,
};

use super::revision::Revision;
use super::support::Support;
use crate::ide::{self, CompletionKind, EntryKind, Tag};
use crate::spec::{Diagnostic, Place, Severity, SourceFile, SymbolKind, code};
use crate::syntax::Span;

pub const TOKEN_TYPES: [SemanticTokenType; 12] = [
    SemanticTokenType::KEYWORD,
    SemanticTokenType::TYPE,
    SemanticTokenType::OPERATOR,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::NUMBER,
    SemanticTokenType::STRING,
    SemanticTokenType::COMMENT,
    SemanticTokenType::MACRO,
    SemanticTokenType::CLASS,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::ENUM_MEMBER,
];

pub const TOKEN_MODIFIERS: [SemanticTokenModifier; 3] = [
    SemanticTokenModifier::DECLARATION,
    SemanticTokenModifier::READONLY,
    SemanticTokenModifier::new("controlFlow"),
];

/// Positions in the revision's own file.
impl Revision {
    pub fn offset(&self, position: lsp::Position) -> usize {
        self.context.support.encoding.offset(self.buffer.document.rope(), position)
    }

    pub fn span(&self, range: lsp::Range) -> Span {
        self.context.support.encoding.span(self.buffer.document.rope(), range)
    }

    pub fn range(&self, span: Span) -> lsp::Range {
        self.context.support.encoding.range(self.buffer.document.rope(), span)
    }
}

fn range(revision: &Revision, files: &[SourceFile], place: Place) -> lsp::Range {
    revision.context.support.encoding.range(files[place.file.0].document.rope(), place.span)
}

pub fn location(revision: &Revision, files: &[SourceFile], place: Place) -> Option<lsp::Location> {
    let (uri, _) = revision.name_of(files, place.file)?;
    Some(lsp::Location::new(uri, range(revision, files, place)))
}

pub fn diagnostic(
    revision: &Revision,
    files: &[SourceFile],
    found: &Diagnostic,
) -> lsp::Diagnostic {
    let support = &revision.context.support;
    let related = found.related.iter().filter_map(|related| {
        let location = location(revision, files, related.place)?;
        Some(lsp::DiagnosticRelatedInformation { location, message: related.message.clone() })
    });
    let has_links = support.related_information && !found.related.is_empty();
    let is_unused = support.unnecessary_tag && found.code == code::UNUSED;
    lsp::Diagnostic {
        range: range(revision, files, found.place),
        severity: Some(match found.severity {
            Severity::Error => lsp::DiagnosticSeverity::ERROR,
            Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            Severity::Information => lsp::DiagnosticSeverity::INFORMATION,
        }),
        code: Some(lsp::NumberOrString::String(found.code.to_owned())),
        source: Some("stlr".to_owned()),
        message: found.message.clone(),
        related_information: has_links.then(|| related.collect()),
        tags: is_unused.then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

/// Each edit comes with the revision whose specification its place is in.
pub fn workspace_edit<'a>(
    support: &Support,
    edits: impl IntoIterator<Item = (&'a Revision, Place, &'a str)>,
) -> lsp::WorkspaceEdit {
    let mut by_file = BTreeMap::<_, Vec<_>>::new();
    for (revision, place, text) in edits {
        let files = &revision.spec().files;
        if let Some(name) = revision.name_of(files, place.file) {
            let edit = lsp::TextEdit::new(range(revision, files, place), text.to_owned());
            by_file.entry(name).or_default().push(edit);
        }
    }
    if !support.versioned_edits {
        let changes = by_file.into_iter().map(|((uri, _), edits)| (uri, edits));
        return lsp::WorkspaceEdit::new(changes.collect());
    }
    let changes =
        by_file.into_iter().map(|((uri, version), edits)| document_edit(uri, version, edits));
    lsp::WorkspaceEdit {
        document_changes: Some(lsp::DocumentChanges::Edits(changes.collect())),
        ..Default::default()
    }
}

pub fn document_edit(
    uri: lsp::Url,
    version: Option<i32>,
    edits: Vec<lsp::TextEdit>,
) -> lsp::TextDocumentEdit {
    let text_document = lsp::OptionalVersionedTextDocumentIdentifier { uri, version };
    lsp::TextDocumentEdit {
        text_document,
        edits: edits.into_iter().map(lsp::OneOf::Left).collect(),
    }
}

/// The lines of `old` to replace, and what with, to get `new`.
pub fn difference<'a>(old: &str, new: &'a str) -> (Span, &'a str) {
    let same = |(old, new): (&str, &str)| (old == new).then_some(old.len());
    let before: usize =
        old.split_inclusive('\n').zip(new.split_inclusive('\n')).map_while(same).sum();
    let [old_rest, new_rest] = [old, new].map(|text| text[before..].split_inclusive('\n').rev());
    let after: usize = old_rest.zip(new_rest).map_while(same).sum();
    (Span::new(before, old.len() - after), &new[before..new.len() - after])
}

pub fn signature(found: crate::ide::Signature) -> lsp::SignatureHelp {
    // By offsets, since one name may be part of another.
    let width = |text: &str| text.encode_utf16().count() as u32;
    let mut start = found.label.split_inclusive('(').next().map_or(0, width);
    let parameter = |name: &String| {
        let label = lsp::ParameterLabel::LabelOffsets([start, start + width(name)]);
        start += width(name) + width(", ");
        lsp::ParameterInformation { label, documentation: None }
    };
    let active_parameter = Some(found.active as u32);
    let only = lsp::SignatureInformation {
        parameters: Some(found.parameters.iter().map(parameter).collect()),
        label: found.label,
        documentation: found.doc.map(|doc| lsp::Documentation::String(doc.replace('`', ""))),
        active_parameter,
    };
    lsp::SignatureHelp { signatures: vec![only], active_signature: Some(0), active_parameter }
}

pub fn completion(
    support: &Support,
    range: lsp::Range,
    rank: usize,
    found: ide::Completion,
) -> lsp::CompletionItem {
    let kind = match found.kind {
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
        CompletionKind::Pattern => CompletionItemKind::SNIPPET,
        CompletionKind::Symbol(SymbolKind::Signal | SymbolKind::Param | SymbolKind::Local) => {
            CompletionItemKind::VARIABLE
        }
        CompletionKind::Symbol(SymbolKind::Let) => CompletionItemKind::FUNCTION,
        CompletionKind::Symbol(_) if !support.all_completion_kinds => CompletionItemKind::VALUE,
        CompletionKind::Symbol(SymbolKind::Const) => CompletionItemKind::CONSTANT,
        CompletionKind::Symbol(SymbolKind::Value) => CompletionItemKind::ENUM_MEMBER,
    };
    let (text, is_snippet) = match found.snippet {
        Some(snippet) if support.snippets => (snippet, true),
        Some(snippet) if found.kind == CompletionKind::Pattern => {
            (ide::without_placeholders(&snippet), false)
        }
        _ => (found.label.clone(), false),
    };
    lsp::CompletionItem {
        label: found.label,
        kind: Some(kind),
        detail: Some(found.detail),
        documentation: found.doc.map(|doc| lsp::Documentation::String(doc.replace('`', ""))),
        sort_text: Some(format!("{rank:06}")),
        insert_text_format: is_snippet.then_some(lsp::InsertTextFormat::SNIPPET),
        text_edit: Some(lsp::TextEdit::new(range, text).into()),
        ..Default::default()
    }
}

/// Through JSON, since the protocol's types for symbols cannot be built without a deprecated field.
pub fn symbol<T: serde::de::DeserializeOwned>(
    revision: &Revision,
    entry: &ide::Entry,
) -> Option<T> {
    let kind = match entry.kind {
        EntryKind::Block(_) => lsp::SymbolKind::CLASS,
        EntryKind::Symbol(SymbolKind::Signal | SymbolKind::Param | SymbolKind::Local) => {
            lsp::SymbolKind::VARIABLE
        }
        EntryKind::Symbol(SymbolKind::Let) => lsp::SymbolKind::FUNCTION,
        EntryKind::Symbol(SymbolKind::Const | SymbolKind::Value) => lsp::SymbolKind::CONSTANT,
    };
    let (range, name) = (revision.range(entry.extent), revision.range(entry.span));
    let location = lsp::Location::new(revision.buffer.uri.clone(), range);
    let either_form = serde_json::json!({
        "name": entry.name, "kind": kind, "detail": entry.detail,
        "range": range, "selectionRange": name, "location": location,
    });
    serde_json::from_value(either_form).ok()
}

pub fn semantic_tokens(
    revision: &Revision,
    highlights: Vec<ide::Highlight>,
) -> lsp::SemanticTokens {
    let mut last = lsp::Position::default();
    let token = |found: ide::Highlight| {
        let lsp::Range { start, end } = revision.range(found.span);
        let before = std::mem::replace(&mut last, start);
        let is_constant = found.tag == Tag::Symbol(SymbolKind::Const);
        let wanted = token_type(found.tag);
        lsp::SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character
                - if start.line == before.line { before.character } else { 0 },
            length: end.character - start.character,
            token_type: TOKEN_TYPES.iter().take_while(|listed| **listed != wanted).count() as u32,
            token_modifiers_bitset: u32::from(found.is_definition)
                | u32::from(is_constant) << 1
                | u32::from(found.tag == Tag::WordOperator) << 2,
        }
    };
    lsp::SemanticTokens { result_id: None, data: highlights.into_iter().map(token).collect() }
}

fn token_type(tag: Tag) -> SemanticTokenType {
    match tag {
        Tag::Keyword | Tag::WordOperator => SemanticTokenType::KEYWORD,
        Tag::Type => SemanticTokenType::TYPE,
        Tag::Operator => SemanticTokenType::OPERATOR,
        Tag::Function | Tag::Symbol(SymbolKind::Let) => SemanticTokenType::FUNCTION,
        Tag::Number => SemanticTokenType::NUMBER,
        Tag::String => SemanticTokenType::STRING,
        Tag::Comment => SemanticTokenType::COMMENT,
        Tag::Attribute => SemanticTokenType::MACRO,
        Tag::Block => SemanticTokenType::CLASS,
        Tag::Symbol(SymbolKind::Signal | SymbolKind::Const) => SemanticTokenType::VARIABLE,
        Tag::Symbol(SymbolKind::Param | SymbolKind::Local) => SemanticTokenType::PARAMETER,
        Tag::Symbol(SymbolKind::Value) => SemanticTokenType::ENUM_MEMBER,
    }
}
