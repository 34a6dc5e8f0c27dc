use super::*;

#[test]
fn every_format_is_written_read_and_shown() {
    let title = |format, text| GlobalTitle { format, digits: digits(text) };
    let routed = |format, text| Address::on_title(title(format, text), 6, None);
    let one = TitleFormat::One { nature: Nature::National };
    let three = TitleFormat::Three { translation_type: 9, numbering_plan: NumberingPlan::E212 };
    #[rustfmt::skip]
    let table = [
        (Address::on_ssn(8, None, None), "42 08", "SSN 8, route on SSN"),
        (Address::on_ssn(1, Some(0x1234), None), "43 3412 01", "PC 4660, SSN 1, route on SSN"),
        (routed(one, "123"), "06 06 83 2103", "GT 123 (format 1, national), SSN 6, route on GT"),
        (routed(one, "1230"), "06 06 03 2103", "GT 1230 (format 1, national), SSN 6, route on GT"),
        (routed(TitleFormat::Two { translation_type: 9 }, "1234"), "0a 06 09 2143",
            "GT 1234 (format 2, TT 9), SSN 6, route on GT"),
        (routed(three, "123"), "0e 06 09 61 2103", "GT 123 (format 3, TT 9, E.212), SSN 6, route on GT"),
        (routed(TitleFormat::E164, "123"), "12 06 00 11 04 2103",
            "GT 123 (format 4, TT 0, E.164, international), SSN 6, route on GT"),
        (Address::on_ssn(146, Some(100), Some(title(TitleFormat::E214, "1230"))), "53 6400 92 00 72 04 2103",
            "GT 1230 (format 4, TT 0, E.214, international), PC 100, SSN 146, route on SSN"),
    ];
    for (address, text, shown) in table {
        let wire = bytes(text);
        assert_eq!(address.view().octets(), wire, "{shown}");
        assert_eq!(AddressRef::decode(&wire).unwrap().to_string(), shown);
    }
}

#[test]
fn oddities_are_read_and_echoed_exactly() {
    for (text, ssn, title) in [
        ("92 06 00 12 04 2143", Some(6), Some("1234")), // the bit for national use
        ("12 06 00 11 04 21f3", Some(6), Some("123")),  // F for a filler
        ("12 06 00 12 04 21f3", Some(6), Some("123")),  // and no odd flag
        ("10 00 12 04 2143", None, Some("1234")),
        ("12 00 00 12 04 2143", None, Some("1234")),
        ("12 06 00 13 04 2143", Some(6), None), // a national encoding
        ("16 06 2143", Some(6), None),          // format 5
        ("00", None, None),
    ] {
        let wire = bytes(text);
        let address = Address::from(AddressRef::decode(&wire).unwrap());
        let view = address.view();
        assert_eq!((view.ssn(), view.digits(), view.octets()), (ssn, title.map(digits), &wire[..]), "{text}");
    }
}

#[test]
fn missing_fields_and_excess_are_refused() {
    for text in ["", "02", "01 64", "03 6400", "12 06 00 11", "06 06"] {
        assert_eq!(AddressRef::decode(&bytes(text)), Err(Error::AddressTruncated), "{text}");
    }
    assert_eq!(AddressRef::decode(&[0x12; 32]), Err(Error::AddressTooLong));
}

#[test]
fn a_mobile_global_title_swaps_the_network_code_and_has_15_digits_at_most() {
    let derive = |network, code| mobile_global_title(digits("001010123456789"), digits(network), digits(code));
    assert_eq!(
        derive("00101", "9991"),
        Some(GlobalTitle { format: TitleFormat::E214, digits: digits("99910123456789") })
    );
    assert_eq!(derive("00101", "9991835").unwrap().digits, digits("999183501234567"));
    assert_eq!(derive("00102", "9991"), None);
}

#[test]
fn the_longest_prefix_wins() {
    let mut routes: Routes<_> =
        [("99", 'a'), ("9990", 'b'), ("099", 'c')].map(|(p, v)| (digits(p), v)).into_iter().collect();
    let found = ["99901", "9990", "999", "0991", "9", ""].map(|number| routes.get(digits(number)).copied());
    assert_eq!(found, [Some('b'), Some('b'), Some('a'), Some('c'), None, None]);
    assert_eq!((routes.insert(Digits::EMPTY, 'd'), routes.insert(digits("99"), 'e')), (None, Some('a')));
    assert_eq!(routes.get(digits(&"1".repeat(30))), Some(&'d'));
}
