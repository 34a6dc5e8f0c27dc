//! forwardSM (TS 29.002 17.7.6) and the TPDU in it (TS 23.040 9.2.2).

use ffn_map::forward_sm::{ForwardSmArg, Party};
use ffn_sms::{Alphabet, Deliver, Error, Stamp, StatusReport, Submit, Terminated, UserData, Validity};
use jiff::SignedDuration;

use super::map::Shown;
use crate::Explanation;
use crate::fields::Fields;

pub(super) fn forward(octets: &[u8], fields: &mut Fields, out: &mut Explanation) -> Result<Shown, ffn_map::Error> {
    let argument = ForwardSmArg::decode(octets)?;
    // Before version 3, one operation code serves both directions.
    let is_from_mobile =
        matches!((argument.destination, argument.origin), (Party::Centre(_), _) | (_, Party::Msisdn(_)));
    fields.text("direction", if is_from_mobile { "mobile originated" } else { "mobile terminated" });
    fields.optional("destination", party(argument.destination));
    fields.optional("origin", party(argument.origin));
    fields.optional("imsi", argument.imsi);
    fields.flags("flags", [(argument.more_to_send, "more messages to send")]);
    let tpdu = if is_from_mobile {
        Submit::decode(&argument.tpdu).map(|it| submit(&it, out))
    } else {
        Terminated::decode(&argument.tpdu).map(|terminated| match terminated {
            Terminated::Deliver(it) => deliver(&it, out),
            Terminated::StatusReport(it) => status_report(&it, out),
        })
    };
    match tpdu {
        Ok(tpdu) => fields.group("tpdu", tpdu),
        Err(error) => {
            fields.hex("tpdu_octets", &argument.tpdu);
            match error {
                // Commands and senders' names are sound, but have no codec.
                Error::OtherType | Error::Alphanumeric => fields.text("not_decoded", error),
                _ => out.fail("SMS", error),
            }
        }
    }
    let mut again = Vec::new();
    argument.write(&mut again, 3);
    Ok(if again == octets { Shown::Fully } else { Shown::Partly })
}

fn party(party: Party) -> Option<String> {
    match party {
        Party::Imsi(imsi) => Some(format!("IMSI {imsi}")),
        Party::Msisdn(msisdn) => Some(format!("MSISDN {msisdn}")),
        Party::Centre(centre) => Some(format!("service centre {centre}")),
        Party::None => None,
    }
}

fn submit(submit: &Submit, out: &mut Explanation) -> Fields {
    out.mention(format_args!("SMS-SUBMIT to {}", submit.destination));
    let mut fields = Fields::of_type("SMS-SUBMIT");
    fields.number("reference", submit.reference);
    fields.text("destination", submit.destination);
    match submit.validity {
        Some(Validity::Relative(period)) => {
            fields.optional("valid_for", SignedDuration::try_from(period).ok().map(|period| format!("{period:#}")));
        }
        Some(Validity::Until(time)) => fields.text("valid_until", time),
        None => {}
    }
    let requests = [(submit.wants_report, "status report requested"), (submit.rejects_duplicates, "reject duplicates")];
    fields.flags("flags", requests);
    user_data(&submit.data, &mut fields);
    fields
}

fn deliver(deliver: &Deliver, out: &mut Explanation) -> Fields {
    out.mention(format_args!("SMS-DELIVER from {}", deliver.originator));
    let mut fields = Fields::of_type("SMS-DELIVER");
    fields.text("originator", deliver.originator);
    fields.text("submitted", local(deliver.submitted));
    fields
        .flags("flags", [(deliver.more_waiting, "more waiting"), (deliver.reports, "status report to the originator")]);
    user_data(&deliver.data, &mut fields);
    fields
}

fn status_report(report: &StatusReport, out: &mut Explanation) -> Fields {
    let outcome = outcome(report.status);
    out.mention(format_args!("SMS-STATUS-REPORT for {}: {outcome}", report.recipient));
    let mut fields = Fields::of_type("SMS-STATUS-REPORT");
    fields.number("reference", report.reference);
    fields.text("recipient", report.recipient);
    fields.text("submitted", local(report.submitted));
    fields.text("discharged", local(report.discharged));
    fields.text("status", format_args!("{:#04x} ({outcome})", report.status));
    fields.flags("flags", [(report.more_waiting, "more waiting")]);
    fields
}

/// TP-ST (9.2.3.15).
fn outcome(status: u8) -> &'static str {
    match status {
        0x00 => "received",
        0x01 => "forwarded, unconfirmed",
        0x02 => "replaced",
        0x03..=0x1F => "completed",
        0x20..=0x3F => "temporary error, still trying",
        0x41 => "incompatible destination",
        0x43 => "not obtainable",
        0x46 => "expired",
        0x47 | 0x48 => "deleted",
        0x40..=0x5F => "permanent error",
        0x60..=0x7F => "temporary error, given up",
        _ => "reserved",
    }
}

/// The content stays out of the summary.
fn user_data(data: &UserData, fields: &mut Fields) {
    let alphabet = match data.alphabet() {
        Alphabet::Gsm7 => "GSM 7-bit",
        Alphabet::Octets => "8-bit or compressed",
        Alphabet::Ucs2 => "UCS2",
    };
    fields.text("protocol_identifier", format_args!("{:#04x}", data.protocol));
    fields.text("data_coding_scheme", format_args!("{:#04x} ({alphabet})", data.scheme));
    fields.optional_number("class", data.class());
    let (header, body) = data.split();
    fields.hex("header", header);
    fields.optional("part", part(header));
    match data.text() {
        Some(text) => fields.text("text", text),
        None => fields.hex("data", &body),
    }
}

/// The place in a concatenated message (9.2.3.24.1, 9.2.3.24.8). Of several such elements the last counts.
fn part(mut header: &[u8]) -> Option<String> {
    let mut part = None;
    while let [identifier, length, rest @ ..] = header {
        let (value, others) = rest.split_at_checked(usize::from(*length))?;
        header = others;
        part = match (identifier, value) {
            (0, &[reference, count, number]) => Some((u16::from(reference), count, number)),
            (8, &[high, low, count, number]) => Some((u16::from_be_bytes([high, low]), count, number)),
            _ => part,
        };
    }
    part.map(|(reference, count, number)| format!("{number} of {count}, reference {reference}"))
}

fn local(stamp: Stamp) -> String {
    stamp.time.display_with_offset(stamp.offset).to_string()
}
