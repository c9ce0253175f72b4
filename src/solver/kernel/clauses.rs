//! Clauses, the trail of assignments, and unit propagation.

use std::ops::Not;

/// A Boolean variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    pub const TRUE: Self = Self(0);

    pub fn variable(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Itself or its negation.
    pub fn being(self, truth: bool) -> Self {
        Self(self.0 ^ u32::from(!truth))
    }

    pub(super) fn of(variable: usize) -> Self {
        Self(2 * variable as u32)
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy)]
pub enum Reason {
    Chosen,
    /// This literal is false, and one of the two must hold.
    Pair(Lit),
    Clause(u32),
}

const PAIR: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Watch {
    /// If it is true, the clause need not be looked at.
    other: Lit,
    clause: u32,
}

struct Clause {
    literals: Box<[Lit]>,
    /// For a learned clause, how many levels it spanned.
    glue: u32,
}

#[derive(Default)]
pub struct Clauses {
    clauses: Vec<Clause>,
    watches: Vec<Vec<Watch>>,
    truths: Vec<Option<bool>>,
    pub levels: Vec<u32>,
    reasons: Vec<Reason>,
    pub trail: Vec<Lit>,
    propagated: usize,
    pub level: u32,
    pub learned: usize,
    pub literals: usize,
    pub visits: u64,
}

impl Clauses {
    pub fn variable(&mut self) -> Lit {
        self.watches.extend([Vec::new(), Vec::new()]);
        self.truths.extend([None; 2]);
        self.levels.push(0);
        self.reasons.push(Reason::Chosen);
        Lit::of(self.levels.len() - 1)
    }

    pub fn truth(&self, literal: Lit) -> Option<bool> {
        self.truths[literal.0 as usize]
    }

    pub fn assign(&mut self, literal: Lit, reason: Reason) {
        self.truths[literal.0 as usize] = Some(true);
        self.truths[(!literal).0 as usize] = Some(false);
        (self.levels[literal.variable()], self.reasons[literal.variable()]) = (self.level, reason);
        self.trail.push(literal);
    }

    pub fn cut_back(&mut self, length: usize) {
        for literal in self.trail.drain(length..) {
            self.truths[2 * literal.variable()..][..2].fill(None);
        }
        self.propagated = self.propagated.min(length);
    }

    /// The false literals that made this variable take its value. None if it was chosen.
    pub fn causes(&self, variable: usize) -> Option<&[Lit]> {
        match &self.reasons[variable] {
            Reason::Chosen => None,
            Reason::Pair(other) => Some(std::slice::from_ref(other)),
            Reason::Clause(clause) => Some(&self.clauses[*clause as usize].literals[1..]),
        }
    }

    /// Watches the first two literals. Gives the reason for the first, should the others be false.
    pub fn attach(&mut self, literals: &[Lit], glue: u32) -> Reason {
        self.literals += literals.len();
        let clause = match *literals {
            [] | [_] => return Reason::Pair(!Lit::TRUE),
            [_, _] => PAIR,
            _ => {
                self.learned += usize::from(glue > 0);
                self.clauses.push(Clause { literals: literals.into(), glue });
                self.clauses.len() as u32 - 1
            }
        };
        self.watches[literals[0].0 as usize].push(Watch { other: literals[1], clause });
        self.watches[literals[1].0 as usize].push(Watch { other: literals[0], clause });
        if clause == PAIR { Reason::Pair(literals[1]) } else { Reason::Clause(clause) }
    }

    /// At level 0, drops what is satisfied and the less useful half of what was learned.
    pub fn forget(&mut self) {
        let mut glues =
            Vec::from_iter(self.clauses.iter().map(|c| c.glue).filter(|&glue| glue > 0));
        glues.sort_unstable();
        let worst = glues.get(glues.len() / 2).map_or(1, |&glue| glue.max(1));
        let recent = self.clauses.len() - glues.len() / 8;
        self.watches.iter_mut().for_each(|watches| watches.retain(|watch| watch.clause == PAIR));
        self.learned = 0;
        for (age, clause) in std::mem::take(&mut self.clauses).into_iter().enumerate() {
            self.literals -= clause.literals.len();
            let is_met = clause.literals.iter().any(|&literal| self.truth(literal) == Some(true));
            if !is_met && (clause.glue < worst || age >= recent) {
                self.attach(&clause.literals, clause.glue);
            }
        }
    }

    /// Assigns all that follows, or gives a clause that has become false.
    pub fn propagate(&mut self) -> Result<(), Vec<Lit>> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[(!literal).0 as usize]);
            self.visits += 2 + watches.len() as u64;
            let result = self.visit(!literal, &mut watches);
            self.watches[(!literal).0 as usize] = watches;
            result?;
        }
        Ok(())
    }

    fn visit(&mut self, falsified: Lit, watches: &mut Vec<Watch>) -> Result<(), Vec<Lit>> {
        let mut index = 0;
        while let Some(&Watch { other, clause }) = watches.get(index) {
            index += 1;
            match (self.truth(other), clause) {
                (Some(true), _) => continue,
                (Some(false), PAIR) => return Err(vec![other, falsified]),
                (None, PAIR) => {
                    self.assign(other, Reason::Pair(falsified));
                    continue;
                }
                _ => {}
            }
            let (literals, truths) = (&mut self.clauses[clause as usize].literals, &self.truths);
            if literals[0] == falsified {
                literals.swap(0, 1);
            }
            let (first, truth) = (literals[0], truths[literals[0].0 as usize]);
            watches[index - 1].other = first;
            if truth == Some(true) {
                continue;
            }
            match literals[2..].iter().position(|l| truths[l.0 as usize] != Some(false)) {
                Some(open) => {
                    literals.swap(1, open + 2);
                    index -= 1;
                    self.watches[literals[1].0 as usize].push(watches.swap_remove(index));
                }
                None if truth.is_none() => self.assign(first, Reason::Clause(clause)),
                None => return Err(literals.to_vec()),
            }
        }
        Ok(())
    }
}
