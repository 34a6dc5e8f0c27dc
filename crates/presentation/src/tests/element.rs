use std::time::Duration;

use super::*;

const CONFIRMATION: &str = "2c0100 0a000000 05 10 21436599";

fn position() -> Position {
    Position {
        latitude: Angle { degrees: 50, minutes: 6, hundredths: 2550 },
        north: true,
        longitude: Angle { degrees: 8, minutes: 39, hundredths: 4575 },
        west: false,
        height_metres: 112,
        speed_kmh: 160,
        heading_degrees: 270,
        elapsed_seconds: 3,
        distance: 1333,
        scale: Scale::Decimetres,
    }
}

fn meanings(element: &Element) -> Vec<Result<Meaning, Error>> {
    element.items().map(|item| item?.meaning()).collect()
}

#[test]
fn srs_11_5_5_the_number_is_tag_5_in_bcd() {
    assert_eq!(presenting(DRIVER).encode(), octets("7e 09 00 05 06 40 29 21 43 05 f1"));
    assert_eq!(presenting("049212345601").encode(), octets("7e 09 00 05 06 40 29 21 43 65 10"));
    assert_eq!(Element::decode(&presenting(DRIVER).encode()).unwrap().number(), Some(number(DRIVER)));
}

#[test]
fn srs_11_5_6_no_number_is_a_tag_of_length_zero() {
    assert_eq!(Element::presenting(None).encode(), octets("7e 03 00 05 00"));
    assert_eq!(Element::presenting(None).number(), None);
}

#[test]
fn pfn_9_other_tags_keep_their_octets_and_order() {
    let changed = contents("00 63 02 aabb 02 80 05 00 09 00").with_number(Some(number(DRIVER))).unwrap();
    assert_eq!(changed, contents("00 63 02 aabb 02 80 05 06 4029214305f1 09 00"));
    assert_eq!(changed.number(), Some(number(DRIVER)));
    assert_eq!(contents("00 09 00").with_number(None), Ok(contents("00 09 00 05 00")));
}

#[test]
fn the_answer_to_a_confirmation_has_no_length() {
    let confirmation = Confirmation {
        duration: Duration::from_secs(30),
        since_end: Duration::from_secs(1),
        priority: 5,
        cause: 0x10,
        group_call: "12345699".parse().unwrap(),
    };
    let both = contents(&format!("00 02 01 03 0d {CONFIRMATION}"));
    assert_eq!(meanings(&both), [Ok(Meaning::Answer(1)), Ok(Meaning::Confirmation(confirmation))]);
    assert_eq!(contents("00").with_item(2, &[0x80]), Ok(contents("00 02 80")));
    assert_eq!(contents("00").with_item(2, &[13]), Err(Error::TagLength { tag: 2, expected: 13, found: 1 }));
}

#[test]
fn pfn_10_damage_is_named_and_hides_no_number_before_it() {
    assert_eq!(Element::decode(&octets("7d 01 00")), Err(Error::NotAnElement));
    assert_eq!(Element::decode(&octets("7e 04 00 05 00")), Err(Error::Length { announced: 4, found: 3 }));
    assert_eq!(Element::decode(&octets("7e 00")), Err(Error::Empty));
    assert_eq!(meanings(&contents("00 05 02 f1 21")), [Err(Error::NotDigits(5))]);
    assert_eq!(meanings(&contents("00 06 01 00")), [Err(Error::TagLength { tag: 6, expected: 14, found: 1 })]);

    let cut = contents("00 05 06 4029214305f1 06 0e 00");
    assert_eq!(cut.number(), Some(number(DRIVER)));
    assert_eq!(cut.with_number(None), Err(Error::CutShort(6)));
}

#[test]
fn an_element_has_a_limit_and_a_lower_one_in_a_setup() {
    let with_text = |length| contents("00").with_item(10, &vec![0; length]);
    assert!(with_text(30).unwrap().fits_setup() && !with_text(31).unwrap().fits_setup());
    assert_eq!(with_text(126).unwrap().encode().len(), 131);
    assert_eq!([with_text(127), with_text(256)], [Err(Error::TooLong), Err(Error::TooLong)]);
    assert!(presenting("049480123456701").with_position(&position()).unwrap().fits_setup());
}

#[test]
fn a_position_is_rounded_to_its_steps_or_refused() {
    let sent = |position: Position| position.encode().map(|octets| Position::decode(&octets));
    let rounded = sent(Position { speed_kmh: 156, heading_degrees: 357, ..position() });
    assert_eq!(rounded, Ok(Position { heading_degrees: 0, ..position() }));
    for (name, wrong) in [
        ("latitude", Position { latitude: Angle { degrees: 90, minutes: 0, hundredths: 1 }, ..position() }),
        ("longitude", Position { longitude: Angle { degrees: 8, minutes: 60, hundredths: 0 }, ..position() }),
        ("height", Position { height_metres: -101, ..position() }),
        ("height", Position { height_metres: 8092, ..position() }),
        ("speed", Position { speed_kmh: 635, ..position() }),
        ("elapsed time", Position { elapsed_seconds: 2048, ..position() }),
        ("distance", Position { distance: 16384, ..position() }),
    ] {
        assert_eq!(sent(wrong), Err(Error::OutOfRange(name)));
    }
    let (latitude, longitude) = Position { west: true, ..position() }.coordinates().unwrap();
    assert_eq!(format!("{latitude:.5} {longitude:.5}"), "50.10708 -8.66271");
}

/// tests/captures/uus.py has tshark read the same file.
#[test]
fn the_elements_that_tshark_reads_are_the_ones_made_here() {
    let far = Position { north: false, west: true, height_metres: -100, scale: Scale::Invalid, ..position() };
    let made = [
        Ok(presenting(DRIVER)),
        Ok(presenting("049212345601")),
        Ok(Element::presenting(None)),
        presenting("049480123456701").with_position(&position()),
        Element::presenting(None).with_position(&far),
        contents("00").with_item(3, &octets(CONFIRMATION)).unwrap().with_number(Some(number(DRIVER))),
        contents("00").with_item(2, &[0x80]),
        presenting(DRIVER).with_item(11, &octets("21436587")),
        presenting(CONTROLLER).with_item(12, &octets("21436599")),
    ];
    let made = made.map(|element| hex::encode(element.unwrap().encode()));
    assert_eq!(made.to_vec(), include_str!("elements.txt").lines().collect::<Vec<_>>());
}
