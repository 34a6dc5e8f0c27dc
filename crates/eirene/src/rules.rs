//! What the operator has decided about Follow Me and the routing of calls.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::{
    BulkSyntax, CallType, Function, FunctionalNumber, Functions, Networks, Operation, Refusal, Registration, Source,
};
use crate::{access, alias, lda, sms};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rules {
    pub networks: Networks,
    pub functions: Functions,
    pub bulk: BulkSyntax,
    /// FFFS 4.1 keeps engine numbers for the operator; SRS 15, 11.3.5 manages them by USSD.
    pub engine_numbers_by_ussd: bool,
    /// How many groups of numbers one MSISDN may register (FFFS 5.2.1 leaves this to the mobile).
    pub max_groups: Option<usize>,
    /// How long a mobile's registration lasts unless it is renewed (SRS 15, 11.3.16).
    pub expiry: BTreeMap<CallType, Duration>,
    pub places: lda::Policy,
    /// `None` bars no call.
    pub access: Option<access::Matrix>,
    pub aliases: alias::Settings,
    pub sms: sms::Policy,
}

impl Rules {
    pub fn new(networks: Networks) -> Self {
        Self {
            networks,
            functions: Functions::default(),
            bulk: BulkSyntax::default(),
            engine_numbers_by_ussd: false,
            max_groups: None,
            expiry: BTreeMap::new(),
            places: lda::Policy::default(),
            access: None,
            aliases: alias::Settings::default(),
            sms: sms::Policy::default(),
        }
    }

    /// Whether a registration made under other rules can still be called, and given up by the mobile that made it.
    pub fn provide_for(&self, held: &Registration) -> bool {
        let home = self.networks.home();
        held.number.is_of(home.code)
            && home.lengths.allow(held.number)
            && (held.source != Source::Mobile || self.functions.of(held.number).is_some())
    }

    /// The function behind a number, if mobiles may do this to it at all.
    #[inline]
    pub(crate) fn open_function(&self, number: FunctionalNumber, operation: Operation) -> Result<Function, Refusal> {
        let operators_only = number.call_type() == CallType::Engine && !self.engine_numbers_by_ussd;
        if operators_only && operation != Operation::Interrogate {
            return Err(Refusal::ClosedToMobiles);
        }
        self.functions.of(number).ok_or(Refusal::ClosedToMobiles)
    }
}
