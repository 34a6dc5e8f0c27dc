use ffn_eirene::{BasicService, Functions};

use super::*;

fn setup(received: Option<Bearer>, dialled: Option<&str>) -> (Option<Bearer>, Option<u8>) {
    let setup = Setup::new(received, dialled.map(number));
    (setup.bearer, setup.subaddress.map(|code| code.value()))
}

#[test]
fn pfn_5_the_msc_expands_otdi_under_another_discriminator() {
    let otdi = Otdi::of(number(DRIVER)).unwrap();
    assert_eq!(otdi.compressed().to_vec(), octets("00 01 44 03 45"));
    let element = Element::from(otdi);
    assert_eq!(element.encode(), b"\x7e\x0d\x04000021234501");
    assert_eq!((element.otdi(), element.number()), (Some(otdi), None));
    assert_eq!(element.with_number(None), Err(Error::NotTagged));
    assert_eq!(presenting(DRIVER).otdi(), None);
}

#[test]
fn pfn_5_otdi_holds_twelve_digits_and_no_international_code() {
    assert_eq!(Otdi::of(number("049480123456701")).unwrap().to_string(), "480123456701");
    assert_eq!(Otdi::of(number("03321234501")), Otdi::of(number(DRIVER)));
    assert_eq!(Otdi::from_compressed(&octets("e8 d4 a5 0f ff")).unwrap().to_string(), "999999999999");
    assert_eq!(Otdi::from_compressed(&octets("e8 d4 a5 10 00")), Err(Error::NotOtdi));
    assert_eq!(Otdi::from_compressed(&[0; 4]), Err(Error::OtdiLength(4)));
}

#[test]
fn fffs_6_8_the_subaddress_and_a_missing_bearer_come_from_the_dialled_digits() {
    assert_eq!(setup(Some(Bearer::Speech), Some("04921234506")), (Some(Bearer::Speech), Some(6)));
    assert_eq!(setup(None, Some("04921234506")), (Some(Bearer::Fax), Some(6)));
    assert_eq!(setup(None, Some("04921234552")), (None, Some(52)));
    assert_eq!(setup(None, Some("0496123455406")), (Some(Bearer::Speech), Some(6)));
    assert_eq!([setup(None, None), setup(None, Some("0491200"))], [(None, None); 2]);
}

#[test]
fn fffs_6_8_the_bearer_is_the_default_of_tables_2_and_3() {
    let on_train = |code: u8| number(&format!("049212345{code:02}"));
    let data = [40, 50, 51, 61].map(|code| Bearer::of(on_train(code)).unwrap().to_string());
    assert_eq!(data, ["BS25", "BS24", "BS25", "BS25"]);
    let team = (0..100).map(|code| number(&format!("049612345{code:02}00")));
    for number in (0..52).chain(54..100).map(on_train).chain(team) {
        let service = Bearer::of(number).map(|bearer| match bearer {
            Bearer::Speech => BasicService::Speech,
            Bearer::Fax => BasicService::Fax,
            Bearer::Data2400 | Bearer::Data4800 => BasicService::Data,
        });
        assert_eq!(service, Functions::default().of(number).map(|function| function.service), "{number}");
    }
}

#[test]
fn ts_103_418_5_4_2_a_message_comes_from_the_number_after_the_breakout_code() {
    let sender = |held: Option<&str>| {
        let sender = SmsOriginator::new(held.map(number), "4918358000001".parse().unwrap());
        format!("{} {}", sender.digits, sender.type_of_number)
    };
    assert_eq!(sender(Some("049480123456701")), "900049480123456701 unknown");
    assert_eq!(sender(None), "4918358000001 international");
}
