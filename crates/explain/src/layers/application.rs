//! Which protocol rides on TCAP. Their operation codes overlap, so a code is named only when that is known.

use std::collections::HashMap;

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
            Self::Cap => cap_operation_name(code.local()?),
            Self::Other => None,
        }
    }

    pub(super) fn error_name(self, code: Code) -> Option<&'static str> {
        ErrorCode::of(code).filter(|_| self == Self::Map)?.name()
    }
}

/// The common operations of call control (TS 29.078).
fn cap_operation_name(code: i32) -> Option<&'static str> {
    Some(match code {
        0 => "initialDP",
        17 => "establishTemporaryConnection",
        18 => "disconnectForwardConnection",
        19 => "connectToResource",
        20 => "connect",
        22 => "releaseCall",
        23 => "requestReportBCSMEvent",
        24 => "eventReportBCSM",
        31 => "continue",
        33 => "resetTimer",
        34 => "furnishChargingInformation",
        35 => "applyCharging",
        36 => "applyChargingReport",
        44 => "callInformationReport",
        45 => "callInformationRequest",
        47 => "playAnnouncement",
        53 => "cancel",
        55 => "activityTest",
        _ => return None,
    })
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
        if both.contains(&Some(146)) {
            return Some(Application::Cap);
        }
        let is_map = |ssn: &u8| matches!(ssn, 6..=10 | 145 | 147..=150);
        (both != [None; 2] && both.iter().flatten().all(is_map)).then_some(Application::Map)
    }
}

/// The application of each open transaction, by its id and its owner's subsystem. Only a dialogue's first two messages
/// name their context.
#[derive(Debug, Default)]
pub(super) struct Dialogues(HashMap<(TransactionId, Option<u8>), Application>);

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
            Some(_) => self.0.get(&key).copied(),
            None => self.0.remove(&key),
        });
        let application = context.as_ref().map(Application::of_context).or(remembered).or(subsystems.application());
        if self.0.len() >= MAX_TRANSACTIONS {
            self.0.clear();
        }
        match (sender, application) {
            (Some(key), Some(application)) => self.0.insert(key, application),
            (Some(key), None) => self.0.remove(&key),
            (None, _) => None,
        };
        application
    }
}
