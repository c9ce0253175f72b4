//! The table that tells the lexer and the parser how a dialect writes its expressions.

pub struct Grammar {
    /// What starts a comment that ends with its line.
    pub line_comments: &'static [&'static str],
    /// What starts any other comment, and what ends it.
    pub block_comments: &'static [[&'static str; 2]],
    /// What a name may hold besides letters, digits and `_`. Of these only `$` may start one.
    pub in_names: &'static str,
    /// Whether `1_000`, `0x10` and `0b11` are numbers.
    pub has_radixes: bool,
    /// Whether a word is a unit of time, which may follow a number with no space.
    pub is_unit: fn(&str) -> bool,
    /// Whether text in double quotes is a name, and keywords may be in any letter case.
    pub is_prose: bool,
    /// What may part the bounds of an interval. An empty string stands for a space.
    pub between_bounds: &'static [&'static str],
    /// Loosest first. Spaces part the operators of a level, and `;` an operator's spellings, of
    /// which the tree has the first.
    pub levels: &'static [(Fixity, &'static str)],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Prefix,
    Left,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    pub name: &'static str,
    pub fixity: Fixity,
    /// A higher one binds more tightly.
    pub level: usize,
}

impl Grammar {
    /// What each dialect's table differs from.
    pub const BARE: Self = Self {
        line_comments: &[],
        block_comments: &[],
        in_names: "",
        has_radixes: false,
        is_unit: |_| false,
        is_prose: false,
        between_bounds: &[],
        levels: &[],
    };

    /// Each spelling, with its operator.
    pub fn operators(&self) -> impl Iterator<Item = (&'static str, Operator)> {
        self.levels.iter().enumerate().flat_map(|(level, &(fixity, row))| {
            row.split(' ').flat_map(move |spellings| {
                let name = spellings.split(';').next().unwrap_or(spellings);
                spellings.split(';').map(move |word| (word, Operator { name, fixity, level }))
            })
        })
    }
}
