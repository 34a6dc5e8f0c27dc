//! Text as user data, and long messages in parts (TS 23.040 9.2.3.24.1).

use ffn_gsm7::ESCAPE;

use crate::{Alphabet, Error, UserData};

/// The most parts of a concatenated message.
pub const MAX_PARTS: usize = 255;

const GSM7: u8 = 0x00;
const UCS2: u8 = 0x08;
/// The element for concatenation with an 8-bit reference, and its length.
const CONCATENATION: [u8; 2] = [0x00, 3];
/// That element and the header's length octet.
const HEADER_OCTETS: usize = 6;

impl UserData {
    /// In the 7-bit alphabet if that has every character, else in UCS2. The parts of a long text take their reference
    /// from it, so that different texts seldom share one.
    pub fn from_text(text: &str) -> Result<Vec<Self>, Error> {
        let (scheme, body) = match ffn_gsm7::septets(text) {
            Some(septets) => (GSM7, septets),
            None => (UCS2, text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        };
        let reference = text.bytes().fold(0u8, |sum, octet| sum.wrapping_mul(31).wrapping_add(octet));
        Self::concatenated(0, scheme, &body, reference)
    }

    /// The body, unless it is data. Handsets send UTF-16 as UCS2; half a surrogate pair reads as U+FFFD.
    pub fn text(&self) -> Option<String> {
        let (_, body) = self.split();
        match self.alphabet() {
            Alphabet::Gsm7 => Some(ffn_gsm7::characters(&body).collect()),
            Alphabet::Octets => None,
            Alphabet::Ucs2 => {
                let units: Vec<_> = body.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect();
                Some(String::from_utf16_lossy(&units))
            }
        }
    }

    /// One part without a header if the body fits, else several, none of which ends within a character.
    pub fn concatenated(protocol: u8, scheme: u8, body: &[u8], reference: u8) -> Result<Vec<Self>, Error> {
        let alphabet = Alphabet::of(scheme);
        if body.len() <= alphabet.room(0) {
            return Ok(vec![Self::join(protocol, scheme, &[], body)?]);
        }
        let mut rest = body;
        let next = || rest.split_off(..part_length(alphabet, rest)).filter(|part| !part.is_empty());
        let parts: Vec<_> = std::iter::from_fn(next).take(MAX_PARTS + 1).collect();
        let count = u8::try_from(parts.len()).map_err(|_| Error::TooManyParts)?;
        let header = |number| [&CONCATENATION[..], &[reference, count, number]].concat();
        (1..=count).zip(parts).map(|(number, part)| Self::join(protocol, scheme, &header(number), part)).collect()
    }
}

fn part_length(alphabet: Alphabet, rest: &[u8]) -> usize {
    let room = alphabet.room(HEADER_OCTETS);
    let Some((part, [_, ..])) = rest.split_at_checked(room) else { return rest.len() };
    room - match (alphabet, part) {
        // Two escapes are a whole character.
        (Alphabet::Gsm7, _) => part.iter().rev().take_while(|septet| **septet == ESCAPE).count() % 2,
        (Alphabet::Ucs2, [.., 0xD8..=0xDB, _]) => 2,
        _ => 0,
    }
}
