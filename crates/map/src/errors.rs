//! Errors and their mandatory parameters (TS 29.002 17.6.6, 17.7.7). Optional ones are neither read nor sent.

use std::fmt;

use ffn_ber::{Reader, Tag, Writer, wire_enum};
use ffn_tcap::{InvokeId, write_error};

use crate::{Error, ErrorCode};

wire_enum! {
    pub enum RoamingCause {
        PlmnRoamingNotAllowed = 0 => "plmnRoamingNotAllowed",
        OperatorDeterminedBarring = 3 => "operatorDeterminedBarring",
    }
}

wire_enum! {
    pub enum DeliveryCause {
        MemoryCapacityExceeded = 0 => "memoryCapacityExceeded",
        EquipmentProtocolError = 1 => "equipmentProtocolError",
        EquipmentNotSmEquipped = 2 => "equipmentNotSM-Equipped",
        UnknownServiceCentre = 3 => "unknownServiceCentre",
        ScCongestion = 4 => "sc-Congestion",
        InvalidSmeAddress = 5 => "invalidSME-Address",
        SubscriberNotScSubscriber = 6 => "subscriberNotSC-Subscriber",
    }
}

wire_enum! {
    pub enum PasswordCause {
        Undetermined = 0 => "undetermined",
        InvalidFormat = 1 => "invalidFormat",
        NewPasswordsMismatch = 2 => "newPasswordsMismatch",
    }
}

/// An error with its cause, if it must have one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UserError {
    RoamingNotAllowed(RoamingCause),
    SmDeliveryFailure(DeliveryCause),
    PwRegistrationFailure(PasswordCause),
    /// If the code is one of those above, it is written with its most general cause.
    Plain(ErrorCode),
}

impl UserError {
    #[inline]
    pub fn code(self) -> ErrorCode {
        match self {
            Self::RoamingNotAllowed(_) => ErrorCode::RoamingNotAllowed,
            Self::SmDeliveryFailure(_) => ErrorCode::SmDeliveryFailure,
            Self::PwRegistrationFailure(_) => ErrorCode::PwRegistrationFailure,
            Self::Plain(code) => code,
        }
    }

    /// Takes the form of any version, and an absent parameter.
    pub fn decode(code: ErrorCode, parameter: &[u8]) -> Result<Self, Error> {
        let cause = || {
            let mut reader = Reader::new(parameter);
            reader.optional(Tag::SEQUENCE)?.map_or(Ok(reader), |fields| fields.children())?.require(Tag::ENUMERATED)
        };
        Ok(match code {
            _ if parameter.is_empty() => Self::Plain(code),
            ErrorCode::RoamingNotAllowed => Self::RoamingNotAllowed(cause()?.named()?),
            ErrorCode::SmDeliveryFailure => Self::SmDeliveryFailure(cause()?.named()?),
            ErrorCode::PwRegistrationFailure => Self::PwRegistrationFailure(cause()?.named()?),
            _ => Self::Plain(code),
        })
    }

    /// Appends the whole ReturnError component, for a dialogue of this version.
    #[inline]
    pub fn write_component(self, out: &mut Vec<u8>, id: InvokeId, version: u8) {
        write_error(out, id, self.code(), |out| {
            let (cause, in_sequence) = match self.with_cause() {
                Self::RoamingNotAllowed(cause) if version >= 2 => (cause.value(), version >= 3),
                Self::SmDeliveryFailure(cause) => (cause.value(), version >= 2),
                Self::PwRegistrationFailure(cause) => (cause.value(), false),
                _ => return,
            };
            let write = |out: &mut Vec<u8>| out.put_integer(Tag::ENUMERATED, cause);
            if in_sequence { out.put_constructed(Tag::SEQUENCE, write) } else { write(out) }
        });
    }

    #[inline]
    fn with_cause(self) -> Self {
        match self {
            Self::Plain(ErrorCode::RoamingNotAllowed) => Self::RoamingNotAllowed(RoamingCause::PlmnRoamingNotAllowed),
            Self::Plain(ErrorCode::SmDeliveryFailure) => Self::SmDeliveryFailure(DeliveryCause::EquipmentProtocolError),
            Self::Plain(ErrorCode::PwRegistrationFailure) => Self::PwRegistrationFailure(PasswordCause::Undetermined),
            _ => self,
        }
    }
}

impl ErrorCode {
    /// Appends the whole ReturnError component, for a dialogue of this version.
    #[inline]
    pub fn write_component(self, out: &mut Vec<u8>, id: InvokeId, version: u8) {
        UserError::Plain(self).write_component(out, id, version);
    }
}

impl fmt::Display for UserError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::RoamingNotAllowed(cause) => write!(f, "{}: {cause}", self.code()),
            Self::SmDeliveryFailure(cause) => write!(f, "{}: {cause}", self.code()),
            Self::PwRegistrationFailure(cause) => write!(f, "{}: {cause}", self.code()),
            Self::Plain(code) => code.fmt(f),
        }
    }
}
