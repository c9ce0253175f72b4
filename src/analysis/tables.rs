//! Has a table of transitions two rows that apply at once, or a state that it never reaches?

use std::collections::BTreeSet;
use std::time::Duration;

use super::code;
use super::constraints::Constraints;
use super::limit::Limit;
use super::open::Open;
use super::report::{Report, Verdict};
use super::wording::{block_names, quotable};
use crate::logic::{Binary, Formula, Interval, Node, Unary};
use crate::signal::Evaluator;
use crate::solver::{Answer, Budget, Solver, Undecided};
use crate::spec::{Block, Diagnostic, Spec, Table, Transition};

const FOR_A_GLANCE: Limit = Limit(Duration::from_millis(400));
/// For each table and code.
const MOST_FINDINGS: usize = 100;

/// Reports what is quickly found, so that it waits for no other question.
pub fn glance_at_tables(spec: &Spec, solver: &Solver, budget: &Budget, report: &mut Report) {
    examine(spec, solver, &FOR_A_GLANCE.of(budget), report);
}

pub fn examine_tables(spec: &Spec, solver: &Solver, budget: &Budget, report: &mut Report) {
    let open = examine(spec, solver, budget, report);
    report.open.extend(open);
    report.open.sort_by_key(|open| (!open.is_of_file).then(|| open.blocks[0]));
}

/// Which of a table's states are known never to be reached.
pub fn unreachable_states(table: &Table, name: &str, report: Option<&Report>) -> Vec<bool> {
    let findings = report.into_iter().flat_map(|report| &report.findings);
    let found =
        findings.filter(|it| it.code == code::UNREACHABLE && it.block.as_deref() == Some(name));
    let places = BTreeSet::from_iter(found.map(|it| it.place));
    table
        .states
        .iter()
        .zip(connected(table))
        .map(|(state, is_connected)| !is_connected || places.contains(&state.place))
        .collect()
}

/// Adds the findings that the report lacks, and returns the questions that are left.
fn examine(spec: &Spec, solver: &Solver, budget: &Budget, report: &mut Report) -> Vec<Open> {
    let mut open = Vec::new();
    for (index, block) in
        spec.blocks.iter().enumerate().filter(|_| report.verdict == Verdict::Consistent)
    {
        let Some(table) = &block.table else { continue };
        let search = Search { spec, solver, budget, index, block, table };
        for (code, find) in [
            (code::OVERLAP, Search::overlaps as fn(&_, &mut _) -> _),
            (code::UNREACHABLE, Search::unreachable),
        ] {
            let mut found = Vec::new();
            if !block.allows(code)
                && let Err(why) = find(&search, &mut found)
            {
                open.push(Open { code, blocks: vec![index], is_of_file: false, why: Some(why) });
            }
            found.retain(|new: &Diagnostic| {
                !report
                    .findings
                    .iter()
                    .any(|old| (old.code, old.place, &old.block) == (code, new.place, &new.block))
            });
            report.findings.extend(found);
        }
    }
    open
}

struct Search<'a> {
    spec: &'a Spec,
    solver: &'a Solver,
    budget: &'a Budget,
    index: usize,
    block: &'a Block,
    table: &'a Table,
}

impl Search<'_> {
    /// Warns on each row of a pair, of the first pair that it is in.
    fn overlaps(&self, found: &mut Vec<Diagnostic>) -> Result<(), Undecided> {
        let (rows, mut told, mut outcome) = (&self.table.rows, BTreeSet::new(), Ok(()));
        let others = Constraints::of(self.spec).without(&[self.index]);
        for (later, second) in rows.iter().enumerate() {
            for (earlier, first) in rows[..later].iter().enumerate() {
                let shared = first.sources.iter().filter(|state| second.sources.contains(state));
                if first.target == second.target || told.contains(&earlier) && told.contains(&later)
                {
                    continue;
                }
                for &state in shared {
                    self.budget.check()?;
                    match self.can_coincide([first, second], state, &others) {
                        Ok(false) => continue,
                        Ok(true) => {
                            let pairs = [(earlier, first, second), (later, second, first)];
                            found.extend(
                                pairs
                                    .into_iter()
                                    .filter(|pair| told.insert(pair.0))
                                    .map(|(_, row, other)| self.overlap(row, other, state)),
                            );
                            break;
                        }
                        Err(why) => outcome = Err(why),
                    }
                }
                has_room(found)?;
            }
        }
        outcome
    }

    /// The table forbids what it cannot answer, so it is taken to hold only up to that step.
    fn can_coincide(
        &self,
        rows: [&Transition; 2],
        state: usize,
        others: &Constraints,
    ) -> Result<bool, Undecided> {
        let both = Formula::all(rows.map(|row| row.condition.clone()));
        // With no past to read, one step stands for all.
        let is_timeless = Formula::bottom_up([&both]).iter().all(|part| !looks_back(part));
        let ever = Formula::unary(Unary::Eventually, self.table.interval, both.clone());
        if let Answer::Unsat(_) =
            self.solver.decide(&[if is_timeless { both.clone() } else { ever }], self.budget)
        {
            return Ok(false);
        }
        let was_there = Formula::unary(
            Unary::Once,
            Interval::new(1, 1),
            self.table.states[state].formula.clone(),
        );
        let clash = Formula::all([was_there, both]);
        let mut goals = vec![Formula::binary(
            Binary::StrictUntil,
            self.table.interval,
            self.table.rule.clone(),
            clash,
        )];
        let initial =
            self.table.initial.iter().map(|&state| self.table.states[state].formula.clone());
        goals.extend((initial.len() > 0).then(|| Formula::any(initial)));
        Ok(others.refuting(&goals, self.solver, self.budget)?.is_none())
    }

    fn overlap(&self, row: &Transition, other: &Transition, state: usize) -> Diagnostic {
        let name = |state: usize| &self.table.states[state].name;
        let quoted = quotable(&self.spec.text(other.place)).unwrap_or("another".to_owned());
        let message = format!(
            "in `{}`, this row and {quoted} can apply at once, and lead to `{}` and to `{}`; make \
             their conditions exclude each other",
            name(state),
            name(row.target),
            name(other.target),
        );
        Diagnostic::warning(code::OVERLAP, row.place, message)
            .in_block(&self.block.name)
            .with_related(other.place, "the other row")
    }

    fn unreachable(&self, found: &mut Vec<Diagnostic>) -> Result<(), Undecided> {
        let (states, connected) = (&self.table.states, connected(self.table));
        for state in (0..states.len()).filter(|&state| !connected[state]) {
            has_room(found)?;
            found.push(self.never(
                state,
                "no row leads there from the initial state; add one, or remove the state",
            ));
        }
        let visit = |state: usize| {
            Formula::unary(Unary::Eventually, self.table.interval, states[state].formula.clone())
        };
        let (all, mut outcome) = (Constraints::of(self.spec), Ok(()));
        let mut pending = Vec::from_iter((0..states.len()).filter(|&state| connected[state]));
        // The last is likeliest to be far, and a run that gets there shows others too.
        while let Some(state) = pending.pop() {
            self.budget.check()?;
            has_room(found)?;
            match self.solver.decide(&[&all.formulas[..], &[visit(state)]].concat(), self.budget) {
                Answer::Sat(signal) => {
                    let mut evaluator = Evaluator::new(&signal);
                    pending.retain(|&other| !evaluator.holds(&visit(other)));
                }
                Answer::Unknown(why) => outcome = Err(why),
                Answer::Unsat(_) => found.push(self.prevented(state, &visit(state), &all)),
            }
        }
        outcome
    }

    fn prevented(&self, state: usize, visit: &Formula, all: &Constraints) -> Diagnostic {
        let culprits = all.against(std::slice::from_ref(visit), self.solver, self.budget);
        let mut others = culprits
            .ok()
            .flatten()
            .filter(|culprits| culprits.minimal)
            .map(|culprits| culprits.blocks);
        others.iter_mut().for_each(|blocks| blocks.retain(|block| *block != self.index));
        let cause = match others.as_deref() {
            None => "the requirements keep it from there".to_owned(),
            Some([]) => "no row that leads there can apply".to_owned(),
            Some(blocks) => format!("it is ruled out by {}", block_names(self.spec, blocks)),
        };
        self.never(state, &format!("{cause}; loosen what prevents it, or remove the state"))
    }

    fn never(&self, state: usize, why: &str) -> Diagnostic {
        let (state, table) = (&self.table.states[state], &self.block.name);
        let end = self
            .spec
            .horizon
            .map_or(String::new(), |end| format!(" up to {}", self.spec.clock().at(end)));
        let message = format!("`{table}` never reaches the state `{}`{end}: {why}", state.name);
        Diagnostic::warning(code::UNREACHABLE, state.place, message).in_block(table)
    }
}

fn has_room(found: &[Diagnostic]) -> Result<(), Undecided> {
    let stop = || Undecided::Unsupported(format!("the search stops at {MOST_FINDINGS} findings"));
    if found.len() < MOST_FINDINGS { Ok(()) } else { Err(stop()) }
}

fn looks_back(part: &Formula) -> bool {
    match part.node() {
        Node::Unary(Unary::Once | Unary::Historically, ..) | Node::Binary(Binary::Since, ..) => {
            true
        }
        Node::Compare(term, _) => {
            !part.is_basic() || term.reads().iter().any(|read| read.offset < 0)
        }
        _ => false,
    }
}

/// For each state, whether rows lead to it from an initial one, whatever their conditions.
fn connected(table: &Table) -> Vec<bool> {
    let mut targets = vec![Vec::new(); table.states.len()];
    for row in &table.rows {
        row.sources.iter().for_each(|&source| targets[source].push(row.target));
    }
    let (mut reached, mut pending) =
        (vec![table.initial.is_empty(); targets.len()], table.initial.clone());
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut reached[state], true) {
            pending.extend(&targets[state]);
        }
    }
    reached
}
