//! The octets of the tests for clauses 6.1.1, 7.1 and 17.7.1 were encoded by pycrate 0.8.1.

use super::*;

fn number(nature: NumberNature, text: &str) -> Option<Number> {
    Some(Number { nature, digits: digits(text) })
}

fn address(text: &str) -> Option<AddressString> {
    Some(AddressString::international(digits(text)))
}

fn dialled() -> InitialDpArg {
    InitialDpArg {
        service_key: 1,
        called_bcd: Some(AddressString::unknown(digits("1200"))),
        calling: number(NumberNature::International, "99900000001"),
        event: Some(2),
        imsi: Some(digits("001010000000001")),
        cell: Some(CELL),
        vlr: address("999002"),
        msc: address("999003"),
        ..Default::default()
    }
}

/// An initialDP with the service key 0 and these fields.
fn initial_dp(fields: &str) -> Result<InitialDpArg, Error> {
    InitialDpArg::decode(&bytes(&format!("3080 800100 {fields} 0000")))
}

#[test]
fn ts_29_078_6_1_1_initial_dp() {
    let forwarded = InitialDpArg {
        service_key: 200,
        called: number(NumberNature::National, "1234"),
        original_called: number(NumberNature::Unspecified, "123"),
        redirecting: number(NumberNature::Subscriber, "5678"),
        event: Some(12),
        cell: Some(CellId { long_mnc: true, lac: 1, ..AREA }),
        ..Default::default()
    };
    let table = [
        (InitialDpArg { service_key: 0x7FFF_FFFF, ..Default::default() }, "300680047fffffff"),
        (
            dialled(),
            "303c800101830884139909000000019c01029f320800010100000000f1bf3411810491990920a309800700f11012345678\
             9f3704919909309f3803812100",
        ),
        (forwarded, "3025800200c88204031021438c04821021039c010c9d0401106587bf3409a30781050011000001"),
    ];
    assert_codes(InitialDpArg::decode, InitialDpArg::write, table);
}

#[test]
fn ts_29_078_6_1_1_initial_dp_with_fields_that_are_not_used() {
    let octets = "30558001018308841399090000000185010a9c01029f320800010100000000f1bf341a020100810491990920a3098007\
                  00f110123456788604919909409f3601019f3704919909309f3803812100bf3b06800491990950";
    assert_eq!(InitialDpArg::decode(&bytes(octets)), Ok(dialled()));
}

#[test]
fn ts_29_002_17_7_1_a_service_area_is_not_a_cell() {
    assert_eq!(InitialDpArg::decode(&bytes("3013800101bf340da309800700f110123456788900")).unwrap().cell, Some(AREA));
}

#[test]
fn ts_29_078_6_1_1_connect() {
    let connect =
        |destination: Option<_>, original_called| ConnectArg { destination: destination.unwrap(), original_called };
    let table = [
        (
            connect(number(NumberNature::International, "99900000001"), number(NumberNature::Unspecified, "1200")),
            "3012a00a04088410990900000001860402102100",
        ),
        (connect(number(NumberNature::National, "1234"), None), "3008a006040403102143"),
    ];
    assert_codes(ConnectArg::decode, ConnectArg::write, table);
}

#[test]
fn ts_29_078_6_1_1_release_call() {
    assert_codes(ReleaseCallArg::decode, ReleaseCallArg::write, [(ReleaseCallArg { cause: 21 }, "04028295")]);
    assert_eq!(ReleaseCallArg::decode(&bytes("a20480028295")), Ok(ReleaseCallArg { cause: 21 }));
}

#[test]
fn ts_29_078_7_1_initial_dp_sms() {
    let bare = InitialDpSmsArg { service_key: 2, ..Default::default() };
    let full = InitialDpSmsArg {
        destination: Some(AddressString::unknown(digits("21234501"))),
        calling: address("99900000001"),
        event: Some(1),
        imsi: dialled().imsi,
        cell: Some(CELL),
        smsc: address("999006"),
        ..bare
    };
    let octets = "3033800102810581123254108207919909000000f1830101840800010100000000f1a50ba309800700f11012345678\
                  870491990960";
    assert_codes(InitialDpSmsArg::decode, InitialDpSmsArg::write, [(full, octets)]);
    for (cell, by_gprs) in [(CELL, "3011800102a609800700f110123456788a0100"), (AREA, "300d800102a608810600f110123407")]
    {
        assert_eq!(InitialDpSmsArg::decode(&bytes(by_gprs)), Ok(InitialDpSmsArg { cell: Some(cell), ..bare }));
    }
}

#[test]
fn ts_29_078_7_1_connect_sms_and_release_sms() {
    let connect = ConnectSmsArg { destination: address("99900000001"), smsc: address("999006") };
    let table = [(connect, "300f8107919909000000f1820491990960"), (ConnectSmsArg::default(), "3000")];
    assert_codes(ConnectSmsArg::decode, ConnectSmsArg::write, table);
    assert_codes(ReleaseSmsArg::decode, ReleaseSmsArg::write, [(ReleaseSmsArg { cause: 21 }, "040115")]);
}

#[test]
fn forms_found_in_the_field_are_read() {
    assert_eq!(initial_dp("bf3409 8307 00f11012345678").unwrap().cell, Some(CELL));
    assert_eq!(initial_dp("bf3407 8305 00f1101234").unwrap().cell, Some(AREA));
    assert_eq!(initial_dp("8205 8390 21430f").unwrap().called, number(NumberNature::National, "1234"));
    assert_eq!(initial_dp("8204 0390 21f3").unwrap().called, number(NumberNature::National, "123"));
    // Presentation is restricted; the extension bit is not set.
    assert_eq!(initial_dp("8303 0397 21").unwrap().calling, number(NumberNature::National, "12"));
    assert_eq!(initial_dp("9f3803 01 2100").unwrap().called_bcd, dialled().called_bcd);
    for with_recommendation_or_diagnostics in ["0403 028091", "0403 849101"] {
        assert_eq!(
            ReleaseCallArg::decode(&bytes(with_recommendation_or_diagnostics)),
            Ok(ReleaseCallArg { cause: 17 })
        );
    }
}

#[test]
fn an_optional_field_that_cannot_be_read_is_absent() {
    for field in [
        "8302 000b",
        "8303 031b 21",
        "8201 03",
        "8203 8310 0f",
        "9c02 0100",
        "9f3202 f110",
        "9f3401 00",
        "bf3405 8303 00f110",
        "bf3402 a309",
        "9f3700",
        "9f3803 d0 4121",
    ] {
        assert_eq!(initial_dp(field), Ok(InitialDpArg::default()), "{field}");
    }
}

#[test]
fn a_mandatory_field_must_be_there_and_sound() {
    assert_eq!(InitialDpArg::decode(&bytes("3003 9c0102")), Err(Error::Missing("serviceKey")));
    assert_eq!(InitialDpSmsArg::decode(&bytes("3000")), Err(Error::Missing("serviceKey")));
    assert_eq!(InitialDpArg::decode(&bytes("3003 8001ff")), Err(ffn_ber::Error::BadValue(fields::SERVICE_KEY).into()));
    assert_eq!(InitialDpArg::decode(&bytes("3005 800101 8209")), Err(ffn_ber::Error::Truncated.into()));
    assert_eq!(ConnectArg::decode(&bytes("3006 a004 04020310")), Err(Error::Missing("destinationRoutingAddress")));
    assert!(ReleaseCallArg::decode(&bytes("040182")).is_err() && ReleaseSmsArg::decode(&bytes("0400")).is_err());
}

#[test]
fn ts_29_078_5_5_an_original_called_number_beyond_the_bound_is_left_out() {
    let destination = Number::international(digits("12"));
    for (length, octets) in [(16, "3013 a005 0403041021 860a 0410 1111111111111111"), (17, "3007 a005 0403041021")] {
        let original_called = Some(Number::international(digits(&"1".repeat(length))));
        assert_writes(octets, |out| ConnectArg { destination, original_called }.write(out));
    }
}
