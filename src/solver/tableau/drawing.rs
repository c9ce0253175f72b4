//! What the tableau looked like: counts, and a Graphviz drawing.

use std::fmt::{self, Display};

use super::branch::Item;
use super::obligation::{Obligation, Operator, Operators};
use crate::logic::Step;
use crate::solver::normal::Normal;

/// Graphviz cannot lay out, and nobody can read, more than this.
const MAX_NODES: usize = 2000;
const MAX_LINES: usize = 40;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    /// A node ends where the tableau branches or steps.
    pub nodes: u64,
    pub formulas: u64,
    pub steps: u64,
    pub jumps: u64,
    pub rejected: u64,
    pub recalled: u64,
    pub z3_calls: u64,
}

impl Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "nodes: {}", self.nodes)?;
        writeln!(f, "formulas expanded: {}", self.formulas)?;
        writeln!(f, "steps visited: {}", self.steps)?;
        writeln!(f, "jumps: {}", self.jumps)?;
        writeln!(f, "rejected nodes: {}", self.rejected)?;
        writeln!(f, "rejected from memory: {}", self.recalled)?;
        writeln!(f, "calls to Z3: {}", self.z3_calls)
    }
}

struct Node {
    parent: usize,
    rule: &'static str,
    time: Step,
    lines: Vec<String>,
    end: Option<(bool, &'static str)>,
}

/// The default records nothing.
#[derive(Default)]
pub struct Drawing {
    room: usize,
    nodes: Vec<Node>,
    /// Past the last node if the current one is not drawn.
    current: usize,
    left_out: u64,
}

impl Drawing {
    pub fn recording() -> Self {
        Self { room: MAX_NODES, ..Self::default() }
    }

    pub(super) fn current(&self) -> usize {
        self.current
    }

    pub(super) fn return_to(&mut self, node: usize) {
        self.current = node;
    }

    pub(super) fn open(&mut self, time: Step, rule: &'static str) {
        let parent = std::mem::replace(&mut self.current, self.nodes.len());
        if self.nodes.len() < self.room {
            self.nodes.push(Node { parent, rule, time, lines: Vec::new(), end: None });
        } else {
            self.left_out += 1;
        }
    }

    pub(super) fn write(&mut self, line: impl FnOnce() -> String) {
        if let Some(Node { lines, .. }) = self.nodes.get_mut(self.current) {
            match lines.len() {
                ..MAX_LINES => lines.push(line()),
                MAX_LINES => lines.push("…".to_owned()),
                _ => {}
            }
        }
    }

    pub(super) fn close(&mut self, accepted: bool, rule: &'static str) {
        if let Some(node) = self.nodes.get_mut(self.current) {
            node.end = Some((accepted, rule));
        }
    }
}

impl Display for Drawing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "digraph tableau {{\n  node [shape=box, fontname=monospace];")?;
        for (index, Node { parent, rule, time, lines, end }) in self.nodes.iter().enumerate() {
            let escaped = lines.iter().map(|line| line.replace('\\', "\\\\").replace('"', "\\\""));
            let lines: String = escaped.map(|line| line + "\\l").collect();
            let (last_line, colour) = match end {
                Some((true, rule)) => (format!("✓ {rule}\\n"), "darkgreen"),
                Some((false, rule)) => (format!("✗ {rule}\\n"), "red"),
                None => (String::new(), "black"),
            };
            writeln!(f, "  n{index} [label=\"t = {time}\\n{lines}{last_line}\", color={colour}];")?;
            if index > 0 {
                writeln!(f, "  n{parent} -> n{index} [label=\"{rule}\"];")?;
            }
        }
        if self.left_out > 0 {
            writeln!(
                f,
                "  more [label=\"{} more nodes are not drawn\", shape=note];",
                self.left_out
            )?;
        }
        writeln!(f, "}}")
    }
}

pub(super) fn label(item: Item, normal: &Normal, operators: &Operators) -> String {
    match item {
        Item::Now(id) => normal.text(id),
        Item::Refuted(id) => format!("tried: {}", normal.text(id)),
        Item::Due(due @ Obligation { lo, hi, .. }) => match operators.operator(due) {
            Operator::Always(p) => format!("G@[{lo},{hi}] {}", normal.text(p)),
            Operator::Eventually(p) => format!("F@[{lo},{hi}] {}", normal.text(p)),
            Operator::Until(p, q) => {
                format!("{} sU@[{lo},{hi}] {}", normal.text(p), normal.text(q))
            }
            Operator::Release(p, q) => {
                format!("{} sR@[{lo},{hi}] {}", normal.text(p), normal.text(q))
            }
        },
    }
}
