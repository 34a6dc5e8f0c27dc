//! sendRoutingInfo (TS 29.002 17.6.3, 17.7.3), versions 1 to 3.
//!
//! Decoding takes any version. Writing takes the version of the dialogue and sends only its fields.

use ffn_ber::{Element, Reader, Tag, Writer, wire_enum};
use ffn_digits::Digits;

use crate::address::{read_imsi, write_imsi};
use crate::fields::{VERSION_3, enter_any_version};
use crate::{AddressString, Error};

const MSISDN: Tag = Tag::context(0);
const INTERROGATION_TYPE: Tag = Tag::context(3);
const GATEWAY: Tag = Tag::context(6);

const IMSI_V3: Tag = Tag::context(9);
const FORWARDED_TO: Tag = Tag::context(5);
const FORWARDING_OPTIONS: Tag = Tag::context(6);
const LONG_FORWARDED_TO: Tag = Tag::context(8);

wire_enum! {
    pub enum InterrogationType {
        BasicCall = 0 => "basicCall",
        Forwarding = 1 => "forwarding",
    }
}

wire_enum! {
    pub enum ForwardingReason {
        NotReachable = 0 => "not reachable",
        Busy = 1 => "busy",
        NoReply = 2 => "no reply",
        Unconditional = 3 => "unconditional",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SendRoutingInfoArg {
    pub msisdn: AddressString,
    /// Before version 3, always a basic call.
    pub interrogation: InterrogationType,
    /// gmsc-OrGsmSCF-Address, of version 3. It has no digits if it was absent or could not be read.
    pub gateway: AddressString,
}

impl SendRoutingInfoArg {
    pub fn basic_call(msisdn: AddressString, gateway: AddressString) -> Self {
        Self { msisdn, interrogation: InterrogationType::BasicCall, gateway }
    }

    #[inline]
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter).enter(Tag::SEQUENCE)?;
        let msisdn = AddressString::read(&fields.optional(MSISDN)?.ok_or(Error::Missing("msisdn"))?)?;
        let mut argument = Self::basic_call(msisdn, AddressString::unknown(Digits::EMPTY));
        for field in fields {
            let field = field?;
            match field.tag {
                INTERROGATION_TYPE => argument.interrogation = field.named()?,
                GATEWAY => argument.gateway = AddressString::read(&field).unwrap_or(argument.gateway),
                _ => {}
            }
        }
        Ok(argument)
    }

    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            self.msisdn.write(out, MSISDN);
            if version >= 3 {
                out.put_integer(INTERROGATION_TYPE, self.interrogation.value());
                self.gateway.write(out, GATEWAY);
            }
        });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SendRoutingInfoRes {
    pub imsi: Digits,
    pub routing: RoutingInfo,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RoutingInfo {
    RoamingNumber(AddressString),
    Forwarding { to: AddressString, options: Option<ForwardingOptions> },
}

/// The reason for forwarding and three flags for notification and presentation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ForwardingOptions(pub u8);

impl ForwardingOptions {
    /// Nobody is notified, and the redirecting number is not presented.
    pub const UNCONDITIONAL: Self = Self(0x0C);

    pub fn reason(self) -> ForwardingReason {
        i32::from(self.0 >> 2 & 3).into()
    }
}

impl SendRoutingInfoRes {
    /// A result that names no number, such as one with camelRoutingInfo, is an error.
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let (mut fields, is_version_3) = enter_any_version(parameter)?;
        let imsi = if is_version_3 { IMSI_V3 } else { Tag::OCTET_STRING };
        let imsi = read_imsi(&fields.optional(imsi)?.ok_or(Error::Missing("imsi"))?)?;
        for field in fields {
            let field = field?;
            let routing = match field.tag {
                Tag::OCTET_STRING => RoutingInfo::RoamingNumber(AddressString::read(&field)?),
                Tag::SEQUENCE => RoutingInfo::read_forwarding(&field)?,
                _ => continue,
            };
            return Ok(Self { imsi, routing });
        }
        Err(Error::Missing("routingInfo"))
    }

    #[inline]
    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        let (result, imsi) = if version >= 3 { (VERSION_3, IMSI_V3) } else { (Tag::SEQUENCE, Tag::OCTET_STRING) };
        out.put_constructed(result, |out| {
            write_imsi(out, imsi, self.imsi);
            self.routing.write(out);
        });
    }
}

impl RoutingInfo {
    #[inline]
    pub fn forward_unconditionally(to: AddressString) -> Self {
        Self::Forwarding { to, options: Some(ForwardingOptions::UNCONDITIONAL) }
    }

    fn read_forwarding(data: &Element<'_>) -> Result<Self, Error> {
        let (mut to, mut options) = (None, None);
        for field in data.children()? {
            let field = field?;
            match field.tag {
                FORWARDED_TO | LONG_FORWARDED_TO => to = Some(AddressString::read(&field)?),
                FORWARDING_OPTIONS => options = field.octets()?.first().copied().map(ForwardingOptions),
                _ => {}
            }
        }
        Ok(Self::Forwarding { to: to.ok_or(Error::Missing("forwardedToNumber"))?, options })
    }

    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        match *self {
            Self::RoamingNumber(number) => number.write(out, Tag::OCTET_STRING),
            Self::Forwarding { to, options } => out.put_constructed(Tag::SEQUENCE, |out| {
                to.write(out, FORWARDED_TO);
                if let Some(options) = options {
                    out.put_primitive(FORWARDING_OPTIONS, &[options.0]);
                }
            }),
        }
    }
}
