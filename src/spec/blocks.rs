//! Blocks, and the requirements of plain files.

use rustc_hash::FxHashMap;

use super::lower::Lowering;
use super::{Block, Body, code};
use crate::logic::Formula;
use crate::syntax::BlockKind;
use crate::syntax::ast::{Expr, ExprKind, Name, Statement};
use crate::syntax::limits::MAX_ITEMS;

impl<'a> Lowering<'a> {
    pub fn blocks(&mut self) -> Vec<Block> {
        let (mut blocks, mut names, mut conjuncts) = (Vec::new(), FxHashMap::default(), 0);
        for &site in self.sites {
            self.site = site;
            match &site.item.statement {
                Some(Statement::Block { kind, name, subject, formulas }) => {
                    self.block = Some(name.text.clone());
                    if let Some(first) = names.insert(&name.text, self.place(name.span)) {
                        let message = format!("another block is named `{}`; rename one", name.text);
                        let error = self.error(code::DUPLICATE, name.span, message);
                        self.report(error.with_related(first, "the other one"));
                    }
                    let (body, table) = match subject {
                        None => (self.body(formulas), None),
                        Some(subject) => {
                            let table = self
                                .table(subject, formulas)
                                .filter(|_| site.item.errors.is_empty());
                            table
                                .map(|(body, table)| (Body::new(body.clause), Box::new(table)))
                                .unzip()
                        }
                    };
                    blocks.push(Block { table, ..self.block(*kind, name, body) });
                }
                Some(Statement::Formula(formula)) => {
                    let parts = match &formula.without_parens().kind {
                        ExprKind::And(parts) => &parts[..],
                        _ => std::slice::from_ref(formula),
                    };
                    if conjuncts + parts.len() > MAX_ITEMS {
                        let message = format!(
                            "there are more requirements than the limit of {MAX_ITEMS}; split the file"
                        );
                        self.report(self.error(code::LIMIT, parts[parts.len() - 1].span, message));
                        break;
                    }
                    for (index, part) in parts.iter().enumerate() {
                        conjuncts += 1;
                        let doc = if index == 0 { site.item.doc() } else { None };
                        blocks.push(self.conjunct(format!("R{conjuncts}"), part, doc));
                    }
                }
                // A line that cannot be read still takes a number.
                None if self.document().dialect().is_plain() => {
                    conjuncts += usize::from(!site.item.errors.is_empty());
                }
                _ => {}
            }
        }
        self.block = None;
        blocks
    }

    fn block(&self, kind: BlockKind, name: &Name, body: Option<Body>) -> Block {
        Block {
            kind,
            name: name.text.clone(),
            place: self.place(name.span),
            extent: self.site.extent(),
            doc: self.site.item.doc(),
            allowed: self.site.allowed().map(str::to_owned).collect(),
            body,
            uses: Vec::new(),
            table: None,
        }
    }

    fn conjunct(&mut self, name: String, formula: &'a Expr, doc: Option<String>) -> Block {
        self.block = Some(name.clone());
        let extent = self.place(formula.span);
        Block {
            kind: BlockKind::Requirement,
            name,
            place: self.place(formula.without_parens().span),
            extent,
            doc,
            allowed: Vec::new(),
            body: self.body(std::slice::from_ref(formula)),
            uses: Vec::new(),
            table: None,
        }
    }

    fn body(&mut self, formulas: &'a [Expr]) -> Option<Body> {
        let body = match formulas {
            [] => None,
            [only] => self.condition(only),
            [first, .., last] => self.connect(formulas, first.span.to(last.span), Formula::all),
        };
        body.filter(|_| self.site.item.errors.is_empty()).map(|body| Body::new(body.clause))
    }
}
