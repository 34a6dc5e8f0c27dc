//! Cards' keys at rest, under AES-256-GCM-SIV (RFC 8452).
//!
//! The nonce is fixed, which this mode allows: it gives away only that a subscriber's keys are the same as before, and
//! an import needs to know just that.

use std::fmt;

use aes_gcm_siv::aead::{Aead, KeyInit, Payload};
use aes_gcm_siv::{Aes256GcmSiv, Nonce};
use zeroize::Zeroizing;

use crate::{Key, Keys};

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Unsealable {
    #[error("the subscriber's keys were stored under another key file")]
    OtherVault,
    #[error("the subscriber's stored keys are damaged")]
    Damaged,
}

pub struct Vault {
    cipher: Aes256GcmSiv,
    mark: [u8; 4],
}

impl Vault {
    pub fn new(key: &Key<32>) -> Self {
        let mut vault = Self { cipher: Aes256GcmSiv::new((&*key.0).into()), mark: [0; 4] };
        vault.mark = vault.encrypt("mark", &[]).first_chunk().copied().unwrap_or_default();
        vault
    }

    /// What everything that this vault seals starts with.
    pub fn mark(&self) -> [u8; 4] {
        self.mark
    }

    /// The result opens only for the same `owner`.
    pub fn seal(&self, owner: &str, keys: &Keys) -> Vec<u8> {
        let plain = Zeroizing::new([keys.k.0.as_slice(), keys.opc.0.as_slice()].concat());
        [self.mark.as_slice(), &self.encrypt(owner, &plain)].concat()
    }

    pub fn open(&self, owner: &str, sealed: &[u8]) -> Result<Keys, Unsealable> {
        let msg = sealed.strip_prefix(&self.mark).ok_or(Unsealable::OtherVault)?;
        let plain = self.cipher.decrypt(&Nonce::default(), Payload { msg, aad: owner.as_bytes() });
        match Zeroizing::new(plain.map_err(|_| Unsealable::Damaged)?).as_chunks() {
            ([k, opc], []) => Ok(Keys { k: (*k).into(), opc: (*opc).into() }),
            _ => Err(Unsealable::Damaged),
        }
    }

    /// The cipher refuses only texts of gigabytes.
    fn encrypt(&self, owner: &str, msg: &[u8]) -> Vec<u8> {
        self.cipher.encrypt(&Nonce::default(), Payload { msg, aad: owner.as_bytes() }).unwrap_or_default()
    }
}

impl PartialEq for Vault {
    fn eq(&self, other: &Self) -> bool {
        self.mark == other.mark
    }
}

impl Eq for Vault {}

impl fmt::Debug for Vault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Vault")
    }
}
