//! The parameters of the HLR's operations (TS 29.002 17.7.1, 17.7.3, 17.7.6).

use std::fmt::Display;

use ffn_ber::{Reader, Tag};
use ffn_map::authentication::{SendAuthenticationInfoArg, Vectors};
use ffn_map::location::{
    CamelPhases, CancelLocationArg, HlrNumber, PurgeMsArg, PurgeMsRes, RestoreDataArg, RestoreDataRes,
    UpdateLocationArg,
};
use ffn_map::roaming_number::{ProvideRoamingNumberArg, RoamingNumber};
use ffn_map::short_message::{
    AlertServiceCentreArg, InformServiceCentreArg, ReadyForSmArg, ReportDeliveryStatusArg, RoutingInfoForSmArg,
    RoutingInfoForSmRes,
};
use ffn_map::subscriber_data::{DeleteSubscriberDataArg, SubscriberData, Trigger};
use ffn_map::{AddressString, Error, Operation};

use super::map::{Role, Shown};
use crate::Explanation;
use crate::fields::Fields;

pub(super) fn parameter(
    role: Role,
    operation: Operation,
    octets: &[u8],
    fields: &mut Fields,
    out: &mut Explanation,
) -> Result<Shown, Error> {
    use Operation as Op;

    let mut parameter = Parameter { octets, fields, out };
    let shown = if role == Role::Argument { parameter.argument(operation) } else { parameter.result(operation) };
    match (shown, operation) {
        // These have further forms, mostly of version 1, that the codecs do not read.
        (Err(_), Op::UpdateLocation | Op::Reset | Op::ProvideRoamingNumber) => Ok(Shown::Not),
        (Err(_), Op::SendRoutingInfoForSm | Op::ReportSmDeliveryStatus) => Ok(Shown::Not),
        (shown, _) => shown,
    }
}

struct Parameter<'a> {
    octets: &'a [u8],
    fields: &'a mut Fields,
    out: &'a mut Explanation,
}

impl Parameter<'_> {
    fn argument(&mut self, operation: Operation) -> Result<Shown, Error> {
        let octets = self.octets;
        Ok(match operation {
            Operation::UpdateLocation => {
                let argument = UpdateLocationArg::decode(octets)?;
                self.subject("imsi", argument.imsi);
                self.fields.text("msc", argument.msc);
                self.number("vlr", "at VLR ", argument.vlr);
                self.camel_phases(argument.camel_phases);
                self.compare(|out, version| argument.write(out, version))
            }
            Operation::RestoreData => {
                let argument = RestoreDataArg::decode(octets)?;
                self.subject("imsi", argument.imsi);
                self.camel_phases(argument.camel_phases);
                self.compare(|out, version| argument.write(out, version))
            }
            Operation::CancelLocation => {
                let argument = CancelLocationArg::decode(octets)?;
                self.subject("imsi", argument.imsi);
                argument.kind.into_iter().for_each(|kind| self.subject("cancellation_type", kind));
                self.compare(|out, version| argument.write(out, version))
            }
            Operation::PurgeMs => {
                let argument = PurgeMsArg::decode(octets)?;
                self.subject("imsi", argument.imsi);
                self.fields.optional("vlr", argument.vlr);
                self.compare(|out, version| argument.write(out, version))
            }
            Operation::Reset => self.hlr_number()?,
            // A request for further vectors has no argument.
            Operation::SendAuthenticationInfo if !octets.is_empty() => self.vector_request()?,
            Operation::InsertSubscriberData => self.insertion()?,
            Operation::DeleteSubscriberData => self.deletion()?,
            Operation::ProvideRoamingNumber => {
                let argument = ProvideRoamingNumberArg::decode(octets)?;
                self.subject("imsi", argument.imsi);
                self.fields.text("msc", argument.msc);
                self.fields.optional("msisdn", argument.msisdn);
                self.compare(|out, version| argument.write(out, version))
            }
            _ => self.short_message_argument(operation)?,
        })
    }

    fn short_message_argument(&mut self, operation: Operation) -> Result<Shown, Error> {
        let octets = self.octets;
        Ok(match operation {
            Operation::SendRoutingInfoForSm => {
                let argument = RoutingInfoForSmArg::decode(octets)?;
                self.number("msisdn", "", argument.msisdn);
                self.fields.text("service_centre", argument.centre);
                self.fields
                    .flags("flags", [(argument.priority, "priority"), (!argument.will_deliver, "will not deliver")]);
                self.compare(|out, version| argument.write(out, version))
            }
            Operation::InformServiceCentre => {
                // Every field is optional, so CAP's operation of this code would pass for it.
                let first = Reader::new(octets).enter(Tag::SEQUENCE)?.flatten().next();
                if !first.is_some_and(|first| [Tag::OCTET_STRING, Tag::BIT_STRING].contains(&first.tag)) {
                    return Ok(Shown::Not);
                }
                let argument = InformServiceCentreArg::decode(octets)?;
                self.fields.optional("stored_msisdn", argument.stored_msisdn);
                let status = [
                    (argument.centre_not_included, "centre not on the waiting list"),
                    (argument.not_reachable, "not reachable"),
                    (argument.memory_full, "memory full"),
                ];
                self.fields.flags("status", status);
                self.compare(|out, _| argument.write(out))
            }
            Operation::ReportSmDeliveryStatus => {
                let argument = ReportDeliveryStatusArg::decode(octets)?;
                self.number("msisdn", "", argument.msisdn);
                self.fields.text("service_centre", argument.centre);
                self.subject("outcome", argument.outcome);
                self.fields.flags("flags", [(argument.is_for_gprs, "for GPRS")]);
                self.compare(|out, version| argument.write(out, version))
            }
            Operation::ReadyForSm => {
                let argument = ReadyForSmArg::decode(octets)?;
                self.subject("imsi", argument.imsi);
                self.subject("reason", argument.reason);
                self.compare(|out, _| argument.write(out))
            }
            Operation::AlertServiceCentre | Operation::AlertServiceCentreWithoutResult => {
                let argument = AlertServiceCentreArg::decode(octets)?;
                self.number("msisdn", "", argument.msisdn);
                self.fields.text("service_centre", argument.centre);
                self.compare(|out, _| argument.write(out))
            }
            _ => Shown::Not,
        })
    }

    fn result(&mut self, operation: Operation) -> Result<Shown, Error> {
        let octets = self.octets;
        Ok(match operation {
            Operation::UpdateLocation => self.hlr_number()?,
            Operation::RestoreData => {
                let result = RestoreDataRes::decode(octets)?;
                self.fields.text("hlr", result.hlr);
                self.fields.flags("flags", [(result.not_reachable, "not reachable")]);
                self.compare(|out, _| result.write(out))
            }
            Operation::PurgeMs => {
                let is = |freeze_tmsi| self.compare(|out, _| PurgeMsRes { freeze_tmsi }.write(out, 3)) == Shown::Fully;
                let Some(freeze_tmsi) = [false, true].into_iter().find(|it| is(*it)) else { return Ok(Shown::Not) };
                self.fields.flags("flags", [(freeze_tmsi, "freeze TMSI")]);
                Shown::Fully
            }
            Operation::SendAuthenticationInfo => self.vectors()?,
            Operation::ProvideRoamingNumber => {
                let result = RoamingNumber::decode(octets)?;
                self.number("roaming_number", "roaming number ", result.0);
                self.compare(|out, version| result.write(out, version))
            }
            Operation::SendRoutingInfoForSm => {
                let result = RoutingInfoForSmRes::decode(octets)?;
                self.subject("imsi", result.imsi);
                self.number("msc", "at MSC ", result.msc);
                self.compare(|out, _| result.write(out))
            }
            Operation::ReportSmDeliveryStatus => {
                // It has the form of a roaming number, in both versions.
                let result = RoamingNumber::decode(octets)?;
                self.fields.text("stored_msisdn", result.0);
                self.compare(|out, version| result.write(out, version))
            }
            _ => Shown::Not,
        })
    }

    fn hlr_number(&mut self) -> Result<Shown, Error> {
        let number = HlrNumber::decode(self.octets)?;
        self.number("hlr", "HLR ", number.0);
        Ok(self.compare(|out, _| number.write(out)))
    }

    fn vector_request(&mut self) -> Result<Shown, Error> {
        let argument = SendAuthenticationInfoArg::decode(self.octets)?;
        self.subject("imsi", argument.imsi);
        let names_a_number = Reader::new(self.octets).read()?.constructed;
        self.fields.optional_number("requested_vectors", names_a_number.then_some(argument.vectors));
        self.fields.flags("flags", [(!argument.is_for_vlr, "not for a VLR")]);
        if let Some((rand, auts)) = argument.resynchronisation {
            self.out.mention("(resynchronisation)");
            self.fields.hex("rand", &rand);
            self.fields.hex("auts", &auts);
        }
        Ok(self.compare(|out, version| argument.write(out, version)))
    }

    /// Only what goes over the air in clear: RAND and AUTN.
    fn vectors(&mut self) -> Result<Shown, Error> {
        let vector = |kind, rand: &[u8], autn: &[u8], secrets| {
            let mut fields = Fields::of_type(kind);
            fields.hex("rand", rand);
            fields.hex("autn", autn);
            fields.text("withheld", secrets);
            fields
        };
        let (kind, vectors): (_, Vec<_>) = match Vectors::decode(self.octets) {
            Ok(Vectors::Triplets(all)) => {
                ("triplets", all.iter().map(|it| vector("triplet", &it.rand, &[], "SRES, Kc")).collect())
            }
            Ok(Vectors::Quintuplets(all)) => {
                ("quintuplets", all.iter().map(|it| vector("quintuplet", &it.rand, &it.autn, "XRES, CK, IK")).collect())
            }
            // Other algorithms have an XRES of another size.
            Err(_) => return Vectors::secrets(self.octets).map(|_| Shown::Not),
        };
        if vectors.is_empty() {
            return Ok(self.compare(|out, _| Vectors::Triplets(Vec::new()).write(out, 3)));
        }
        self.out.mention(format_args!("{kind}: {}", vectors.len()));
        self.fields.list("vectors", vectors);
        Ok(Shown::Fully)
    }

    fn insertion(&mut self) -> Result<Shown, Error> {
        let data = SubscriberData::decode(self.octets)?;
        data.imsi.into_iter().for_each(|imsi| self.subject("imsi", imsi));
        data.msisdn.into_iter().for_each(|msisdn| self.number("msisdn", "", msisdn));
        self.services([&data.bearer_services, &data.teleservices, &data.supplementary_services]);
        if let Some(priorities) = data.priorities {
            self.fields.text("highest_priority", priority(priorities.highest));
            self.fields.text("default_priority", priority(priorities.default));
        }
        let broadcasts =
            data.broadcasts.iter().map(|it| format!("{}{}", it.group, if it.may_start { "" } else { " (listens)" }));
        self.fields.joined("broadcasts", broadcasts);
        self.fields.joined("groups", data.groups.iter());
        for (key, trigger) in [("o_csi", data.camel.calls), ("mo_sms_csi", data.camel.short_messages)] {
            trigger.into_iter().for_each(|trigger| self.fields.group(key, trigger_fields(trigger)));
        }
        Ok(self.compare(|out, version| out.extend(data.parts(version).concat())))
    }

    fn deletion(&mut self) -> Result<Shown, Error> {
        let argument = DeleteSubscriberDataArg::decode(self.octets)?;
        self.subject("imsi", argument.imsi);
        self.services([&argument.bearer_services, &argument.teleservices, &argument.supplementary_services]);
        let all = [(argument.broadcasts, "broadcasts"), (argument.groups, "groups"), (argument.camel, "CAMEL data")];
        self.fields.flags("withdraws_all", all);
        Ok(self.compare(|out, version| argument.write(out, version)))
    }

    fn services(&mut self, lists: [&[u8]; 3]) {
        for (key, codes) in ["bearer_services", "teleservices", "supplementary_services"].into_iter().zip(lists) {
            self.fields.joined(key, codes.iter().map(|code| format!("{code:#04x}")));
        }
    }

    fn camel_phases(&mut self, CamelPhases(bits): CamelPhases) {
        self.fields.joined("camel_phases", (1..=4).filter(|phase| bits >> (phase - 1) & 1 == 1));
    }

    /// A field that the summary has too.
    fn subject(&mut self, key: &'static str, value: impl Display) {
        self.out.mention(&value);
        self.fields.text(key, value);
    }

    fn number(&mut self, key: &'static str, words: &str, number: AddressString) {
        self.out.mention(format_args!("{words}{}", number.digits));
        self.fields.text(key, number);
    }

    /// All has been shown if what was read is written as the same octets, in either version.
    fn compare(&self, write: impl Fn(&mut Vec<u8>, u8)) -> Shown {
        let is_same = |version| {
            let mut again = Vec::new();
            write(&mut again, version);
            again == self.octets
        };
        if is_same(3) || is_same(2) { Shown::Fully } else { Shown::Partly }
    }
}

fn priority(level: u8) -> String {
    match level {
        6 => "A".to_owned(),
        5 => "B".to_owned(),
        _ => level.to_string(),
    }
}

fn trigger_fields(trigger: Trigger) -> Fields {
    let mut fields = Fields::default();
    fields.text("scf", trigger.scf);
    fields.number("service_key", trigger.service_key);
    fields.number("phase", trigger.phase);
    fields.text("on_failure", if trigger.release_on_failure { "release" } else { "continue" });
    fields
}
