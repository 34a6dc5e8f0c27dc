//! Reading any message: the common header and the parameters (sections 3.1 and 3.2).

use std::fmt;

use crate::{Affected, Error, ErrorCode, Kind, Status, Tag, TrafficMode, UnavailabilityCause};

pub(crate) const VERSION: u8 = 1;
pub(crate) const HEADER_LENGTH: usize = 8;
pub(crate) const PARAMETER_HEADER_LENGTH: usize = 4;

/// A message of any class, known or not, whose parameters are properly framed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Message<'a> {
    pub kind: Kind,
    pub(crate) body: &'a [u8],
}

impl<'a> Message<'a> {
    pub fn decode(bytes: &'a [u8]) -> Result<Self, Error> {
        let (kind, body) = split_header(bytes)?;
        Parameters::decode(body)?;
        Ok(Self { kind, body })
    }

    pub fn parameters(&self) -> Parameters<'a> {
        Parameters(self.body)
    }

    pub fn find(&self, tag: Tag) -> Option<Parameter<'a>> {
        self.parameters().find(|parameter| parameter.tag == tag)
    }

    pub fn require(&self, tag: Tag) -> Result<Parameter<'a>, Error> {
        self.find(tag).ok_or(Error::MissingParameter(tag))
    }

    /// The value of an optional 32-bit parameter.
    pub fn word(&self, tag: Tag) -> Result<Option<u32>, Error> {
        self.find(tag).map(Parameter::word).transpose()
    }

    /// The routing contexts that the message names, if any.
    pub fn routing_contexts(&self) -> Result<Vec<u32>, Error> {
        self.find(Tag::RoutingContext).map_or(Ok(Vec::new()), |parameter| Ok(parameter.words()?.collect()))
    }

    /// The destinations that a network management message is about.
    pub fn affected(&self) -> Result<impl Iterator<Item = Affected> + use<'a>, Error> {
        Ok(self.require(Tag::AffectedPointCode)?.words()?.map(Affected::from))
    }
}

/// The kind and the parameter octets. The last padding may be missing from the length or from the bytes.
#[inline]
pub(crate) fn split_header(bytes: &[u8]) -> Result<(Kind, &[u8]), Error> {
    let &[version, _, class, kind, length @ ..] = bytes.first_chunk::<HEADER_LENGTH>().ok_or(Error::Truncated)?;
    if version != VERSION {
        return Err(Error::Version(version));
    }
    let (announced, actual) = (u32::from_be_bytes(length), bytes.len());
    let body = bytes.get(HEADER_LENGTH..actual.min(announced as usize));
    match body {
        Some(body) if (announced as usize).div_ceil(4) == actual.div_ceil(4) => {
            Ok((u16::from_be_bytes([class, kind]).into(), body))
        }
        _ => Err(Error::Length { announced, actual }),
    }
}

/// The parameters of a message, or of a routing key or a registration result, in wire order.
#[derive(Debug, Clone)]
pub struct Parameters<'a>(pub(crate) &'a [u8]);

impl<'a> Parameters<'a> {
    fn decode(octets: &'a [u8]) -> Result<Self, Error> {
        let mut check = Self(octets);
        while check.try_next()?.is_some() {}
        Ok(Self(octets))
    }

    /// Fewer than four octets at the end count as padding.
    #[inline]
    pub(crate) fn try_next(&mut self) -> Result<Option<Parameter<'a>>, Error> {
        let Some(&[tag_high, tag_low, length @ ..]) = self.0.first_chunk::<PARAMETER_HEADER_LENGTH>() else {
            return Ok(None);
        };
        let tag = u16::from_be_bytes([tag_high, tag_low]).into();
        let length = usize::from(u16::from_be_bytes(length));
        let value = self.0.get(PARAMETER_HEADER_LENGTH..length).ok_or(Error::ParameterLength(tag))?;
        self.0 = self.0.get(length.next_multiple_of(4)..).unwrap_or_default();
        Ok(Some(Parameter { tag, value }))
    }
}

impl<'a> Iterator for Parameters<'a> {
    type Item = Parameter<'a>;

    fn next(&mut self) -> Option<Parameter<'a>> {
        self.try_next().ok().flatten()
    }
}

/// One parameter. `Display` shows its value in words.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameter<'a> {
    pub tag: Tag,
    pub value: &'a [u8],
}

impl<'a> Parameter<'a> {
    #[inline]
    pub fn word(self) -> Result<u32, Error> {
        self.value.try_into().map(u32::from_be_bytes).map_err(|_| Error::ParameterLength(self.tag))
    }

    /// The value as a list of one or more 32-bit numbers.
    pub fn words(self) -> Result<impl Iterator<Item = u32> + use<'a>, Error> {
        match self.value.as_chunks() {
            (words @ [_, ..], []) => Ok(words.iter().copied().map(u32::from_be_bytes)),
            _ => Err(Error::ParameterLength(self.tag)),
        }
    }

    /// The cause and the service indicator in a DUPU.
    pub fn cause_and_user(self) -> Result<(UnavailabilityCause, u16), Error> {
        self.word().map(|word| (((word >> 16) as u16).into(), word as u16))
    }

    /// The parameters inside a routing key, a registration result or a deregistration result.
    pub fn nested(self) -> Option<Parameters<'a>> {
        match self.tag {
            Tag::RoutingKey | Tag::RegistrationResult | Tag::DeregistrationResult => {
                Parameters::decode(self.value).ok()
            }
            _ => None,
        }
    }

    fn in_words(self) -> Option<String> {
        let describe: fn(u32) -> String = match self.tag {
            Tag::InfoString => return Some(format!("\"{}\"", self.value.escape_ascii())),
            Tag::UserCause => return self.cause_and_user().ok().map(|(cause, user)| format!("user {user}, {cause}")),
            Tag::TrafficMode => |word| TrafficMode::from(word).to_string(),
            Tag::ErrorCode => |word| ErrorCode::from(word).to_string(),
            Tag::Status => |word| Status::from(word).to_string(),
            Tag::AffectedPointCode
            | Tag::ConcernedDestination
            | Tag::DestinationPointCode
            | Tag::OriginatingPointCodes => |word| Affected::from(word).to_string(),
            Tag::RoutingContext
            | Tag::AspIdentifier
            | Tag::CorrelationId
            | Tag::NetworkAppearance
            | Tag::CongestionIndications
            | Tag::LocalRoutingKeyIdentifier
            | Tag::RegistrationStatus
            | Tag::DeregistrationStatus => |word| word.to_string(),
            _ => return None,
        };
        Some(self.words().ok()?.map(describe).collect::<Vec<_>>().join(", "))
    }
}

impl fmt::Display for Parameter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.in_words() {
            Some(text) => f.write_str(&text),
            None => self.value.iter().try_for_each(|octet| write!(f, "{octet:02x}")),
        }
    }
}
