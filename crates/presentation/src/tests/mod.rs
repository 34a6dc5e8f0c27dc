//! `pfn_N` is a section of the presentation FFFS, `fffs_N` one of the functional addressing FFFS.

mod calls;
mod element;
mod properties;
mod screen;
mod switch;

use ffn_eirene::FunctionalNumber;

use crate::*;

const DRIVER: &str = "04921234501";
const CONTROLLER: &str = "04971234501";
const FRENCH_DRIVER: &str = "03320987601";

fn number(text: &str) -> FunctionalNumber {
    text.parse().unwrap()
}

fn presenting(text: &str) -> Element {
    Element::presenting(Some(number(text)))
}

fn octets(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

fn contents(text: &str) -> Element {
    Element::from_contents(&octets(text)).unwrap()
}

fn phone() -> Option<Line> {
    Some(Line::Phone("4918358000001".parse().unwrap()))
}
