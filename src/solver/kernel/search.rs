//! Conflict-driven search under assumptions and preferences.

use super::clauses::{Clauses, Reason};
use super::order::Order;
use super::theory::Arithmetic;
use super::{Bound, Kind, Lit, Q};

/// All assumptions share this level.
const ASSUMED: u32 = 1;
const CONFLICTS_PER_RESTART: u64 = 100;
const FIRST_MOST_LEARNED: usize = 600;
/// Branching on whole numbers need not end.
const MOST_BRANCHES: u32 = 200;

#[derive(Clone, Copy, Default)]
pub struct Query<'a> {
    pub assumed: &'a [Lit],
    /// A clause for this query alone.
    pub one_of: Option<&'a [Lit]>,
    /// Each is made true if those before it allow.
    pub preferred: &'a [Lit],
    /// It gives up after this much work.
    pub effort: u64,
}

/// Where a level starts: in the trail, in the simplex, and among the preferences.
#[derive(Clone, Copy)]
struct Level {
    trail: usize,
    limits: usize,
    preferences: usize,
}

pub struct Kernel {
    clauses: Clauses,
    arithmetic: Arithmetic,
    order: Order,
    levels: Vec<Level>,
    /// The preferences before this one are assigned.
    preferences: usize,
    phases: Vec<bool>,
    seen: Vec<bool>,
    is_refuted: bool,
    most_learned: usize,
    core: Vec<Lit>,
    overhead: u64,
}

impl Kernel {
    pub fn new() -> Self {
        let mut kernel = Self {
            clauses: Clauses::default(),
            arithmetic: Arithmetic::default(),
            order: Order::new(),
            levels: Vec::new(),
            preferences: 0,
            phases: Vec::new(),
            seen: Vec::new(),
            is_refuted: false,
            most_learned: FIRST_MOST_LEARNED,
            core: Vec::new(),
            overhead: 0,
        };
        let truth = kernel.variable();
        kernel.add(&[truth]);
        kernel
    }

    /// In the units of `Progress::Worked`.
    pub fn work(&self) -> u64 {
        self.clauses.visits / 6 + self.arithmetic.simplex.work + self.overhead
    }

    pub fn bytes(&self) -> usize {
        200 * self.phases.len() + 16 * self.clauses.literals
    }

    /// A model gives it a value only once it is in a clause or is `wanted`.
    pub fn variable(&mut self) -> Lit {
        self.order.grow();
        self.phases.push(false);
        self.seen.push(false);
        self.clauses.variable()
    }

    /// A literal that is true just if all of these are.
    pub fn all(&mut self, parts: &[Lit]) -> Lit {
        match Vec::from_iter(parts.iter().copied().filter(|&part| part != Lit::TRUE))[..] {
            [] => Lit::TRUE,
            [only] => only,
            _ if parts.contains(&!Lit::TRUE) => !Lit::TRUE,
            _ => {
                let all = self.variable();
                parts.iter().for_each(|&part| self.add(&[!all, part]));
                self.add(&Vec::from_iter(parts.iter().map(|&part| !part).chain([all])));
                all
            }
        }
    }

    pub fn want(&mut self, literal: Lit) {
        if self.order.stamp(literal.variable()) == 0 {
            self.order.raise(literal.variable());
            self.arithmetic.follow(literal.variable());
        }
    }

    pub fn number(&mut self, kind: Kind) -> usize {
        self.arithmetic.number(kind)
    }

    pub fn bound(&mut self, bound: &Bound) -> Lit {
        let next = self.phases.len();
        let literal = self.arithmetic.literal(bound, || Lit::of(next));
        self.overhead += 4;
        if literal.variable() == next {
            self.variable();
        }
        literal
    }

    /// Ends the life of the last model.
    pub fn add(&mut self, clause: &[Lit]) {
        self.backtrack(0);
        self.overhead += 2 + clause.len() as u64;
        if clause.iter().any(|&literal| self.holds(literal)) {
            return;
        }
        let mut open = Vec::from_iter(clause.iter().copied().filter(|&l| !self.holds(!l)));
        open.sort_unstable();
        open.dedup();
        open.iter().for_each(|&literal| self.want(literal));
        match open[..] {
            [] => self.is_refuted = true,
            [only] => self.clauses.assign(only, Reason::Chosen),
            _ if open.windows(2).any(|pair| pair[0] == !pair[1]) => {}
            _ => _ = self.clauses.attach(&open, 0),
        }
    }

    /// Whether there is a model, or none if the effort ran out.
    pub fn solve(&mut self, query: Query) -> Option<bool> {
        let (most_work, mut conflicts, mut branches) =
            (self.work().saturating_add(query.effort), 0, 0);
        self.core.clear();
        self.overhead += 10;
        self.backtrack(0);
        while !self.is_refuted {
            if let Err(conflict) = self.propagate() {
                if !self.resolve(conflict) {
                    return Some(false);
                }
                conflicts += 1;
                if self.work() > most_work {
                    return None;
                }
                if conflicts % CONFLICTS_PER_RESTART == 0 {
                    self.backtrack(0);
                }
            } else if self.levels.is_empty() {
                if self.clauses.learned > self.most_learned {
                    self.clauses.forget();
                    self.most_learned += self.most_learned / 16;
                }
                if !self.assume(query.assumed) {
                    return Some(false);
                }
            } else if let Some(clause) = query.one_of.filter(|c| !c.iter().any(|&l| self.holds(l)))
            {
                // This is decided first, so if it is false, that is by the assumptions alone.
                let Some(&open) = clause.iter().find(|&&literal| !self.holds(!literal)) else {
                    self.core = self.roots(clause);
                    return Some(false);
                };
                self.decide(open);
            } else if let Some(choice) = self.choice(query.preferred) {
                self.decide(choice);
            } else if let Some(bound) = self.arithmetic.branch() {
                branches += 1;
                if branches > MOST_BRANCHES {
                    return None;
                }
                let literal = self.bound(&bound);
                // Towards zero, where an unbounded search is likeliest to end.
                self.decide(literal.being(bound.limit >= Q::ZERO));
            } else {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Whether it is true in the last model.
    pub fn holds(&self, literal: Lit) -> bool {
        self.clauses.truth(literal) == Some(true)
    }

    /// The assumptions that the last refutation used.
    pub fn core(&self) -> &[Lit] {
        &self.core
    }

    /// The assumptions and decisions from which these literals have their values.
    pub fn roots(&mut self, literals: &[Lit]) -> Vec<Lit> {
        let (mut pending, mut visited, mut roots) = (literals.to_vec(), Vec::new(), Vec::new());
        while let Some(literal) = pending.pop() {
            let variable = literal.variable();
            if self.clauses.levels[variable] > 0
                && !std::mem::replace(&mut self.seen[variable], true)
            {
                visited.push(variable);
                match self.clauses.causes(variable) {
                    Some(causes) => pending.extend(causes),
                    None => roots.push(literal.being(self.holds(literal))),
                }
            }
        }
        self.overhead += visited.len() as u64 / 2;
        visited.into_iter().for_each(|variable| self.seen[variable] = false);
        roots
    }

    /// Moves a number of the last model as far as its bounds allow, and keeps it there.
    pub fn push(&mut self, number: usize, is_up: bool) {
        let Arithmetic { simplex, whole, .. } = &mut self.arithmetic;
        if !whole.contains(&number) {
            simplex.push(number, is_up, whole.iter().copied());
        }
    }

    /// The values of these numbers in the last model.
    pub fn values(&self, numbers: impl IntoIterator<Item = usize>) -> Vec<Q> {
        let simplex = &self.arithmetic.simplex;
        let small = std::cell::LazyCell::new(|| simplex.infinitesimal());
        let values = numbers.into_iter().map(|number| simplex.value(number));
        values.map(|v| if v.1.is_zero() { v.0.clone() } else { &v.0 + &(&v.1 * &*small) }).collect()
    }

    fn propagate_bounds(&mut self) -> Result<(), Vec<Lit>> {
        loop {
            self.clauses.propagate()?;
            let assigned = self.clauses.trail.len();
            self.arithmetic.propagate(&mut self.clauses)?;
            if self.clauses.trail.len() == assigned {
                return Ok(());
            }
        }
    }

    fn propagate(&mut self) -> Result<(), Vec<Lit>> {
        self.propagate_bounds()?;
        self.arithmetic.simplex.check().map_err(|clash| clash.into_iter().map(|l| !l).collect())
    }

    fn assume(&mut self, assumed: &[Lit]) -> bool {
        self.open_level();
        for &literal in assumed {
            if self.holds(!literal) {
                self.core = self.roots(&[literal]);
                self.core.push(literal);
                return false;
            }
            if !self.holds(literal) {
                self.clauses.assign(literal, Reason::Chosen);
                if let Err(conflict) = self.propagate_bounds() {
                    self.core = self.roots(&conflict);
                    return false;
                }
            }
        }
        true
    }

    fn choice(&mut self, preferred: &[Lit]) -> Option<Lit> {
        while let Some(&literal) = preferred.get(self.preferences) {
            if self.clauses.truth(literal).is_none() {
                return Some(literal);
            }
            self.preferences += 1;
        }
        let variable =
            self.order.next(|variable| self.clauses.truth(Lit::of(variable)).is_none())?;
        Some(
            Lit::of(variable)
                .being(self.arithmetic.holds_now(variable).unwrap_or(self.phases[variable])),
        )
    }

    fn open_level(&mut self) {
        let (trail, limits) = (self.clauses.trail.len(), self.arithmetic.simplex.mark());
        self.levels.push(Level { trail, limits, preferences: self.preferences });
        self.clauses.level += 1;
    }

    fn decide(&mut self, literal: Lit) {
        self.overhead += 1;
        self.open_level();
        self.clauses.assign(literal, Reason::Chosen);
    }

    fn backtrack(&mut self, level: u32) {
        let Some(&Level { trail, limits, preferences }) = self.levels.get(level as usize) else {
            return;
        };
        for literal in &self.clauses.trail[trail..] {
            self.phases[literal.variable()] = !literal.is_negated();
            self.order.release(literal.variable());
        }
        self.clauses.cut_back(trail);
        self.arithmetic.simplex.undo(limits);
        self.arithmetic.seen = self.arithmetic.seen.min(trail);
        self.levels.truncate(level as usize);
        (self.clauses.level, self.preferences) = (level, preferences);
    }

    /// Learns from a false clause and goes back. False if the assumptions are to blame.
    fn resolve(&mut self, conflict: Vec<Lit>) -> bool {
        let level = conflict.iter().map(|l| self.clauses.levels[l.variable()]).max().unwrap_or(0);
        if level <= ASSUMED {
            self.is_refuted = level == 0;
            self.core = self.roots(&conflict);
            return false;
        }
        let mut learned = self.analyse(&conflict, level);
        let level_of = |literal: &Lit| self.clauses.levels[literal.variable()];
        learned.sort_unstable_by_key(|literal| std::cmp::Reverse(level_of(literal)));
        let glue = learned.chunk_by(|a, b| level_of(a) == level_of(b)).count() as u32;
        self.backtrack(learned.get(1).map_or(0, level_of));
        let reason = self.clauses.attach(&learned, glue);
        self.clauses.assign(learned[0], reason);
        true
    }

    /// The clause at the first point through which all of the conflict's own level passes.
    fn analyse(&mut self, conflict: &[Lit], level: u32) -> Vec<Lit> {
        let Self { clauses, seen, order, .. } = self;
        let (mut learned, mut involved, mut open) = (Vec::new(), Vec::new(), 0);
        let (mut causes, mut trail) = (conflict, clauses.trail.iter().rev());
        let point = loop {
            for &cause in causes.iter().filter(|cause| clauses.levels[cause.variable()] > 0) {
                if !std::mem::replace(&mut seen[cause.variable()], true) {
                    involved.push(cause.variable());
                    match clauses.levels[cause.variable()] == level {
                        true => open += 1,
                        false => learned.push(cause),
                    }
                }
            }
            let Some(&next) = trail.find(|literal| seen[literal.variable()]) else {
                break Lit::TRUE;
            };
            open -= 1;
            if open == 0 {
                break next;
            }
            causes = clauses.causes(next.variable()).unwrap_or_default();
        };
        let is_known =
            |cause: &Lit| seen[cause.variable()] || clauses.levels[cause.variable()] == 0;
        learned.retain(|l| !clauses.causes(l.variable()).is_some_and(|c| c.iter().all(is_known)));
        learned.push(!point);
        self.overhead += 20 + involved.len() as u64;
        involved.sort_unstable_by_key(|&variable| order.stamp(variable));
        for variable in involved {
            seen[variable] = false;
            if order.stamp(variable) > 0 {
                order.raise(variable);
            }
        }
        learned
    }
}
