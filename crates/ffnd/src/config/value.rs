//! The kinds of value in the file. Each says, when it is wrong, what a right one looks like.

use std::fmt;
use std::marker::PhantomData;
use std::net::{IpAddr, SocketAddr};
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use ffn_digits::Digits;
use ffn_eirene::{Classes, Imsi, InternationalCode};
use serde::de::{self, Deserialize, Deserializer, IntoDeserializer};

use super::source::{Fault, require};

/// A value that is written as a string, or for some as an integer.
pub(super) trait Value: Sized {
    const TAKES_INTEGERS: bool = false;

    fn expected() -> String;
    fn read(text: &str) -> Option<Self>;
}

struct Visitor<T>(PhantomData<T>);

impl<T: Value> de::Visitor<'_> for Visitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&T::expected())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        T::read(text).ok_or_else(|| E::custom(format_args!("{text:?} will not do: write {}", T::expected())))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<T, E> {
        let value = T::TAKES_INTEGERS.then(|| T::read(&number.to_string())).flatten();
        value.ok_or_else(|| E::custom(format_args!("{number} will not do: write {}", T::expected())))
    }
}

/// Declares a wrapper that is read as a [`Value`].
macro_rules! value {
    ($(#[$doc:meta])* $name:ident($inner:ty), $(integers: $integers:literal,)? $expected:literal, $read:expr) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq)]
        pub(super) struct $name(pub(super) $inner);

        impl Value for $name {
            $(const TAKES_INTEGERS: bool = $integers;)?

            fn expected() -> String {
                $expected.into()
            }

            fn read(text: &str) -> Option<Self> {
                let read: fn(&str) -> Option<$inner> = $read;
                read(text).map(Self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_any(Visitor(PhantomData))
            }
        }
    };
}

fn parsed<T: FromStr>(text: &str) -> Option<T> {
    text.parse().ok()
}

fn decimal(text: &str, lengths: RangeInclusive<usize>) -> Option<Digits> {
    parsed::<Digits>(text).filter(|digits| digits.is_decimal() && lengths.contains(&digits.len()))
}

value! {
    PointCode(u16), integers: true, "an ITU point code from 0 to 16383, such as 100 or \"0-12-4\"",
    |text| parsed::<ffn_m3ua::PointCode>(text)?.to_itu()
}
value! {
    /// A global title, or the start of one.
    Number(Digits), "1 to 15 digits in quotes, such as \"491835\"",
    |text| decimal(text.strip_prefix('+').unwrap_or(text), 1..=15)
}
value! { Code(InternationalCode), "three digits in quotes, such as \"049\"", parsed }
value! { ImsiValue(Imsi), "6 to 15 digits in quotes", parsed }
value! {
    /// MCC and MNC, joined.
    Plmn(Digits), "MCC and MNC in quotes, such as \"262-10\"",
    |text| text.split_once('-').and_then(|(mcc, mnc)| decimal(mcc, 3..=3)?.join(decimal(mnc, 2..=3)?))
}
value! {
    Span(Duration), "a time above zero with its unit, in quotes, such as \"500ms\", \"10s\" or \"90d\"",
    |text| humantime::parse_duration(text).ok().filter(|span| !span.is_zero())
}
value! { Socket(SocketAddr), "an IP address and a port, such as \"192.0.2.1:2905\" or \"[2001:db8::1]:2905\"", parsed }
value! { Ip(IpAddr), "an IP address, such as \"192.0.2.1\"", parsed }
value! { Transport(ffn_transport::Kind), "one of \"sctp\", \"sctp-udp\", \"tcp\"", parsed }
value! {
    Zone(jiff::tz::TimeZone), "the name of a time zone, such as \"Europe/Berlin\"",
    |text| jiff::tz::TimeZone::get(text).ok().filter(|zone| !zone.is_unknown())
}
value! { Short(ffn_eirene::lda::ShortCode), integers: true, "four digits that start with 1, such as \"1200\"", parsed }
value! {
    Phone(ffn_eirene::Msisdn), "an E.164 number in quotes, starting with its country code",
    |text| parsed(text.strip_prefix('+').unwrap_or(text))
}
value! {
    Numbers(ffn_eirene::sms::NumberPattern), "a functional number or a phone number with +, or the start of one and *", parsed
}
value! { ClassSet(Classes), "letters from A to D, such as \"AC\"", parsed }
value! {
    Length(RangeInclusive<usize>), integers: true, "a number of digits such as 5, or a range such as \"4-9\"",
    |text| text.split_once('-').or(Some((text, text))).and_then(|(low, high)| Some(parsed(low)?..=parsed(high)?))
}
value! {
    NetworkIndicator(u8), integers: true, "\"international\", \"national\" or a number from 0 to 3",
    |text| match text {
        "international" => Some(0),
        "national" => Some(2),
        _ => parsed(text).filter(|value| *value <= 3),
    }
}
value! {
    TrafficMode(ffn_m3ua::TrafficMode), "\"override\" or \"loadshare\"",
    |text| match text {
        "override" => Some(ffn_m3ua::TrafficMode::Override),
        "loadshare" | "load-share" => Some(ffn_m3ua::TrafficMode::Loadshare),
        _ => None,
    }
}
value! {
    /// A name that is safe in logs and in the history.
    Name(String), "1 to 64 letters, digits, spaces or . _ - @ :",
    |text| {
        let is_plain = text.chars().all(|character| character.is_alphanumeric() || " ._-@:".contains(character));
        (is_plain && (1..=64).contains(&text.chars().count())).then(|| text.to_owned())
    }
}

/// One of an enum's names.
#[derive(Debug, Clone, Copy)]
pub(super) struct Choice<T>(pub(super) T);

impl<T: FromStr + strum::VariantNames> Value for Choice<T> {
    fn expected() -> String {
        format!("one of \"{}\"", T::VARIANTS.join("\", \""))
    }

    fn read(text: &str) -> Option<Self> {
        parsed(text).map(Self)
    }
}

impl<'de, T: FromStr + strum::VariantNames> Deserialize<'de> for Choice<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Visitor(PhantomData))
    }
}

/// A value, or `"off"`.
#[derive(Debug, Clone)]
pub(super) struct OrOff<T>(pub(super) Option<T>);

impl<T: Value> Value for OrOff<T> {
    const TAKES_INTEGERS: bool = T::TAKES_INTEGERS;

    fn expected() -> String {
        format!("\"off\", or {}", T::expected())
    }

    fn read(text: &str) -> Option<Self> {
        if text == "off" { Some(Self(None)) } else { T::read(text).map(|value| Self(Some(value))) }
    }
}

impl<'de, T: Value> Deserialize<'de> for OrOff<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Visitor(PhantomData))
    }
}

value! {
    Rate(u32), integers: true, "a number of dialogues a second, from 1 to 10000000",
    |text| parsed(text).filter(|rate| (1..=10_000_000).contains(rate))
}

/// A list, or its only item alone.
#[derive(Debug, Clone)]
pub(super) struct List<T>(pub(super) Vec<T>);

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> de::Visitor<'de> for List<T> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value, or a list in square brackets")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self, E> {
        T::deserialize(text.into_deserializer()).map(|only| Self(vec![only]))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Self, E> {
        T::deserialize(number.into_deserializer()).map(|only| Self(vec![only]))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Self, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(items)).map(Self)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

/// A time between `shortest` and `longest`, or the default.
pub(super) fn span_within(
    given: Option<&Span>,
    default: Duration,
    (shortest, longest): (Duration, Duration),
    key: impl fmt::Display,
) -> Result<Duration, Fault> {
    let span = given.map_or(default, |span| span.0);
    let (from, to) = (humantime::format_duration(shortest), humantime::format_duration(longest));
    require((shortest..=longest).contains(&span), key, format_args!("write a time from {from} to {to}"))?;
    Ok(span)
}
