//! The component portion (Q.773 4.2.2).
//!
//! A `parameter` is the whole element, with its tag and length, and is empty if there is none.

use std::fmt;

use ffn_ber::{Element, Error, ObjectId, Reader, Tag, Writer};

use crate::{GeneralProblem, LocalReject, Problem, Reject};

const INVOKE: Tag = Tag::context(1);
const RESULT_LAST: Tag = Tag::context(2);
const ERROR: Tag = Tag::context(3);
pub(crate) const REJECT: Tag = Tag::context(4);
const RESULT_NOT_LAST: Tag = Tag::context(7);
const LINKED_ID: Tag = Tag::context(0);

pub type InvokeId = i8;

/// An operation code or an error code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Code {
    Local(i32),
    Global(ObjectId),
}

impl Code {
    #[inline]
    pub fn local(self) -> Option<i32> {
        match self {
            Self::Local(value) => Some(value),
            Self::Global(_) => None,
        }
    }

    #[inline]
    fn read(fields: &mut Reader<'_>) -> Result<Self, Error> {
        match fields.optional(Tag::INTEGER)? {
            Some(local) => local.integer().map(Self::Local),
            None => fields.require(Tag::OBJECT_ID)?.object_id().map(Self::Global),
        }
    }

    #[inline]
    fn write(self, out: &mut Vec<u8>) {
        match self {
            Self::Local(value) => out.put_integer(Tag::INTEGER, value),
            Self::Global(name) => out.put_object_id(&name),
        }
    }
}

impl From<i32> for Code {
    #[inline]
    fn from(value: i32) -> Self {
        Self::Local(value)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Local(value) => value.fmt(f),
            Self::Global(name) => name.fmt(f),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ComponentType {
    Invoke,
    ReturnResult,
    ReturnError,
    Reject,
}

impl ComponentType {
    fn of(tag: Tag) -> Option<Self> {
        match tag {
            INVOKE => Some(Self::Invoke),
            RESULT_LAST | RESULT_NOT_LAST => Some(Self::ReturnResult),
            ERROR => Some(Self::ReturnError),
            REJECT => Some(Self::Reject),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Component<'a> {
    Invoke(Invoke<'a>),
    ReturnResult(ReturnResult<'a>),
    ReturnError(ReturnError<'a>),
    Reject(Reject),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Invoke<'a> {
    pub id: InvokeId,
    pub linked_id: Option<InvokeId>,
    pub operation: Code,
    pub parameter: &'a [u8],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ReturnResult<'a> {
    pub id: InvokeId,
    pub last: bool,
    /// Sent only together with a parameter.
    pub operation: Option<Code>,
    pub parameter: &'a [u8],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ReturnError<'a> {
    pub id: InvokeId,
    pub error: Code,
    pub parameter: &'a [u8],
}

impl<'a> Component<'a> {
    pub fn write(&self, out: &mut Vec<u8>) {
        match *self {
            Self::Invoke(Invoke { id, linked_id, operation, parameter }) => {
                write_linked_invoke(out, id, linked_id, operation, |out| out.extend_from_slice(parameter));
            }
            Self::ReturnResult(ReturnResult { id, last, operation, parameter }) => {
                let tag = if last { RESULT_LAST } else { RESULT_NOT_LAST };
                write_any_result(out, tag, id, operation, |out| out.extend_from_slice(parameter));
            }
            Self::ReturnError(ReturnError { id, error, parameter }) => {
                write_error(out, id, error, |out| out.extend_from_slice(parameter));
            }
            Self::Reject(reject) => reject.write(out),
        }
    }

    #[inline]
    fn read(element: Element<'a>) -> Result<Self, Error> {
        let mut fields = element.children()?;
        if element.tag == REJECT {
            return Reject::read(fields).map(Self::Reject);
        }
        let id = fields.require(Tag::INTEGER)?.integer()?;
        match element.tag {
            INVOKE => Ok(Self::Invoke(Invoke {
                id,
                linked_id: fields.optional(LINKED_ID)?.map(|linked| linked.integer()).transpose()?,
                operation: Code::read(&mut fields)?,
                parameter: read_parameter(fields)?,
            })),
            RESULT_LAST | RESULT_NOT_LAST => {
                let (operation, parameter) = match fields.optional(Tag::SEQUENCE)? {
                    Some(result) => {
                        let mut result = result.children()?;
                        (Some(Code::read(&mut result)?), read_parameter(result)?)
                    }
                    None => (None, &[][..]),
                };
                fields.finish()?;
                Ok(Self::ReturnResult(ReturnResult { id, last: element.tag == RESULT_LAST, operation, parameter }))
            }
            ERROR => {
                let error = Code::read(&mut fields)?;
                Ok(Self::ReturnError(ReturnError { id, error, parameter: read_parameter(fields)? }))
            }
            tag => Err(Error::Unexpected(tag)),
        }
    }
}

/// Reads components one by one. Those after a malformed one are discarded (Q.774 3.2.2.2).
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Components<'a>(&'a [u8]);

impl<'a> Components<'a> {
    /// `octets` are whole components, one after the other.
    #[inline]
    pub fn new(octets: &'a [u8]) -> Self {
        Self(octets)
    }

    /// The components not read yet.
    #[inline]
    pub fn octets(&self) -> &'a [u8] {
        self.0
    }
}

impl<'a> Iterator for Components<'a> {
    type Item = Result<Component<'a>, LocalReject>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let octets = std::mem::take(&mut self.0);
        let mut reader = Reader::new(octets);
        Some(match reader.next()?.and_then(Component::read) {
            Ok(component) => {
                self.0 = reader.rest();
                Ok(component)
            }
            Err(error) => Err(diagnose(octets, error)),
        })
    }
}

/// Appends an Invoke whose parameter is what `parameter` appends.
#[inline]
pub fn write_invoke(out: &mut Vec<u8>, id: InvokeId, operation: impl Into<Code>, parameter: impl FnOnce(&mut Vec<u8>)) {
    write_linked_invoke(out, id, None, operation.into(), parameter);
}

/// Appends a last ReturnResult. If `parameter` appends nothing, the operation code is left out too.
#[inline]
pub fn write_result(out: &mut Vec<u8>, id: InvokeId, operation: impl Into<Code>, parameter: impl FnOnce(&mut Vec<u8>)) {
    write_any_result(out, RESULT_LAST, id, Some(operation.into()), parameter);
}

/// Appends a ReturnError whose parameter is what `parameter` appends.
#[inline]
pub fn write_error(out: &mut Vec<u8>, id: InvokeId, error: impl Into<Code>, parameter: impl FnOnce(&mut Vec<u8>)) {
    out.put_constructed(ERROR, |out| {
        out.put_integer(Tag::INTEGER, id);
        error.into().write(out);
        parameter(out);
    });
}

#[inline]
fn write_linked_invoke(
    out: &mut Vec<u8>,
    id: InvokeId,
    linked_id: Option<InvokeId>,
    operation: Code,
    parameter: impl FnOnce(&mut Vec<u8>),
) {
    out.put_constructed(INVOKE, |out| {
        out.put_integer(Tag::INTEGER, id);
        if let Some(linked_id) = linked_id {
            out.put_integer(LINKED_ID, linked_id);
        }
        operation.write(out);
        parameter(out);
    });
}

#[inline]
fn write_any_result(
    out: &mut Vec<u8>,
    tag: Tag,
    id: InvokeId,
    operation: Option<Code>,
    parameter: impl FnOnce(&mut Vec<u8>),
) {
    out.put_constructed(tag, |out| {
        out.put_integer(Tag::INTEGER, id);
        let Some(operation) = operation else { return };
        out.put_unless_empty(Tag::SEQUENCE, |out| {
            let start = out.len();
            operation.write(out);
            let after_code = out.len();
            parameter(out);
            if out.len() == after_code {
                out.truncate(start);
            }
        });
    });
}

#[inline]
fn read_parameter(mut fields: Reader<'_>) -> Result<&[u8], Error> {
    let parameter = fields.next().transpose()?.map_or(&[][..], |parameter| parameter.raw);
    fields.finish()?;
    Ok(parameter)
}

/// Names the general problem of the component at the start of `octets`, and derives its invoke id if it can.
#[cold]
fn diagnose(octets: &[u8], error: Error) -> LocalReject {
    let salvaged = Reader::salvage(octets).ok();
    let component = salvaged.and_then(|(tag, _)| ComponentType::of(tag));
    let fields = match Reader::new(octets).read() {
        Ok(whole) => whole.children().ok(),
        Err(_) => salvaged.map(|(_, fields)| fields),
    };
    let id = fields.and_then(|mut fields| fields.require(Tag::INTEGER).ok()?.integer().ok());
    let problem = match component {
        None if salvaged.is_some() => GeneralProblem::UnrecognizedComponent,
        _ if error.breaks_encoding_rules() => GeneralProblem::BadlyStructuredComponent,
        _ => GeneralProblem::MistypedComponent,
    };
    LocalReject { reject: Reject { id, problem: Problem::General(problem) }, component }
}
