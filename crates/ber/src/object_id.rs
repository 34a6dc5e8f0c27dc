use std::fmt;

use asn1_rs::Oid;

use crate::InlineOctets;

/// An OBJECT IDENTIFIER of up to 23 octets, kept as it is encoded. Shown with dots.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ObjectId(InlineOctets<23>);

impl ObjectId {
    /// `None` if the contents octets are empty, too long, or stop in the middle of an arc.
    #[inline]
    pub fn new(contents: &[u8]) -> Option<Self> {
        InlineOctets::new(contents).filter(|_| contents.last().is_some_and(u8::is_ascii)).map(Self)
    }

    /// For identifiers that a specification assigns.
    #[inline]
    pub const fn from_array<const M: usize>(contents: [u8; M]) -> Self {
        Self(InlineOctets::from_array(contents))
    }

    #[inline]
    pub fn contents(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Display for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Oid::new(self.contents().into()), f)
    }
}

impl fmt::Debug for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
