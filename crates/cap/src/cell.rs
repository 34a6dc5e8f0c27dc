//! The cell global identification and the location area identification (TS 24.008 10.5.1.3, TS 29.002 17.7.8).

use std::fmt;

/// Stands for the third digit of an MNC that has two.
const FILLER: u8 = 0xF;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellId {
    pub mcc: u16,
    pub mnc: u16,
    /// Whether the MNC has three digits: 01 and 001 are different networks.
    pub long_mnc: bool,
    pub lac: u16,
    /// `None` if only the location area is known.
    pub ci: Option<u16>,
}

impl CellId {
    /// Seven octets for a cell, five for a location area. `None` for any other size, or a code that is not decimal.
    pub fn from_octets(octets: &[u8]) -> Option<Self> {
        let (&[first, second, third, lac_high, lac_low], rest) = octets.split_first_chunk()?;
        let ci = if rest.is_empty() { None } else { Some(u16::from_be_bytes(rest.try_into().ok()?)) };
        let long_mnc = second >> 4 != FILLER;
        let mnc = if long_mnc { [third & 0xF, third >> 4, second >> 4] } else { [0, third & 0xF, third >> 4] };
        Some(Self {
            mcc: decimal([first & 0xF, first >> 4, second & 0xF])?,
            mnc: decimal(mnc)?,
            long_mnc,
            lac: u16::from_be_bytes([lac_high, lac_low]),
            ci,
        })
    }

    /// Appends what [`from_octets`](Self::from_octets) reads, without tag or length.
    pub fn write(&self, out: &mut Vec<u8>) {
        let [mcc_1, mcc_2, mcc_3] = digits(self.mcc);
        let [mnc_1, mnc_2, mnc_3] = match digits(self.mnc) {
            [0, tens, units] if !self.long_mnc => [tens, units, FILLER],
            three => three,
        };
        out.extend_from_slice(&[mcc_2 << 4 | mcc_1, mnc_3 << 4 | mcc_3, mnc_2 << 4 | mnc_1]);
        out.extend_from_slice(&self.lac.to_be_bytes());
        out.extend(self.ci.into_iter().flat_map(u16::to_be_bytes));
    }
}

fn decimal(digits: [u8; 3]) -> Option<u16> {
    digits.into_iter().try_fold(0, |value, digit| (digit < 10).then(|| value * 10 + u16::from(digit)))
}

fn digits(value: u16) -> [u8; 3] {
    [100, 10, 1].map(|weight| (value / weight % 10) as u8)
}

/// MCC-MNC-LAC-CI, in decimal.
impl fmt::Display for CellId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = if self.long_mnc { 3 } else { 2 };
        write!(f, "{:03}-{:0width$}-{}", self.mcc, self.mnc, self.lac)?;
        self.ci.map_or(Ok(()), |ci| write!(f, "-{ci}"))
    }
}
