//! What the visited MSC derives from the originally dialled digits (functional addressing FFFS 6.8).

use ffn_eirene::{CallType, FunctionCode, FunctionalNumber};

/// The default basic services of that FFFS's tables 2 and 3.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
pub enum Bearer {
    #[strum(to_string = "TS11")]
    Speech,
    #[strum(to_string = "TS62")]
    Fax,
    #[strum(to_string = "BS24")]
    Data2400,
    #[strum(to_string = "BS25")]
    Data4800,
}

impl Bearer {
    /// `None` where the tables give none.
    pub fn of(number: FunctionalNumber) -> Option<Self> {
        match (number.call_type(), number.function_code().value()) {
            (CallType::Team, 50..=55) => Some(Self::Speech),
            (call_type, _) if !call_type.is_on_train() => None,
            (_, 0..=5 | 7 | 8 | 10..=13 | 20 | 30 | 60) => Some(Self::Speech),
            (_, 6) => Some(Self::Fax),
            (_, 50) => Some(Self::Data2400),
            (_, 40 | 51 | 61) => Some(Self::Data4800),
            _ => None,
        }
    }
}

/// What the SETUP to the mobile holds. `B` is the switch's own form of a bearer capability, or [`Bearer`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Setup<B> {
    pub bearer: Option<B>,
    /// The last two digits, by which the mobile picks its port. A short code has no function code, and gives none.
    pub subaddress: Option<FunctionCode>,
}

impl<B: From<Bearer>> Setup<B> {
    /// A bearer capability that came with the call is never checked against the number.
    pub fn new(received: Option<B>, dialled: Option<FunctionalNumber>) -> Self {
        let with_function = dialled.filter(|number| number.call_type() != CallType::ShortCode);
        let last_two = with_function.and_then(|number| number.digits().skip(number.root().len()).to_decimal());
        Self {
            bearer: received.or_else(|| dialled.and_then(Bearer::of).map(B::from)),
            subaddress: last_two.and_then(|value| FunctionCode::new(value as u8)),
        }
    }
}
