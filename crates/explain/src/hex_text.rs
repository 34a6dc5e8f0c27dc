//! Hex as people paste it.

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum HexError {
    #[error("there are no hex digits in the input")]
    Empty,
    #[error("{character:?} on line {line} is not a hex digit")]
    Character { line: usize, character: char },
    #[error("line {line} has an odd number of hex digits, but an octet takes two")]
    HalfOctet { line: usize },
    #[error("the offset on line {line} of the hex dump does not follow from the lines before it")]
    Offset { line: usize },
}

impl HexError {
    /// For a line that was read on its own.
    pub(crate) fn on_line(self, line: usize) -> Self {
        match self {
            Self::Empty => Self::Empty,
            Self::Character { character, .. } => Self::Character { line, character },
            Self::HalfOctet { .. } => Self::HalfOctet { line },
            Self::Offset { .. } => Self::Offset { line },
        }
    }
}

/// Takes either case, with white space, colons, commas or hyphens between octets, and `0x` or `\x` before them.
/// Also takes a dump with offsets, as Wireshark copies it. Lines that start with `#` are comments.
pub fn parse_hex(text: &str) -> Result<Vec<u8>, HexError> {
    let is_dump = lines(text).next().is_some_and(|(_, line)| matches!(split_dump_line(line), Some((0, _))));
    let mut digits = Vec::new();
    let mut last_line = 1;
    for (number, mut line) in lines(text) {
        if is_dump {
            let in_place = split_dump_line(line).filter(|(offset, _)| *offset == digits.len() / 2);
            (_, line) = in_place.ok_or(HexError::Offset { line: number })?;
        }
        read_line(line, number, &mut digits)?;
        last_line = number;
    }
    match digits.as_chunks() {
        ([], []) => Err(HexError::Empty),
        (pairs, []) => Ok(pairs.iter().map(|[high, low]| high << 4 | low).collect()),
        _ => Err(HexError::HalfOctet { line: last_line }),
    }
}

/// The lines that are neither blank nor comments, with their numbers.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.trim_start_matches('\u{FEFF}').lines().map(str::trim);
    (1..).zip(lines).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// The offset and the octets, without the column of characters.
fn split_dump_line(line: &str) -> Option<(usize, &str)> {
    let (offset, rest) = line.split_once(' ').filter(|(offset, _)| offset.len() >= 4)?;
    let rest = rest.trim_start();
    let octets = rest.split("   ").next()?.split('|').next()?;
    let offset = usize::from_str_radix(offset.trim_end_matches(':'), 16).ok()?;
    (octets.split(' ').next()?.len() == 2).then_some((offset, octets))
}

/// A terminal may have wrapped a line in the middle of an octet, but no separator stands there.
fn read_line(text: &str, line: usize, digits: &mut Vec<u8>) -> Result<(), HexError> {
    let text = text.replace("\\x", " 0x");
    let words = text.split(|character: char| character.is_whitespace() || matches!(character, ':' | ',' | '-'));
    for (index, word) in words.filter(|word| !word.is_empty()).enumerate() {
        if index > 0 && !digits.len().is_multiple_of(2) {
            return Err(HexError::HalfOctet { line });
        }
        let prefixed = word.strip_prefix("0x").or_else(|| word.strip_prefix("0X"));
        if prefixed.is_some_and(|word| word.len() == 1) {
            digits.push(0);
        }
        for character in prefixed.unwrap_or(word).chars() {
            digits.push(character.to_digit(16).ok_or(HexError::Character { line, character })? as u8);
        }
    }
    Ok(())
}
