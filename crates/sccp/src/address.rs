//! Called and calling party addresses (Q.713 clause 3.4).

use std::fmt;

use ffn_digits::Digits;

use crate::{Error, GlobalTitle};

const HAS_POINT_CODE: u8 = 0x01;
const HAS_SSN: u8 = 0x02;
const ROUTE_ON_SSN: u8 = 0x40;
pub(crate) const POINT_CODE_BITS: u16 = 0x3FFF;

/// An address in a received message, holding every field that its indicator announces.
///
/// The bit for national use is ignored: networks set it on addresses of the ITU layout.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AddressRef<'a>(&'a [u8]);

impl<'a> AddressRef<'a> {
    /// Reads an address without its length octet.
    #[inline]
    pub fn decode(octets: &'a [u8]) -> Result<Self, Error> {
        let address = Self(octets);
        if octets.len() < address.title_offset() + GlobalTitle::header_length(address.title_indicator()) {
            return Err(Error::AddressTruncated);
        }
        if octets.len() > Address::MAX_LENGTH {
            return Err(Error::AddressTooLong);
        }
        Ok(address)
    }

    #[inline]
    pub fn octets(self) -> &'a [u8] {
        self.0
    }

    #[inline]
    pub fn routes_on_ssn(self) -> bool {
        self.indicator() & ROUTE_ON_SSN != 0
    }

    #[inline]
    pub fn point_code(self) -> Option<u16> {
        match *self.0 {
            [indicator, low, high, ..] if indicator & HAS_POINT_CODE != 0 => {
                Some(u16::from_le_bytes([low, high]) & POINT_CODE_BITS)
            }
            _ => None,
        }
    }

    /// The subsystem number, unless it is absent or 0, which means "not known".
    #[inline]
    pub fn ssn(self) -> Option<u8> {
        self.0.get(self.ssn_offset()).copied().filter(|ssn| self.indicator() & HAS_SSN != 0 && *ssn != 0)
    }

    /// The global title, if there is one of format 1 to 4 with at most 30 BCD digits.
    #[inline]
    pub fn global_title(self) -> Option<GlobalTitle> {
        GlobalTitle::decode(self.title_indicator(), self.0.get(self.title_offset()..)?)
    }

    /// The digits of the global title.
    #[inline]
    pub fn digits(self) -> Option<Digits> {
        self.global_title().map(|title| title.digits)
    }

    #[inline]
    fn indicator(self) -> u8 {
        self.0.first().copied().unwrap_or_default()
    }

    #[inline]
    fn title_indicator(self) -> u8 {
        self.indicator() >> 2 & 0xF
    }

    #[inline]
    fn ssn_offset(self) -> usize {
        if self.indicator() & HAS_POINT_CODE != 0 { 3 } else { 1 }
    }

    #[inline]
    fn title_offset(self) -> usize {
        self.ssn_offset() + usize::from(self.indicator() & HAS_SSN != 0)
    }
}

impl fmt::Display for AddressRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.global_title(), self.title_indicator()) {
            (Some(title), _) => write!(f, "GT {title}, ")?,
            (None, 0) => {}
            (None, indicator) => write!(f, "unreadable GT (format {indicator}), ")?,
        }
        self.point_code().map_or(Ok(()), |point_code| write!(f, "PC {point_code}, "))?;
        self.ssn().map_or(Ok(()), |ssn| write!(f, "SSN {ssn}, "))?;
        f.write_str(if self.routes_on_ssn() { "route on SSN" } else { "route on GT" })
    }
}

impl fmt::Debug for AddressRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{self}]")
    }
}

/// An address kept octet for octet, inline. [`view`](Self::view) reads its fields.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Address {
    length: u8,
    octets: [u8; Self::MAX_LENGTH],
}

impl Address {
    /// An address with every field and 30 digits has 22 octets.
    pub const MAX_LENGTH: usize = 31;
    const EMPTY: Self = Self { length: 0, octets: [0; Self::MAX_LENGTH] };

    /// An address that is routed on its global title. Only 14 bits of a point code are kept.
    pub fn on_title(title: GlobalTitle, ssn: u8, point_code: Option<u16>) -> Self {
        Self::build(0, ssn, point_code, Some(title))
    }

    /// An address that is routed on its subsystem number. Only 14 bits of a point code are kept.
    pub fn on_ssn(ssn: u8, point_code: Option<u16>, title: Option<GlobalTitle>) -> Self {
        Self::build(ROUTE_ON_SSN, ssn, point_code, title)
    }

    #[inline]
    pub fn view(&self) -> AddressRef<'_> {
        AddressRef(self.octets.get(..usize::from(self.length)).unwrap_or_default())
    }

    fn build(routing: u8, ssn: u8, point_code: Option<u16>, title: Option<GlobalTitle>) -> Self {
        let title_indicator = title.map_or(0, |title| title.format.indicator());
        let mut address = Self::EMPTY;
        address.put(&[routing | title_indicator << 2 | HAS_SSN | point_code.map_or(0, |_| HAS_POINT_CODE)]);
        if let Some(point_code) = point_code {
            address.put(&(point_code & POINT_CODE_BITS).to_le_bytes());
        }
        address.put(&[ssn]);
        if let Some(title) = title {
            title.write(|octets| address.put(octets));
        }
        address
    }

    #[inline]
    fn put(&mut self, octets: &[u8]) {
        let start = usize::from(self.length);
        if let Some(space) = self.octets.get_mut(start..start + octets.len()) {
            space.copy_from_slice(octets);
            self.length += octets.len() as u8;
        }
    }
}

impl From<AddressRef<'_>> for Address {
    #[inline]
    fn from(view: AddressRef<'_>) -> Self {
        let mut address = Self::EMPTY;
        address.put(view.0);
        address
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.view(), f)
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.view(), f)
    }
}
