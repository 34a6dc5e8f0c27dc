//! Cells, what lies around them, and areas that are finer than a cell.

use std::fmt;
use std::str::FromStr;

use arrayvec::ArrayString;

use crate::Invalid;

const LEVELS: usize = 4;
const LARGEST: [u16; LEVELS] = [999, 999, u16::MAX, u16::MAX];
const AREA_BYTES: usize = 40;

/// MCC and MNC as numbers, as TS 103 418 6.1 sends them. So 262-01 is 262-1, which is what a spreadsheet makes of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Plmn(pub u16, pub u16);

/// MCC, MNC, LAC and CI, or only the first few of them: a cell, a location area, a network, a country or anywhere.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place([Option<u16>; LEVELS]);

impl Place {
    pub const FIELDS: [&str; LEVELS] = ["mcc", "mnc", "lac", "ci"];

    /// `None` stands for any. The error names the field.
    pub fn new(parts: [Option<u16>; LEVELS]) -> Result<Self, (&'static str, Invalid)> {
        let mut is_open = false;
        for ((part, largest), field) in parts.into_iter().zip(LARGEST).zip(Self::FIELDS) {
            match part {
                Some(_) if is_open => return Err((field, Invalid("after a * only * may follow"))),
                Some(value) if value > largest => {
                    return Err((field, Invalid("MCC and MNC have three digits at most")));
                }
                _ => is_open = part.is_none(),
            }
        }
        Ok(Self(parts))
    }

    pub fn of_network(Plmn(mcc, mnc): Plmn) -> Self {
        Self([Some(mcc), Some(mnc), None, None])
    }

    pub fn read_part(text: &str) -> Result<Option<u16>, Invalid> {
        let number = text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit()));
        let part = if text == "*" { Some(None) } else { number.map(Some) };
        part.ok_or(Invalid("write a decimal number up to 65535, or * for any"))
    }

    pub fn parts(self) -> [Option<u16>; LEVELS] {
        self.0
    }

    pub fn texts(self) -> [String; LEVELS] {
        let [mcc, mnc, lac, ci] = self.0;
        [(mcc, 3), (mnc, 2), (lac, 1), (ci, 1)]
            .map(|(part, width)| part.map_or("*".to_owned(), |value| format!("{value:0width$}")))
    }

    pub fn plmn(self) -> Option<Plmn> {
        let [mcc, mnc, ..] = self.0;
        Some(Plmn(mcc?, mnc?))
    }

    /// Without LAC and CI.
    pub fn network(self) -> Self {
        let [mcc, mnc, ..] = self.0;
        Self([mcc, mnc, None, None])
    }

    /// Itself, and then each place around it.
    pub fn and_wider(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |Self(parts)| {
            let mut wider = *parts;
            wider.iter_mut().rfind(|part| part.is_some())?.take();
            Some(Self(wider))
        })
    }

    pub fn lies_in(self, other: Self) -> bool {
        self.and_wider().any(|place| place == other)
    }
}

/// Such as `262-10-6699-15437`. What is left out at the end stands for any.
impl FromStr for Place {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        const FORM: Invalid = Invalid("write MCC-MNC-LAC-CI in decimal, such as 262-10-6699-15437");
        let (mut parts, mut texts) = ([None; LEVELS], text.split(['-', ',']));
        for (part, text) in parts.iter_mut().zip(&mut texts) {
            *part = Self::read_part(text.trim()).map_err(|_| FORM)?;
        }
        texts.next().map_or(Self::new(parts).map_err(|(_, invalid)| invalid), |_| Err(FORM))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.texts().join("-"))
    }
}

/// A stretch of track, as the system that locates trains names it. Letter case does not count.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Area(ArrayString<AREA_BYTES>);

impl FromStr for Area {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let text = text.trim();
        let is_plain = text.starts_with(char::is_alphanumeric)
            && text.chars().all(|character| character.is_alphanumeric() || " ._-/:".contains(character));
        // The lower case of a Turkish İ ends in a combining dot.
        let lower: String = text.chars().filter_map(|character| character.to_lowercase().next()).collect();
        let name = ArrayString::from(&lower).ok().filter(|_| is_plain);
        name.map(Self)
            .ok_or(Invalid("an area has letters, digits, spaces and . _ - / : and takes up to 40 bytes in UTF-8"))
    }
}

impl fmt::Display for Area {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
