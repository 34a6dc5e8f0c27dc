//! Global titles (Q.713 clause 3.4.2.3).

use std::fmt;

use ffn_digits::Digits;

use crate::{Nature, NumberingPlan};

const BCD_ODD: u8 = 1;
const BCD_EVEN: u8 = 2;
const END_OF_PULSING: u8 = 0xF;
const E214_MAX_DIGITS: usize = 15;

/// What stands before the digits of a global title.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum TitleFormat {
    One {
        nature: Nature,
    },
    /// Has no odd flag, so an odd number of digits is read back with a trailing 0.
    Two {
        translation_type: u8,
    },
    Three {
        translation_type: u8,
        numbering_plan: NumberingPlan,
    },
    Four {
        translation_type: u8,
        numbering_plan: NumberingPlan,
        nature: Nature,
    },
}

impl TitleFormat {
    /// An international E.164 number, as between mobile networks.
    pub const E164: Self = Self::international(NumberingPlan::E164);
    /// A mobile global title.
    pub const E214: Self = Self::international(NumberingPlan::E214);

    const fn international(numbering_plan: NumberingPlan) -> Self {
        Self::Four { translation_type: 0, numbering_plan, nature: Nature::International }
    }

    /// The global title indicator, 1 to 4.
    pub fn indicator(self) -> u8 {
        match self {
            Self::One { .. } => 1,
            Self::Two { .. } => 2,
            Self::Three { .. } => 3,
            Self::Four { .. } => 4,
        }
    }

    pub fn translation_type(self) -> Option<u8> {
        match self {
            Self::One { .. } => None,
            Self::Two { translation_type }
            | Self::Three { translation_type, .. }
            | Self::Four { translation_type, .. } => Some(translation_type),
        }
    }

    pub fn numbering_plan(self) -> Option<NumberingPlan> {
        match self {
            Self::One { .. } | Self::Two { .. } => None,
            Self::Three { numbering_plan, .. } | Self::Four { numbering_plan, .. } => Some(numbering_plan),
        }
    }

    pub fn nature(self) -> Option<Nature> {
        match self {
            Self::Two { .. } | Self::Three { .. } => None,
            Self::One { nature } | Self::Four { nature, .. } => Some(nature),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct GlobalTitle {
    pub format: TitleFormat,
    pub digits: Digits,
}

impl GlobalTitle {
    pub fn e164(digits: Digits) -> Self {
        Self { format: TitleFormat::E164, digits }
    }

    /// The octets before the digits.
    #[inline]
    pub(crate) fn header_length(indicator: u8) -> usize {
        match indicator {
            1 | 2 => 1,
            3 => 2,
            4 => 3,
            _ => 0,
        }
    }

    #[inline]
    pub(crate) fn decode(indicator: u8, octets: &[u8]) -> Option<Self> {
        let is_odd = |scheme: u8| matches!(scheme & 0xF, BCD_ODD | BCD_EVEN).then_some(scheme & 0xF == BCD_ODD);
        let (format, odd, signals) = match (indicator, octets) {
            (4, &[translation_type, plan, nature, ref signals @ ..]) => {
                let (numbering_plan, nature) = ((plan >> 4).into(), (nature & 0x7F).into());
                (TitleFormat::Four { translation_type, numbering_plan, nature }, is_odd(plan)?, signals)
            }
            (3, &[translation_type, plan, ref signals @ ..]) => {
                (TitleFormat::Three { translation_type, numbering_plan: (plan >> 4).into() }, is_odd(plan)?, signals)
            }
            (2, &[translation_type, ref signals @ ..]) => (TitleFormat::Two { translation_type }, false, signals),
            (1, &[nature, ref signals @ ..]) => {
                (TitleFormat::One { nature: (nature & 0x7F).into() }, nature & 0x80 != 0, signals)
            }
            _ => return None,
        };
        // A last F is the end-of-pulsing signal, or the filler of a peer that pads as MAP does.
        let odd = odd || signals.last().is_some_and(|last| last >> 4 == END_OF_PULSING);
        Some(Self { format, digits: Digits::from_signals(signals, odd).ok()? })
    }

    pub(crate) fn write(self, mut put: impl FnMut(&[u8])) {
        let odd = self.digits.len() % 2 == 1;
        let plan = |plan: NumberingPlan| u8::from(plan) << 4 | if odd { BCD_ODD } else { BCD_EVEN };
        match self.format {
            TitleFormat::One { nature } => put(&[u8::from(odd) << 7 | u8::from(nature) & 0x7F]),
            TitleFormat::Two { translation_type } => put(&[translation_type]),
            TitleFormat::Three { translation_type, numbering_plan } => put(&[translation_type, plan(numbering_plan)]),
            TitleFormat::Four { translation_type, numbering_plan, nature } => {
                put(&[translation_type, plan(numbering_plan), u8::from(nature) & 0x7F]);
            }
        }
        put(&self.digits.to_signals());
    }
}

impl fmt::Display for GlobalTitle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (format {}", self.digits, self.format.indicator())?;
        self.format.translation_type().map_or(Ok(()), |value| write!(f, ", TT {value}"))?;
        self.format.numbering_plan().map_or(Ok(()), |value| write!(f, ", {value}"))?;
        self.format.nature().map_or(Ok(()), |value| write!(f, ", {value}"))?;
        f.write_str(")")
    }
}

/// The E.214 title that leads to a subscriber's HLR: the IMSI with the network's CC and NDC in place of its MCC
/// and MNC, cut to 15 digits. `None` if the IMSI is another network's.
pub fn mobile_global_title(imsi: Digits, mcc_mnc: Digits, cc_ndc: Digits) -> Option<GlobalTitle> {
    let digits = cc_ndc.join(imsi.strip_prefix(mcc_mnc)?)?.take(E214_MAX_DIGITS);
    Some(GlobalTitle { format: TitleFormat::E214, digits })
}
