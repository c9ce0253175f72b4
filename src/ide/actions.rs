//! What the user can do at the cursor.

use crate::analysis::{Report, Wanted};
use crate::spec::{Diagnostic, FileId, Fix, Place, Spec};
use crate::syntax::{BlockKind, Span};

use super::cursor::block_at;

pub enum Action {
    Fix {
        fix: Fix,
        of: Diagnostic,
        is_likeliest: bool,
    },
    /// Holds the members of a conflict, or of an unrealizable set with its assumptions.
    Isolate(Vec<usize>),
    Show {
        block: usize,
        wanted: Wanted,
        title: String,
    },
}

impl Action {
    pub fn title(&self) -> String {
        match self {
            Self::Fix { fix, .. } => fix.title.replace('`', "'"),
            Self::Isolate(_) => "Isolate conflicting requirements".to_owned(),
            Self::Show { title, .. } => title.clone(),
        }
    }
}

pub fn actions(spec: &Spec, report: Option<&Report>, selection: Span) -> Vec<Action> {
    let block = block_at(spec, selection.start);
    let name = block.map(|block| &spec.blocks[block].name);
    // A squiggle may be far narrower than its block, and the cursor anywhere in that.
    let applies = |found: &Diagnostic| {
        overlaps(found.place, selection) || (name.is_some() && found.block.as_ref() == name)
    };
    let analysed = report.map(|report| report.diagnostics(spec)).unwrap_or_default();
    let mut actions = Vec::new();
    for found in spec.diagnostics.iter().chain(&analysed).filter(|found| applies(found)) {
        for (rank, fix) in found.fixes.iter().enumerate() {
            if !actions.iter().any(|other| matches!(other, Action::Fix { fix: f, .. } if f == fix))
            {
                actions.push(Action::Fix {
                    fix: fix.clone(),
                    of: found.clone(),
                    is_likeliest: rank == 0,
                });
            }
        }
    }
    let members = report.and_then(|report| conflict_at(spec, report, selection));
    actions.extend(members.map(|members| Action::Isolate(members.to_vec())));
    if let Some(block) = block.filter(|block| spec.blocks[*block].body.is_some()) {
        actions.extend(signals(spec, block));
    }
    actions
}

/// The members of a conflict or an unrealizable set that has one in the selection.
pub fn conflict_at<'a>(spec: &Spec, report: &'a Report, selection: Span) -> Option<&'a [usize]> {
    let selected = |member: &usize| overlaps(spec.blocks[*member].extent, selection);
    report.isolable().find(|members| members.iter().any(selected))
}

fn signals(spec: &Spec, block: usize) -> Vec<Action> {
    let (name, kind) = (&spec.blocks[block].name, spec.blocks[block].kind);
    let show = |violating, variation, title| Action::Show {
        block,
        wanted: Wanted { violating, variation },
        title,
    };
    let mut shown = vec![show(false, 1, format!("Show another example of {name}"))];
    if kind != BlockKind::Property {
        shown.push(show(true, 0, format!("Show a signal that violates {name}")));
    }
    shown
}

fn overlaps(place: Place, span: Span) -> bool {
    place.file == FileId::ROOT && place.span.start <= span.end && span.start <= place.span.end
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::ide::testing::{at_cursor, report};

    fn check(text: &str, expected: Expect) {
        let (spec, offset) = at_cursor(text);
        let found = actions(&spec, Some(&report(&spec)), Span::at(offset));
        expected.assert_eq(&String::from_iter(found.iter().map(|action| action.title() + "\n")));
    }

    #[test]
    fn a_conflict_can_be_repaired_or_isolated_from_anywhere_in_a_member() {
        let rest = "requirement B { F[2, 4] x < 1 }\nrequirement C { y }";
        check(
            &format!("requirement A$0 {{ G[0, 5] x > 3 }}\n{rest}"),
            expect![[r#"
                Change the upper bound '5' to '3' in 'A'
                Change the threshold '3' to '0.9' in 'A'
                Change the lower bound '0' to '3' in 'A'
                Change the upper bound '4' to '6' in 'B'
                Change the threshold '1' to '3.1' in 'B'
                Isolate conflicting requirements
                Show another example of A
                Show a signal that violates A
            "#]],
        );
        check(
            &format!("requirement A {{ G[0, 5] x > 3 }}\n{rest}$0"),
            expect![[r#"
            Show another example of C
            Show a signal that violates C
        "#]],
        );
    }

    #[test]
    fn errors_come_with_their_fixes() {
        check(
            "signal speed: real\nrequirement A { sp$0ed > 1 }",
            expect![[r#"
            Change to 'speed'
            Declare 'signal sped: real'
        "#]],
        );
        check(
            "signal a: bool\nrequirement A { always[0, hor$0izon] a }",
            expect![[r#"
            Add 'horizon 100'
        "#]],
        );
        check(
            "signal a, b: bool\nrequirement A { always[0, 3] a $0-> b }",
            expect![[r#"
            Apply 'always' to the whole implication
            Keep the meaning, and show it with parentheses
            Show another example of A
            Show a signal that violates A
        "#]],
        );
    }
}
