//! Secrets. They cannot be printed, and no error quotes one.

use std::fmt;
use std::str::FromStr;

use zeroize::Zeroizing;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a key has {0} hexadecimal digits")]
pub struct BadKey(usize);

/// `N` secret octets.
#[derive(Clone)]
pub struct Key<const N: usize = 16>(pub(crate) Zeroizing<[u8; N]>);

impl<const N: usize> From<[u8; N]> for Key<N> {
    fn from(octets: [u8; N]) -> Self {
        Self(Zeroizing::new(octets))
    }
}

impl<const N: usize> FromStr for Key<N> {
    type Err = BadKey;

    /// Also takes `0x` in front, and spaces, colons or hyphens between the digits.
    fn from_str(text: &str) -> Result<Self, BadKey> {
        let text = text.trim();
        let text = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")).unwrap_or(text);
        let digits: Zeroizing<String> =
            Zeroizing::new(text.chars().filter(|c| !c.is_whitespace() && !":-".contains(*c)).collect());
        let mut key = Self::from([0; N]);
        hex::decode_to_slice(digits.as_bytes(), key.0.as_mut_slice()).map_err(|_| BadKey(2 * N))?;
        Ok(key)
    }
}

impl<const N: usize> fmt::Debug for Key<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(secret)")
    }
}

/// What a card and its home network share.
#[derive(Debug, Clone)]
pub struct Keys {
    pub k: Key,
    pub opc: Key,
}

impl Keys {
    pub(crate) fn milenage(&self) -> milenage::Milenage {
        milenage::Milenage::new_with_opc(*self.k.0, *self.opc.0)
    }
}
