//! Turns the bytes of a text file into text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::SAVE_AS;
use super::delimited::line_breaks;
use crate::{Problem, TableError};

const UTF_16_SAMPLE_BYTES: usize = 4096;
const CODE_PAGE_SAMPLE_BYTES: usize = 256 * 1024;
const NO_BREAK_SPACE: u8 = 0xa0;

pub(super) struct Decoded<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) guessed: Option<&'static str>,
}

pub(super) fn decode(file: &[u8]) -> Result<Decoded<'_>, TableError> {
    let (marked, body) = match Encoding::for_bom(file) {
        Some((encoding, length)) => (Some(encoding), file.get(length..).unwrap_or_default()),
        None => (None, file),
    };
    let unicode = marked.or_else(|| unmarked_utf_16(body)).or_else(|| is_mostly_utf_8(body).then_some(UTF_8));
    let encoding = unicode.unwrap_or_else(|| code_page(body));
    let (text, is_malformed) = encoding.decode_without_bom_handling(body);
    let refuse_at = |mark: char, cause: String| {
        let before = text.split(mark).next().unwrap_or_default();
        Err(Problem::in_row(1 + line_breaks(before.as_bytes()), cause).into())
    };
    if text.contains('\0') {
        return refuse_at('\0', format!("there is a NUL byte, so the file is neither xlsx nor text; {SAVE_AS}"));
    }
    if is_malformed {
        let cause = format!("the file is {}, but this row is not; save all of it as UTF-8", encoding.name());
        return refuse_at(char::REPLACEMENT_CHARACTER, cause);
    }
    Ok(Decoded { text, guessed: unicode.is_none().then(|| encoding.name()) })
}

/// A table is largely ASCII, whose characters UTF-16 pads with a zero.
fn unmarked_utf_16(body: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = body.get(..UTF_16_SAMPLE_BYTES).unwrap_or(body).as_chunks::<2>();
    let is_common = |unit: fn([u8; 2]) -> u16| {
        units.iter().filter(|pair| matches!(unit(**pair), 0x09..=0x7e)).count() > units.len() / 4
    };
    if is_common(u16::from_le_bytes) { Some(UTF_16LE) } else { is_common(u16::from_be_bytes).then_some(UTF_16BE) }
}

/// Reading a UTF-8 file with a few broken characters as a code page would garble all the good ones.
fn is_mostly_utf_8(body: &[u8]) -> bool {
    if str::from_utf8(body).is_ok() {
        return true;
    }
    let (good, broken) = body.utf8_chunks().fold((0, 0), |(good, broken), chunk| {
        (
            good + chunk.valid().chars().filter(|c| !c.is_ascii()).count(),
            broken + usize::from(!chunk.invalid().is_empty()),
        )
    });
    good >= broken
}

fn code_page(body: &[u8]) -> &'static Encoding {
    let is_telling = |line: &&[u8]| line.iter().any(|&byte| !byte.is_ascii() && byte != NO_BREAK_SPACE);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut room = CODE_PAGE_SAMPLE_BYTES;
    for line in body.split_inclusive(|byte| b"\r\n".contains(byte)).filter(is_telling) {
        detector.feed(line.get(..room).unwrap_or(line), false);
        room = room.saturating_sub(line.len());
        if room == 0 {
            break;
        }
    }
    if room == CODE_PAGE_SAMPLE_BYTES {
        return WINDOWS_1252;
    }
    detector.feed(b"\n", false);
    detector.guess(None, Utf8Detection::Deny)
}
