//! Which of its numbers a terminal presents (FFFS 5).

use ffn_eirene::{CallType, FunctionalNumber};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct OwnNumbers {
    /// The latest last.
    held: Vec<FunctionalNumber>,
    chosen: Option<FunctionalNumber>,
}

impl OwnNumbers {
    /// The numbers of one successful registration, as its answer lists them: the first counts as the latest.
    pub fn register(&mut self, numbers: &[FunctionalNumber]) {
        for number in numbers.iter().rev() {
            self.held.retain(|held| held != number);
            self.held.push(*number);
        }
    }

    pub fn deregister(&mut self, number: FunctionalNumber) {
        self.held.retain(|held| *held != number);
        self.chosen.take_if(|chosen| *chosen == number);
    }

    /// The user's choice, or `None` for the automatic one. A number that is not held is refused.
    #[must_use]
    pub fn choose(&mut self, number: Option<FunctionalNumber>) -> bool {
        let is_allowed = number.is_none_or(|number| self.held.contains(&number));
        if is_allowed {
            self.chosen = number;
        }
        is_allowed
    }

    /// The user's choice; else the latest, train numbers before all others, as the node has it.
    pub fn selected(&self) -> Option<FunctionalNumber> {
        self.chosen.or_else(|| self.held.iter().copied().max_by_key(|held| held.call_type() == CallType::Train))
    }
}
