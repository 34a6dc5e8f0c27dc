//! What one FFN asks another, and the answer (TS 103 418 6.1). The clause gives no example, so much is accepted.

use std::fmt;

use ffn_digits::Digits;

use crate::lda::{Destination, Place, Plmn, ShortCode};
use crate::{FunctionalNumber, Msisdn, Networks, unconfirmed};

const START: &str = "*#214*";
/// Those of countries (E.212).
const COUNTRY_CODES: std::ops::RangeInclusive<u16> = 200..=799;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Question {
    Code(ShortCode, Place),
    Function(FunctionalNumber),
    Phone(Msisdn),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BadQuestion {
    OtherService,
    Malformed,
}

impl Question {
    pub fn parse(text: &str, networks: &Networks) -> Result<Self, BadQuestion> {
        let rest = text.strip_prefix(START).ok_or(BadQuestion::OtherService)?;
        Self::parse_fields(rest, networks).ok_or(BadQuestion::Malformed)
    }

    fn parse_fields(text: &str, networks: &Networks) -> Option<Self> {
        let fields = text.trim_end().strip_suffix('#')?;
        let (number, tags) = fields.split_once('*').unwrap_or((fields, ""));
        if let Some(phone) = number.strip_prefix("DN:") {
            return phone.trim_start_matches('+').parse().ok().map(Self::Phone);
        }
        let digits: Digits = number.strip_prefix("FN:")?.parse().ok()?;
        // Item 4 wants a short code with its international code, and item 5 without.
        match ShortCode::new(digits.strip_prefix(networks.home().code.digits()).unwrap_or(digits))
            .or(ShortCode::new(digits))
        {
            Some(code) => Some(Self::Code(code, parse_cell(tags, networks)?)),
            None => FunctionalNumber::new(digits).ok().map(Self::Function),
        }
    }
}

fn parse_cell(tags: &str, networks: &Networks) -> Option<Place> {
    let (_, rest) = tags.split_once("CGI")?;
    let mut parts = rest.trim_start_matches([':', '=', ' ']).splitn(4, ',').map(str::trim_start);
    let (mcc, mnc, lac, last) = (parts.next()?, parts.next()?, parts.next()?, parts.next()?);
    let ci = last.split(|character: char| !character.is_ascii_hexdigit()).next()?;
    let number = |text, radix| u16::from_str_radix(text, radix).ok();
    let plmn = |radix| Some(Plmn(number(mcc, radix)?, number(mnc, radix)?));
    let is_known = |plmn: &Plmn| networks.of_plmn(*plmn).is_some();
    let decimal = plmn(10).filter(|plmn| is_known(plmn) || COUNTRY_CODES.contains(&plmn.0));
    let Plmn(mcc, mnc) = plmn(16).filter(is_known).or(decimal).or(plmn(16))?;
    Place::new([mcc, mnc, number(lac, 16)?, number(ci, 16)?].map(Some)).ok()
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Code(code, cell) => {
                let parts: Vec<_> = cell.parts().into_iter().flatten().map(|part| format!("{part:X}")).collect();
                write!(f, "{START}FN:{code}***{}{}#", unconfirmed::CELL_TAG, parts.join(","))
            }
            Self::Function(number) => write!(f, "{START}FN:{number}***#"),
            Self::Phone(number) => write!(f, "{START}DN:{number}***#"),
        }
    }
}

/// Tables 1 and 2.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    Found(Destination),
    /// The short code, the place or the number makes no sense here.
    Unknown,
    NotHeld,
}

impl Finding {
    pub fn code(self) -> u8 {
        match self {
            Self::Found(_) => 3,
            Self::Unknown => 41,
            Self::NotHeld => 42,
        }
    }

    pub fn parse(text: &str) -> Option<Self> {
        let (code, rest) = text.trim().split_at_checked(2)?;
        let number = |digits: &str| digits.split_whitespace().next().map(|it| it.trim_start_matches('+').to_owned());
        match (code, rest.trim_start().split_once(':')) {
            ("03", Some(("DN", digits))) => number(digits)?.parse().ok().map(Destination::Phone).map(Self::Found),
            ("03", Some(("FN", digits))) => number(digits)?.parse().ok().map(Destination::Function).map(Self::Found),
            ("41", _) => Some(Self::Unknown),
            ("42", _) => Some(Self::NotHeld),
            _ => None,
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}", self.code())?;
        match self {
            Self::Found(Destination::Phone(number)) => write!(f, " DN:{number}"),
            Self::Found(Destination::Function(number)) => write!(f, " FN:{number}"),
            Self::Unknown | Self::NotHeld => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::fixtures::{networks, seeded};

    #[test]
    fn ts_103_418_6_1_a_cell_is_sent_in_hexadecimal_and_read_in_any_likely_form() {
        let question = Question::Code("1200".parse().unwrap(), "262-10-6699-15437".parse().unwrap());
        assert_eq!(question.to_string(), "*#214*FN:1200***CGI:106,A,1A2B,3C4D#");
        for rest in [
            "1200***CGI:106,A,1A2B,3C4D",
            "1200***CGI=106,0A,1a2b,3c4d",
            "1200***CGI 262,10,1A2B,3C4D GPS:1,2",
            "0491200***CGI106,A,1A2B,3C4D*GPS",
            "1200***CGI:106,A,1A2B,3C4D,GPS:5",
        ] {
            assert_eq!(Question::parse(&format!("*#214*FN:{rest}#"), &networks()), Ok(question), "{rest}");
        }
        for bad in ["FN:1200***#", "FN:1200***CGI:106,A,1#", "FN:1200***CGI:106,A,1,12345#", "FN:#", "DN:0#", "1200#"] {
            assert_eq!(Question::parse(&format!("*#214*{bad}"), &networks()), Err(BadQuestion::Malformed), "{bad}");
        }
        assert_eq!(Question::parse("*#21#", &networks()), Err(BadQuestion::OtherService));
    }

    #[test]
    fn ts_103_418_6_1_tables_1_and_2() {
        for text in ["03 DN:4918357000001", "03 FN:04971234501", "41", "42"] {
            assert_eq!(Finding::parse(text).unwrap().to_string(), text);
        }
        assert_eq!(Finding::parse("03DN:+4918357000001 desk").unwrap().to_string(), "03 DN:4918357000001");
        assert!(["", "03", "03 DN:", "03 4918357000001", "01"].iter().all(|bad| Finding::parse(bad).is_none()));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_question_that_is_read_can_be_asked_again(
            text in "\\*#214\\*[FD]N:(1200|[0-9]{0,16})\\*{0,3}(CGI.?(106,A|[0-9A-F,]{0,7}),[0-9A-F]{1,5},\\PC{1,5})?#"
        ) {
            if let Ok(question) = Question::parse(&text, &networks()) {
                prop_assert!(Question::parse(&question.to_string(), &networks()).is_ok());
            }
        }
    }
}
