//! The default alphabet (TS 23.038 6.2.1) and its extension table (6.2.1.1).

/// Leads to the extension table.
pub const ESCAPE: u8 = 0x1B;

/// An escape that leads nowhere is shown as a space, so a space stands in its place.
#[rustfmt::skip]
const BASIC: [char; 128] = [
    '@', '£', '$', '¥', 'è', 'é', 'ù', 'ì', 'ò', 'Ç', '\n', 'Ø', 'ø', '\r', 'Å', 'å',
    'Δ', '_', 'Φ', 'Γ', 'Λ', 'Ω', 'Π', 'Ψ', 'Σ', 'Θ', 'Ξ', ' ', 'Æ', 'æ', 'ß', 'É',
    ' ', '!', '"', '#', '¤', '%', '&', '\'', '(', ')', '*', '+', ',', '-', '.', '/',
    '0', '1', '2', '3', '4', '5', '6', '7', '8', '9', ':', ';', '<', '=', '>', '?',
    '¡', 'A', 'B', 'C', 'D', 'E', 'F', 'G', 'H', 'I', 'J', 'K', 'L', 'M', 'N', 'O',
    'P', 'Q', 'R', 'S', 'T', 'U', 'V', 'W', 'X', 'Y', 'Z', 'Ä', 'Ö', 'Ñ', 'Ü', '§',
    '¿', 'a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i', 'j', 'k', 'l', 'm', 'n', 'o',
    'p', 'q', 'r', 's', 't', 'u', 'v', 'w', 'x', 'y', 'z', 'ä', 'ö', 'ñ', 'ü', 'à',
];

const EXTENSION: [(u8, char); 10] = [
    (0x0A, '\x0C'),
    (0x14, '^'),
    (0x28, '{'),
    (0x29, '}'),
    (0x2F, '\\'),
    (0x3C, '['),
    (0x3D, '~'),
    (0x3E, ']'),
    (0x40, '|'),
    (0x65, '€'),
];

/// The codes of a text, one in each octet, if the alphabet has all its characters.
pub fn septets(text: &str) -> Option<Vec<u8>> {
    let mut septets = Vec::with_capacity(text.len());
    for character in text.chars() {
        match code_of(character)? {
            Code::Basic(septet) => septets.push(septet),
            Code::Extended(septet) => septets.extend([ESCAPE, septet]),
        }
    }
    Some(septets)
}

/// The characters of codes that stand one in each octet.
#[inline]
pub fn characters(septets: &[u8]) -> impl Iterator<Item = char> {
    let mut septets = septets.iter().copied();
    std::iter::from_fn(move || match septets.next()? {
        ESCAPE => Some(extended(septets.next().unwrap_or(ESCAPE))),
        septet => Some(basic(septet)),
    })
}

pub(crate) enum Code {
    Basic(u8),
    Extended(u8),
}

#[inline]
fn basic(septet: u8) -> char {
    BASIC.get(usize::from(septet & 0x7F)).copied().unwrap_or(' ')
}

/// A code that the extension table lacks is shown as in the basic table.
fn extended(septet: u8) -> char {
    EXTENSION.iter().find(|(code, _)| *code == septet).map_or(basic(septet), |(_, character)| *character)
}

/// Whether this code means the same here as in ASCII.
#[inline]
pub(crate) fn is_ascii(code: u8) -> bool {
    BASIC.get(usize::from(code)) == Some(&char::from(code))
}

#[inline]
pub(crate) fn code_of(character: char) -> Option<Code> {
    // Letters, digits and most punctuation have their ASCII codes.
    if BASIC.get(character as usize) == Some(&character) {
        return Some(Code::Basic(character as u8));
    }
    let extended = || EXTENSION.iter().find(|(_, known)| *known == character).map(|(code, _)| Code::Extended(*code));
    BASIC.iter().position(|known| *known == character).map(|code| Code::Basic(code as u8)).or_else(extended)
}
