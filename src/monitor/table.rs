//! The cells of a CSV file, and errors at its lines.

#[derive(Debug, PartialEq, Eq)]
pub struct TraceError {
    /// Counts from 1.
    pub line: usize,
    pub message: String,
}

impl TraceError {
    /// An error in the first line with any content from `offset` on.
    pub(super) fn new(text: &str, offset: usize, message: String) -> Self {
        let rest = text[offset..].trim_start_matches(['\r', '\n']);
        let before = &text[..text.len() - rest.len()];
        let breaks = before.matches(['\r', '\n']).count() - before.matches("\r\n").count();
        Self { line: breaks + 1, message }
    }
}

pub fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// Quotes that follow a space are not the reader's to remove.
pub fn trimmed(cell: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
    if is_plain(cell.as_bytes().first()) && is_plain(cell.as_bytes().last()) {
        return cell;
    }
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '"' | '\u{200b}' | '\u{feff}'))
}

/// A spreadsheet's errors, such as #N/A, are bad cells and not comments.
pub fn comment(first_cell: &str) -> Option<&str> {
    first_cell.strip_prefix('#').filter(|rest| !rest.starts_with(|c: char| c.is_ascii_uppercase()))
}
