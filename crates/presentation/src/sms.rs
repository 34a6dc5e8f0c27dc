//! The sender that a short message shows (TS 103 418, 5.4.2).

use ffn_digits::Digits;
use ffn_eirene::{FunctionalNumber, Msisdn};

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum TypeOfNumber {
    Unknown,
    International,
}

/// The originating address. Its numbering plan is always E.164.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SmsOriginator {
    pub digits: Digits,
    pub type_of_number: TypeOfNumber,
}

impl SmsOriginator {
    /// The functional number as it is dialled from any network, so that a reply finds its way; else the MSISDN.
    pub fn new(number: Option<FunctionalNumber>, msisdn: Msisdn) -> Self {
        match number {
            Some(number) => Self { digits: number.after_breakout(), type_of_number: TypeOfNumber::Unknown },
            None => Self { digits: msisdn.digits(), type_of_number: TypeOfNumber::International },
        }
    }
}
