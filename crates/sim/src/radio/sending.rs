//! A radio's short message on its way out: through CAMEL, if the mobile has the trigger, to an SMS centre.

use std::fmt;

use ffn_cap::{CellId, Operation, Service};
use ffn_digits::Digits;
use ffn_sms::{Address, Submit, UserData};

use super::{Mobile, Radio};
use crate::Fault;
use crate::switch::{Dialled, Instruction};

/// Where a message starts from.
#[derive(Debug, Clone, Copy)]
pub struct Sending {
    /// The SMS centre on the SIM.
    pub centre: Digits,
    pub cell: Option<CellId>,
}

/// What came of a message's last part, or of the first that failed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sent {
    pub instruction: Option<Instruction>,
    pub result: Result<Accepted, Fault>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Accepted {
    pub centre: Digits,
    /// TP-MR, which the status report repeats.
    pub reference: u8,
    pub version: u8,
}

impl fmt::Display for Accepted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "accepted by SMS centre +{} (MAP version {})", self.centre, self.version)
    }
}

impl Radio {
    /// In the version of MAP in which the radio has attached. The last part asks for a status report.
    pub async fn send_message(&self, to: Dialled, text: &str, from: Sending) -> Sent {
        let mut instruction = None;
        let result = async {
            let mut parts = UserData::from_text(text)?;
            let last = parts.pop().ok_or(ffn_sms::Error::BadLength)?;
            for part in parts {
                self.mobile.send_part(to, (part, false), from, &mut instruction).await?;
            }
            self.mobile.send_part(to, (last, true), from, &mut instruction).await
        };
        let result = result.await;
        Sent { instruction, result }
    }
}

impl Mobile {
    async fn send_part(
        &self,
        to: Dialled,
        (data, wants_report): (UserData, bool),
        Sending { centre, cell }: Sending,
        instruction: &mut Option<Instruction>,
    ) -> Result<Accepted, Fault> {
        let switch = self.contact().await?;
        *instruction = None;
        if let Some(trigger) = switch.vlr.records.triggers(self.imsi.digits()).short_messages {
            match switch.trigger(trigger, self.attempt(Service::Sms, to, cell)).await {
                Err(fault) if trigger.release_on_failure => return Err(fault),
                answer => *instruction = answer.ok(),
            }
        }
        if instruction.is_some_and(|it| it.operation == Operation::ReleaseSms) {
            return Err(Fault::Released);
        }
        let Dialled { digits, is_international } = instruction.and_then(|it| it.destination).unwrap_or(to);
        let destination = if is_international { Address::international(digits) } else { Address::unknown(digits) };
        let centre = instruction.and_then(|it| it.smsc).map_or(centre, |smsc| smsc.digits);
        let reference = self.next_reference.replace(self.next_reference.get().wrapping_add(1));
        let submit = Submit { reference, destination, wants_report, rejects_duplicates: false, validity: None, data };
        let version = switch.submit(centre, (self.imsi, self.msisdn), &submit, self.version()).await?;
        Ok(Accepted { centre, reference, version })
    }
}
