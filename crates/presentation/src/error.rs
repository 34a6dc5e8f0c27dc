use crate::unconfirmed::{MAX_CONTENTS, OTDI_DIGITS};

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("it does not begin with the identifier and length of a user-to-user element")]
    NotAnElement,
    #[error("the element announces {announced} octets, but there are {found}")]
    Length { announced: u8, found: usize },
    #[error("the element has no protocol discriminator")]
    Empty,
    #[error("an element holds at most {MAX_CONTENTS} octets")]
    TooLong,
    #[error("only an element of the user-specific protocol holds tags")]
    NotTagged,
    #[error("tag {0} is cut short")]
    CutShort(u8),
    #[error("tag {tag} has {found} octets instead of {expected}")]
    TagLength { tag: u8, expected: usize, found: usize },
    #[error("tag {0} does not hold a string of at most 30 digits")]
    NotDigits(u8),
    #[error("the position's {0} is out of range")]
    OutOfRange(&'static str),
    #[error("OTDI is a number of {OTDI_DIGITS} decimal digits")]
    NotOtdi,
    #[error("compressed OTDI has 5 octets, not {0}")]
    OtdiLength(usize),
}
