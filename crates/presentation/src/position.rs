//! A train's position, for enhanced location dependent addressing (eLDA). The layout is Wireshark's.

use std::fmt;

use crate::Error;

/// Each field's name and width in bits, the most significant first.
const FIELDS: [(&str, u32); 15] = [
    ("latitude", 7),
    ("latitude", 6),
    ("latitude", 13),
    ("north", 1),
    ("longitude", 8),
    ("longitude", 6),
    ("longitude", 13),
    ("west", 1),
    ("height", 13),
    ("speed", 6),
    ("heading", 6),
    ("elapsed time", 11),
    ("distance", 14),
    ("scale", 2),
    ("spare", 5),
];
const LOWEST_METRES: i16 = -100;
/// Of speed and heading.
const STEP: u16 = 10;
const HUNDREDTHS_IN_MINUTE: u16 = 6000;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Angle {
    pub degrees: u8,
    pub minutes: u8,
    /// Of a second.
    pub hundredths: u16,
}

impl Angle {
    fn to_degrees(self, limit: f64, is_positive: bool) -> Option<f64> {
        let minutes = f64::from(self.minutes) + f64::from(self.hundredths) / f64::from(HUNDREDTHS_IN_MINUTE);
        let degrees = f64::from(self.degrees) + minutes / 60.0;
        let is_sound = self.minutes < 60 && self.hundredths < HUNDREDTHS_IN_MINUTE && degrees <= limit;
        is_sound.then_some(if is_positive { degrees } else { -degrees })
    }
}

impl fmt::Display for Angle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}°{:02}'{:02}.{:02}\"", self.degrees, self.minutes, self.hundredths / 100, self.hundredths % 100)
    }
}

/// The unit of [`Position::distance`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, strum::Display, strum::FromRepr)]
pub enum Scale {
    #[strum(to_string = "10 cm")]
    Decimetres,
    #[strum(to_string = "1 m")]
    Metres,
    #[strum(to_string = "10 m")]
    Decametres,
    #[default]
    #[strum(to_string = "no odometry")]
    Invalid,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Position {
    pub latitude: Angle,
    pub north: bool,
    pub longitude: Angle,
    pub west: bool,
    /// -100 to 8,091.
    pub height_metres: i16,
    /// Sent to the nearest 10, up to 630.
    pub speed_kmh: u16,
    /// Sent to the nearest 10.
    pub heading_degrees: u16,
    /// Up to 2,047.
    pub elapsed_seconds: u16,
    /// Up to 16,383.
    pub distance: u16,
    pub scale: Scale,
}

impl Position {
    pub const OCTETS: usize = 14;

    /// Any bits are read; [`Self::coordinates`] says whether they name a place.
    pub fn decode(octets: &[u8; Self::OCTETS]) -> Self {
        let bits = octets.iter().fold(0u128, |bits, octet| bits << 8 | u128::from(*octet));
        let mut left = 8 * Self::OCTETS as u32;
        let [a, b, c, north, d, e, f, west, height, speed, heading, elapsed_seconds, distance, scale, _] =
            FIELDS.map(|(_, width)| {
                left -= width;
                (bits >> left) as u16 & ((1 << width) - 1)
            });
        let angle = |degrees, minutes, hundredths| Angle { degrees: degrees as u8, minutes: minutes as u8, hundredths };
        Self {
            latitude: angle(a, b, c),
            north: north == 1,
            longitude: angle(d, e, f),
            west: west == 1,
            height_metres: height.cast_signed() + LOWEST_METRES,
            speed_kmh: speed * STEP,
            heading_degrees: heading * STEP,
            elapsed_seconds,
            distance,
            scale: Scale::from_repr(scale.into()).unwrap_or_default(),
        }
    }

    /// Refuses a place that does not exist, and a value that its field cannot hold.
    pub fn encode(&self) -> Result<[u8; Self::OCTETS], Error> {
        self.coordinates()?;
        let steps = |value: u16| value.saturating_add(STEP / 2) / STEP;
        let values: [u16; FIELDS.len()] = [
            self.latitude.degrees.into(),
            self.latitude.minutes.into(),
            self.latitude.hundredths,
            self.north.into(),
            self.longitude.degrees.into(),
            self.longitude.minutes.into(),
            self.longitude.hundredths,
            self.west.into(),
            self.height_metres.saturating_sub(LOWEST_METRES).cast_unsigned(),
            steps(self.speed_kmh),
            steps(self.heading_degrees % 360) % (360 / STEP),
            self.elapsed_seconds,
            self.distance,
            self.scale as u16,
            0,
        ];
        let bits = FIELDS.into_iter().zip(values).try_fold(0u128, |bits, ((name, width), value)| {
            if value >> width == 0 { Ok(bits << width | u128::from(value)) } else { Err(Error::OutOfRange(name)) }
        })?;
        let [_, _, octets @ ..] = bits.to_be_bytes();
        Ok(octets)
    }

    /// Latitude and longitude in degrees, with north and east positive.
    pub fn coordinates(&self) -> Result<(f64, f64), Error> {
        Ok((
            self.latitude.to_degrees(90.0, self.north).ok_or(Error::OutOfRange("latitude"))?,
            self.longitude.to_degrees(180.0, !self.west).ok_or(Error::OutOfRange("longitude"))?,
        ))
    }
}
