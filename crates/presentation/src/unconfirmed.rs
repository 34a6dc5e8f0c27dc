//! Values that could not be checked against their specification. docs/conformance.md lists them.

use ffn_digits::Digits;
use ffn_eirene::{FunctionalNumber, InternationalCode};

/// TS 24.008 10.5.4.25: what follows the length, the protocol discriminator included.
pub const MAX_CONTENTS: usize = 129;
/// The same in a SETUP (TS 24.008 9.3.23).
pub const MAX_CONTENTS_IN_SETUP: usize = 33;

/// TS 44.068 annex A: expanded OTDI is IA5 characters.
pub const OTDI_DISCRIMINATOR: u8 = 0x04;
/// Padded with zeros on the left, the most significant digit first.
pub const OTDI_DIGITS: usize = 12;

/// What OTDI keeps of a number: all but the international code. H 22 T 0001, which says, was not available.
pub(crate) fn abridge(number: FunctionalNumber) -> Digits {
    number.national()
}

/// The reverse of [`abridge`].
pub(crate) fn complete(abridged: Digits, network: InternationalCode) -> Option<FunctionalNumber> {
    FunctionalNumber::new(network.digits().join(abridged)?).ok()
}
