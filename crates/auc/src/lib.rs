//! The authentication centre's arithmetic (TS 33.102 6.3, with Milenage of TS 35.206). The caller brings the random
//! numbers and keeps the sequence numbers.

mod card;
mod keys;
mod vault;
mod vector;

pub use card::{Card, Refusal};
pub use keys::{BadKey, Key, Keys};
pub use vault::{Unsealable, Vault};
pub use vector::{Auts, Quintuplet, Rand, Sqn, Triplet};

#[cfg(test)]
mod tests;
