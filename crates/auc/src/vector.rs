//! The network's side: vectors, and the card's answer to one that is stale.

use subtle::ConstantTimeEq;

use crate::Keys;

pub type Rand = [u8; 16];
pub type Auts = [u8; 14];

/// The separation bit is clear: these vectors are not for EPS. Resynchronisation always uses zeros (TS 33.102 6.3.3).
pub(crate) const AMF: [u8; 2] = [0; 2];
const INDEX_BITS: u32 = 5;

/// A counter of 43 bits, and an index of 5 by which a card takes vectors of several batches in any order (annex C.3.2).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sqn(pub(crate) [u8; 6]);

impl Sqn {
    pub(crate) const INDICES: usize = 1 << INDEX_BITS;

    /// `None` when the counter has run out. Only the low bits of `index` count.
    pub fn new(counter: u64, index: u64) -> Option<Self> {
        match counter.checked_mul(1 << INDEX_BITS)?.checked_add(index % Self::INDICES as u64)?.to_be_bytes() {
            [0, 0, octets @ ..] => Some(Self(octets)),
            _ => None,
        }
    }

    pub fn counter(self) -> u64 {
        self.value() >> INDEX_BITS
    }

    pub(crate) fn index(self) -> usize {
        self.value() as usize % Self::INDICES
    }

    fn value(self) -> u64 {
        self.0.iter().fold(0, |value, octet| value << 8 | u64::from(*octet))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Triplet {
    pub rand: Rand,
    pub sres: [u8; 4],
    pub kc: [u8; 8],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Quintuplet {
    pub rand: Rand,
    pub xres: [u8; 8],
    pub ck: [u8; 16],
    pub ik: [u8; 16],
    pub autn: [u8; 16],
}

/// Without its secrets, and so is the next.
impl std::fmt::Debug for Triplet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Triplet").field("rand", &self.rand).finish_non_exhaustive()
    }
}

impl std::fmt::Debug for Quintuplet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Quintuplet").field("rand", &self.rand).field("autn", &self.autn).finish_non_exhaustive()
    }
}

impl Keys {
    /// Tells one card from another. It is the answer to a challenge that is never sent, and so gives nothing away.
    pub fn fingerprint(&self) -> u32 {
        u32::from_be_bytes(self.triplet(*b"ffnd fingerprint").sres)
    }

    /// By the conversions c2 and c3 (TS 33.102 6.8.1.2), which is also what a SIM with GSM-Milenage does.
    pub fn triplet(&self, rand: Rand) -> Triplet {
        let (res, ck, ik, _) = self.milenage().f2345(&rand);
        Triplet { rand, sres: fold(&res), kc: xor(fold(&ck), fold(&ik)) }
    }

    pub fn quintuplet(&self, rand: Rand, sqn: Sqn) -> Quintuplet {
        self.quintuplet_with(rand, sqn, AMF)
    }

    pub(crate) fn quintuplet_with(&self, rand: Rand, Sqn(sqn): Sqn, amf: [u8; 2]) -> Quintuplet {
        let mut milenage = self.milenage();
        let (xres, ck, ik, ak) = milenage.f2345(&rand);
        Quintuplet { rand, xres, ck, ik, autn: joined(&[&xor(sqn, ak), &amf, &milenage.f1(&rand, &sqn, &amf)]) }
    }

    /// The highest sequence number that the card has taken. `None` if the token is not from this card (6.3.5).
    pub fn resynchronise(&self, rand: Rand, auts: Auts) -> Option<Sqn> {
        let sqn = Sqn(xor(*auts.first_chunk()?, self.milenage().f5star(&rand)));
        bool::from(self.auts(rand, sqn).ct_eq(&auts)).then_some(sqn)
    }

    pub(crate) fn auts(&self, rand: Rand, Sqn(sqn): Sqn) -> Auts {
        let mut milenage = self.milenage();
        joined(&[&xor(sqn, milenage.f5star(&rand)), &milenage.f1star(&rand, &sqn, &AMF)])
    }
}

pub(crate) fn xor<const N: usize>(mut left: [u8; N], right: [u8; N]) -> [u8; N] {
    left.iter_mut().zip(right).for_each(|(left, right)| *left ^= right);
    left
}

fn fold<const N: usize>(octets: &[u8]) -> [u8; N] {
    octets.as_chunks().0.iter().copied().fold([0; N], xor)
}

fn joined<const N: usize>(parts: &[&[u8]]) -> [u8; N] {
    let mut octets = parts.iter().copied().flatten().copied();
    std::array::from_fn(|_| octets.next().unwrap_or_default())
}
