//! Byte offsets to lines and columns and back, in the unit that the client counts.

use ropey::{Rope, RopeSlice};
use tower_lsp::lsp_types::{self as lsp, Position, PositionEncodingKind};

use crate::syntax::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    const ALL: [Self; 3] = [Self::Utf8, Self::Utf16, Self::Utf32];

    /// The client lists what it offers in order of preference.
    pub fn choose(offered: &[PositionEncodingKind]) -> Self {
        let known = |kind: &PositionEncodingKind| {
            Self::ALL.into_iter().find(|encoding| encoding.kind() == *kind)
        };
        offered.iter().find_map(known).unwrap_or_default()
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    /// A position past the end of its line or of the text means that end, and one inside a
    /// character means its start.
    pub fn offset(self, text: &Rope, position: Position) -> usize {
        let Some(line) = text.get_line(position.line as usize).map(without_ending) else {
            return text.len_bytes();
        };
        let column = (position.character as usize).min(self.length(line));
        let characters = match self {
            Self::Utf8 => line.byte_to_char(column),
            Self::Utf16 => line.utf16_cu_to_char(column),
            Self::Utf32 => column,
        };
        text.line_to_byte(position.line as usize) + line.char_to_byte(characters)
    }

    pub fn position(self, text: &Rope, offset: usize) -> Position {
        let offset = offset.min(text.len_bytes());
        let number = text.byte_to_line(offset);
        let line = without_ending(text.line(number));
        let bytes = (offset - text.line_to_byte(number)).min(line.len_bytes());
        let column = self.length(line.slice(..line.byte_to_char(bytes)));
        Position::new(number as u32, column as u32)
    }

    /// The ends may come in either order.
    pub fn span(self, text: &Rope, range: lsp::Range) -> Span {
        let (start, end) = (self.offset(text, range.start), self.offset(text, range.end));
        Span::new(start.min(end), start.max(end))
    }

    pub fn range(self, text: &Rope, span: Span) -> lsp::Range {
        lsp::Range::new(self.position(text, span.start), self.position(text, span.end))
    }

    fn length(self, text: RopeSlice) -> usize {
        match self {
            Self::Utf8 => text.len_bytes(),
            Self::Utf16 => text.len_utf16_cu(),
            Self::Utf32 => text.len_chars(),
        }
    }
}

fn without_ending(line: RopeSlice) -> RopeSlice {
    let ending =
        line.chars_at(line.len_chars()).reversed().take_while(|c| matches!(c, '\r' | '\n'));
    line.slice(..line.len_chars() - ending.count())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_the_clients_units_on_any_line_ending() {
        let source = "a\r\nb\rc\u{2028}\né😀x";
        let (text, x) = (Rope::from(source), source.len() - 1);
        for (encoding, column) in Encoding::ALL.into_iter().zip([6, 3, 2]) {
            assert_eq!(encoding.position(&text, x), Position::new(3, column));
            for (offset, _) in source.char_indices().filter(|(offset, _)| *offset != 2) {
                assert_eq!(encoding.offset(&text, encoding.position(&text, offset)), offset);
            }
        }
    }

    #[test]
    fn positions_out_of_range_are_brought_back() {
        let text = Rope::from("ab\r\n😀");
        let offset = |line, column| Encoding::Utf16.offset(&text, Position::new(line, column));
        assert_eq!([offset(0, 99), offset(1, 1), offset(1, 99), offset(9, 0)], [2, 4, 8, 8]);
        assert_eq!(Encoding::Utf16.position(&text, 3), Position::new(0, 2));
        assert_eq!(Encoding::Utf16.position(&text, 99), Position::new(1, 2));
    }
}
