//! Classes of registration and basic services (FFFS 5.6.2).

use std::fmt::{self, Write};
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::{CallType, FunctionCode, FunctionalNumber, Invalid};

/// A set of the classes A to D of FFFS table 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Classes(u8);

impl Classes {
    pub const NONE: Self = Self(0);
    const A: Self = Self(1);
    const B: Self = Self(2);
    const C: Self = Self(4);
    const D: Self = Self(8);
    const LETTERS: [(char, Self); 4] = [('A', Self::A), ('B', Self::B), ('C', Self::C), ('D', Self::D)];

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn contains(self, needed: Self) -> bool {
        self.0 & needed.0 == needed.0
    }
}

impl FromStr for Classes {
    type Err = Invalid;

    /// Reads `AC`, and also `a, c` or `A+C`.
    fn from_str(text: &str) -> Result<Self, Invalid> {
        let mut letters = text.chars().filter(|c| !c.is_whitespace() && !",;+/".contains(*c));
        letters.try_fold(Self::NONE, |classes, letter| {
            let found = Self::LETTERS.iter().find(|(known, _)| known.eq_ignore_ascii_case(&letter));
            found.map(|(_, class)| Self(classes.0 | class.0)).ok_or(Invalid("the classes are A, B, C and D"))
        })
    }
}

impl fmt::Display for Classes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut held = Self::LETTERS.iter().filter(|(_, class)| self.contains(*class));
        held.try_for_each(|(letter, _)| f.write_char(*letter))
    }
}

/// Decides which of a subscriber's numbers a function is registered to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum BasicService {
    #[default]
    Speech,
    Fax,
    Data,
}

/// What a function code asks of the mobile that takes it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Function {
    /// All of these are needed. With none, the function is closed to mobiles.
    pub classes: Classes,
    pub service: BasicService,
}

/// FFFS tables 2 and 3, with the operator's changes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Functions {
    on_train: [Function; 100],
    team: [Function; 100],
}

type Row = (RangeInclusive<u8>, Classes, BasicService);

/// Table 2 gives codes 52 and 53 no basic service, so they take the main number.
const TABLE_2: [Row; 10] = [
    (0..=8, Classes::A, BasicService::Speech),
    (6..=6, Classes::A, BasicService::Fax),
    (10..=13, Classes::C, BasicService::Speech),
    (20..=20, Classes::C, BasicService::Speech),
    (30..=30, Classes::D, BasicService::Speech),
    (40..=40, Classes::A, BasicService::Data),
    (50..=51, Classes::A, BasicService::Data),
    (52..=53, Classes::A, BasicService::Speech),
    (60..=60, Classes::D, BasicService::Speech),
    (61..=61, Classes::A, BasicService::Data),
];

const TABLE_3: [Row; 2] = [
    (50..=55, Classes::B, BasicService::Speech),
    (54..=54, Classes(Classes::A.0 | Classes::B.0), BasicService::Speech),
];

impl Default for Functions {
    fn default() -> Self {
        let expand = |rows: &[Row]| {
            std::array::from_fn(|code| {
                let row = rows.iter().rfind(|(codes, ..)| codes.contains(&(code as u8)));
                row.map(|&(_, classes, service)| Function { classes, service }).unwrap_or_default()
            })
        };
        Self { on_train: expand(&TABLE_2), team: expand(&TABLE_3) }
    }
}

impl Functions {
    /// `None` where the number is closed to mobiles.
    #[inline]
    pub fn of(&self, number: FunctionalNumber) -> Option<Function> {
        let table = match number.call_type() {
            CallType::Train | CallType::Engine | CallType::Coach => &self.on_train,
            CallType::Team => &self.team,
            CallType::ShortCode | CallType::Controller => return None,
        };
        table.get(usize::from(number.function_code().value())).copied().filter(|found| !found.classes.is_empty())
    }

    pub fn on_train_mut(&mut self, code: FunctionCode) -> Option<&mut Function> {
        self.on_train.get_mut(usize::from(code.value()))
    }

    /// `code` is the team's type and member: the 54 of 54xx.
    pub fn team_mut(&mut self, code: FunctionCode) -> Option<&mut Function> {
        self.team.get_mut(usize::from(code.value()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::number;

    fn open_codes(template: &str) -> String {
        let functions = Functions::default();
        let described = (0..100).filter_map(|code| {
            let function = functions.of(number(&template.replace("xx", &format!("{code:02}"))))?;
            let service =
                if function.service == BasicService::Speech { "".into() } else { function.service.to_string() };
            Some(format!("{code:02}{}{service}", function.classes))
        });
        described.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn fffs_5_6_2_table_2() {
        let expected = "00A 01A 02A 03A 04A 05A 06Afax 07A 08A 10C 11C 12C 13C 20C 30D 40Adata 50Adata 51Adata 52A 53A 60D 61Adata";
        for template in ["049212345xx", "049312345678xx", "0494801234567xx"] {
            assert_eq!(open_codes(template), expected);
        }
        assert_eq!(open_codes("049712345xx"), "");
    }

    #[test]
    fn fffs_5_6_2_table_3() {
        assert_eq!(open_codes("049612345xx07"), "50B 51B 52B 53B 54AB 55B");
    }

    #[test]
    fn classes_are_read_as_people_write_them() {
        for text in ["AC", "ca", "A, C", "a+c"] {
            assert_eq!(text.parse::<Classes>().unwrap().to_string(), "AC");
        }
        assert!("AE".parse::<Classes>().is_err());
    }
}
