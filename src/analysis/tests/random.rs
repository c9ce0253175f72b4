//! Random files, as text, so that their claims can be traced to their source.

use crate::logic::{Binary, Formula, Interval, Node, Part, Relation, Term, Unary, number};
use crate::solver::testing::Generator;
use crate::spec::Spec;

const DECLARATIONS: &str = "signal p, q, r: bool
signal x: real
signal y: real in [-1, 2]
signal n: int in [-1, 2]
param gain: real in [-1, 2]
";

pub fn generator(seed: u64) -> Generator {
    Generator {
        short: 2,
        long: 4,
        numbers: seed.is_multiple_of(2),
        extended: seed.is_multiple_of(3),
        ..Generator::new(seed)
    }
}

/// A block of each of these kinds. One in three has a trigger.
pub fn file(generator: &mut Generator, kinds: &[&str]) -> String {
    let blocks = kinds.iter().enumerate().map(|(index, kind)| {
        let formula = match generator.rng.u8(..3) {
            0 => {
                let implication = generator.formula(0).implies(generator.formula(1));
                Formula::unary(
                    Unary::Always,
                    Interval::new(0, generator.rng.i64(0..5)),
                    implication,
                )
            }
            _ => generator.requirement(2),
        };
        format!("{kind} B{index} {{ {} }}\n", written(&formula))
    });
    DECLARATIONS.to_owned() + &String::from_iter(blocks)
}

pub fn formulas(spec: &Spec, blocks: impl IntoIterator<Item = usize>) -> Vec<Formula> {
    blocks.into_iter().map(|block| spec.blocks[block].formula().unwrap().clone()).collect()
}

fn written(formula: &Formula) -> String {
    let operands =
        Vec::from_iter(formula.node().operands().iter().map(|f| format!("({})", written(f))));
    let operator = match formula.node() {
        Node::Constant(value) => return value.to_string(),
        Node::Bool(var) => return var.name.clone(),
        Node::Compare(term, relation) => {
            use Relation::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
            let index =
                [Less, AtMost, Equal, Unequal, AtLeast, Greater].iter().position(|r| r == relation);
            let symbol = ["<", "<=", "==", "!=", ">=", ">"][index.unwrap()];
            let variable = term.clone() - Term::constant(term.constant.clone());
            return format!("{} {symbol} {}", sum(&variable), number::exact(&-&term.constant));
        }
        Node::Delayed(..) => unreachable!("the generator makes none"),
        Node::Not(_) => return format!("not {}", operands[0]),
        Node::Unary(operator, Interval { lo, hi }, _) => {
            return format!(
                "{}[{lo}, {hi}] {}",
                format!("{operator:?}").to_lowercase(),
                operands[0]
            );
        }
        Node::And(_) => "and".to_owned(),
        Node::Or(_) => "or".to_owned(),
        Node::Implies(_) => "->".to_owned(),
        Node::Iff(_) => "<->".to_owned(),
        Node::Binary(operator, Interval { lo, hi }, _) => {
            let word = match operator {
                Binary::StrictUntil => "strict_until".to_owned(),
                Binary::StrictRelease => "strict_release".to_owned(),
                plain => format!("{plain:?}").to_lowercase(),
            };
            format!("{word}[{lo}, {hi}]")
        }
    };
    operands.join(&format!(" {operator} "))
}

fn sum(term: &Term) -> String {
    term.parts.iter().fold(number::exact(&term.constant), |text, (part, coefficient)| {
        let part = match part {
            Part::Max(pair) => format!("max({}, {})", sum(&pair[0]), sum(&pair[1])),
            Part::Read(read) if read.offset > 0 => {
                format!("next({}, {})", read.var.name, read.offset)
            }
            Part::Read(read) if read.offset < 0 => {
                format!("prev({}, {})", read.var.name, -read.offset)
            }
            Part::Read(read) => read.var.name.clone(),
            _ => unreachable!("the generator makes none"),
        };
        format!("{text} + {} * {part}", number::exact(coefficient))
    })
}
