//! Roaming numbers, and a call followed the whole way to one (FFFS 6.3, 6.6).

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use ffn_digits::Digits;
use ffn_map::ErrorCode;
use ffn_sccp::Address;

use super::{Fault, Routed, Switch, Vlr, hlr};

/// The size of a switch's range. The oldest number is given out again, used or not.
const NUMBERS: u64 = 10_000;
/// A network forwards a call at most five times.
const MAX_LEGS: usize = 6;

pub(super) struct RoamingNumbers {
    title: Digits,
    last: Cell<u64>,
    /// The IMSI for which each is held.
    given: RefCell<HashMap<Digits, Digits>>,
}

impl RoamingNumbers {
    pub(super) fn new(title: Digits) -> Self {
        Self { title, last: Cell::new(0), given: RefCell::default() }
    }

    /// The first six digits of the switch's title, 9, its last two, and four that count.
    fn give(&self, imsi: Digits) -> Option<Digits> {
        self.last.update(|last| (last + 1) % NUMBERS);
        let range = self.title.take(6).join(Digits::from_decimal(9, 1)?)?;
        let range = range.join(self.title.skip(self.title.len().saturating_sub(2)))?;
        let number = range.join(Digits::from_decimal(self.last.get(), 4)?)?;
        self.given.borrow_mut().insert(number, imsi);
        Some(number)
    }
}

impl Vlr {
    /// Without a record, the VLR cannot know that a radio is absent until it has paged for it.
    pub(super) fn roaming_number_for(&self, imsi: Digits) -> Result<Digits, ErrorCode> {
        let is_absent = self.find(imsi).map_or(self.records.has(imsi), |mobile| !mobile.is_in_coverage());
        if is_absent {
            return Err(ErrorCode::AbsentSubscriber);
        }
        self.roaming_numbers.give(imsi).ok_or(ErrorCode::NoRoamingNumberAvailable)
    }
}

/// The mobile for which a roaming number was held.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Paged {
    pub imsi: Digits,
    /// Its radio is here, and in coverage.
    pub rings: bool,
}

impl Switch {
    /// As the gateway MSC: calls, and then each number that the call is forwarded to, at the HLR that has that number
    /// as its title. The last leg is a roaming number or a fault, unless the call is forwarded too often.
    pub async fn follow(&self, node: Address, dialled: Digits, version: u8) -> Vec<Result<Routed, Fault>> {
        let mut legs = vec![self.call(node, dialled, version).await];
        while legs.len() < MAX_LEGS
            && let Some(&Ok(Routed { to, forwarded: true, .. })) = legs.last()
        {
            legs.push(self.call(hlr(to), to, version).await);
        }
        legs
    }

    /// As the visited MSC: takes a call to a roaming number, which frees it. `None` if this switch holds no such number.
    pub fn ring(&self, roaming_number: Digits) -> Option<Paged> {
        let imsi = self.vlr.roaming_numbers.given.borrow_mut().remove(&roaming_number)?;
        Some(Paged { imsi, rings: self.vlr.find(imsi).is_some_and(|mobile| mobile.is_in_coverage()) })
    }
}
