use std::fmt;

use asn1_rs::Class;

pub(crate) const CLASS_BITS: u8 = 0xC0;
pub(crate) const CONSTRUCTED: u8 = 0x20;
/// All ones in the first octet mean that the number follows in further octets (X.690 8.1.2.4).
pub(crate) const NUMBER_BITS: u8 = 0x1F;

/// Class and number. The form is not part of a tag, since a string may come in either.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Tag(u32);

impl Tag {
    pub const BOOLEAN: Self = Self::universal(asn1_rs::Tag::Boolean);
    pub const INTEGER: Self = Self::universal(asn1_rs::Tag::Integer);
    pub const BIT_STRING: Self = Self::universal(asn1_rs::Tag::BitString);
    pub const OCTET_STRING: Self = Self::universal(asn1_rs::Tag::OctetString);
    pub const NULL: Self = Self::universal(asn1_rs::Tag::Null);
    pub const OBJECT_ID: Self = Self::universal(asn1_rs::Tag::Oid);
    pub const EXTERNAL: Self = Self::universal(asn1_rs::Tag::External);
    pub const ENUMERATED: Self = Self::universal(asn1_rs::Tag::Enumerated);
    pub const SEQUENCE: Self = Self::universal(asn1_rs::Tag::Sequence);

    pub(crate) const END_OF_CONTENTS: Self = Self::universal(asn1_rs::Tag::EndOfContent);
    pub(crate) const MAX_NUMBER: u32 = u32::MAX >> 8;

    #[inline]
    pub const fn application(number: u16) -> Self {
        Self::new(Class::Application, number as u32)
    }

    #[inline]
    pub const fn context(number: u16) -> Self {
        Self::new(Class::ContextSpecific, number as u32)
    }

    const fn universal(tag: asn1_rs::Tag) -> Self {
        Self::new(Class::Universal, tag.0)
    }

    #[inline]
    pub(crate) const fn new(class: Class, number: u32) -> Self {
        Self(number << 8 | (class as u32) << 6)
    }

    #[inline]
    pub(crate) fn from_octet(octet: u8) -> Self {
        Self(u32::from(octet & NUMBER_BITS) << 8 | u32::from(octet & CLASS_BITS))
    }

    #[inline]
    pub fn class(self) -> Class {
        match self.0 as u8 >> 6 {
            Class::UNIVERSAL => Class::Universal,
            Class::APPLICATION => Class::Application,
            Class::CONTEXT_SPECIFIC => Class::ContextSpecific,
            _ => Class::Private,
        }
    }

    #[inline]
    pub fn number(self) -> u32 {
        self.0 >> 8
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let class = match self.class() {
            Class::Universal => "UNIVERSAL ",
            Class::Application => "APPLICATION ",
            Class::ContextSpecific => "",
            Class::Private => "PRIVATE ",
        };
        write!(f, "[{class}{}]", self.number())
    }
}

impl fmt::Debug for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
