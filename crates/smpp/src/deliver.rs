//! Writes a deliver_sm (4.6.1), and judges its answer.

use jiff::Timestamp;
use rusmpp::pdus::DeliverSm;
use rusmpp::tlvs::MessageDeliveryRequestTlvValue as Tlv;
use rusmpp::types::{COctetString, OctetString};
use rusmpp::values::MessageState;
use rusmpp::{CommandId, CommandStatus};

use crate::link::Header;
use crate::{Delivery, State, Undelivered, address, content};

/// In esm_class.
const RECEIPT: u8 = 0x04;

pub(crate) fn message_id(id: i64) -> COctetString<1, 65> {
    id.to_string().parse().unwrap_or_default()
}

pub(crate) fn pdu(delivery: &Delivery) -> Result<DeliverSm, Undelivered> {
    let unfit = |what: &str| Undelivered::Permanent(format!("{what} does not fit a deliver_sm"));
    let (Delivery::Message { source, destination, .. } | Delivery::Receipt { source, destination, .. }) = delivery;
    let mut pdu = DeliverSm::default();
    (pdu.source_addr_ton, pdu.source_addr_npi, pdu.source_addr) =
        address::write(*source).ok_or_else(|| unfit("the source"))?;
    (pdu.dest_addr_ton, pdu.dest_addr_npi, pdu.destination_addr) =
        address::write(*destination).ok_or_else(|| unfit("the destination"))?;
    // The library's default asks for an acknowledgement.
    pdu.registered_delivery = 0.into();
    let message = match *delivery {
        Delivery::Message { ref data, .. } => {
            pdu.esm_class = if data.has_header { content::HAS_HEADER } else { 0 }.into();
            pdu.protocol_id = data.protocol;
            pdu.data_coding = content::data_coding(data).into();
            content::short_message(data)
        }
        Delivery::Receipt { id, submitted, done, state, error, .. } => {
            let (word, code) = match state {
                State::Delivered => ("DELIVRD", MessageState::Delivered),
                State::Expired => ("EXPIRED", MessageState::Expired),
                State::Undeliverable => ("UNDELIV", MessageState::Undeliverable),
                State::Deleted => ("DELETED", MessageState::Deleted),
            };
            pdu.esm_class = RECEIPT.into();
            pdu.set_tlvs(vec![Tlv::ReceiptedMessageId(message_id(id)), Tlv::MessageState(code)]);
            // Appendix B. Its characters are the same in ASCII and in the GSM alphabet.
            let [submitted, done] = [submitted, done].map(|time: Timestamp| time.strftime("%y%m%d%H%M"));
            let count = u8::from(state == State::Delivered);
            format!(
                "id:{id} sub:001 dlvrd:{count:03} submit date:{submitted} done date:{done} stat:{word} err:{error:03} text:"
            )
            .into_bytes()
        }
    };
    pdu.set_short_message(OctetString::from_vec(message).map_err(|_| unfit("the content"))?);
    Ok(pdu)
}

/// Of a deliver_sm_resp or a generic_nack.
pub(crate) fn outcome(answer: Header) -> Result<(), Undelivered> {
    let reason = || format!("refused with SMPP status {:#010x}", u32::from(answer.status));
    match answer.status {
        CommandStatus::EsmeRok if answer.id == CommandId::DeliverSmResp => Ok(()),
        CommandStatus::EsmeRxTAppn
        | CommandStatus::EsmeRthrottled
        | CommandStatus::EsmeRmsgqful
        | CommandStatus::EsmeRsyserr => Err(Undelivered::Temporary(reason())),
        _ => Err(Undelivered::Permanent(reason())),
    }
}
