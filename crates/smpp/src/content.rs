//! Between the content of an SMPP message and the user data of TS 23.040.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU8, Ordering};

use ffn_sms::{Alphabet, Error, MAX_OCTETS, UserData, septets};
use jiff::Timestamp;
use rusmpp::CommandStatus as Status;
use rusmpp::pdus::SubmitSm;
use rusmpp::tlvs::TlvValue;

/// UDHI in esm_class.
pub(crate) const HAS_HEADER: u8 = 0x40;
const MAX_PARTS: usize = 16;

// TS 23.038 clause 4. Below 0x10, SMPP gives these values meanings of its own.
const GSM7: u8 = 0x00;
const OCTETS: u8 = 0x04;
const UCS2: u8 = 0x08;
const HAS_CLASS: u8 = 0x10;

// Elements of a header (TS 23.040 9.2.3.24).
const CONCATENATION: u8 = 0x00;
const PORTS: u8 = 0x04;
const WIDE_PORTS: u8 = 0x05;
const WIDE_CONCATENATION: u8 = 0x08;

/// Starts anywhere, so that a handset does not join parts from before and after a restart.
static REFERENCE: LazyLock<AtomicU8> = LazyLock::new(|| AtomicU8::new(Timestamp::now().as_millisecond() as u8));

/// The optional parameters that bear on the content. Others are ignored (3.3).
#[derive(Default)]
struct Options<'a> {
    payload: Option<&'a [u8]>,
    class: Option<u8>,
    reference: Option<u16>,
    total: Option<u8>,
    number: Option<u8>,
    source_port: Option<u16>,
    destination_port: Option<u16>,
}

impl<'a> Options<'a> {
    fn of(pdu: &'a SubmitSm) -> Result<Self, Status> {
        let mut options = Self::default();
        for value in pdu.tlvs().iter().filter_map(|tlv| tlv.value()) {
            match *value {
                TlvValue::MessagePayload(ref payload) => options.payload = Some(&payload.value),
                TlvValue::DestAddrSubunit(subunit) => match u8::from(subunit) {
                    subunit @ 0..=4 => options.class = subunit.checked_sub(1),
                    _ => return Err(Status::EsmeRinvtlvval),
                },
                TlvValue::SarMsgRefNum(reference) => options.reference = Some(reference),
                TlvValue::SarTotalSegments(total) => options.total = Some(total),
                TlvValue::SarSegmentSeqnum(number) => options.number = Some(number),
                TlvValue::SourcePort(port) => options.source_port = Some(port),
                TlvValue::DestPort(port) => options.destination_port = Some(port),
                _ => {}
            }
        }
        Ok(options)
    }

    /// What the sender's own header says already is not said twice.
    fn extend(&self, header: &mut Vec<u8>) -> Result<(), Status> {
        let present = elements(header).ok_or(Status::EsmeRinvesmclass)?;
        if let Some(destination) = self.destination_port
            && !present.contains(&PORTS)
            && !present.contains(&WIDE_PORTS)
        {
            header.extend(
                [[WIDE_PORTS, 4], destination.to_be_bytes(), self.source_port.unwrap_or(0).to_be_bytes()].concat(),
            );
        }
        // One of the three without the others is ignored (5.3.2.22).
        if let (Some(reference), Some(total), Some(number)) = (self.reference, self.total, self.number)
            && !present.contains(&CONCATENATION)
            && !present.contains(&WIDE_CONCATENATION)
        {
            if !(1..=total).contains(&number) {
                return Err(Status::EsmeRinvtlvval);
            }
            // Senders fill parts to 153 characters, which leaves no room for a reference of two octets.
            let [high, low] = reference.to_be_bytes();
            header.extend([CONCATENATION, 3, high ^ low, total, number]);
        }
        Ok(())
    }
}

/// The identifiers in a header, unless it is malformed.
fn elements(mut header: &[u8]) -> Option<Vec<u8>> {
    let mut identifiers = Vec::new();
    while let [identifier, length, rest @ ..] = header {
        identifiers.push(*identifier);
        header = rest.get(usize::from(*length)..)?;
    }
    header.is_empty().then_some(identifiers)
}

pub(crate) fn read(pdu: &SubmitSm) -> Result<Vec<UserData>, Status> {
    let options = Options::of(pdu)?;
    let message: &[u8] = match options.payload {
        None => pdu.short_message(),
        Some(payload) if pdu.sm_length() == 0 => payload,
        Some(_) => return Err(Status::EsmeRtlvnotallwd),
    };
    let (header, body) = if u8::from(pdu.esm_class) & HAS_HEADER == 0 {
        (&[][..], message)
    } else {
        let parts = message.split_first().and_then(|(length, rest)| rest.split_at_checked(usize::from(*length)));
        parts.ok_or(Status::EsmeRinvesmclass)?
    };
    let mut header = header.to_vec();
    options.extend(&mut header)?;
    let (mut scheme, body) = recode(pdu.data_coding.into(), body)?;
    if let Some(class) = options.class.filter(|_| scheme < HAS_CLASS) {
        scheme |= HAS_CLASS | class;
    }
    let parts = match UserData::join(pdu.protocol_id, scheme, &header, &body) {
        Err(Error::TooLong) => split(pdu.protocol_id, scheme, &header, &body),
        single => single.map(|part| vec![part]),
    };
    match parts {
        Ok(parts) if parts.len() <= MAX_PARTS => Ok(parts),
        Err(Error::NotASeptet(_)) => Err(Status::EsmeRinvdcs),
        _ => Err(Status::EsmeRinvmsglen),
    }
}

/// Data for an application takes its ports into every part. Any other header describes one part alone.
fn split(protocol: u8, scheme: u8, header: &[u8], body: &[u8]) -> Result<Vec<UserData>, Error> {
    let reference = REFERENCE.fetch_add(1, Ordering::Relaxed);
    match (header, Alphabet::of(scheme)) {
        ([], _) => UserData::concatenated(protocol, scheme, body, reference),
        ([PORTS, 2, _, _] | [WIDE_PORTS, 4, _, _, _, _], Alphabet::Octets) => {
            let numbered = |total, number| [header, &[CONCATENATION, 3, reference, total, number]].concat();
            let parts = body.chunks(MAX_OCTETS - 1 - numbered(0, 0).len());
            let total = u8::try_from(parts.len()).map_err(|_| Error::TooManyParts)?;
            let join = |(number, part)| UserData::join(protocol, scheme, &numbered(total, number), part);
            (1..=total).zip(parts).map(join).collect()
        }
        _ => Err(Error::TooLong),
    }
}

/// TP-DCS for a data_coding (5.2.19), and the body in it.
fn recode(data_coding: u8, body: &[u8]) -> Result<(u8, Vec<u8>), Status> {
    match data_coding {
        // ASCII and Latin-1 are the first characters of Unicode.
        1 | 3 => Ok(match septets(&body.iter().copied().map(char::from).collect::<String>()) {
            Some(septets) => (GSM7, septets),
            None => (UCS2, body.iter().flat_map(|octet| [0, *octet]).collect()),
        }),
        2 => Ok((OCTETS, body.to_vec())),
        GSM7 | OCTETS | UCS2 | 0x10..=0x1F | 0xC0..=0xFF => Ok((data_coding, body.to_vec())),
        _ => Err(Status::EsmeRinvdcs),
    }
}

/// Keeps the alphabet and the class of a TP-DCS that SMPP lacks, or reads as another character set.
pub(crate) fn data_coding(data: &UserData) -> u8 {
    if data.scheme >= 0xC0 {
        return data.scheme;
    }
    let alphabet = match data.alphabet() {
        Alphabet::Gsm7 => GSM7,
        Alphabet::Octets => OCTETS,
        Alphabet::Ucs2 => UCS2,
    };
    alphabet | data.class().map_or(0, |class| HAS_CLASS | class)
}

pub(crate) fn short_message(data: &UserData) -> Vec<u8> {
    let (header, body) = data.split();
    if data.has_header { [&[header.len() as u8], header, &body].concat() } else { body }
}
