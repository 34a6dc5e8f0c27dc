//! The gsmSSF: asks a gsmSCF what to do with a mobile's call or short message (TS 23.078 4, 7).

use std::fmt;

use ffn_cap::{
    CallEvent, CellId, ConnectArg, ConnectSmsArg, Context, ErrorCode, InitialDpArg, InitialDpSmsArg, Number,
    NumberNature, Operation, ReleaseCallArg, ReleaseSmsArg, SSN, Service, SmsEvent,
};
use ffn_digits::Digits;
use ffn_eirene::{Imsi, Msisdn};
use ffn_map::subscriber_data::Trigger;
use ffn_map::{AddressString, Nature};
use ffn_sccp::{Address, GlobalTitle};
use ffn_stack::{Failure, Indication, Urgency};

use super::{Fault, Switch, unreadable};

/// A number as a user writes it: with a plus if it is international.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Dialled {
    pub digits: Digits,
    pub is_international: bool,
}

impl From<Number> for Dialled {
    fn from(number: Number) -> Self {
        Self { digits: number.digits, is_international: number.nature == NumberNature::International }
    }
}

impl From<AddressString> for Dialled {
    fn from(address: AddressString) -> Self {
        Self { digits: address.digits, is_international: address.nature() == Nature::International }
    }
}

impl From<Dialled> for AddressString {
    fn from(Dialled { digits, is_international }: Dialled) -> Self {
        if is_international { Self::international(digits) } else { Self::unknown(digits) }
    }
}

impl fmt::Display for Dialled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_international { "+" } else { "" }, self.digits)
    }
}

/// A call or a short message that a mobile starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Attempt {
    pub service: Service,
    pub number: Dialled,
    pub msisdn: Msisdn,
    pub imsi: Option<Imsi>,
    pub cell: Option<CellId>,
}

/// What the gsmSCF said. A field that it left out is `None`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Instruction {
    pub operation: Operation,
    pub destination: Option<Dialled>,
    pub original_called: Option<Dialled>,
    pub smsc: Option<Dialled>,
    pub cause: Option<u8>,
}

impl Instruction {
    /// `None` for an operation that leaves the call or message waiting.
    fn read(operation: Operation, parameter: &[u8]) -> Result<Option<Self>, ffn_cap::Error> {
        let bare = Self { operation, destination: None, original_called: None, smsc: None, cause: None };
        Ok(Some(match operation {
            Operation::Connect => {
                let ConnectArg { destination, original_called } = ConnectArg::decode(parameter)?;
                Self { destination: Some(destination.into()), original_called: original_called.map(Into::into), ..bare }
            }
            Operation::ConnectSms => {
                let ConnectSmsArg { destination, smsc } = ConnectSmsArg::decode(parameter)?;
                Self { destination: destination.map(Into::into), smsc: smsc.map(Into::into), ..bare }
            }
            Operation::ReleaseCall => Self { cause: Some(ReleaseCallArg::decode(parameter)?.cause), ..bare },
            Operation::ReleaseSms => Self { cause: Some(ReleaseSmsArg::decode(parameter)?.cause), ..bare },
            Operation::Continue | Operation::ContinueWithArgument | Operation::ContinueSms => bare,
            _ => return Ok(None),
        }))
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.operation)?;
        self.destination.iter().try_for_each(|number| write!(f, " to {number}"))?;
        self.original_called.iter().try_for_each(|number| write!(f, " (originally called: {number})"))?;
        self.smsc.iter().try_for_each(|number| write!(f, " through SMS centre {number}"))?;
        self.cause.iter().try_for_each(|cause| write!(f, " with cause {cause}"))
    }
}

impl Switch {
    /// As the visited MSC: sends initialDP or initialDPSMS, and waits for an instruction. It reports no later event.
    pub async fn trigger(&self, trigger: Trigger, attempt: Attempt) -> Result<Instruction, Fault> {
        let scf = Address::on_title(GlobalTitle::e164(trigger.scf.digits), SSN, None);
        let context = Context { service: attempt.service, phase: trigger.phase };
        let mut dialogue = self.stack.open(SSN, scf, Some(context.name()), Vec::new(), Urgency::Ordinary)?;
        let operation = if attempt.service == Service::Call { Operation::InitialDp } else { Operation::InitialDpSms };
        dialogue.invoke(operation, self.timeout, |out| self.write_attempt(out, trigger.service_key, attempt))?;
        loop {
            match dialogue.next().await? {
                Indication::Invoke { operation, parameter, .. } => {
                    let Some(operation) = Operation::of(operation) else { continue };
                    if let Some(instruction) = Instruction::read(operation, &parameter).map_err(unreadable)? {
                        dialogue.end(&[]);
                        return Ok(instruction);
                    }
                }
                // The instruction comes in the End that closes the invocation.
                Indication::Outcome { outcome: Err(Failure::Ended), .. } | Indication::Rejected(_) => {}
                Indication::Outcome { outcome: Err(Failure::Error { code, .. }), .. } => {
                    return Err(ErrorCode::of(code).map_or_else(|| unreadable(format!("error {code}")), Fault::Cap));
                }
                Indication::Outcome { outcome: Err(failure), .. } => return Err(Fault::NoAnswer(failure)),
                Indication::Outcome { outcome: Ok(_), .. } => return Err(unreadable("it is no instruction")),
            }
        }
    }

    fn write_attempt(&self, out: &mut Vec<u8>, service_key: u32, attempt: Attempt) {
        let Attempt { service, number, msisdn, imsi, cell } = attempt;
        let (number, imsi) = (Some(number.into()), imsi.map(Imsi::digits));
        match service {
            Service::Call => InitialDpArg {
                service_key,
                called_bcd: number,
                calling: Some(Number::international(msisdn.digits())),
                event: Some(CallEvent::CollectedInfo.value() as u8),
                imsi,
                cell,
                vlr: Some(self.own),
                msc: Some(self.own),
                ..Default::default()
            }
            .write(out),
            Service::Sms => InitialDpSmsArg {
                service_key,
                destination: number,
                calling: Some(AddressString::international(msisdn.digits())),
                event: Some(SmsEvent::CollectedInfo.value() as u8),
                imsi,
                cell,
                smsc: None,
            }
            .write(out),
        }
    }
}
