//! The HLR's parameters. pycrate encoded every expected value, with its MAP module for version 3 and MAPv2 for 2.

use std::fmt::Debug;

use ffn_auc::{Quintuplet, Triplet};
use proptest::collection::vec;

use super::*;
use crate::authentication::*;
use crate::location::*;
use crate::roaming_number::*;
use crate::short_message::*;
use crate::subscriber_data::*;

const TRIPLET: &str = "3022 041011111111111111111111111111111111 040422222222 04083333333333333333";
const QUINTUPLET: &str = "3052 041011111111111111111111111111111111 04082222222222222222 \
    041033333333333333333333333333333333 041044444444444444444444444444444444 041055555555555555555555555555555555";
const CALL: &str =
    "3031 8004919939f4 830100 8400 8604919919f2 87020102 aa0a0a0104040504038090a3 8c00 8e0104 b1060a0101040101 9d0102";

/// A value in one version, and what its codec makes of any octets.
struct Row {
    name: String,
    octets: Vec<u8>,
    written: Vec<u8>,
    reads_back: bool,
    is_stable: Check,
}

type Check = Box<dyn Fn(&[u8]) -> bool>;
type Decode<T> = fn(&[u8]) -> Result<T, Error>;
type Write<T> = fn(&T, &mut Vec<u8>, u8);

fn rows<T: PartialEq + Debug + 'static>(decode: Decode<T>, write: Write<T>, table: &[(T, u8, &str)]) -> Vec<Row> {
    let row = |&(ref value, version, octets): &(T, u8, &str)| Row {
        name: format!("{value:?} in version {version}"),
        octets: bytes(octets),
        written: written(|out| write(value, out, version)),
        reads_back: decode(&bytes(octets)).as_ref() == Ok(value),
        is_stable: Box::new(move |octets| {
            decode(octets).ok().is_none_or(|read| decode(&written(|out| write(&read, out, 3))) == Ok(read))
        }),
    };
    table.iter().map(row).collect()
}

fn other() -> AddressString {
    AddressString::international(digits("99934"))
}

fn location_rows() -> Vec<Vec<Row>> {
    let (imsi, hlr) = (imsi(), number());
    let update = |phases| UpdateLocationArg { imsi, msc: number(), vlr: other(), camel_phases: CamelPhases(phases) };
    let restore = |phases| RestoreDataArg { imsi, camel_phases: CamelPhases(phases) };
    let withdrawn = CancelLocationArg { imsi, kind: Some(CancellationType::SubscriptionWithdraw) };
    let (purge, restored) = (PurgeMsArg { imsi, vlr: Some(other()) }, RestoreDataRes { hlr, not_reachable: true });
    vec![
        rows(
            UpdateLocationArg::decode,
            UpdateLocationArg::write,
            &[
                (update(7), 3, "3017 0403000111 8104919919f2 0404919939f4 a604800204e0"),
                (update(0), 2, "3011 0403000111 8104919919f2 0404919939f4"),
            ],
        ),
        rows(HlrNumber::decode, |it, out, _| it.write(out), &both(HlrNumber(hlr), "3006 0404919919f2")),
        rows(
            RestoreDataArg::decode,
            RestoreDataArg::write,
            &[(restore(7), 3, "300b 0403000111 a604800204e0"), (restore(0), 2, "3005 0403000111")],
        ),
        rows(RestoreDataRes::decode, |it, out, _| it.write(out), &both(restored, "3008 0404919919f2 0500")),
        rows(
            CancelLocationArg::decode,
            CancelLocationArg::write,
            &[(withdrawn, 3, "a308 0403000111 0a0101"), (CancelLocationArg { imsi, kind: None }, 2, "0403000111")],
        ),
        rows(
            PurgeMsArg::decode,
            PurgeMsArg::write,
            &[(purge, 3, "a30b 0403000111 8004919939f4"), (purge, 2, "300b 0403000111 0404919939f4")],
        ),
    ]
}

fn authentication_rows() -> Vec<Vec<Row>> {
    let ask = |vectors| SendAuthenticationInfoArg::new(imsi(), vectors);
    let rand = [0x11; 16];
    let triplets = Vectors::Triplets(vec![Triplet { rand, sres: [0x22; 4], kc: [0x33; 8] }]);
    let quintuplet = Quintuplet { rand, xres: [0x22; 8], ck: [0x33; 16], ik: [0x44; 16], autn: [0x55; 16] };
    vec![
        rows(
            SendAuthenticationInfoArg::decode,
            SendAuthenticationInfoArg::write,
            &[
                (
                    SendAuthenticationInfoArg { resynchronisation: Some((rand, [0x22; 14])), ..ask(2) },
                    3,
                    "302f 8003000111 020102 3022 041011111111111111111111111111111111 \
                     040e2222222222222222222222222222 830100",
                ),
                (SendAuthenticationInfoArg { is_for_vlr: false, ..ask(1) }, 3, "300b 8003000111 020101 830101"),
                (ask(MAX_VECTORS), 2, "0403000111"),
            ],
        ),
        rows(
            Vectors::decode,
            Vectors::write,
            &[
                (triplets.clone(), 3, &format!("a326 a024 {TRIPLET}")),
                (triplets, 2, &format!("3024 {TRIPLET}")),
                (Vectors::Quintuplets(vec![quintuplet]), 3, &format!("a356 a154 {QUINTUPLET}")),
                (Vectors::Triplets(Vec::new()), 3, "a300"),
                (Vectors::Triplets(Vec::new()), 2, ""),
            ],
        ),
    ]
}

fn terminating_rows() -> Vec<Vec<Row>> {
    let (imsi, msisdn, centre) = (imsi(), number(), other());
    let enquiry = ProvideRoamingNumberArg { imsi, msc: number(), msisdn: Some(other()), call: CallDetails::default() };
    let routing = |yes| RoutingInfoForSmArg { msisdn, priority: yes, centre, will_deliver: yes };
    let outcome = DeliveryOutcome::AbsentSubscriber;
    let report = |is_for_gprs| ReportDeliveryStatusArg { msisdn, centre, outcome, is_for_gprs };
    let stored_msisdn = Some(msisdn);
    let status =
        InformServiceCentreArg { stored_msisdn, centre_not_included: false, not_reachable: true, memory_full: true };
    vec![
        rows(
            ProvideRoamingNumberArg::decode,
            ProvideRoamingNumberArg::write,
            &both(enquiry, "3011 8003000111 8104919919f2 8204919939f4"),
        ),
        rows(
            RoamingNumber::decode,
            RoamingNumber::write,
            &[(RoamingNumber(number()), 3, "3006 0404919919f2"), (RoamingNumber(number()), 2, "0404919919f2")],
        ),
        rows(
            RoutingInfoForSmArg::decode,
            RoutingInfoForSmArg::write,
            &[
                (routing(false), 3, "3012 8004919919f2 810100 8204919939f4 8a0100"),
                (routing(true), 3, "300f 8004919919f2 8101ff 8204919939f4"),
                (routing(true), 2, "300f 8004919919f2 8101ff 8204919939f4"),
            ],
        ),
        rows(
            RoutingInfoForSmRes::decode,
            |it, out, _| it.write(out),
            &both(RoutingInfoForSmRes { imsi, msc: number() }, "300d 0403000111 a0068104919919f2"),
        ),
        rows(InformServiceCentreArg::decode, |it, out, _| it.write(out), &both(status, "300a 0404919919f2 03020260")),
        rows(
            ReportDeliveryStatusArg::decode,
            ReportDeliveryStatusArg::write,
            &[
                (report(true), 3, "3011 0404919919f2 0404919939f4 0a0101 8300"),
                (report(false), 2, "300f 0404919919f2 0404919939f4 0a0101"),
            ],
        ),
        rows(
            ReadyForSmArg::decode,
            |it, out, _| it.write(out),
            &both(ReadyForSmArg { imsi, reason: AlertReason::MemoryAvailable }, "3008 8003000111 0a0101"),
        ),
        rows(
            AlertServiceCentreArg::decode,
            |it, out, _| it.write(out),
            &both(AlertServiceCentreArg { msisdn, centre }, "300c 0404919919f2 0404919939f4"),
        ),
    ]
}

fn basic_data() -> SubscriberData {
    SubscriberData {
        imsi: Some(imsi()),
        msisdn: Some(number()),
        bearer_services: vec![0x16],
        teleservices: vec![0x11],
        supplementary_services: vec![0x11, 0x81],
        ..SubscriberData::default()
    }
}

fn railway_data() -> SubscriberData {
    SubscriberData {
        teleservices: vec![0x11, 0x91],
        priorities: Some(Priorities { highest: 2, default: 4 }),
        broadcasts: vec![Broadcast { group: digits("200"), may_start: true }],
        groups: vec![digits("299")],
        ..basic_data()
    }
}

fn camel() -> Camel {
    Camel {
        calls: Some(Trigger { scf: number(), service_key: 200, phase: 2, release_on_failure: true }),
        short_messages: Some(Trigger { scf: other(), service_key: 7, phase: 3, release_on_failure: false }),
    }
}

fn deletion(of_version_3: bool) -> DeleteSubscriberDataArg {
    let codes = |old, new| [old].into_iter().chain(of_version_3.then_some(new)).collect();
    DeleteSubscriberDataArg {
        imsi: imsi(),
        bearer_services: vec![0x16],
        teleservices: codes(0x11, 0x91),
        supplementary_services: codes(0x81, EMLPP_CODE),
        broadcasts: of_version_3,
        groups: of_version_3,
        camel: of_version_3,
    }
}

fn data_rows() -> Vec<Vec<Row>> {
    vec![
        rows(
            SubscriberData::decode,
            |data, out, version| out.extend(data.parts(version).concat()),
            &[
                (
                    basic_data(),
                    2,
                    "3030 8003000111 8104919919f2 82010a 830100 a403040116 a603040111 \
                     a713 a309040111840105810101 a306040181840105",
                ),
                (
                    railway_data(),
                    3,
                    "304f 8003000111 8104919919f2 82010a 830100 a403040116 a606040111040191 \
                     a71b a309040111840105810101 a306040181840105 a406020102020104 \
                     ab093007040302f0ff0500 ac073005040392f9ff",
                ),
                (
                    SubscriberData { camel: camel(), ..SubscriberData::default() },
                    3,
                    "3033 ad31 a017301230100a0102020200c88004919919f2810101800102 \
                     a616a011300f8001018101078204919939f4830100810103",
                ),
            ],
        )
        .into_iter()
        // Data that says nothing has no parts to read again.
        .map(|row| Row { is_stable: Box::new(|octets| SubscriberData::decode(octets).ok().is_none_or(adds_up)), ..row })
        .collect(),
        rows(
            DeleteSubscriberDataArg::decode,
            DeleteSubscriberDataArg::write,
            &[
                (deletion(true), 3, "301e 8003000111 a109820116830111830191 a2060401810401a1 8700 8800 8900"),
                (deletion(false), 2, "3012 8003000111 a106820116830111 a203040181"),
            ],
        ),
    ]
}

fn both<T: Clone>(value: T, octets: &str) -> [(T, u8, &str); 2] {
    [(value.clone(), 2, octets), (value, 3, octets)]
}

fn table() -> Vec<Row> {
    [location_rows(), authentication_rows(), terminating_rows(), data_rows()].into_iter().flatten().flatten().collect()
}

/// Whether the parts fit a message each, and give the whole again.
fn adds_up(data: SubscriberData) -> bool {
    let (mut sum, parts) = (SubscriberData::default(), data.parts(3));
    parts.iter().for_each(|part| sum.add(part).unwrap());
    sum.imsi = sum.imsi.or(data.imsi.filter(|_| parts.is_empty()));
    sum == data && parts.iter().all(|part| part.len() <= 150)
}

#[test]
fn ts29002_17_7_parameters_are_written_and_read_as_another_implementation_does() {
    for row in table() {
        assert_eq!(hex::encode(&row.written), hex::encode(&row.octets), "{}", row.name);
        assert!(row.reads_back, "{}", row.name);
    }
}

#[test]
fn results_that_only_an_hlr_writes() {
    let stored = |stored_msisdn, version| written(|out| ReportDeliveryStatusRes { stored_msisdn }.write(out, version));
    let purged = |version| written(|out| PurgeMsRes { freeze_tmsi: true }.write(out, version));
    assert_eq!([stored(Some(number()), 3), stored(Some(number()), 2)], ["30060404919919f2", "0404919919f2"].map(bytes));
    assert_eq!([stored(None, 3), stored(None, 2), purged(2), purged(3)], ["", "", "", "30028000"].map(bytes));
}

#[test]
fn a_location_may_be_cancelled_with_an_lmsi() {
    let read = CancelLocationArg::decode(&bytes("a30d 300b 0403000111 040401020304"));
    assert_eq!(read, Ok(CancelLocationArg { imsi: imsi(), kind: None }));
}

#[test]
fn version_2_is_told_nothing_that_it_does_not_know() {
    assert_eq!(SubscriberData { camel: camel(), ..railway_data() }.parts(2), basic_data().parts(2));
    assert_eq!(written(|out| deletion(true).write(out, 2)), written(|out| deletion(false).write(out, 2)));
    let groups = DeleteSubscriberDataArg { groups: true, teleservices: vec![0x91], ..Default::default() };
    assert_eq!((groups.is_needed(2), groups.is_needed(3)), (false, true));
}

#[test]
fn ts29002_8_8_1_the_parts_of_the_largest_subscription_fit_and_add_up() {
    let ids = || (999_950..1_000_000).map(|id| Digits::from_decimal(id, 6).unwrap());
    let data = SubscriberData {
        imsi: Some(digits("001010123456789")),
        groups: ids().collect(),
        broadcasts: ids().map(|group| Broadcast { group, may_start: true }).collect(),
        camel: camel(),
        ..railway_data()
    };
    assert!((7..=8).contains(&data.parts(3).len()));
    assert!(data.parts(3).iter().all(|part| SubscriberData::decode(part).unwrap().imsi == data.imsi));
    assert!(adds_up(data));
}

#[test]
fn the_details_of_a_call_reach_the_vlr_under_its_tags() {
    let enquiry = |call: &str, version| {
        let call = CallDetails::decode(&bytes(call)).unwrap();
        let argument = ProvideRoamingNumberArg { imsi: imsi(), msc: number(), msisdn: Some(other()), call };
        written(|out| argument.write(out, version))
    };
    let (start, signal) = ("8003000111 8104919919f2 8204919939f4", "a60a0a0104040504038090a3");
    let rest = "8700 8804919919f2 89020102 8c0104 ae060a0101040101 970102";
    assert_eq!(enquiry(CALL, 3), bytes(&format!("3037 {start} {signal} {rest}")));
    assert_eq!(enquiry(CALL, 2), bytes(&format!("301d {start} {signal}")));
    // Of the wrong form, not empty, too long and empty.
    assert_eq!(enquiry("3012 8004919939f4 8a0100 8c0100 8e020404 9d00", 3), bytes(&format!("3011 {start}")));
    assert!(CallDetails::decode(&bytes(CALL)).unwrap().wants_optimal_routing);
    assert!(!CallDetails::decode(&bytes("3006 8004919939f4")).unwrap().wants_optimal_routing);
}

#[test]
fn the_secrets_of_a_vector_are_all_but_rand_and_autn() {
    let secrets = |octets: &str| Vectors::secrets(&bytes(octets)).unwrap().concat();
    assert_eq!(secrets(&format!("3024 {TRIPLET}")), [&[0x22; 4][..], &[0x33; 8]].concat());
    assert_eq!(secrets(&format!("a356 a154 {QUINTUPLET}")), [&[0x22; 8][..], &[0x33; 16], &[0x44; 16]].concat());
    assert_eq!(secrets("a300"), []);
}

thread_local!(static TABLE: Vec<Row> = table());

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(29002),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn whatever_is_read_from_a_damaged_parameter_of_the_hlr_survives_being_written(
        damage in vec((any::<Index>(), any::<u8>()), 1..3),
    ) {
        TABLE.with(|table| {
            for row in table.iter().filter(|row| !row.octets.is_empty()) {
                let mut octets = row.octets.clone();
                damage.iter().for_each(|(index, octet)| *index.get_mut(&mut octets) = *octet);
                assert!((row.is_stable)(&octets), "{} as {}", row.name, hex::encode(octets));
            }
        });
    }

    #[test]
    fn any_subscription_is_the_sum_of_its_parts(
        codes in vec(any::<u8>(), 0..20),
        groups in vec(("[0-9]{1,6}", any::<bool>()), 0..=50),
    ) {
        let data = SubscriberData {
            bearer_services: codes.clone(),
            supplementary_services: codes,
            groups: groups.iter().map(|(id, _)| digits(id)).collect(),
            broadcasts: groups.iter().map(|(id, start)| Broadcast { group: digits(id), may_start: *start }).collect(),
            camel: camel(),
            ..railway_data()
        };
        prop_assert!(adds_up(data));
    }
}
