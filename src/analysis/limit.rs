//! A limit on one piece of work, apart from the user's limit on all of it.

use std::time::Duration;

use crate::solver::{Budget, Undecided};

#[derive(Clone, Copy)]
pub struct Limit(pub Duration);

impl Limit {
    pub fn of(self, whole: &Budget) -> Budget {
        whole.clone().with_time(self.0)
    }

    /// Names this limit if it ended the work, since more time for the whole would not help.
    pub fn named(self, why: Undecided, whole: &Budget) -> Undecided {
        match why {
            Undecided::OutOfTime if whole.check().is_ok() => {
                Undecided::Unsupported(format!("this search stops after {:?}", self.0))
            }
            why => why,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_that_was_reached_is_named() {
        let limit = Limit(Duration::from_secs(3));
        let named = |whole: Budget| limit.named(Undecided::OutOfTime, &whole).to_string();
        assert_eq!(named(Budget::unlimited()), "this search stops after 3s");
        assert_eq!(
            named(Limit(Duration::ZERO).of(&Budget::unlimited())),
            "the time limit was reached"
        );
    }
}
