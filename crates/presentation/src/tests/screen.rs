use super::*;

const DRIVER_LABEL: &str = "FN 21234501 (train 12345, lead driver)";

fn screen() -> Screen {
    Screen::new("049".parse().unwrap())
}

fn shown(screen: &Screen, element: Option<Element>, line: Option<Line>) -> Vec<String> {
    let mut calls = Calls::default();
    calls.open(1, Direction::Terminating);
    let party = calls.receive(1, Message::Setup, element.as_ref(), line).unwrap();
    screen.labels(&party).iter().map(Label::to_string).collect()
}

#[test]
fn pfn_4_a_terminal_shows_its_own_number() {
    let label = |text| screen().number(number(text)).to_string();
    assert_eq!(label(CONTROLLER), "FN 71234501 (location 12345, primary controller)");
    assert_eq!(label("04921234599"), "FN 21234599 (train 12345, function 99)");
}

#[test]
fn pfn_5_only_the_users_own_network_may_lose_its_code() {
    assert_eq!(screen().number(number(DRIVER)).text, "21234501");
    assert_eq!(screen().number(number(FRENCH_DRIVER)).text, FRENCH_DRIVER);
    assert_eq!(Screen { national: false, ..screen() }.number(number(DRIVER)).text, DRIVER);
}

#[test]
fn pfn_8_each_label_says_whether_it_is_a_functional_number() {
    assert_eq!(shown(&screen(), Some(presenting(DRIVER)), phone()), [DRIVER_LABEL]);
    let mut both = Screen { phone_too: true, ..screen() };
    assert_eq!(shown(&both, Some(presenting(DRIVER)), phone()), [DRIVER_LABEL, "Phone 4918358000001"]);
    both.directory.insert("4918358000001".parse().unwrap(), "Cab 1".into());
    assert_eq!(shown(&both, None, phone()), ["Phone Cab 1"]);
}

#[test]
fn pfn_9_a_dispatcher_sees_the_originator_beside_the_group_call() {
    let group = Some(Line::GroupCall("5012345299".parse().unwrap()));
    let expanded = |compressed| Some(Otdi::from_compressed(&octets(compressed)).unwrap().into());
    assert_eq!(
        shown(&screen(), expanded("00 01 44 03 45"), group),
        ["Originator FN 21234501 (train 12345, lead driver)", "Group call 5012345299"]
    );
    assert_eq!(shown(&screen(), expanded("00 00 00 00 00"), group), ["Group call 5012345299"]);
}

#[test]
fn pfn_10_without_a_valid_number_the_line_is_shown_or_nothing() {
    let invalid = ["00 05 00", "00 05 01 21", "00 05 06 4029214a05f1", "00 05 07 40", "01 05 06 4029214305f1"];
    for element in invalid.map(|text| Some(contents(text))).into_iter().chain([None]) {
        assert_eq!(shown(&screen(), element.clone(), phone()), ["Phone 4918358000001"]);
        assert_eq!(shown(&screen(), element, None), [""; 0]);
    }
}
