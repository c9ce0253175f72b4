//! What a C2PO file has declared so far.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::value::{Object, Scalar};
use crate::import::lexer::Token;
use crate::import::output::Output;
use crate::import::refusal::{Result, refuse};

pub struct C2po<'a> {
    pub output: Output<'a>,
    /// The names that a first pass found in use: a specification with one is also a definition.
    pub used_labels: FxHashSet<&'a str>,
    pub used: FxHashSet<&'a str>,
    pub names: FxHashMap<&'a str, Object<'a>>,
    /// The names whose statements were refused.
    pub refused: FxHashSet<&'a str>,
    pub structs: FxHashMap<&'a str, Vec<&'a str>>,
    /// The members of each. Several may have a member of one name, with different values.
    pub enums: IndexMap<&'a str, FxHashMap<&'a str, Scalar>>,
}

impl<'a> C2po<'a> {
    pub fn new(output: Output<'a>, used_labels: FxHashSet<&'a str>) -> Self {
        Self {
            output,
            used_labels,
            used: FxHashSet::default(),
            names: FxHashMap::default(),
            refused: FxHashSet::default(),
            structs: FxHashMap::default(),
            enums: IndexMap::new(),
        }
    }

    pub fn bind(&mut self, name: Token<'a>, object: Object<'a>) -> Result<()> {
        if self.names.contains_key(name.text) {
            return refuse(name.span, format!("`{}` is declared twice; rename one", name.text));
        }
        self.names.insert(name.text, object);
        Ok(())
    }
}
