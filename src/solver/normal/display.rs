//! Nodes as text, for drawings of the tableau.

use super::{Id, Literal, Normal, Shape};
use crate::logic::number::exact;
use crate::logic::{Read, Sort};

/// Shared nodes can be exponentially long as text, so a label stops after about this many.
const MAX_NODES_SHOWN: usize = 40;

impl Normal {
    pub fn text(&self, id: Id) -> String {
        self.abridged(id, &mut { MAX_NODES_SHOWN })
    }

    fn abridged(&self, id: Id, room: &mut usize) -> String {
        if *room == 0 {
            return "…".to_owned();
        }
        *room -= 1;
        let shown = self[id].operands().iter().take(*room + 2);
        let parts: Vec<_> = shown.map(|&operand| self.abridged(operand, room)).collect();
        let (lo, hi) = self[id].window();
        let infix = |operator: &str| format!("({})", parts.join(&format!(" {operator} ")));
        match self[id] {
            _ if id == Id::TRUE => "true".to_owned(),
            _ if id == Id::FALSE => "false".to_owned(),
            Shape::Atom(literal) => self.literal_text(literal),
            Shape::And(_) => infix("∧"),
            Shape::Or(_) => infix("∨"),
            Shape::Always(..) => format!("G[{lo},{hi}] {}", parts[0]),
            Shape::Eventually(..) => format!("F[{lo},{hi}] {}", parts[0]),
            Shape::Until(..) | Shape::Since(..) => infix(&format!("sU[{lo},{hi}]")),
            Shape::Release(..) | Shape::Trigger(..) => infix(&format!("sR[{lo},{hi}]")),
        }
    }

    fn literal_text(&self, literal: Literal) -> String {
        let (sum, cut) = (&self.atoms.form(literal).sum, self.atoms.cut(literal));
        let terms = sum.iter().map(|(read, coefficient)| {
            let Read { var, .. } = &self.atoms.reads[*read];
            match exact(coefficient).as_str() {
                "1" => var.name.clone(),
                "-1" => format!("-{}", var.name),
                factor => format!("{factor}*{}", var.name),
            }
        });
        let left = terms.collect::<Vec<_>>().join(" + ").replace("+ -", "- ");
        if self.atoms.reads[sum[0].0].var.sort == Sort::Bool {
            return if literal.above { left } else { format!("¬{left}") };
        }
        let relation = match (literal.above, cut.inclusive) {
            (false, false) => "<",
            (false, true) => "≤",
            (true, false) => "≥",
            (true, true) => ">",
        };
        format!("{left} {relation} {}", exact(&cut.value))
    }
}
