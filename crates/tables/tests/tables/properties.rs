use ffn_eirene::Subscriber;
use ffn_eirene::provision::SubscriberEntry;
use ffn_tables::{Format, read_numbers, write_numbers, write_subscribers};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::common::{networks, read_subscribers, rows};
use crate::workbooks::{sheet_xml, with_sheet};

const HOSTILE: &[&str] = &[
    "=1+1",
    "'",
    "x",
    "@a",
    "-",
    "+",
    "\"",
    "=\"",
    "\n",
    "\r",
    "\t",
    " ",
    "\u{a0}",
    "\u{feff}",
    ",",
    ";",
    "ü",
    "列",
    "_x000D_",
    "<t>&amp;",
    "\u{1a}",
    "#N/A",
    "007",
    "\n262100000000002,49183",
];

fn name() -> impl Strategy<Value = String> {
    prop_oneof![4 => vec(select(HOSTILE), 0..6).prop_map(|pieces| pieces.concat()), 1 => "[^\0]{0,200}"]
}

fn profile() -> impl Strategy<Value = SubscriberEntry> {
    let msisdn = || "[1-9][0-9]{4,14}".prop_map(|digits| digits.parse().unwrap());
    let classes = || "[A-D]{0,4}".prop_map(|letters| letters.parse().unwrap());
    let others = (proptest::option::of(msisdn()), proptest::option::of(msisdn()));
    ("[02-9][0-9]{5,14}", msisdn(), others, classes(), classes(), name()).prop_map(
        |(imsi, msisdn, (fax_msisdn, data_msisdn), classes, supervisor_classes, name)| {
            let imsi = imsi.parse().unwrap();
            SubscriberEntry {
                subscriber: Subscriber { imsi, msisdn, fax_msisdn, data_msisdn, classes, supervisor_classes },
                name,
                profile: Some("cab".parse().unwrap()),
                keys: None,
            }
        },
    )
}

/// A file gives rows, or a message that is safe to print.
fn assert_answered(file: &[u8]) {
    if let Err(error) = read_subscribers(file) {
        assert!(!error.problems.is_empty());
        assert!(error.problems.iter().all(|problem| !problem.to_string().contains(char::is_control)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn subscribers_round_trip(profiles in vec(profile(), 0..60)) {
        for format in [Format::Csv, Format::Xlsx] {
            prop_assert_eq!(&rows(write_subscribers(format, profiles.iter().cloned()).unwrap()), &profiles);
        }
    }

    #[test]
    fn numbers_round_trip(texts in vec(("0492[0-9]{7,10}", "[1-9][0-9]{4,14}"), 0..10)) {
        let numbers: Vec<_> = texts.iter().map(|(number, holder)| (number.parse().unwrap(), holder.parse().unwrap())).collect();
        for format in [Format::Csv, Format::Xlsx] {
            let file = write_numbers(format, numbers.iter().copied()).unwrap();
            prop_assert_eq!(&read_numbers(&file, &networks()).unwrap().rows, &numbers);
        }
    }

    #[test]
    fn any_text_file_is_answered(bytes in vec(any::<u8>(), 0..200), pieces in vec(select(HOSTILE), 0..200)) {
        for body in [&bytes, pieces.concat().as_bytes()] {
            assert_answered(body);
            assert_answered(&[b"imsi,msisdn,name\n", body].concat());
        }
    }

    #[test]
    fn any_damage_to_a_workbook_is_answered(changes in vec(any::<(Index, u8)>(), 1..4)) {
        let damage = |mut bytes: Vec<u8>| {
            changes.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
            bytes
        };
        let xml = sheet_xml(&["imsi", "msisdn"], "<c><v>262100000000001</v></c><c><v>4918358000001</v></c>");
        assert_answered(&damage(with_sheet(&xml)));
        assert_answered(&with_sheet(damage(xml.into_bytes())));
    }
}
