use std::borrow::Cow;

use asn1_rs::{FromBer, Length};

use crate::tag::{CONSTRUCTED, NUMBER_BITS};
use crate::{Error, ObjectId, Tag};

/// How deep elements may be nested. MAP's deepest types, inside TCAP, reach about half of this.
pub const MAX_DEPTH: u8 = 32;

/// A cursor over consecutive elements. As an iterator it stops after the first error.
#[derive(Debug, Clone, Copy)]
pub struct Reader<'a> {
    rest: &'a [u8],
    depth: u8,
}

impl<'a> Reader<'a> {
    #[inline]
    pub fn new(octets: &'a [u8]) -> Self {
        Self { rest: octets, depth: 0 }
    }

    /// The tag of the first element and a reader over all that follows its header, whatever length that states.
    /// This salvages the first fields of a damaged or truncated element.
    pub fn salvage(octets: &'a [u8]) -> Result<(Tag, Self), Error> {
        let (header, rest) = Header::read(octets)?;
        Ok((header.tag, Self { rest, depth: 1 }))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// The octets not read yet.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// The next element, whatever its tag.
    #[inline(always)]
    pub fn read(&mut self) -> Result<Element<'a>, Error> {
        let (header, body) = Header::read(self.rest)?;
        self.take(header, body)
    }

    /// The next element if it has this tag.
    #[inline(always)]
    pub fn optional(&mut self, tag: Tag) -> Result<Option<Element<'a>>, Error> {
        if self.is_empty() {
            return Ok(None);
        }
        let (header, body) = Header::read(self.rest)?;
        if header.tag != tag {
            return Ok(None);
        }
        self.take(header, body).map(Some)
    }

    /// The next element, which must have this tag.
    #[inline(always)]
    pub fn require(&mut self, tag: Tag) -> Result<Element<'a>, Error> {
        self.optional(tag)?.ok_or(Error::Missing(tag))
    }

    /// A reader over the children of the next element, which must have this tag.
    #[inline(always)]
    pub fn enter(&mut self, tag: Tag) -> Result<Self, Error> {
        self.require(tag)?.children()
    }

    /// Fails if anything is left.
    #[inline]
    pub fn finish(mut self) -> Result<(), Error> {
        if self.is_empty() { Ok(()) } else { Err(Error::Unexpected(self.read()?.tag)) }
    }

    #[inline(always)]
    fn take(&mut self, header: Header, body: &'a [u8]) -> Result<Element<'a>, Error> {
        let (contents, rest) = match header.length {
            Length::Definite(length) => body.split_at_checked(length).ok_or(Error::Truncated)?,
            Length::Indefinite => split_indefinite(body, self.depth)?,
        };
        let raw = before(self.rest, rest);
        self.rest = rest;
        Ok(Element { tag: header.tag, constructed: header.constructed, contents, raw, depth: self.depth })
    }
}

impl<'a> Iterator for Reader<'a> {
    type Item = Result<Element<'a>, Error>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.is_empty() {
            return None;
        }
        Some(self.read().inspect_err(|_| self.rest = &[]))
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Element<'a> {
    pub tag: Tag,
    pub constructed: bool,
    /// Without the end-of-contents octets of an indefinite length.
    pub contents: &'a [u8],
    /// The whole element as it was received.
    pub raw: &'a [u8],
    depth: u8,
}

impl<'a> Element<'a> {
    #[inline]
    pub fn children(&self) -> Result<Reader<'a>, Error> {
        if !self.constructed {
            return Err(Error::WrongForm(self.tag));
        }
        if self.depth >= MAX_DEPTH {
            return Err(Error::TooDeep);
        }
        Ok(Reader { rest: self.contents, depth: self.depth + 1 })
    }

    #[inline]
    pub fn primitive(&self) -> Result<&'a [u8], Error> {
        if self.constructed { Err(Error::WrongForm(self.tag)) } else { Ok(self.contents) }
    }

    /// An INTEGER or ENUMERATED value of up to eight octets that fits `T`.
    #[inline]
    pub fn integer<T: TryFrom<i64>>(&self) -> Result<T, Error> {
        let value = match self.primitive()? {
            [first, rest @ ..] if rest.len() < 8 => {
                rest.iter().fold(i64::from(first.cast_signed()), |value, octet| value << 8 | i64::from(*octet))
            }
            _ => return Err(Error::BadValue(self.tag)),
        };
        T::try_from(value).map_err(|_| Error::BadValue(self.tag))
    }

    /// The value as an enum of [`wire_enum!`](crate::wire_enum).
    #[inline]
    pub fn named<T: From<i32>>(&self) -> Result<T, Error> {
        self.integer::<i32>().map(T::from)
    }

    #[inline]
    pub fn object_id(&self) -> Result<ObjectId, Error> {
        ObjectId::new(self.primitive()?).ok_or(Error::BadValue(self.tag))
    }

    /// An OCTET STRING. Only the rare constructed form (X.690 8.7.3) is copied.
    #[inline]
    pub fn octets(&self) -> Result<Cow<'a, [u8]>, Error> {
        if !self.constructed {
            return Ok(Cow::Borrowed(self.contents));
        }
        let mut joined = Vec::new();
        self.join_segments(&mut joined)?;
        Ok(Cow::Owned(joined))
    }

    #[cold]
    fn join_segments(self, joined: &mut Vec<u8>) -> Result<(), Error> {
        for segment in self.children()? {
            match segment? {
                Element { tag: Tag::OCTET_STRING, constructed: false, contents, .. } => joined.extend(contents),
                nested @ Element { tag: Tag::OCTET_STRING, .. } => nested.join_segments(joined)?,
                other => return Err(Error::Unexpected(other.tag)),
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Header {
    tag: Tag,
    constructed: bool,
    length: Length,
}

impl Header {
    #[inline(always)]
    fn read(octets: &[u8]) -> Result<(Self, &[u8]), Error> {
        match *octets {
            [first, length @ ..0x80, ref body @ ..] if first & NUMBER_BITS != NUMBER_BITS => {
                let (tag, constructed) = (Tag::from_octet(first), first & CONSTRUCTED != 0);
                Ok((Self { tag, constructed, length: Length::Definite(length.into()) }, body))
            }
            // Taken apart and put together again, or the common form would go through the call's memory too.
            _ => {
                let (Self { tag, constructed, length }, body) = Self::read_any_form(octets)?;
                Ok((Self { tag, constructed, length }, body))
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn read_any_form(octets: &[u8]) -> Result<(Self, &[u8]), Error> {
        let (body, header) = asn1_rs::Header::from_ber(octets)
            .map_err(|error| if error.is_incomplete() { Error::Truncated } else { Error::BadHeader })?;
        // asn1-rs lets the number of a six-octet tag wrap around.
        if header.tag().0 > Tag::MAX_NUMBER || header.raw_tag().is_some_and(|raw| raw.len() > 5) {
            return Err(Error::BadHeader);
        }
        let tag = Tag::new(header.class(), header.tag().0);
        Ok((Self { tag, constructed: header.is_constructed(), length: header.length() }, body))
    }
}

/// Splits the contents of an indefinite length from what follows its end-of-contents octets (X.690 8.1.3.6).
#[inline(never)]
fn split_indefinite(body: &[u8], depth: u8) -> Result<(&[u8], &[u8]), Error> {
    let (mut open, mut rest) = (1, body);
    loop {
        if depth + open > MAX_DEPTH {
            return Err(Error::TooDeep);
        }
        if let [0, 0, after @ ..] = rest {
            open -= 1;
            if open == 0 {
                return Ok((before(body, rest), after));
            }
            rest = after;
            continue;
        }
        let (header, after) = Header::read(rest)?;
        rest = match header.length {
            _ if header.tag == Tag::END_OF_CONTENTS => return Err(Error::BadHeader),
            Length::Definite(length) => after.get(length..).ok_or(Error::Truncated)?,
            Length::Indefinite => {
                open += 1;
                after
            }
        };
    }
}

/// The part of `whole` that comes before its `tail`.
#[inline(always)]
fn before<'a>(whole: &'a [u8], tail: &[u8]) -> &'a [u8] {
    whole.get(..whole.len().saturating_sub(tail.len())).unwrap_or_default()
}
