//! The user-to-user element (SRS 15, 11.5.5).

use ffn_eirene::FunctionalNumber;

use crate::item::{self, NUMBER, POSITION};
use crate::unconfirmed::{MAX_CONTENTS, MAX_CONTENTS_IN_SETUP, OTDI_DISCRIMINATOR};
use crate::{Error, Item, Meaning, Otdi, Position};

const USER_SPECIFIC: u8 = 0x00;

/// What the protocol discriminator says the information is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    /// A series of [`Item`]s.
    Tagged,
    /// IA5 characters, which is how expanded OTDI travels.
    Characters,
    Other(u8),
}

/// Keeps the octets as they came, so that what is not understood passes through unchanged.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Element {
    discriminator: u8,
    information: Vec<u8>,
}

impl Element {
    pub const IDENTIFIER: u8 = 0x7E;

    /// With no number, the tag has length zero (SRS 15, 11.5.6).
    pub fn presenting(number: Option<FunctionalNumber>) -> Self {
        let digits = number.map(FunctionalNumber::digits).unwrap_or_default().to_tbcd();
        Self { discriminator: USER_SPECIFIC, information: [&[NUMBER, digits.len() as u8], &*digits].concat() }
    }

    /// Reads identifier, length and contents. A fault inside a tag is left for [`Self::items`] to find.
    pub fn decode(octets: &[u8]) -> Result<Self, Error> {
        match octets {
            [Self::IDENTIFIER, length, contents @ ..] if usize::from(*length) == contents.len() => {
                Self::from_contents(contents)
            }
            [Self::IDENTIFIER, length, rest @ ..] => Err(Error::Length { announced: *length, found: rest.len() }),
            _ => Err(Error::NotAnElement),
        }
    }

    /// Reads from the protocol discriminator on, as ISUP and SIP carry it.
    pub fn from_contents(contents: &[u8]) -> Result<Self, Error> {
        let (&discriminator, information) = contents.split_first().ok_or(Error::Empty)?;
        if contents.len() > MAX_CONTENTS {
            return Err(Error::TooLong);
        }
        Ok(Self { discriminator, information: information.to_vec() })
    }

    pub fn encode(&self) -> Vec<u8> {
        let contents = self.contents();
        [vec![Self::IDENTIFIER, contents.len() as u8], contents].concat()
    }

    pub fn contents(&self) -> Vec<u8> {
        [&[self.discriminator], self.information()].concat()
    }

    /// What follows the protocol discriminator.
    pub fn information(&self) -> &[u8] {
        &self.information
    }

    pub fn protocol(&self) -> Protocol {
        match self.discriminator {
            USER_SPECIFIC => Protocol::Tagged,
            OTDI_DISCRIMINATOR => Protocol::Characters,
            other => Protocol::Other(other),
        }
    }

    /// A SETUP has less room than ALERT and CONNECT.
    pub fn fits_setup(&self) -> bool {
        self.information.len() < MAX_CONTENTS_IN_SETUP
    }

    /// The tags in their order; none under another protocol. An error ends them.
    pub fn items(&self) -> impl Iterator<Item = Result<Item<'_>, Error>> {
        item::split(if self.protocol() == Protocol::Tagged { self.information() } else { &[] })
    }

    /// The first tag 5, if it holds a valid functional number. Damage further on does not hide it.
    pub fn number(&self) -> Option<FunctionalNumber> {
        match self.first(NUMBER)? {
            Meaning::Number(digits) => FunctionalNumber::new(digits).ok(),
            _ => None,
        }
    }

    pub fn position(&self) -> Option<Position> {
        match self.first(POSITION)? {
            Meaning::Position(position) => Some(position),
            _ => None,
        }
    }

    pub fn otdi(&self) -> Option<Otdi> {
        (self.protocol() == Protocol::Characters).then(|| Otdi::from_characters(self.information()).ok())?
    }

    pub fn with_number(&self, number: Option<FunctionalNumber>) -> Result<Self, Error> {
        self.with_item(NUMBER, &number.map(FunctionalNumber::digits).unwrap_or_default().to_tbcd())
    }

    pub fn with_position(&self, position: &Position) -> Result<Self, Error> {
        self.with_item(POSITION, &position.encode()?)
    }

    /// Replaces the first item with this tag, or else adds one at the end. All others keep their octets and order.
    pub fn with_item(&self, tag: u8, value: &[u8]) -> Result<Self, Error> {
        if self.protocol() != Protocol::Tagged {
            return Err(Error::NotTagged);
        }
        let mut new = Some(item::encode(tag, value)?);
        let mut contents = vec![self.discriminator];
        for item in self.items() {
            let item = item?;
            contents.extend(new.take_if(|_| item.tag == tag).as_deref().unwrap_or(item.octets));
        }
        contents.extend(new.unwrap_or_default());
        Self::from_contents(&contents)
    }

    fn first(&self, tag: u8) -> Option<Meaning> {
        self.items().flatten().find(|item| item.tag == tag)?.meaning().ok()
    }
}

/// What the MSC sends to dispatchers (FFFS 9).
impl From<Otdi> for Element {
    fn from(otdi: Otdi) -> Self {
        Self { discriminator: OTDI_DISCRIMINATOR, information: otdi.to_string().into_bytes() }
    }
}
