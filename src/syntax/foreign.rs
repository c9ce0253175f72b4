//! Recognises the requirement files of other tools.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    Breach,
    Rtamt,
    C2po,
    Fret,
}

impl Tool {
    pub const ALL: [Self; 4] = [Self::Fret, Self::C2po, Self::Breach, Self::Rtamt];

    pub fn name(self) -> &'static str {
        ["Breach", "RTAMT", "C2PO", "FRET"][self as usize]
    }

    /// As `stlr import --from` spells it.
    pub fn flag(self) -> &'static str {
        ["breach", "rtamt", "c2po", "fret"][self as usize]
    }

    /// The tool that a text which has syntax errors was most likely written for.
    pub(super) fn detect(text: &str) -> Option<Self> {
        let marks = |tool: &Self| match tool {
            Self::Breach => is_breach,
            Self::Rtamt => is_rtamt,
            Self::C2po => is_c2po,
            Self::Fret => is_fret,
        };
        Self::ALL.into_iter().find(|tool| text.split(['\n', '\r']).map(str::trim).any(marks(tool)))
    }
}

fn is_fret(line: &str) -> bool {
    line.contains("\"fulltext\":")
}

fn is_c2po(line: &str) -> bool {
    matches!(line.split_whitespace().next(), Some("FTSPEC" | "PTSPEC"))
}

fn is_breach(line: &str) -> bool {
    line.split_once(":=").is_some_and(|(name, _)| is_word(name))
}

fn is_rtamt(line: &str) -> bool {
    let assigns_temporal = |(name, formula): (&str, &str)| {
        is_word(name)
            && !formula.starts_with('=')
            && ["always", "eventually", "until", "once", "historically", "since"]
                .iter()
                .any(|word| formula.contains(word))
    };
    match line.split_whitespace().take(3).collect::<Vec<_>>()[..] {
        ["specification" | "float", name, ..] if is_word(name) => true,
        ["input" | "output" | "const", "float" | "int", name] if is_word(name) => true,
        _ => line.split_once('=').is_some_and(assigns_temporal),
    }
}

fn is_word(text: &str) -> bool {
    let text = text.trim();
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '.'))
}
