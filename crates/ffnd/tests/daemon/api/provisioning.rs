use crate::harness::*;

const ENGINE: &str = "04931234567801";
const TO_DRIVER: &str = r#"{"msisdn": "+49 1835 8000001"}"#;

#[test]
fn a_number_is_set_read_and_removed_only_from_the_expected_holder() {
    let Railway { mut stp, node } = Railway::new();
    let route = format!("numbers/{ENGINE}");
    assert_eq!([node.api("PUT", &route, TO_DRIVER).status, node.api("PUT", &route, TO_DRIVER).status], [201, 200]);
    assert_eq!(node.api("PUT", &route, r#"{"msisdn": "4918358000002"}"#).status, 409);
    assert_eq!(node.api("GET", "numbers/31234567801", "").json()["msisdn"], DRIVER.msisdn);
    assert_eq!(node.api("DELETE", &route, "").json()["needs_confirmation"], true);
    assert_eq!(node.api("DELETE", &format!("{route}?confirm=true&msisdn=4918358000002"), "").status, 409);
    assert_eq!(stp.call(ENGINE), DRIVER.msisdn);
    assert_eq!(node.api("DELETE", &format!("{route}?confirm=true"), "").status, 200);
    assert_eq!((node.api("GET", &route, "").status, stp.call(ENGINE).as_str()), (404, "unknownSubscriber"));
}

#[test]
fn removal_notifies_unless_told_not_to() {
    let Railway { mut stp, node } = Railway::new();
    stp.ussd(DRIVER, "**214*04921234501***BULK 02 07 08#");
    node.api("DELETE", "numbers/04921234507?notify=false", "");
    assert_eq!(node.api("DELETE", "numbers?msisdn=4918358000001", "").json()["items"].as_array().unwrap().len(), 2);
    assert_eq!(node.listed("notifications", "functional_number"), ["04921234508", FN]);
    let mut told = [(); 2].map(|()| {
        let notify = stp.opened();
        stp.close(&notify, vlr(), &result(None));
        notify.text()
    });
    told.sort();
    assert_eq!(told, ["##214*04921234501*88**#", "##214*04921234508*88**#"]);
}

#[test]
fn a_subscriber_is_added_changed_and_withdrawn() {
    let Railway { mut stp, node } = Railway::new();
    let (guard, route) = (Mobile { imsi: "262100000000009", msisdn: "4918358000009" }, "subscribers/262100000000009");
    assert_eq!(node.api("PUT", route, r#"{"msisdn": "4918358000009", "classes": "ac", "name": "Zoë"}"#).status, 201);
    assert_eq!(stp.ussd(guard, "**214*04921234501***BULK 01 10#"), "11 02 01 10 00");
    assert_eq!(node.api("GET", "subscribers/4918358000009", "").json()["vlr"], "4918350000007");
    assert_eq!(node.listed("subscribers?search=zo", "imsi"), [guard.imsi]);
    assert_eq!(
        node.api("PUT", route, r#"{"msisdn": "4918358000009", "classes": "C"}"#).json()["registrations_removed"],
        1
    );
    assert_eq!(node.api("DELETE", route, "").json()["items"][0]["functional_number"], "04921234510");
    assert_eq!([stp.call("04921234510"), stp.register(guard, FN)], ["unknownSubscriber", "unexpectedDataValue"]);
}

#[test]
fn a_barred_range_refuses_mobiles_until_it_is_lifted() {
    let Railway { mut stp, node } = Railway::new();
    let route = "barred-ranges/04921234500/04921234599";
    stp.register(DRIVER, FN);
    assert_eq!(
        [node.api("PUT", route, "").status, node.api("PUT", &format!("{route}?confirm=true"), "").status],
        [409, 200]
    );
    assert_eq!(node.listed("barred-ranges", "last"), ["04921234599"]);
    assert_eq!([stp.register(DRIVER, FN), stp.call(FN)], ["41", "unknownSubscriber"]);
    assert_eq!([node.api("DELETE", route, "").status, node.api("DELETE", route, "").status], [204, 404]);
    assert_eq!(stp.register(DRIVER, FN), "01");
}

#[test]
fn a_function_list_makes_bulk_enhanced() {
    let Railway { mut stp, node } = Railway::new();
    let route = "function-lists/049212345";
    assert_eq!(node.api("PUT", route, r#"{"function_codes": ["02", "01", "08"]}"#).status, 201);
    assert_eq!(node.api("GET", route, "").json()["function_codes"], serde_json::json!(["02", "08"]));
    assert_eq!(stp.ussd(DRIVER, "**214*04921234501***BULK 00#"), "11 03 01 02 08 00");
    assert_eq!(node.api("DELETE", route, "").status, 204);
    assert!(node.listed("function-lists", "root").is_empty());
    assert_eq!(stp.ussd(DRIVER, "**214*04921234501***BULK 00#"), "11 01 01 00");
}

#[test]
fn lists_come_in_pages_that_cover_everything_once() {
    let Railway { node, stp: _stp } = Railway::new();
    let rows: String = (0..50).map(|row| format!("0492{:05}{:02},4918358000001\n", row / 2 * 7, row % 2 + 1)).collect();
    node.import("numbers", &format!("functional_number,msisdn\n{rows}"));
    for (route, field, count) in [
        ("numbers?", "functional_number", 50),
        ("numbers?msisdn=4918358000001&", "functional_number", 50),
        ("trains?", "train", 25),
        ("subscribers?", "imsi", 4),
        ("history?", "id", 54),
    ] {
        let (mut seen, mut query) = (Vec::new(), Some(format!("{route}limit=3")));
        while let Some(page) = query {
            seen.extend(node.listed(&page, field));
            query =
                node.api("GET", &page, "").json()["next"].as_str().map(|next| format!("{route}limit=3&after={next}"));
        }
        assert_eq!((seen.len(), seen), (count, node.listed(route, field)), "{route}");
    }
    assert_eq!(node.listed("numbers?train=14", "functional_number"), ["04920001401", "04920001402"]);
    assert_eq!(node.listed("trains?prefix=14", "train"), ["00014", "00140", "00147"]);
}
