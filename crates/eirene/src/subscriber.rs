//! What the HLR keeps about a subscriber for Follow Me (FFFS 5.6).

use crate::{BasicService, Classes, Function, Imsi, Msisdn, Operation, Refusal};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Subscriber {
    pub imsi: Imsi,
    pub msisdn: Msisdn,
    pub fax_msisdn: Option<Msisdn>,
    pub data_msisdn: Option<Msisdn>,
    pub classes: Classes,
    pub supervisor_classes: Classes,
}

impl Subscriber {
    pub fn new(imsi: Imsi, msisdn: Msisdn, classes: Classes) -> Self {
        Self { imsi, msisdn, fax_msisdn: None, data_msisdn: None, classes, supervisor_classes: Classes::NONE }
    }

    /// Its phone numbers, each once, the main one first.
    pub fn numbers(&self) -> impl Iterator<Item = Msisdn> + use<> {
        let fax = self.fax_msisdn.filter(|fax| *fax != self.msisdn);
        let data = self.data_msisdn.filter(|data| *data != self.msisdn && Some(*data) != fax);
        [Some(self.msisdn), fax, data].into_iter().flatten()
    }

    pub fn owns(&self, msisdn: Msisdn) -> bool {
        self.numbers().any(|own| own == msisdn)
    }

    pub(crate) fn has_follow_me(&self) -> bool {
        !self.classes.is_empty() || !self.supervisor_classes.is_empty()
    }

    pub(crate) fn msisdn_for(&self, service: BasicService) -> Msisdn {
        match service {
            BasicService::Speech => None,
            BasicService::Fax => self.fax_msisdn,
            BasicService::Data => self.data_msisdn,
        }
        .unwrap_or(self.msisdn)
    }

    pub(crate) fn may(&self, operation: Operation, function: Function) -> Result<(), Refusal> {
        let (held, refusal) = match operation {
            Operation::ForceOut { .. } => (self.supervisor_classes, Refusal::LacksSupervisorClass(function.classes)),
            _ => (self.classes, Refusal::LacksClass(function.classes)),
        };
        if held.contains(function.classes) { Ok(()) } else { Err(refusal) }
    }
}
