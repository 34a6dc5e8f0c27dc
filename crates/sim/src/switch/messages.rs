//! Short messages between a switch and an SMS centre (TS 29.002 23.2, 23.3), and the mobile's return (23.4).

use ffn_digits::Digits;
use ffn_eirene::{Imsi, Msisdn};
use ffn_map::errors::{DeliveryCause, UserError};
use ffn_map::forward_sm::{ForwardSmArg, Party};
use ffn_map::short_message::{AlertReason, ReadyForSmArg};
use ffn_map::{AddressString, ContextKind, ErrorCode, Operation};
use ffn_sccp::{Address, GlobalTitle};
use ffn_sms::{Submit, Terminated};
use ffn_stack::{Failure, Request};

use super::{Fault, MSC_SSN, Switch, Vlr};

/// A longer argument does not fit one UDT beside the dialogue portion, and follows once the dialogue stands.
const LONGEST_IN_BEGIN: usize = 140;

impl Switch {
    /// As the visited MSC: sends mo-forwardSM, in `version` or a lower one. Returns the version that the centre took.
    pub async fn submit(
        &self,
        centre: Digits,
        (imsi, msisdn): (Imsi, Msisdn),
        submit: &Submit,
        version: u8,
    ) -> Result<u8, Fault> {
        let mut tpdu = Vec::new();
        submit.write(&mut tpdu);
        let argument = ForwardSmArg {
            destination: Party::Centre(AddressString::international(centre)),
            origin: Party::Msisdn(AddressString::international(msisdn.digits())),
            tpdu: tpdu.into(),
            more_to_send: false,
            imsi: Some(imsi.digits()),
        };
        let called = Address::on_title(GlobalTitle::e164(centre), MSC_SSN, None);
        let request = self.vlr.request(called, ContextKind::ShortMsgMoRelay, version, Operation::MoForwardSm);
        let taken = self.stack.converse(Request { local_ssn: MSC_SSN, ..request }, async |dialogue, version| {
            let mut parameter = Vec::new();
            argument.write(&mut parameter, version);
            if parameter.len() > LONGEST_IN_BEGIN {
                dialogue.establish(request.timeout).await?;
            }
            dialogue.ask(request.operation, request.timeout, |out| out.extend(parameter)).await.map(|_| version)
        });
        taken.await.map_err(with_cause)
    }

    /// As the VLR: tells the HLR that a mobile which has missed a message is back.
    pub(crate) async fn ready_for_messages(&self, hlr: Address, imsi: Imsi, version: u8) -> Result<(), Fault> {
        let argument = ReadyForSmArg { imsi: imsi.digits(), reason: AlertReason::MsPresent };
        let request = self.vlr.request(hlr, ContextKind::MwdMngt, version, Operation::ReadyForSm);
        Ok(self.stack.request(request, |out, _| argument.write(out)).await.map(drop)?)
    }
}

fn with_cause(failure: Failure) -> Fault {
    if let Failure::Error { code, parameter } = &failure
        && let Some(code) = ErrorCode::of(*code)
        && let Ok(UserError::SmDeliveryFailure(cause)) = UserError::decode(code, parameter)
    {
        return Fault::MessageRefused(cause);
    }
    failure.into()
}

impl Vlr {
    /// Hands the TPDU of an mt-forwardSM to its radio.
    pub(super) fn deliver(&self, imsi: Digits, tpdu: &[u8], version: u8) -> Result<(), UserError> {
        let absent = if version >= 3 { ErrorCode::AbsentSubscriberSm } else { ErrorCode::AbsentSubscriber };
        let not_here = if self.records.has(imsi) { absent } else { ErrorCode::UnidentifiedSubscriber };
        let mobile = self.find(imsi).ok_or(UserError::Plain(not_here))?;
        if !mobile.is_in_coverage() {
            mobile.has_missed_a_message.set(true);
            return Err(UserError::Plain(absent));
        }
        let tpdu = Terminated::decode(tpdu).map_err(|_| DeliveryCause::EquipmentProtocolError);
        tpdu.and_then(|tpdu| mobile.inbox.take(tpdu)).map_err(UserError::SmDeliveryFailure)
    }
}
