//! The card's side (TS 33.102 6.3.3 and annex C.2), for simulators.

use subtle::ConstantTimeEq;

use crate::vector::xor;
use crate::{Auts, Keys, Rand, Sqn};

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("the network does not have the card's keys")]
    Mac,
    #[error("the sequence number is not fresh")]
    Stale(Auts),
}

#[derive(Debug, Clone)]
pub struct Card {
    keys: Keys,
    /// The highest counter taken under each index.
    taken: [u64; Sqn::INDICES],
    highest: Sqn,
}

impl Card {
    /// A card that has taken every sequence number up to `highest`.
    pub fn new(keys: Keys, highest: Option<Sqn>) -> Self {
        let highest = highest.unwrap_or(Sqn([0; 6]));
        Self { keys, taken: [highest.counter(); Sqn::INDICES], highest }
    }

    /// SRES.
    pub fn answer_gsm(&self, rand: Rand) -> [u8; 4] {
        self.keys.triplet(rand).sres
    }

    /// RES.
    pub fn answer(&mut self, rand: Rand, autn: [u8; 16]) -> Result<[u8; 8], Refusal> {
        let [a, b, c, d, e, f, high, low, ..] = autn;
        let (.., ak) = self.keys.milenage().f2345(&rand);
        let sqn = Sqn(xor([a, b, c, d, e, f], ak));
        let expected = self.keys.quintuplet_with(rand, sqn, [high, low]);
        if !bool::from(expected.autn.ct_eq(&autn)) {
            return Err(Refusal::Mac);
        }
        let fresh = self.taken.get_mut(sqn.index()).filter(|taken| **taken < sqn.counter());
        *fresh.ok_or_else(|| Refusal::Stale(self.keys.auts(rand, self.highest)))? = sqn.counter();
        self.highest = self.highest.max(sqn);
        Ok(expected.xres)
    }
}
