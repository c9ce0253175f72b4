//! Bytes as people save them, to text and back.

use std::io::Read;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::limits::MAX_FILE_BYTES;

/// Text without its byte-order mark. Line endings are as they were.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8 { marked: bool },
    Utf16 { marked: bool, big_endian: bool },
    Windows1252,
}

/// Its message reads on from the name of the file.
#[derive(Debug)]
pub enum ReadError {
    Io(std::io::Error),
    /// Than this many of these.
    TooLarge(usize, &'static str),
    Model,
    Binary,
    Utf32,
    /// The text is in this encoding, but for some bytes on this line.
    Damaged(&'static str, usize),
}

pub(super) const TOO_MANY_BYTES: ReadError = ReadError::TooLarge(MAX_FILE_BYTES >> 20, "MiB");

/// Reads a file of requirements, and stops early if it is too large.
pub fn read_source(source: impl Read) -> Result<Decoded, ReadError> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(ReadError::Io)?;
    if is_binary_model(&bytes) || is_3d_model(&String::from_utf8_lossy(head(&bytes))) {
        Err(ReadError::Model)
    } else if bytes.len() > MAX_FILE_BYTES {
        Err(TOO_MANY_BYTES)
    } else {
        decode(bytes)
    }
}

/// Reads UTF-8 and UTF-16, with or without a byte-order mark, and otherwise Windows-1252.
pub fn decode(mut bytes: Vec<u8>) -> Result<Decoded, ReadError> {
    let zeros_at =
        |parity| head(&bytes).iter().skip(parity).step_by(2).filter(|b| **b == 0).count();
    let (even, odd, pairs) = (zeros_at(0), zeros_at(1), head(&bytes).len() / 2);
    let decoded = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(ReadError::Utf32),
        [0xFF, 0xFE, ..] => utf16(&bytes[2..], true, false),
        [0xFE, 0xFF, ..] => utf16(&bytes[2..], true, true),
        [0xEF, 0xBB, 0xBF, ..] => utf8(bytes.split_off(3), true),
        _ if 2 * even.max(odd) > pairs && 8 * even.min(odd) <= pairs => {
            utf16(&bytes, false, even > odd)
        }
        _ => utf8(bytes, false),
    }?;
    if decoded.text.contains('\0') { Err(ReadError::Binary) } else { Ok(decoded) }
}

fn utf8(bytes: Vec<u8>, marked: bool) -> Result<Decoded, ReadError> {
    let error = match String::from_utf8(bytes) {
        Ok(text) => return Ok(Decoded { text, encoding: Encoding::Utf8 { marked } }),
        Err(error) => error,
    };
    let bytes = error.as_bytes();
    if bytes.contains(&0) {
        return Err(ReadError::Binary);
    }
    if marked || is_mostly_utf8(bytes) {
        let before = String::from_utf8_lossy(&bytes[..error.utf8_error().valid_up_to()]);
        return Err(ReadError::Damaged("UTF-8", last_line(&before)));
    }
    let text = WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
    Ok(Decoded { text, encoding: Encoding::Windows1252 })
}

/// To read such a text as a code page would garble the rest of it for the sake of a bad byte. A
/// code page makes a two-byte sequence of UTF-8 only by chance, and a longer one hardly ever.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let damaged = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    let sound = || bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    sound().any(|c| c.len_utf8() > 2) || sound().filter(|c| !c.is_ascii()).count() >= damaged
}

fn utf16(bytes: &[u8], marked: bool, big_endian: bool) -> Result<Decoded, ReadError> {
    let encoding = if big_endian { UTF_16BE } else { UTF_16LE };
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    if damaged {
        let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
        return Err(ReadError::Damaged("UTF-16", last_line(before)));
    }
    Ok(Decoded { text: text.into_owned(), encoding: Encoding::Utf16 { marked, big_endian } })
}

fn last_line(text: &str) -> usize {
    1 + text.replace("\r\n", "\n").matches(['\n', '\r']).count()
}

fn head(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(1024)]
}

/// Whether this is the text form of the 3D format that shares the extension `.stl`.
pub fn is_3d_model(text: &str) -> bool {
    let mut lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let mut next_starts = |words: &[&str]| {
        let first = lines.next().and_then(|line| line.split_whitespace().next());
        first.is_some_and(|first| words.iter().any(|word| first.eq_ignore_ascii_case(word)))
    };
    next_starts(&["solid"]) && next_starts(&["facet", "endsolid"])
}

/// The binary form has a header of 80 bytes, a count of triangles, and 50 bytes for each.
fn is_binary_model(bytes: &[u8]) -> bool {
    let Some(&[a, b, c, 0]) = bytes.get(80..84) else { return false };
    let size = 84 + 50 * u32::from_le_bytes([a, b, c, 0]) as usize;
    size.min(MAX_FILE_BYTES + 1) == bytes.len()
}

impl Encoding {
    /// The bytes of a text that was decoded from this encoding, mark included.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let with_mark = |marked| if marked { format!("\u{FEFF}{text}") } else { text.to_owned() };
        match self {
            Self::Utf8 { marked } => with_mark(marked).into_bytes(),
            Self::Utf16 { marked, big_endian } => {
                let bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                with_mark(marked).encode_utf16().flat_map(bytes).collect()
            }
            Self::Windows1252 => WINDOWS_1252.encode(text).0.into_owned(),
        }
    }
}

impl std::fmt::Display for ReadError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Io(error) => write!(f, "cannot be read: {error}"),
            Self::TooLarge(limit, unit) => {
                write!(f, "is larger than the limit of {limit} {unit}; split it into several files")
            }
            Self::Model => write!(f, "is a 3D model, not Signal Temporal Logic"),
            Self::Binary => write!(f, "is not a text file; save it as plain text"),
            Self::Utf32 => write!(f, "is saved as UTF-32; save it as UTF-8"),
            Self::Damaged(encoding, line) => write!(
                f,
                "is {encoding} but for some bytes on line {line}; retype them and save it as UTF-8"
            ),
        }
    }
}

impl std::error::Error for ReadError {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_comes_back_as_it_was() {
        let text = "signal température: real\r\n// “café”\r\n";
        let mut encodings = vec![Encoding::Windows1252];
        for marked in [false, true] {
            encodings.push(Encoding::Utf8 { marked });
            encodings
                .extend([false, true].map(|big_endian| Encoding::Utf16 { marked, big_endian }));
        }
        for encoding in encodings {
            let decoded = read_source(&encoding.encode(text)[..]).unwrap();
            assert_eq!(decoded, Decoded { text: text.to_owned(), encoding });
        }
    }

    #[test]
    fn what_is_not_text_is_named() {
        let refusal = |bytes: &[u8]| read_source(bytes).unwrap_err().to_string();
        let triangle = [&[b' '; 80][..], &[1, 0, 0, 0], &[0; 50]].concat();
        assert!(refusal(&triangle).contains("3D model"));
        assert!(refusal(b"solid cube\r\n  facet normal 0 0 1\r\n").contains("3D model"));
        assert!(refusal(b"PK\x03\x04\0\0\0\0").contains("not a text file"));
        assert!(refusal(b"\xFF\xFE\0\0a\0\0\0").contains("UTF-32"));
        assert!(
            refusal(b"x \xE2\x89\xA4 1\r\ny \xFF").contains("UTF-8 but for some bytes on line 2")
        );
        assert!(refusal(b"caf\xC3\xA9 caf\xE9").contains("UTF-8 but for some bytes on line 1"));
        assert!(matches!(read_source(std::io::repeat(b'a')), Err(ReadError::TooLarge(..))));
    }
}
