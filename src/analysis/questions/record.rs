//! What has been asked and answered about one block.

use std::collections::BTreeMap;

use super::ask::{Answer, Goal, Question, Refutation};

#[derive(Default)]
pub struct Record {
    /// None until the answer comes.
    pub answers: BTreeMap<Question, Option<Answer>>,
    /// The redundant blocks that were no premises when its own redundancy was last asked about.
    pub without: Vec<usize>,
}

impl Record {
    pub fn refutation(&self, question: Question) -> Option<&Refutation> {
        self.answers.get(&question)?.as_ref()?.as_ref().ok()?.as_ref()
    }

    /// Its most specific hidden fault so far.
    pub fn fault(&self) -> Option<(Question, &Refutation)> {
        let hidden = self.answers.keys().filter(|question| question.is_hidden());
        let found = hidden.filter_map(|&question| Some((question, self.refutation(question)?)));
        found.min_by_key(|(question, found)| (is_late(found), *question))
    }

    /// Whether the answer could change what is reported.
    pub fn depends_on(&self, question: Question) -> bool {
        !question.is_hidden()
            || self.fault().is_none_or(|(fault, found)| question <= fault || is_late(found))
    }
}

fn is_late(found: &Refutation) -> bool {
    matches!(found.goal, Goal::EarlyFiring(_))
}
