//! The routing label, and the carriers other than M3UA: MTP3 in its ITU form (Q.704) and M2UA (RFC 3331).

use ffn_m3ua::Data;

use super::{Explainer, m3ua};
use crate::Explanation;
use crate::fields::Fields;

const M2UA_PROTOCOL_DATA: u16 = 0x0300;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Label {
    pub(crate) opc: u32,
    pub(crate) dpc: u32,
    si: u8,
    ni: u8,
    priority: u8,
    sls: u8,
}

impl Label {
    pub(super) fn of_protocol_data(value: &[u8]) -> Option<(Self, &[u8])> {
        let (opc, rest) = value.split_first_chunk()?;
        let (dpc, rest) = rest.split_first_chunk()?;
        let (&[si, ni, priority, sls], payload) = rest.split_first_chunk()?;
        Some((Self { opc: u32::from_be_bytes(*opc), dpc: u32::from_be_bytes(*dpc), si, ni, priority, sls }, payload))
    }

    pub(crate) fn of_mtp3(octets: &[u8]) -> Option<(Self, &[u8])> {
        let (&[service, label @ ..], payload) = octets.split_first_chunk::<5>()?;
        let label = u32::from_le_bytes(label);
        let (opc, dpc, sls) = (label >> 14 & 0x3FFF, label & 0x3FFF, (label >> 28) as u8);
        Some((Self { opc, dpc, si: service & 0xF, ni: service >> 6, priority: service >> 4 & 3, sls }, payload))
    }

    fn user_part(self) -> String {
        let name = match self.si {
            0 => "signalling network management",
            1 | 2 => "signalling network testing",
            Data::SCCP => "SCCP",
            4 => "TUP",
            5 => "ISUP",
            6 | 7 => "DUP",
            9 => "broadband ISUP",
            10 => "satellite ISUP",
            12 => "AAL2 signalling",
            13 => "BICC",
            14 => "H.248",
            other => return format!("user part {other}"),
        };
        name.to_owned()
    }
}

impl Explainer {
    pub(crate) fn m2ua(&mut self, octets: &[u8], out: &mut Explanation) {
        let [1, _, class, kind, a, b, c, d, ..] = *octets else {
            return out.fail("M2UA", "there is no header of version 1");
        };
        let announced = u32::from_be_bytes([a, b, c, d]) as usize;
        if announced.div_ceil(4) != octets.len().div_ceil(4) {
            out.fail("M2UA", format_args!("the header announces {announced} octets, but there are {}", octets.len()));
        }
        match m3ua::parameters(octets).find(|parameter| u16::from(parameter.tag) == M2UA_PROTOCOL_DATA) {
            Some(data) => {
                out.add_layer("m2ua", Fields::of_type("DATA"));
                self.mtp3(data.value, out);
            }
            None => {
                let name = format!("class {class}, type {kind}");
                let mut fields = Fields::of_type(&name);
                fields.hex("data", octets.get(8..).unwrap_or_default());
                out.add_layer("m2ua", fields);
                out.mention(format_args!("M2UA {name}"));
            }
        }
    }

    pub(crate) fn mtp3(&mut self, octets: &[u8], out: &mut Explanation) {
        match Label::of_mtp3(octets) {
            Some((label, payload)) => self.user_part("mtp3", Fields::default(), label, payload, out),
            None => out.fail("MTP3", "shorter than a routing label"),
        }
    }

    /// Completes the carrier's layer with the label, and goes on to the user part.
    pub(super) fn user_part(
        &mut self,
        carrier: &'static str,
        mut fields: Fields,
        label: Label,
        payload: &[u8],
        out: &mut Explanation,
    ) {
        fields.number("opc", label.opc);
        fields.number("dpc", label.dpc);
        fields.number("network_indicator", label.ni);
        fields.number("priority", label.priority);
        fields.number("sls", label.sls);
        fields.text("user_part", label.user_part());
        out.mention(format_args!("{}->{}", label.opc, label.dpc));
        if label.si == Data::SCCP {
            out.add_layer(carrier, fields);
            return self.sccp(payload, (label.opc, label.dpc), out);
        }
        fields.hex("data", payload);
        out.add_layer(carrier, fields);
        out.mention(label.user_part());
    }
}
