//! Which requirements are about the component that the user wants.

use std::collections::{BTreeMap, BTreeSet};

use super::project::Requirement;
use super::syntax::{Sentence, is};
use super::variables::plain;
use crate::import::parser::Tokens;
use crate::import::refusal::{Result, refuse};
use crate::syntax::Span;

pub struct Entry<'a> {
    pub requirement: &'a Requirement,
    pub tokens: Tokens<'a>,
    pub sentence: Result<Sentence<'a>>,
}

/// Of one project, since FRET analyses each project by itself.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Component<'a> {
    pub name: String,
    pub project: &'a str,
}

impl<'a> Entry<'a> {
    fn stated(&self) -> Option<Component<'a>> {
        let name = self
            .sentence
            .as_ref()
            .map_or(&*self.requirement.component, |sentence| sentence.component.text);
        (!name.is_empty())
            .then(|| Component { name: plain(name), project: &self.requirement.project })
    }

    /// Free text that names no component is about every one of its project.
    fn is_about(&self, wanted: &Component, all: &BTreeSet<Component>) -> bool {
        let project = &*self.requirement.project;
        let subjects = self.tokens.windows(2).filter(|pair| is(&pair[1], "shall"));
        let mut subjects = subjects.map(|pair| Component { name: plain(pair[0].text), project });
        match self.stated().or_else(|| subjects.find(|subject| all.contains(subject))) {
            Some(component) => component == *wanted,
            None => project == wanted.project || !all.iter().any(|other| other.project == project),
        }
    }
}

/// The component, unless the file has only free text, and its entries in order of id.
pub fn select<'a>(
    mut entries: Vec<Entry<'a>>,
    wanted: Option<&str>,
) -> Result<(Option<Component<'a>>, Vec<Entry<'a>>)> {
    let mut counts = BTreeMap::<Component, usize>::new();
    entries
        .iter()
        .filter_map(Entry::stated)
        .for_each(|component| *counts.entry(component).or_default() += 1);
    let all = BTreeSet::from_iter(counts.keys().cloned());
    let in_full = |component: &Component| format!("{}/{}", component.project, component.name);
    let is_wanted = |component: &&Component| {
        wanted.is_none_or(|wanted| wanted == component.name || wanted == in_full(component))
    };
    let component = match Vec::from_iter(all.iter().filter(is_wanted))[..] {
        [only] => Some(only.clone()),
        [] if wanted.is_none() => None,
        ref matching => {
            let mut namesakes = BTreeMap::<&str, usize>::new();
            all.iter().for_each(|component| *namesakes.entry(&component.name).or_default() += 1);
            let choices =
                counts.iter().map(|(component, count)| match namesakes[&*component.name] {
                    1 => format!("`{}` ({count})", component.name),
                    _ => format!("`{}` ({count})", in_full(component)),
                });
            let fault = match wanted {
                Some(wanted) if matching.is_empty() => format!("there is no component `{wanted}`"),
                _ => "there are several components".to_owned(),
            };
            let choices = Vec::from_iter(choices).join(", ");
            return refuse(
                Span::at(0),
                format!(
                    "{fault}; choose one with `--component`. These have requirements: {choices}"
                ),
            );
        }
    };
    entries
        .retain(|entry| component.as_ref().is_none_or(|component| entry.is_about(component, &all)));
    entries.sort_by_cached_key(|entry| natural(&entry.requirement.id));
    Ok((component, entries))
}

/// A key by which `R2` comes before `R10`.
fn natural(id: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = id.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { 0 }, run.to_ascii_lowercase()))
        .collect()
}
