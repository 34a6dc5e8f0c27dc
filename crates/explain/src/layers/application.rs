//! Which protocol rides on TCAP. Their operation codes overlap, so a code is named only when that is known.

use std::collections::{HashMap, HashSet};

use ffn_map::{ApplicationContext, ErrorCode, Operation};
use ffn_tcap::{Code, ContextName, Header, TransactionId};

/// At this many open transactions, all are forgotten.
const MAX_TRANSACTIONS: usize = 1 << 17;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Application {
    Map,
    Cap,
    Other,
}

impl Application {
    pub(super) fn of_context(name: &ContextName) -> Self {
        match name.contents() {
            // CAP phases 1 and 2 share MAP's arc; phases 3 and 4 have their own.
            [4, 0, 0, 1, 0, 50..=52, _] | [4, 0, 0, 1, 21..=23, 3, _] => Self::Cap,
            _ if ApplicationContext::from_name(name).is_some() => Self::Map,
            _ => Self::Other,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Map => "MAP",
            Self::Cap => "CAP",
            Self::Other => "neither MAP nor CAP",
        }
    }

    pub(super) fn operation_name(self, code: Code) -> Option<&'static str> {
        match self {
            Self::Map => Operation::of(code)?.name(),
            Self::Cap => ffn_cap::Operation::of(code)?.name(),
            Self::Other => None,
        }
    }

    pub(super) fn error_name(self, code: Code) -> Option<&'static str> {
        match self {
            Self::Map => ErrorCode::of(code)?.name(),
            Self::Cap => ffn_cap::ErrorCode::of(code)?.name(),
            Self::Other => None,
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Subsystems {
    pub(super) called: Option<u8>,
    pub(super) calling: Option<u8>,
}

impl Subsystems {
    /// By the subsystem numbers of TS 23.003 clause 8. A switch may speak CAP from its MAP subsystem.
    pub(super) fn application(self) -> Option<Application> {
        let both = [self.called, self.calling];
        if both.contains(&Some(ffn_cap::SSN)) {
            return Some(Application::Cap);
        }
        let is_map = |ssn: &u8| matches!(ssn, 6..=10 | 145 | 147..=150);
        (both != [None; 2] && both.iter().flatten().all(is_map)).then_some(Application::Map)
    }
}

/// The application of each open transaction, by its id and its owner's subsystem. Only a dialogue's first two messages
/// name their context.
#[derive(Debug, Default)]
pub(super) struct Dialogues {
    open: HashMap<(TransactionId, Option<u8>), Application>,
    /// Pairs of subsystems whose last context was CAP's. They tell a dialogue that began before the capture.
    speaking_cap: HashSet<[u8; 2]>,
}

impl Dialogues {
    pub(super) fn application(
        &mut self,
        header: Header,
        context: Option<ContextName>,
        subsystems: Subsystems,
    ) -> Option<Application> {
        let sender = header.otid().map(|id| (id, subsystems.calling));
        let receiver = header.dtid().map(|id| (id, subsystems.called));
        let remembered = receiver.and_then(|key| match sender {
            Some(_) => self.open.get(&key).copied(),
            None => self.open.remove(&key),
        });
        let named = context.as_ref().map(Application::of_context);
        let learnt = self.learn(subsystems, named);
        let application = named.or(remembered).or(subsystems.application()).or(learnt);
        if self.open.len() >= MAX_TRANSACTIONS {
            self.open.clear();
        }
        match (sender, application) {
            (Some(key), Some(application)) => self.open.insert(key, application),
            (Some(key), None) => self.open.remove(&key),
            (None, _) => None,
        };
        application
    }

    fn learn(&mut self, subsystems: Subsystems, named: Option<Application>) -> Option<Application> {
        let mut pair = [subsystems.called?, subsystems.calling?];
        pair.sort_unstable();
        match named {
            Some(Application::Cap) => self.speaking_cap.insert(pair),
            Some(_) => self.speaking_cap.remove(&pair),
            None => false,
        };
        self.speaking_cap.contains(&pair).then_some(Application::Cap)
    }
}
