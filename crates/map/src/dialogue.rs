//! MAP-DialoguePDU (TS 29.002 17.4), which travels as TCAP user information.

use std::fmt;

use ffn_ber::{Element, ObjectId, Reader, Tag, Writer, wire_enum};
use ffn_tcap::{ContextName, External};

use crate::{AddressString, Error};

const SYNTAX: ObjectId = ObjectId::from_array([4, 0, 0, 1, 1, 1, 1]);

const OPEN: Tag = Tag::context(0);
const ACCEPT: Tag = Tag::context(1);
const CLOSE: Tag = Tag::context(2);
const REFUSE: Tag = Tag::context(3);
const USER_ABORT: Tag = Tag::context(4);
const PROVIDER_ABORT: Tag = Tag::context(5);

const DESTINATION: Tag = Tag::context(0);
const ORIGINATION: Tag = Tag::context(1);

const USER_SPECIFIC: Tag = Tag::context(0);
const RESOURCE_LIMITATION: Tag = Tag::context(1);
const RESOURCE_UNAVAILABLE: Tag = Tag::context(2);
const PROCEDURE_CANCELLATION: Tag = Tag::context(3);

wire_enum! {
    pub enum RefuseReason {
        NoReasonGiven = 0 => "noReasonGiven",
        InvalidDestinationReference = 1 => "invalidDestinationReference",
        InvalidOriginatingReference = 2 => "invalidOriginatingReference",
    }
}

wire_enum! {
    pub enum UnavailableReason {
        ShortTerm = 0 => "shortTermResourceLimitation",
        LongTerm = 1 => "longTermResourceLimitation",
    }
}

wire_enum! {
    pub enum CancellationReason {
        HandoverCancellation = 0 => "handoverCancellation",
        RadioChannelRelease = 1 => "radioChannelRelease",
        NetworkPathRelease = 2 => "networkPathRelease",
        CallRelease = 3 => "callRelease",
        AssociatedProcedureFailure = 4 => "associatedProcedureFailure",
        TandemDialogueRelease = 5 => "tandemDialogueRelease",
        RemoteOperationsFailure = 6 => "remoteOperationsFailure",
    }
}

wire_enum! {
    pub enum ProviderAbortReason {
        AbnormalDialogue = 0 => "abnormalDialogue",
        InvalidPdu = 1 => "invalidPDU",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DialoguePdu {
    Open(Open),
    Accept,
    Close,
    /// `alternative` must not be used in version 2.
    Refuse {
        reason: RefuseReason,
        alternative: Option<ContextName>,
    },
    UserAbort(UserAbortReason),
    ProviderAbort(ProviderAbortReason),
}

/// The references of MAP-OPEN.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Open {
    pub destination: Option<AddressString>,
    /// No service depends on it, so one that cannot be read counts as absent.
    pub origination: Option<AddressString>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UserAbortReason {
    UserSpecific,
    ResourceLimitation,
    ResourceUnavailable(UnavailableReason),
    ProcedureCancellation(CancellationReason),
}

impl DialoguePdu {
    /// `None` if the user information holds nothing of MAP's.
    #[inline]
    pub fn decode(user_information: &[u8]) -> Result<Option<Self>, Error> {
        let Some(value) = External::find(user_information, &SYNTAX)? else { return Ok(None) };
        let pdu = Reader::new(value).read()?;
        let mut fields = pdu.children()?;
        Ok(Some(match pdu.tag {
            OPEN => Self::Open(Open::read(fields)?),
            ACCEPT => Self::Accept,
            CLOSE => Self::Close,
            REFUSE => {
                let reason = fields.require(Tag::ENUMERATED)?.named()?;
                let alternative = fields.flatten().find(|field| field.tag == Tag::OBJECT_ID);
                Self::Refuse { reason, alternative: alternative.map(|name| name.object_id()).transpose()? }
            }
            USER_ABORT => Self::UserAbort(UserAbortReason::read(&fields.read()?)?),
            PROVIDER_ABORT => Self::ProviderAbort(fields.require(Tag::ENUMERATED)?.named()?),
            tag => return Err(ffn_ber::Error::Unexpected(tag).into()),
        }))
    }

    /// Appends the PDU as user information.
    pub fn write(&self, out: &mut Vec<u8>) {
        External::write(out, &SYNTAX, |out| match self {
            Self::Open(open) => out.put_constructed(OPEN, |out| open.write(out)),
            Self::Accept => out.put_constructed(ACCEPT, |_| {}),
            Self::Close => out.put_constructed(CLOSE, |_| {}),
            Self::Refuse { reason, alternative } => out.put_constructed(REFUSE, |out| {
                out.put_integer(Tag::ENUMERATED, reason.value());
                alternative.iter().for_each(|name| out.put_object_id(name));
            }),
            Self::UserAbort(reason) => out.put_constructed(USER_ABORT, |out| reason.write(out)),
            Self::ProviderAbort(reason) => {
                out.put_constructed(PROVIDER_ABORT, |out| out.put_integer(Tag::ENUMERATED, reason.value()));
            }
        });
    }

    pub fn to_user_information(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.write(&mut out);
        out
    }
}

impl Open {
    /// Reads the user information of a Begin, which need not have a MAP-OPEN but may have no other PDU.
    /// An error calls for an abort with [`ProviderAbortReason::InvalidPdu`].
    #[inline]
    pub fn decode(user_information: &[u8]) -> Result<Self, Error> {
        match DialoguePdu::decode(user_information)? {
            None => Ok(Self::default()),
            Some(DialoguePdu::Open(open)) => Ok(open),
            Some(_) => Err(Error::Missing("map-open")),
        }
    }

    #[inline]
    fn read(fields: Reader<'_>) -> Result<Self, Error> {
        let mut open = Self::default();
        for field in fields {
            let field = field?;
            match field.tag {
                DESTINATION if !field.contents.is_empty() => open.destination = Some(AddressString::read(&field)?),
                ORIGINATION => open.origination = AddressString::read(&field).ok(),
                _ => {}
            }
        }
        Ok(open)
    }

    fn write(&self, out: &mut Vec<u8>) {
        if let Some(destination) = self.destination {
            destination.write(out, DESTINATION);
        }
        if let Some(origination) = self.origination {
            origination.write(out, ORIGINATION);
        }
    }
}

impl UserAbortReason {
    fn read(choice: &Element<'_>) -> Result<Self, ffn_ber::Error> {
        match choice.tag {
            USER_SPECIFIC => Ok(Self::UserSpecific),
            RESOURCE_LIMITATION => Ok(Self::ResourceLimitation),
            RESOURCE_UNAVAILABLE => choice.named().map(Self::ResourceUnavailable),
            PROCEDURE_CANCELLATION => choice.named().map(Self::ProcedureCancellation),
            tag => Err(ffn_ber::Error::Unexpected(tag)),
        }
    }

    fn write(self, out: &mut Vec<u8>) {
        match self {
            Self::UserSpecific => out.put_primitive(USER_SPECIFIC, &[]),
            Self::ResourceLimitation => out.put_primitive(RESOURCE_LIMITATION, &[]),
            Self::ResourceUnavailable(reason) => out.put_integer(RESOURCE_UNAVAILABLE, reason.value()),
            Self::ProcedureCancellation(reason) => out.put_integer(PROCEDURE_CANCELLATION, reason.value()),
        }
    }
}

impl fmt::Display for UserAbortReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UserSpecific => f.write_str("userSpecificReason"),
            Self::ResourceLimitation => f.write_str("userResourceLimitation"),
            Self::ResourceUnavailable(reason) => write!(f, "resourceUnavailable: {reason}"),
            Self::ProcedureCancellation(reason) => write!(f, "applicationProcedureCancellation: {reason}"),
        }
    }
}
