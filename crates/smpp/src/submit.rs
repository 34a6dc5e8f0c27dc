//! Reads a submit_sm (4.4.1).

use std::sync::Arc;
use std::time::Duration;

use bytes::BytesMut;
use ffn_sms::Validity;
use jiff::Timestamp;
use rusmpp::CommandStatus as Status;
use rusmpp::decode::{Decode, DecodeWithLength};
use rusmpp::pdus::SubmitSm;
use rusmpp::types::{COctetString, EmptyOrFullCOctetString};
use tokio::sync::oneshot;

use crate::{Receipt, Refusal, Session, Submission, address, content, validity};

pub(crate) fn read(
    body: BytesMut,
    session: &Session,
    now: Timestamp,
    reply: oneshot::Sender<Result<i64, Refusal>>,
) -> Result<Submission, Status> {
    let Ok((pdu, _)) = SubmitSm::decode(&mut body.clone(), body.len()) else {
        return Err(check_fields(body).err().unwrap_or(Status::EsmeRinvtlvstream));
    };
    let source = address::read(pdu.source_addr_ton, &pdu.source_addr).ok_or(Status::EsmeRinvsrcadr)?;
    let destination = address::read(pdu.dest_addr_ton, &pdu.destination_addr)
        .filter(|address| !address.digits.is_empty())
        .ok_or(Status::EsmeRinvdstadr)?;
    if time(&pdu.schedule_delivery_time, Status::EsmeRinvsched)?.is_some() {
        return Err(Status::EsmeRinvsched);
    }
    let validity = time(&pdu.validity_period, Status::EsmeRinvexpiry)?;
    if matches!(validity, Some(Validity::Until(end)) if end <= now) {
        return Err(Status::EsmeRinvexpiry);
    }
    if pdu.sm_default_msg_id != 0 {
        return Err(Status::EsmeRinvdftmsgid);
    }
    let receipt = match u8::from(pdu.registered_delivery) & 3 {
        0 => Receipt::Never,
        2 => Receipt::OnFailure,
        _ => Receipt::Always,
    };
    let (account, peer, parts) = (Arc::clone(&session.account), session.peer.ip(), content::read(&pdu)?);
    Ok(Submission { account, peer, source, destination, parts, validity, receipt, reply })
}

/// Some clients write a relative time of zero for none.
fn time(field: &EmptyOrFullCOctetString<17>, if_wrong: Status) -> Result<Option<Validity>, Status> {
    if field.is_empty() {
        return Ok(None);
    }
    let time = validity::read(field.as_str()).ok_or(if_wrong)?;
    Ok((time != Validity::Relative(Duration::ZERO)).then_some(time))
}

/// Names the mandatory field at fault, which the decoder does not.
fn check_fields(mut body: BytesMut) -> Result<(), Status> {
    fn check<T: Decode>(body: &mut BytesMut, octets_before: usize, if_wrong: Status) -> Result<T, Status> {
        if body.len() <= octets_before {
            return Err(Status::EsmeRinvcmdlen);
        }
        *body = body.split_off(octets_before);
        T::decode(body).map(|(field, _)| field).map_err(|_| if_wrong)
    }
    check::<COctetString<1, 6>>(&mut body, 0, Status::EsmeRinvsertyp)?;
    check::<address::Text>(&mut body, 2, Status::EsmeRinvsrcadr)?;
    check::<address::Text>(&mut body, 2, Status::EsmeRinvdstadr)?;
    check::<EmptyOrFullCOctetString<17>>(&mut body, 3, Status::EsmeRinvsched)?;
    check::<EmptyOrFullCOctetString<17>>(&mut body, 0, Status::EsmeRinvexpiry)?;
    let length: u8 = check(&mut body, 4, Status::EsmeRinvmsglen)?;
    if body.len() < length.into() { Err(Status::EsmeRinvmsglen) } else { Ok(()) }
}
