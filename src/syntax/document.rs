//! A text and its items, kept in step through edits.

use std::borrow::Cow;
use std::sync::Arc;

use ropey::Rope;

use super::ast::Statement;
use super::encoding::TOO_MANY_BYTES;
use super::item::Parsed;
use super::limits::{MAX_FILE_BYTES, MAX_ITEMS, MAX_TOKENS};
use super::{Dialect, Item, ReadError, Span, SyntaxError, Token, Tool, is_3d_model, scanner};

/// A clone is a snapshot, and costs no more than a pointer's.
#[derive(Clone, Debug)]
pub struct Document {
    rope: Rope,
    dialect: Dialect,
    items: Arc<[Item]>,
    /// Why the text was not parsed at all.
    refusal: Option<Arc<ReadError>>,
}

impl Document {
    pub fn new(text: &str, dialect: Dialect) -> Self {
        let rope = Rope::from_str(text);
        let mut document = Self { rope, dialect, items: Arc::default(), refusal: None };
        document.reparse(Span::at(0), text.len());
        document
    }

    /// Replaces a span, and reparses the items that it touches.
    ///
    /// An end of the span that is outside the text or inside a character is moved back.
    pub fn edit(&mut self, span: Span, text: &str) {
        let char_at = |offset: usize| self.rope.byte_to_char(offset.min(self.rope.len_bytes()));
        let (start, end) = (char_at(span.start.min(span.end)), char_at(span.end));
        let replaced = Span::new(self.rope.char_to_byte(start), self.rope.char_to_byte(end));
        self.rope.remove(start..end);
        self.rope.insert(start, text);
        self.reparse(replaced, text.len());
    }

    fn reparse(&mut self, replaced: Span, inserted: usize) {
        (self.items, self.refusal) = match self.items_after(replaced, inserted) {
            Ok(items) => (items.into(), None),
            Err(reason) => (Arc::default(), Some(Arc::new(reason))),
        };
    }

    fn items_after(&self, replaced: Span, inserted: usize) -> Result<Vec<Item>, ReadError> {
        if is_3d_model(&Cow::from(self.rope.slice(..self.rope.len_chars().min(256)))) {
            return Err(ReadError::Model);
        }
        if self.rope.len_bytes() > MAX_FILE_BYTES {
            return Err(TOO_MANY_BYTES);
        }
        let old = &self.items;
        let kept = old.iter().take_while(|item| item.start + item.reach <= replaced.start).count();
        let mut items = Vec::with_capacity(old.len() + 1);
        items.extend_from_slice(&old[..kept]);
        let resumed = items.last().map_or(0, Item::end);
        let tail = Cow::from(self.rope.byte_slice(resumed..));
        let edit_end = replaced.start + inserted;
        let old_at = |start| old.binary_search_by_key(&start, |item| item.start).ok();

        let (mut start, mut scanned) = (resumed, 0);
        while start < self.rope.len_bytes() {
            // An item depends on no text before it, so from here on the old ones stand.
            if start >= edit_end
                && let Some(first) = old_at(start - edit_end + replaced.end)
            {
                let moved = |item: &Item| item.start - replaced.end + edit_end;
                items.extend(old[first..].iter().map(|i| Item { start: moved(i), ..i.clone() }));
                break;
            }
            let rest = &tail[start - resumed..];
            let scan = scanner::scan(rest, self.dialect);
            scanned += scan.tokens.len();
            check_size(items.len(), scanned)?;
            let text = &rest[..scan.length];
            let parsed = match old_at(start).map(|index| &old[index].parsed) {
                Some(same) if same.text == text && same.tokens == scan.tokens => same.clone(),
                _ => Arc::new(Parsed::new(text, scan.tokens, self.dialect.is_plain())),
            };
            items.push(Item { start, reach: scan.reach, parsed });
            start += scan.length;
        }
        check_size(items.len(), items.iter().map(|item| item.tokens.len()).sum())?;
        Ok(items)
    }

    pub fn rope(&self) -> &Rope {
        &self.rope
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    pub fn slice(&self, span: Span) -> Cow<'_, str> {
        self.rope.byte_slice(span.range()).into()
    }

    /// The line ending that its first line has.
    pub fn line_ending(&self) -> &'static str {
        let mut from_break = self.rope.bytes().skip_while(|byte| !matches!(byte, b'\n' | b'\r'));
        match (from_break.next(), from_break.next()) {
            (Some(b'\r'), Some(b'\n')) => "\r\n",
            (Some(b'\r'), _) => "\r",
            _ => "\n",
        }
    }

    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// The item that a cursor is in or just after.
    pub fn item_at(&self, offset: usize) -> Option<&Item> {
        self.items.get(self.items.partition_point(|item| item.end() < offset))
    }

    /// Every token, comments too, with spans of the document.
    pub fn tokens(&self) -> impl Iterator<Item = Token> + '_ {
        self.items.iter().flat_map(|item| {
            item.tokens.iter().map(|token| Token { span: item.locate(token.span), ..*token })
        })
    }

    /// The other tool that this was written for, if it is malformed and has that tool's marks.
    pub fn written_for(&self) -> Option<Tool> {
        let is_block = |item: &Item| matches!(item.statement, Some(Statement::Block { .. }));
        let is_sound = self.items.iter().all(|item| item.errors.is_empty());
        if is_sound || self.items.iter().any(is_block) {
            return None;
        }
        Tool::detect(&Cow::from(&self.rope))
    }

    /// Every syntax error, with spans of the document.
    pub fn errors(&self) -> impl Iterator<Item = SyntaxError> + '_ {
        let refusal = self.refusal.iter().map(|reason| SyntaxError {
            past_limit: matches!(**reason, ReadError::TooLarge(..)),
            ..SyntaxError::new(Span::at(0), format!("this file {reason}"))
        });
        let of_items =
            self.items.iter().flat_map(|item| item.errors.iter().map(|e| e.shifted(item.start)));
        refusal.chain(of_items)
    }
}

fn check_size(items: usize, tokens: usize) -> Result<(), ReadError> {
    // The space after the last item is an item too.
    if items > MAX_ITEMS + 1 {
        return Err(ReadError::TooLarge(MAX_ITEMS, "items"));
    }
    if tokens > MAX_TOKENS {
        return Err(ReadError::TooLarge(MAX_TOKENS, "words and symbols"));
    }
    Ok(())
}
