//! Requirements that no controller can meet for all inputs, and how to say so.

use super::code;
use super::constraints::Culprits;
use super::example::Example;
use super::witness::Shown;
use super::wording::{MOST_LINKS, NOT_MINIMAL, block_names};
use crate::logic::{Step, Var};
use crate::solver::Undecided;
use crate::spec::{Diagnostic, Fix, Place, Related, Spec};

/// Whether a controller can meet the requirements for all inputs that the assumptions allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Realizable {
    /// One exists that sees only the past and the present.
    Yes,
    /// Every controller is defeated by some inputs.
    No,
    /// The solver reached a limit, or the file has errors.
    Unknown,
}

impl std::fmt::Display for Realizable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Yes => "realizable",
            Self::No => "unrealizable",
            Self::Unknown => "unknown",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unrealizable {
    /// Sorted requirements.
    pub members: Vec<usize>,
    /// False until every member has been shown to be needed.
    pub minimal: bool,
    /// The members, and the assumptions that bear on them. Sorted.
    pub with_assumptions: Vec<usize>,
    /// The inputs that defeat one controller, up to its dead end.
    pub defeat: Option<Shown>,
    /// What happens at the dead end, in words.
    pub(super) story: Option<String>,
    /// The text that clashes there, with its member.
    pub(super) places: Vec<(usize, Place)>,
    pub(super) repairs: Vec<Fix>,
    pub(super) cut_short: Option<Undecided>,
}

/// Two signals that meet the requirements, and agree until they differ in a `@determined` output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    pub output: Var,
    /// Of its warning.
    pub place: Place,
    pub step: Step,
    pub signals: [Example; 2],
    /// The first of them, with a second lane for the output.
    pub picture: Example,
}

impl Unrealizable {
    pub(super) fn new(
        Culprits { blocks, minimal }: Culprits,
        with_assumptions: Vec<usize>,
    ) -> Self {
        let (places, repairs) = Default::default();
        Self {
            members: blocks,
            minimal,
            with_assumptions,
            defeat: None,
            story: None,
            places,
            repairs,
            cut_short: None,
        }
    }

    /// An error for each member, which names the others and links to them.
    pub fn diagnostics<'a>(&'a self, spec: &'a Spec) -> impl Iterator<Item = Diagnostic> + 'a {
        self.members.iter().map(|&member| self.diagnostic(spec, member))
    }

    /// The error that stands for the whole set: that of a member which clashes.
    pub fn main_diagnostic(&self, spec: &Spec) -> Diagnostic {
        self.diagnostic(spec, self.places.first().map_or(self.members[0], |(member, _)| *member))
    }

    fn diagnostic(&self, spec: &Spec, member: usize) -> Diagnostic {
        let place = self.places_of(spec, member)[0];
        let mut diagnostic = Diagnostic::error(code::UNREALIZABLE, place, self.message(spec));
        let links = self.members.iter().flat_map(|&linked| {
            let name = &spec.blocks[linked].name;
            let role = if self.only_leads_there(linked) { "leads there" } else { "takes part" };
            let places = self.places_of(spec, linked).into_iter().filter(|other| *other != place);
            places.map(move |place| Related { place, message: format!("`{name}` {role}") })
        });
        diagnostic.related = links.take(MOST_LINKS).collect();
        diagnostic.fixes.clone_from(&self.repairs);
        diagnostic.in_block(&spec.blocks[member].name)
    }

    fn only_leads_there(&self, member: usize) -> bool {
        !self.places.is_empty() && self.places.iter().all(|(other, _)| *other != member)
    }

    /// Never empty.
    fn places_of(&self, spec: &Spec, member: usize) -> Vec<Place> {
        let block = &spec.blocks[member];
        match &block.body {
            Some(body) if self.places.is_empty() => vec![body.place],
            Some(_) if !self.only_leads_there(member) => {
                self.places.iter().filter(|(m, _)| *m == member).map(|(_, place)| *place).collect()
            }
            _ => vec![block.place],
        }
    }

    fn message(&self, spec: &Spec) -> String {
        let (leading, clashing): (Vec<_>, Vec<_>) =
            self.members.iter().partition(|&&member| self.only_leads_there(member));
        let mut message = format!("no controller can meet {}", block_names(spec, &clashing));
        if !leading.is_empty() {
            message += &format!(", given {}", block_names(spec, &leading));
        }
        message += &self.story.as_ref().map_or(" for all inputs".to_owned(), |s| format!(": {s}"));
        let which = if self.members.len() == 1 { "it" } else { "one of them" };
        message += &format!("; loosen {which}, or assume that such inputs never come");
        match &self.cut_short {
            _ if !self.minimal => format!("{message} ({NOT_MINIMAL})"),
            Some(why) => {
                format!("{message} (the search for details and repairs ended early: {why})")
            }
            None => message,
        }
    }
}
