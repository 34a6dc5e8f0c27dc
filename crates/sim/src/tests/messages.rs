//! The switch against an SMS centre that sends what the node does not.

use ffn_map::forward_sm::{ForwardSmArg, Party};
use ffn_sms::{Address, Deliver, Stamp, UserData};

use super::*;

fn deliver(originator: &str, data: UserData) -> Vec<u8> {
    let submitted = Stamp { time: jiff::Timestamp::now(), offset: jiff::tz::Offset::UTC };
    let (originator, mut tpdu) = (Address::unknown(digits(originator)), Vec::new());
    Deliver { originator, submitted, more_waiting: false, reports: false, data }.write(&mut tpdu);
    tpdu
}

fn part(header: &[u8], text: &str) -> UserData {
    UserData::join(0, 0, header, text.as_bytes()).unwrap()
}

async fn rig() -> (Stp, Stack, Switch, Radio) {
    let stp = stp(Kind::Tcp);
    let (node, switch) = (serving(&stp, Kind::Tcp, 8, Rc::new(Deaf)).await, switch(&stp, Kind::Tcp, None).await);
    let config = RadioConfig::cab(IMSI.parse().unwrap(), "4918358000001".parse().unwrap(), switch::hlr(digits(NODE)));
    let radio = Radio::new(&switch, config);
    (stp, node, switch, radio)
}

/// The TPDUs go in one dialogue, and only the first names the mobile.
async fn forward(node: &Stack, version: u8, opens_empty: bool, imsi: &str, tpdus: &[Vec<u8>]) -> Result<(), Fault> {
    let context = ApplicationContext::new(ContextKind::ShortMsgMtRelay, version).name_in_begin();
    let called = node.address(digits(SWITCH), 8);
    let mut dialogue = node.open(8, called, context, Vec::new(), ffn_stack::Urgency::Ordinary).unwrap();
    if opens_empty {
        dialogue.establish(LIMIT).await?;
    }
    let operation = if version == 3 { Operation::MtForwardSm } else { Operation::MoForwardSm };
    let mut parties = (Party::Imsi(digits(imsi)), Party::Centre(AddressString::international(digits(NODE))));
    for (number, tpdu) in (1..).zip(tpdus) {
        let (destination, origin) = std::mem::replace(&mut parties, (Party::None, Party::None));
        let more_to_send = number < tpdus.len();
        let argument = ForwardSmArg { destination, origin, tpdu: tpdu.into(), more_to_send, imsi: None };
        dialogue.ask(operation, LIMIT, |out| argument.write(out, version)).await?;
    }
    assert_eq!(dialogue.next().await, Err(Failure::Ended));
    Ok(())
}

#[test]
fn ts29002_23_3_a_switch_delivers_in_both_versions_or_says_why_not() {
    run(async {
        let (_stp, node, switch, radio) = rig().await;
        let (tpdus, gone) = ([deliver("77", part(&[], "Halt\n"))], "262108000000008");
        switch.vlr.records.confirm(digits(gone), SubscriberData::default());
        for (version, absent) in [(2, ErrorCode::AbsentSubscriber), (3, ErrorCode::AbsentSubscriberSm)] {
            for opens_empty in [false, true] {
                let send = async |imsi, tpdus: &[Vec<u8>]| forward(&node, version, opens_empty, imsi, tpdus).await;
                assert_eq!(send(IMSI, &tpdus).await, Ok(()));
                assert_eq!(radio.next_received().await.to_string(), r#"SMS from 77: "Halt\n""#);
                assert_eq!(send(IMSI, &[vec![0, 9]]).await, Err(Fault::Map(ErrorCode::SmDeliveryFailure)));
                assert_eq!(send("262108000000009", &tpdus).await, Err(Fault::Map(ErrorCode::UnidentifiedSubscriber)));
                assert_eq!(send(gone, &tpdus).await, Err(Fault::Map(absent)));
                radio.lose_coverage();
                assert_eq!(send(IMSI, &tpdus).await, Err(Fault::Map(absent)));
                radio.regain_coverage(None).await;
            }
        }
    });
}

#[test]
fn ts23040_9_2_3_24_parts_are_joined_in_their_order_and_by_their_originator() {
    run(async {
        let (_stp, node, _switch, radio) = rig().await;
        let tpdus = [
            deliver("77", part(&[0, 3, 9, 2, 2], "world")),
            deliver("77", part(&[0, 3, 9, 2, 2], "world")),
            deliver("88", part(&[0, 3, 9, 2, 1], "never whole")),
            deliver("77", part(&[4, 2, 1, 1, 8, 4, 1, 9, 2, 1], "long ")),
            deliver("77", part(&[0, 3, 9, 2, 1], "hello ")),
            deliver("77", part(&[8, 4, 1, 9, 2, 2], "reference")),
            deliver("77", part(&[0, 3, 9, 2, 3], "beyond the count")),
            deliver("77", UserData::join(0, 4, &[], &[0xCA, 0xFE]).unwrap()),
        ];
        forward(&node, 3, false, IMSI, &tpdus).await.unwrap();
        for wanted in [r#""hello world""#, r#""long reference""#, r#""beyond the count""#, "data cafe"] {
            assert_eq!(radio.next_received().await.to_string(), format!("SMS from 77: {wanted}"));
        }
    });
}
