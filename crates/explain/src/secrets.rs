//! Keeps authentication vectors out of the hex and the trees that stand in for what could not be read.

pub(crate) const WITHHELD: &str = "withheld, as it may hold session keys";
/// With its tag and length.
const RAND_OCTETS: usize = 18;

/// The octets in front of the first vector, which is told by its fields: RAND, and then SRES or XRES.
pub(crate) fn before_vector(octets: &[u8]) -> Option<&[u8]> {
    let is_vector = |start: &[u8]| matches!(start, [4, 16, .., 4, 4..=16]);
    octets.get(..octets.windows(RAND_OCTETS + 2).position(is_vector)?)
}

/// Hex, as far as the first vector.
pub(crate) fn hex(octets: &[u8]) -> String {
    match before_vector(octets) {
        Some(before) => format!("{} (the rest is {WITHHELD})", hex::encode(before)),
        None => hex::encode(octets),
    }
}
