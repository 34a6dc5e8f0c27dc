//! The dialogue portion (Q.773 4.2.3).
//!
//! User information is kept raw: it is the run of EXTERNAL elements inside the field, and empty if there is none.

use std::fmt;

use ffn_ber::{Element, Error, ObjectId, Reader, Tag, Writer, wire_enum};

use crate::ContextName;

const DIALOGUE_SYNTAX: &[u8] = &[0x00, 0x11, 0x86, 0x05, 1, 1, 1];
const UNIDIALOGUE_SYNTAX: &[u8] = &[0x00, 0x11, 0x86, 0x05, 1, 2, 1];

const AARQ: Tag = Tag::application(0);
const AARE: Tag = Tag::application(1);
const ABRT: Tag = Tag::application(4);
const AUDT: Tag = Tag::application(0);
const PROTOCOL_VERSION: Tag = Tag::context(0);
const CONTEXT_NAME: Tag = Tag::context(1);
const RESULT: Tag = Tag::context(2);
const DIAGNOSTIC: Tag = Tag::context(3);
const USER_DIAGNOSTIC: Tag = Tag::context(1);
const PROVIDER_DIAGNOSTIC: Tag = Tag::context(2);
const ABORT_SOURCE: Tag = Tag::context(0);
const USER_INFORMATION: Tag = Tag::context(30);
const SINGLE_TYPE: Tag = Tag::context(0);
const OCTET_ALIGNED: Tag = Tag::context(1);

wire_enum! {
    pub enum AssociateResult {
        Accepted = 0 => "accepted",
        RejectPermanent = 1 => "reject-permanent",
    }
}

wire_enum! {
    pub enum UserDiagnostic {
        Null = 0 => "null",
        NoReasonGiven = 1 => "no-reason-given",
        ContextNotSupported = 2 => "application-context-name-not-supported",
    }
}

wire_enum! {
    pub enum ProviderDiagnostic {
        Null = 0 => "null",
        NoReasonGiven = 1 => "no-reason-given",
        NoCommonDialoguePortion = 2 => "no-common-dialogue-portion",
    }
}

wire_enum! {
    pub enum AbortSource {
        User = 0 => "dialogue-service-user",
        Provider = 1 => "dialogue-service-provider",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Diagnostic {
    User(UserDiagnostic),
    Provider(ProviderDiagnostic),
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::User(reason) => write!(f, "{}: {reason}", AbortSource::User),
            Self::Provider(reason) => write!(f, "{}: {reason}", AbortSource::Provider),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DialoguePortion<'a> {
    /// AARQ.
    Request(Request<'a>),
    /// AARE.
    Response(Response<'a>),
    /// ABRT.
    Abort { source: AbortSource, user_information: &'a [u8] },
    /// AUDT.
    Unidirectional(Request<'a>),
    /// An EXTERNAL in a user's own abstract syntax, as established dialogues may carry.
    UserInformation(&'a [u8]),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Request<'a> {
    /// Whether the sender supports protocol version 1, the only one there is. An absent field says that it does.
    pub version_1: bool,
    pub context: ContextName,
    pub user_information: &'a [u8],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Response<'a> {
    pub context: ContextName,
    pub result: AssociateResult,
    pub diagnostic: Diagnostic,
    pub user_information: &'a [u8],
}

impl<'a> DialoguePortion<'a> {
    #[inline]
    pub fn request(context: ContextName, user_information: &'a [u8]) -> Self {
        Self::Request(Request { version_1: true, context, user_information })
    }

    #[inline]
    pub fn accept(context: ContextName) -> Self {
        let diagnostic = Diagnostic::User(UserDiagnostic::Null);
        Self::Response(Response { context, result: AssociateResult::Accepted, diagnostic, user_information: &[] })
    }

    pub fn refuse(context: ContextName, diagnostic: Diagnostic, user_information: &'a [u8]) -> Self {
        Self::Response(Response { context, result: AssociateResult::RejectPermanent, diagnostic, user_information })
    }

    pub fn context(&self) -> Option<ContextName> {
        match self {
            Self::Request(request) | Self::Unidirectional(request) => Some(request.context),
            Self::Response(response) => Some(response.context),
            Self::Abort { .. } | Self::UserInformation(_) => None,
        }
    }

    pub fn user_information(&self) -> &'a [u8] {
        match self {
            Self::Request(request) | Self::Unidirectional(request) => request.user_information,
            Self::Response(response) => response.user_information,
            Self::Abort { user_information, .. } | Self::UserInformation(user_information) => user_information,
        }
    }

    #[inline]
    pub(crate) fn read(portion: Element<'a>) -> Result<Self, Error> {
        let element = portion.children()?.require(Tag::EXTERNAL)?;
        let external = External::read(element)?;
        if !matches!(external.syntax, DIALOGUE_SYNTAX | UNIDIALOGUE_SYNTAX) {
            return Ok(Self::UserInformation(element.raw));
        }
        let pdu = Reader::new(external.value).read()?;
        let mut fields = pdu.children()?;
        match (external.syntax == DIALOGUE_SYNTAX, pdu.tag) {
            (true, AARQ) => Request::read(fields).map(Self::Request),
            (true, AARE) => Response::read(fields).map(Self::Response),
            (true, ABRT) => Ok(Self::Abort {
                source: fields.require(ABORT_SOURCE)?.named()?,
                user_information: read_user_information(fields)?,
            }),
            (false, AUDT) => Request::read(fields).map(Self::Unidirectional),
            (_, tag) => Err(Error::Unexpected(tag)),
        }
    }

    #[inline]
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        match self {
            Self::Request(request) => write_pdu(out, DIALOGUE_SYNTAX, AARQ, |out| request.write(out)),
            Self::Response(response) => write_pdu(out, DIALOGUE_SYNTAX, AARE, |out| response.write(out)),
            Self::Abort { source, user_information } => write_pdu(out, DIALOGUE_SYNTAX, ABRT, |out| {
                out.put_integer(ABORT_SOURCE, source.value());
                write_user_information(out, user_information);
            }),
            Self::Unidirectional(request) => write_pdu(out, UNIDIALOGUE_SYNTAX, AUDT, |out| request.write(out)),
            Self::UserInformation(external) => out.extend_from_slice(external),
        }
    }
}

impl<'a> Request<'a> {
    #[inline]
    fn read(mut fields: Reader<'a>) -> Result<Self, Error> {
        let version_1 = match fields.optional(PROTOCOL_VERSION)? {
            Some(bits) => matches!(bits.primitive()?, [_, 0x80..=0xFF, ..]),
            None => true,
        };
        let context = read_context(&mut fields)?;
        Ok(Self { version_1, context, user_information: read_user_information(fields)? })
    }

    fn write(&self, out: &mut Vec<u8>) {
        write_version_and_context(out, self.version_1, &self.context);
        write_user_information(out, self.user_information);
    }
}

impl<'a> Response<'a> {
    fn read(mut fields: Reader<'a>) -> Result<Self, Error> {
        fields.optional(PROTOCOL_VERSION)?;
        let context = read_context(&mut fields)?;
        let result = fields.enter(RESULT)?.require(Tag::INTEGER)?.named()?;
        let source = fields.enter(DIAGNOSTIC)?.read()?;
        let reason = source.children()?.require(Tag::INTEGER)?;
        let diagnostic = match source.tag {
            USER_DIAGNOSTIC => Diagnostic::User(reason.named()?),
            PROVIDER_DIAGNOSTIC => Diagnostic::Provider(reason.named()?),
            tag => return Err(Error::Unexpected(tag)),
        };
        Ok(Self { context, result, diagnostic, user_information: read_user_information(fields)? })
    }

    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        write_version_and_context(out, true, &self.context);
        out.put_constructed(RESULT, |out| out.put_integer(Tag::INTEGER, self.result.value()));
        let (source, reason) = match self.diagnostic {
            Diagnostic::User(reason) => (USER_DIAGNOSTIC, reason.value()),
            Diagnostic::Provider(reason) => (PROVIDER_DIAGNOSTIC, reason.value()),
        };
        out.put_constructed(DIAGNOSTIC, |out| out.put_constructed(source, |out| out.put_integer(Tag::INTEGER, reason)));
        write_user_information(out, self.user_information);
    }
}

/// A value together with the name of its abstract syntax (X.690 8.18).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct External<'a> {
    /// The contents octets of the direct reference; empty if there is none.
    syntax: &'a [u8],
    value: &'a [u8],
}

impl<'a> External<'a> {
    /// The value of the first item of `user_information` that is in this syntax.
    #[inline]
    pub fn find(user_information: &'a [u8], syntax: &ObjectId) -> Result<Option<&'a [u8]>, Error> {
        let mut items = Reader::new(user_information);
        while !items.is_empty() {
            let external = Self::read(items.require(Tag::EXTERNAL)?)?;
            if external.syntax == syntax.contents() {
                return Ok(Some(external.value));
            }
        }
        Ok(None)
    }

    /// Appends one item of user information.
    #[inline]
    pub fn write(out: &mut Vec<u8>, syntax: &ObjectId, value: impl FnOnce(&mut Vec<u8>)) {
        write_external(out, syntax.contents(), value);
    }

    #[inline]
    fn read(element: Element<'a>) -> Result<Self, Error> {
        let mut fields = element.children()?;
        let syntax = fields.optional(Tag::OBJECT_ID)?.map_or(&[][..], |reference| reference.contents);
        for field in fields {
            if let Element { tag: SINGLE_TYPE | OCTET_ALIGNED, contents, .. } = field? {
                return Ok(Self { syntax, value: contents });
            }
        }
        Err(Error::Missing(SINGLE_TYPE))
    }
}

#[inline]
fn read_context(fields: &mut Reader<'_>) -> Result<ContextName, Error> {
    fields.enter(CONTEXT_NAME)?.require(Tag::OBJECT_ID)?.object_id()
}

#[inline]
fn read_user_information(fields: Reader<'_>) -> Result<&[u8], Error> {
    for field in fields {
        let field = field?;
        if field.tag == USER_INFORMATION {
            return Ok(field.children()?.rest());
        }
    }
    Ok(&[])
}

#[inline]
fn write_external(out: &mut Vec<u8>, syntax: &[u8], value: impl FnOnce(&mut Vec<u8>)) {
    out.put_constructed(Tag::EXTERNAL, |out| {
        out.put_primitive(Tag::OBJECT_ID, syntax);
        out.put_constructed(SINGLE_TYPE, value);
    });
}

#[inline]
fn write_pdu(out: &mut Vec<u8>, syntax: &[u8], tag: Tag, fields: impl FnOnce(&mut Vec<u8>)) {
    write_external(out, syntax, |out| out.put_constructed(tag, fields));
}

#[inline]
fn write_version_and_context(out: &mut Vec<u8>, version_1: bool, context: &ContextName) {
    out.put_primitive(PROTOCOL_VERSION, &[7, u8::from(version_1) << 7]);
    out.put_constructed(CONTEXT_NAME, |out| out.put_object_id(context));
}

#[inline]
fn write_user_information(out: &mut Vec<u8>, user_information: &[u8]) {
    if !user_information.is_empty() {
        out.put_constructed(USER_INFORMATION, |out| out.extend_from_slice(user_information));
    }
}
