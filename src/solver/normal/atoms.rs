//! Every atom is a bound on a linear form; a Boolean is a number that is 0 or 1.
//!
//! The bounds on one form cut its values into regions, none of them empty. Comparing two atoms of
//! a form is then comparing two integers.

use std::ops::Not;

use dashu_base::{Gcd, Signed, UnsignedAbs};
use dashu_int::UBig;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::logic::{Rational, Read};
use crate::solver::groups::Partition;

/// That a form is below one of its cuts, or above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal {
    pub form: u32,
    pub above: bool,
    pub cut: u32,
}

impl Literal {
    pub fn implies(self, other: Self) -> bool {
        self.side() == other.side()
            && if self.above { self.cut >= other.cut } else { self.cut <= other.cut }
    }

    /// A dense number for the form and the direction.
    pub fn side(self) -> usize {
        self.form as usize * 2 + usize::from(self.above)
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self { above: !self.above, ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cut {
    pub value: Rational,
    /// Whether the value itself is below the cut.
    pub inclusive: bool,
}

impl Cut {
    pub fn is_above(&self, value: &Rational) -> bool {
        if self.inclusive { *value <= self.value } else { *value < self.value }
    }
}

/// Coefficients of indices into `Atoms::reads`.
type Sum = Vec<(usize, Rational)>;

pub struct Form {
    pub sum: Sum,
    /// In increasing order.
    pub cuts: Vec<Cut>,
    /// Forms that share a variable, directly or through others, are in one component.
    pub component: usize,
}

#[derive(Default)]
pub struct Atoms {
    pub reads: Vec<Read>,
    pub forms: Vec<Form>,
    /// For each component, whether its bounds can clash other than on a single form.
    pub linked: Vec<bool>,
    /// For each component, whether it reads a step other than the present one.
    pub relates_steps: Vec<bool>,
    /// Whether each step's atoms are independent of all other steps.
    pub are_local: bool,
}

impl Atoms {
    pub fn form(&self, literal: Literal) -> &Form {
        &self.forms[literal.form as usize]
    }

    pub fn cut(&self, literal: Literal) -> &Cut {
        &self.form(literal).cuts[literal.cut as usize]
    }

    /// The literal's cut, but above it a whole number is at least the next one.
    pub fn tight_cut(&self, literal: Literal) -> Cut {
        let is_whole = |(read, _): &(usize, Rational)| self.reads[*read].var.is_integral();
        match self.cut(literal) {
            cut if literal.above && self.form(literal).sum.iter().all(is_whole) => {
                Cut { value: &cut.value + Rational::ONE, inclusive: false }
            }
            cut => cut.clone(),
        }
    }

    pub fn component(&self, literal: Literal) -> usize {
        self.form(literal).component
    }

    /// If the form is by how much a signal drops from one step to a later one: the two reads.
    pub fn drop(&self, literal: Literal) -> Option<[&Read; 2]> {
        let [(from, k), (to, m)] = &self.form(literal).sum[..] else { return None };
        let [from, to] = [from, to].map(|read| &self.reads[*read]);
        (from.var == to.var && k.is_one() && *k == -m).then_some([from, to])
    }

    pub fn is_linked(&self, literal: Literal) -> bool {
        self.linked[self.component(literal)]
    }
}

/// Collects atoms. Its literals number cuts as they come, until `finish` puts them in order.
#[derive(Default)]
pub struct Collector {
    reads: IndexSet<Read, FxBuildHasher>,
    forms: IndexMap<Sum, IndexSet<Cut, FxBuildHasher>, FxBuildHasher>,
}

impl Collector {
    /// That the sum is below the cut, or the truth of that where the declarations settle it.
    pub fn below(&mut self, sum: &[(&Read, &Rational)], mut cut: Cut) -> Result<Literal, bool> {
        let Some(&(first, leading)) = sum.first() else {
            return Err(cut.is_above(&Rational::ZERO));
        };
        let integral = sum.iter().all(|(read, _)| read.var.is_integral());
        let above = leading.is_negative();
        let divisor = if integral { common_divisor(sum) * leading.sign() } else { leading.clone() };
        cut = Cut { value: cut.value / &divisor, inclusive: cut.inclusive != above };
        if integral {
            let greatest = if cut.inclusive { cut.value.floor() } else { cut.value.ceil() - 1 };
            cut = Cut { value: greatest.into(), inclusive: true };
        }
        if let (1, Some((lo, hi))) = (sum.len(), first.var.bounds())
            && cut.is_above(&lo) == cut.is_above(&hi)
        {
            return Err(cut.is_above(&lo) != above);
        }
        let scaled = sum.iter().map(|&(read, coefficient)| {
            (self.reads.insert_full(read.clone()).0, coefficient / &divisor)
        });
        let entry = self.forms.entry(scaled.collect());
        let form = entry.index() as u32;
        Ok(Literal { form, above, cut: entry.or_default().insert_full(cut).0 as u32 })
    }

    /// Also gives, for each form, the final number of each cut.
    pub fn finish(self) -> (Atoms, Vec<Vec<u32>>) {
        let mut partition = Partition::new();
        for sum in self.forms.keys() {
            partition.add(sum.iter().map(|(read, _)| &self.reads[*read].var));
        }
        let components = partition.classes();
        let mut linked = vec![false; components.iter().max().map_or(0, |last| last + 1)];
        let mut relates_steps = linked.clone();
        let (mut forms, mut ranks) = (Vec::new(), Vec::new());
        for ((sum, cuts), component) in self.forms.into_iter().zip(components) {
            let mut sorted: Vec<Cut> = cuts.iter().cloned().collect();
            sorted.sort();
            ranks.push(cuts.iter().map(|cut| sorted.partition_point(|c| c < cut) as u32).collect());
            linked[component] |= sum.len() > 1;
            relates_steps[component] |= sum.iter().any(|(read, _)| self.reads[*read].offset != 0);
            forms.push(Form { sum, cuts: sorted, component });
        }
        let are_local = self.reads.iter().all(|read| read.offset == 0 && !read.var.fixed);
        (
            Atoms {
                reads: self.reads.into_iter().collect(),
                forms,
                linked,
                relates_steps,
                are_local,
            },
            ranks,
        )
    }
}

/// The positive number that leaves the coefficients whole and coprime.
fn common_divisor(sum: &[(&Read, &Rational)]) -> Rational {
    let (mut numerator, mut denominator) = (UBig::ZERO, UBig::ONE);
    for (_, coefficient) in sum {
        numerator = numerator.gcd(coefficient.numerator().unsigned_abs());
        denominator *= coefficient.denominator() / (&denominator).gcd(coefficient.denominator());
    }
    Rational::from_parts(numerator.into(), denominator)
}
