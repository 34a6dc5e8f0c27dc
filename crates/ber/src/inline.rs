use std::fmt;
use std::ops::Deref;

/// Up to `N` octets (at most 255) that need no allocation. Shown in hexadecimal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct InlineOctets<const N: usize> {
    length: u8,
    block: [u8; N],
}

impl<const N: usize> InlineOctets<N> {
    /// `None` if there are more than `N`.
    #[inline]
    pub fn new(octets: &[u8]) -> Option<Self> {
        let mut block = [0; N];
        block.get_mut(..octets.len())?.copy_from_slice(octets);
        Some(Self { length: octets.len().try_into().ok()?, block })
    }

    /// More than `N` octets do not compile.
    #[inline]
    pub const fn from_array<const M: usize>(octets: [u8; M]) -> Self {
        const { assert!(M <= N && M <= u8::MAX as usize) };
        let mut block = [0; N];
        block.split_at_mut(M).0.copy_from_slice(&octets);
        Self { length: M as u8, block }
    }
}

impl<const N: usize> Deref for InlineOctets<N> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        self.block.get(..usize::from(self.length)).unwrap_or_default()
    }
}

impl<const N: usize> fmt::Display for InlineOctets<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|octet| write!(f, "{octet:02x}"))
    }
}

impl<const N: usize> fmt::Debug for InlineOctets<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
