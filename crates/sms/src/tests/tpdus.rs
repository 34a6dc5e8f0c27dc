//! The octets of sound TPDUs are from pycrate 0.8.1, unless a comment says otherwise.

use std::time::Duration;

use jiff::tz::Offset;

use super::*;

/// TP-MR, TP-DA and TP-PID of [`submit`].
const HEAD: &str = "07 0a919481530010 00";
const HALT: &str = "04c8309b0e";

fn assert_coded(submit: &Submit, octets: &str) {
    assert_eq!(Submit::decode(&bytes(octets)).as_ref(), Ok(submit), "{octets}");
    assert_eq!(written(|out| submit.write(out)), bytes(octets), "{octets}");
}

fn stamp(local: &str, minutes: i32) -> Stamp {
    let offset = Offset::from_seconds(60 * minutes).unwrap();
    Stamp { time: offset.to_timestamp(format!("2026-12-24T{local}").parse().unwrap()).unwrap(), offset }
}

fn deliver(submitted: Stamp, flags: bool) -> Deliver {
    let originator = Address::unknown("90004921234501".parse().unwrap());
    Deliver { originator, submitted, more_waiting: flags, reports: flags, data: halt() }
}

#[test]
fn ts23040_9_2_3_24_user_data_in_each_coding() {
    let seven = |text| (septets(text).unwrap(), Some(text));
    let ucs2 = || (bytes("0421 0442 043e 0439"), Some("Стой"));
    let table = [
        (0x00, "", seven(""), "00"),
        (0x00, "", seven("Halt [km 7] ä€@"), "12 c8309b0edaf0d66dd06de303ed376500"),
        // Unlike in USSD, a final CR is no padding.
        (0x00, "", seven("1234567\r"), "08 31d98c56b3dd1a"),
        // pycrate adds a CR to these seven; tshark reads them.
        (0x00, "", seven("1234567"), "07 31d98c56b3dd00"),
        (0x00, "0003090201", seven("Halt"), "0b 050003090201 9061361d"),
        (0x00, "080412340201", seven("Halt"), "0c 06080412340201 c8309b0e"),
        (0xF5, "", (bytes("00ff80"), None), "03 00ff80"),
        (0x04, "0003090201", (bytes("00ff80"), None), "09 050003090201 00ff80"),
        (0x18, "", ucs2(), "08 04210442043e0439"),
        (0x08, "0003090201", ucs2(), "0e 050003090201 04210442043e0439"),
    ];
    for (scheme, header, (body, text), octets) in table {
        let data = UserData::join(0, scheme, &bytes(header), &body).unwrap();
        assert_eq!(data.split(), (&bytes(header)[..], body));
        assert_eq!(data.text().as_deref(), text);
        let first = if header.is_empty() { "01" } else { "41" };
        assert_coded(&submit(data), &format!("{first} {HEAD} {scheme:02x} {octets}"));
    }
}

#[test]
fn ts23040_9_1_2_5_addresses() {
    let destination = Address::unknown("12#21234501".parse().unwrap());
    let with_hash = Submit { destination, wants_report: true, rejects_duplicates: true, ..submit(halt()) };
    assert_coded(&with_hash, "25 07 0b81212b214305f1 0000 04c8309b0e");

    let read = |address| Submit::decode(&bytes(&format!("0107 {address} 0000 00"))).map(|it| it.destination);
    let table = [
        ("0391 21f3", Ok("+123")),
        ("0381 2103", Ok("123")),
        ("0481 21f3", Ok("123")),
        ("0081", Ok("")),
        ("1481 21436587092143658709", Ok("12345678901234567890")),
        ("1581 21436587092143658709f1", Err(Error::BadAddress)),
        ("0481 f132", Err(Error::BadAddress)),
        ("07d0 c8309b0e", Err(Error::Alphanumeric)),
    ];
    for (address, expected) in table {
        assert_eq!(read(address).map(|it| it.to_string()), expected.map(String::from), "{address}");
    }
    assert_eq!(["01a1f1", "0191f1"].map(|address| read(address).unwrap().is_national()), [true, false]);
}

#[test]
fn ts23040_9_2_3_12_validity_in_each_format() {
    let after = |seconds| Some(Validity::Relative(Duration::from_secs(seconds)));
    let until = |minutes| Some(Validity::Until(stamp("18:30:59", minutes).time));
    let with = |validity| Submit { validity, ..submit(halt()) };
    let tpdu = |first, period| format!("{first} {HEAD} 00 {period} {HALT}");
    let (hour, day) = (3600, 86400);
    let both_ways = [
        ("11", "00", after(300)),
        ("11", "8f", after(12 * hour)),
        ("11", "90", after(12 * hour + 1800)),
        ("11", "a7", after(day)),
        ("11", "a8", after(2 * day)),
        ("11", "c4", after(30 * day)),
        ("11", "c5", after(5 * 7 * day)),
        ("11", "ff", after(63 * 7 * day)),
        ("19", "62214281039500", until(0)),
        ("09", "03103254000000", after(hour + 23 * 60 + 45)),
    ];
    for (first, period, validity) in both_ways {
        assert_coded(&with(validity), &tpdu(first, period));
    }
    let only_read = [
        ("19", "62214281039588", until(-120)),
        ("09", "00000000000000", None),
        ("09", "01a70000000000", after(day)),
        ("09", "022d0000000000", after(45)),
        // Not from pycrate: single shot, and a second octet of the indicator.
        ("09", "c2002d00000000", after(45)),
    ];
    for (first, period, validity) in only_read {
        assert_eq!(Submit::decode(&bytes(&tpdu(first, period))), Ok(with(validity)), "{period}");
    }
    for edge_of_the_century in ["00101000000040", "99211332959548"] {
        let read = Submit::decode(&bytes(&tpdu("19", edge_of_the_century))).unwrap();
        assert_eq!(Submit::decode(&written(|out| read.write(out))), Ok(read));
    }
    for (seconds, period) in [(5 * day + 1, "ac"), (u64::MAX, "ff")] {
        assert_eq!(written(|out| with(after(seconds)).write(out)), bytes(&tpdu("11", period)));
    }
}

#[test]
fn ts23040_9_2_3_11_zones_east_and_west() {
    // pycrate writes more than nine quarters in binary, so the last three are as tshark reads them.
    for (minutes, zone) in [(60, "40"), (-120, "88"), (-210, "49"), (345, "32"), (-720, "8c")] {
        let first = if minutes < 0 { "20" } else { "04" };
        let octets = bytes(&format!("{first} 0e8109009412325410 0000 622142810395{zone} {HALT}"));
        let expected = Terminated::Deliver(deliver(stamp("18:30:59", minutes), minutes < 0));
        assert_eq!(written(|out| expected.write(out)), octets);
        assert_eq!(Terminated::decode(&octets), Ok(expected));
    }
}

#[test]
fn a_zone_that_cannot_be_written_keeps_the_instant() {
    for minutes in [-1, 53, 25 * 60, -25 * 60] {
        let sent = deliver(stamp("18:30:59", minutes), false);
        assert_eq!(Deliver::decode(&written(|out| sent.write(out))).unwrap().submitted.time, sent.submitted.time);
    }
}

#[test]
fn ts23040_9_2_2_3_status_report() {
    let (submitted, discharged) = (stamp("18:30:59", 60), stamp("18:31:02", 60));
    let recipient = submit(halt()).destination;
    let report = StatusReport { reference: 7, recipient, submitted, discharged, status: 0x46, more_waiting: false };
    let octets = bytes("06 07 0a919481530010 62214281039540 62214281132040 46");
    assert_eq!(written(|out| report.write(out)), octets);
    for optional in [&[][..], &[0]] {
        assert_eq!(Terminated::decode(&[&octets, optional].concat()), Ok(Terminated::StatusReport(report.clone())));
    }
}

#[test]
fn what_is_not_sound_is_refused() {
    let table = [
        ("02", "00 00", Error::OtherType),
        ("00", "00 00", Error::OtherType),
        ("01", "00", Error::Truncated),
        ("01", "00 05c8309b0e", Error::BadLength),
        ("01", "00 03c8309b0e", Error::BadLength),
        ("01", "08 03042104", Error::BadLength),
        ("01", "00 a1", Error::TooLong),
        ("01", "04 8d", Error::TooLong),
        ("41", "04 00", Error::BadHeader),
        ("41", "04 020200", Error::BadHeader),
        ("41", "00 06050003090201", Error::BadHeader),
        ("19", "00 62200381039500 00", Error::BadValidity),
        ("09", "00 02000000000000 00", Error::BadValidity),
        ("09", "00 03a00000000000 00", Error::BadValidity),
        ("09", "00 03000600000000 00", Error::BadValidity),
        ("09", "00 04010000000000 00", Error::BadValidity),
        ("09", "00 81808080808080 00", Error::BadValidity),
    ];
    for (first, rest, error) in table {
        assert_eq!(Submit::decode(&bytes(&format!("{first} {HEAD} {rest}"))), Err(error), "{first} {rest}");
    }
    assert_eq!(Terminated::decode(&bytes("04 0081 0000 62314281039540 00")), Err(Error::BadTime));
    assert_eq!([Terminated::decode(&[]), Terminated::decode(&[1])], [Err(Error::Truncated), Err(Error::OtherType)]);
}
