//! The source's names as stlr can write them.

use rustc_hash::FxHashMap;

use crate::syntax::is_name;

/// A name of the file's own would hide these where the translation needs them.
const BUILT_IN: [&str; 2] = ["horizon", "inf"];

/// How many times each name was wanted.
#[derive(Default)]
pub struct Names(FxHashMap<String, usize>);

impl Names {
    /// The name, with a number after it if it is taken.
    pub fn unique(&mut self, name: String) -> String {
        loop {
            let count = self.0.entry(name.clone()).or_default();
            *count += 1;
            if *count == 1 {
                return name;
            }
            let numbered = format!("{name}_{count}");
            if !self.0.contains_key(&numbered) {
                self.0.insert(numbered.clone(), 1);
                return numbered;
            }
        }
    }
}

/// A name for a signal or a definition that is as like the wanted one as can be.
pub fn legal(wanted: &str) -> String {
    let is_legal = |c: &char| is_name(&format!("_{c}"));
    let name: String = wanted.chars().map(|c| Some(c).filter(is_legal).unwrap_or('_')).collect();
    if is_name(&name) && !BUILT_IN.contains(&&*name) {
        name
    } else if is_name(&format!("{name}_")) {
        name + "_"
    } else {
        format!("_{name}")
    }
}
