//! Signals that take the place of products and windows, and that a player of a game chooses.

use indexmap::IndexSet;

use crate::logic::{Declaration, Formula, Node, Part, Rational, Sort, Step, Term, Var};

/// Each term is one part, whose value is known once its step is.
#[derive(Clone, Default)]
pub struct StandIns(IndexSet<Term>);

impl StandIns {
    /// Replaces each part whose variables pass the test.
    pub fn replace(&mut self, formula: &Formula, test: &dyn Fn(&[Var]) -> bool) -> Formula {
        if formula.is_basic() {
            return formula.clone();
        }
        let mut stand_in = |part: &Part| {
            let term = Term::part(part.clone());
            let reads = term.reads();
            let latest = reads.iter().filter(|read| !read.var.fixed).map(|read| read.offset).max();
            let vars = Vec::from_iter(reads.into_iter().map(|read| read.var));
            if matches!(part, Part::Read(_) | Part::Max(_)) || sees_ahead(&term) || !test(&vars) {
                return None;
            }
            let latest: Step = latest.unwrap_or(0);
            let (index, _) = self.0.insert_full(term.shifted(-latest));
            Some(Term::var(self.var(index)).shifted(latest))
        };
        formula.rewritten(&mut |node| match node {
            Node::Compare(term, relation) => {
                Formula::new(Node::Compare(term.replacing(&mut stand_in), relation))
            }
            node => Formula::new(node),
        })
    }

    pub fn all(&self) -> impl Iterator<Item = (Var, &Term)> {
        self.0.iter().enumerate().map(|(index, term)| (self.var(index), term))
    }

    fn var(&self, index: usize) -> Var {
        let term = &self.0[index];
        let sort = if term.is_integral() { Sort::Int } else { Sort::Real };
        let range = term.parts.keys().next().and_then(range_of);
        // No name in a file has a space.
        Var::new(Declaration { name: format!("stand-in {index}"), sort, range, fixed: false })
    }
}

/// Whether a window in it counts something that only later steps show.
fn sees_ahead(term: &Term) -> bool {
    term.all_parts().any(|part| match part {
        Part::Window(window, _) => {
            Term::part(Part::Window(window.clone(), 0)).reads().iter().any(|read| read.offset > 0)
        }
        _ => false,
    })
}

/// The least and the greatest value of a window or a product, where ranges show them.
pub fn range_of(part: &Part) -> Option<(Rational, Rational)> {
    let (lo, hi) = part.terms().first()?.extremes(Var::bounds)?;
    match part {
        Part::Window(window, _) => {
            let length = Rational::from(window.interval.width() + 1);
            Some((lo.min(Rational::ZERO) * &length, hi.max(Rational::ZERO) * &length))
        }
        Part::Product(pair) => {
            let (least, most) = pair[1].extremes(Var::bounds)?;
            let corners = [&lo * &least, &lo * &most, &hi * &least, &hi * &most];
            let lowest = corners.iter().min()?.clone();
            let lowest = if pair[0] == pair[1] { lowest.max(Rational::ZERO) } else { lowest };
            Some((lowest, corners.into_iter().max()?))
        }
        _ => None,
    }
}
