//! Rich text that can be written as Markdown or plainly. Users' text stays text in both.

use base64::prelude::{BASE64_STANDARD, Engine};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    /// Text of the language, to be highlighted.
    Source(String),
    /// One paragraph. What stands between backticks is code, and nothing else is markup.
    Paragraph(String),
    /// A paragraph in a list.
    Bullet(String),
    /// Characters that must keep their columns.
    Diagram(String),
    /// An SVG document. Plain text leaves it out.
    Picture(String),
    /// A paragraph that ends in labels with their addresses. Plain text leaves those out.
    Linked(String, Vec<(&'static str, String)>),
}

/// A doc comment, whose blank lines divide paragraphs.
pub fn paragraphs(text: &str) -> impl Iterator<Item = Part> {
    text.split("\n\n").map(|paragraph| Part::Paragraph(paragraph.trim().to_owned()))
}

pub fn markdown(parts: &[Part]) -> String {
    join(parts, |part| {
        Some(match part {
            Part::Source(text) => fenced("stlr", text),
            Part::Paragraph(text) => inline(text),
            Part::Bullet(text) => format!("- {}", inline(text)),
            Part::Diagram(text) => fenced("text", text),
            Part::Picture(svg) => {
                let encoded = BASE64_STANDARD.encode(svg);
                format!("![Timing diagram](data:image/svg+xml;base64,{encoded})")
            }
            Part::Linked(text, links) => {
                let link = |(label, address): &(_, _)| format!("[{label}]({address})");
                format!("{} {}", inline(text), Vec::from_iter(links.iter().map(link)).join(" · "))
            }
        })
    })
}

pub fn plain(parts: &[Part]) -> String {
    join(parts, |part| match part {
        Part::Source(text) | Part::Diagram(text) => Some(text.trim_end().to_owned()),
        Part::Paragraph(text) | Part::Linked(text, _) => Some(text.replace('`', "")),
        Part::Bullet(text) => Some(format!("- {}", text.replace('`', ""))),
        Part::Picture(_) => None,
    })
}

fn join(parts: &[Part], write: impl Fn(&Part) -> Option<String>) -> String {
    Vec::from_iter(parts.iter().filter_map(write)).join("\n\n")
}

fn fenced(language: &str, text: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}{language}\n{}\n{fence}", text.trim_end())
}

/// Escapes no more than it must, since some editors show the backslashes.
fn inline(text: &str) -> String {
    let text = Vec::from_iter(text.split_whitespace()).join(" ");
    let (mut written, mut rest, mut before) = (String::new(), text.as_str(), None::<char>);
    while let Some(c) = rest.chars().next() {
        let after = &rest[c.len_utf8()..];
        let code = after.find('`').filter(|length| c == '`' && *length > 0 && before != Some('`'));
        let length = code.map_or(c.len_utf8(), |length| length + 2);
        let is_markup = match c {
            '`' => code.is_none(),
            '\\' | '*' | '[' | '~' => true,
            '<' | '&' => !after.starts_with([' ', '=']),
            '_' => !before.is_some_and(char::is_alphanumeric),
            '#' | '>' | '-' | '+' => before.is_none(),
            _ => false,
        };
        if is_markup {
            written.push('\\');
        }
        written += &rest[..length];
        (before, rest) = (Some(c), &rest[length..]);
    }
    written
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_text_stays_text() {
        for (text, expected) in [
            ("# a_b *c* _d_", r"\# a_b \*c\* \_d_"),
            ("[x](command:y) <img> a < b &amp;", r"\[x](command:y) \<img> a < b \&amp;"),
            ("`a*b`\n- ``[c]`` `", r"`a*b` - \`\`\[c]\`\` \`"),
        ] {
            assert_eq!(markdown(&[Part::Paragraph(text.into())]), expected);
        }
        assert_eq!(markdown(&[Part::Source("a\n```\nb".into())]), "````stlr\na\n```\nb\n````");
    }
}
