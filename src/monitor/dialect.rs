//! What a trace cannot say of itself.

use std::collections::BTreeMap;

use super::cell::Cell;
use crate::logic::{Formula, Node, Part, Read, Relation, Var};

#[derive(Clone, Debug, Default)]
pub struct Dialect {
    /// The unit of a time that is a bare number. It outranks the column's name.
    pub time_unit: Option<String>,
    pub decimal_comma: bool,
    /// The names of the columns, if the header does not give them.
    pub columns: Vec<String>,
    /// These outrank any column.
    pub(super) params: BTreeMap<Var, Cell>,
    /// The value of a signal that each of these parameters is, if it has no column.
    pub(super) pinned: BTreeMap<Var, Read>,
}

impl Dialect {
    /// Fails with what was expected.
    pub fn set_param(&mut self, param: &Var, value: &str) -> Result<(), String> {
        self.params.insert(param.clone(), Cell::read(value, param, self.decimal_comma)?);
        Ok(())
    }

    /// Finds each parameter that a formula such as `start == level` ties to one value of a signal.
    pub fn pin_params(&mut self, formulas: &[Formula]) {
        let conjuncts = formulas.iter().flat_map(|formula| match formula.node() {
            Node::And(parts) => parts,
            _ => std::slice::from_ref(formula),
        });
        for conjunct in conjuncts {
            if let Node::Compare(term, Relation::Equal) = conjunct.node()
                && let [(Part::Read(a), m), (Part::Read(b), n)] = Vec::from_iter(&term.parts)[..]
                && term.constant.is_zero()
                && (m + n).is_zero()
                && a.var.fixed != b.var.fixed
                && a.var.sort == b.var.sort
            {
                let (param, read) = if a.var.fixed { (a, b) } else { (b, a) };
                self.pinned.entry(param.var.clone()).or_insert(read.clone());
            }
        }
    }
}
