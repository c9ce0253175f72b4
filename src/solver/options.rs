//! Every choice that a caller has about how to solve.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Engine {
    /// The tableau and the cell search together; the first answer wins
    #[default]
    Auto,
    /// The one-pass tree-shaped tableau
    Tableau,
    /// The quantifier-free unrolling, decided by Z3
    Smt,
    /// The first-order encoding, decided by Z3
    Fol,
}

/// A rule of the tableau that can be switched off without changing any verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Optimisation {
    /// Skip steps that repeat earlier ones
    Jump,
    /// Stop at the first accepted branch
    EarlyTermination,
    /// Expand always and eventually by rules of their own, and not as release and until
    GfRules,
    /// Assert an implication's antecedent beside its consequent
    ImplicationRule,
    /// Unroll always-eventually two steps at a time
    GfUnrolling,
    /// Merge operators whose intervals overlap
    Merging,
    /// Move the delays of nested operators outwards
    Shifting,
    /// Check atoms as they appear, and not only in poised nodes
    EarlyCheck,
    /// Remember why nodes were rejected
    Memoisation,
    /// Try the operators that have none nested before the others
    EasyFirst,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub engine: Engine,
    pub disabled: Vec<Optimisation>,
}

impl Options {
    pub fn uses(&self, optimisation: Optimisation) -> bool {
        !self.disabled.contains(&optimisation)
    }
}
