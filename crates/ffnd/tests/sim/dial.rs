//! `ffnd sim dial`.

use super::*;

const CELL: &str = "--cell 262-10-6699-15437";
const CELLS: &str = "mcc,mnc,lac,ci,short_code,phone_number
262,10,6699,15437,1200,4918357000001
262,10,6699,*,1200,4918357000002
";

fn lab() -> Lab {
    let lab = Lab::start(1);
    fs::write(lab.folder.path().join("cells.csv"), CELLS).unwrap();
    Process::start(&lab.folder, "import cells cells.csv --config ffnd.toml").output();
    lab.sim(REGISTER).output();
    lab
}

#[test]
fn every_instruction_is_printed_and_is_a_success() {
    let lab = lab();
    for (arguments, wanted) in [
        (format!("1200 {CELL}"), "connect to +4918357000001"),
        ("1200 --cell 262-10-6699".to_owned(), "connect to +4918357000002"),
        ("1200".to_owned(), "releaseCall with cause 3"),
        (format!("21234501 {CELL}"), "connect to +4918358000001 (originally called: 04921234501)"),
        (format!("+4918358000002 {CELL}"), "continue"),
        (format!("1200 {CELL} --sms"), "connectSMS to +4918357000001#1200 through SMS centre +4918350000009"),
        (format!("21234501 {CELL} --sms"), "connectSMS through SMS centre +4918350000009"),
        (format!("1300 {CELL} --sms"), "releaseSMS with cause 1"),
        (format!("+4918358000002 {CELL} --sms"), "continueSMS"),
    ] {
        assert_eq!(lab.sim(&format!("dial {arguments}")).output().trim_end(), wanted, "{arguments}");
    }
}

#[test]
fn every_phase_carries_the_mobile_and_its_cell() {
    let lab = lab();
    for phase in 2..=4 {
        for (option, instruction, destination) in
            [("", "connect", "+4918357000001"), ("--sms", "connectSMS", "+4918357000001#1200")]
        {
            let arguments = format!("dial 1200 {CELL} {CAB_2} {option} --camel-phase {phase} --json --pcap dial.pcap");
            let answer = lab.sim(&arguments).json();
            assert_eq!([&answer["instruction"], &answer["destination"]], [instruction, destination]);
            let decoded = Process::start(&lab.folder, "decode dial.pcap").output();
            let phase = format!("phase {}", if option.is_empty() { phase } else { phase.max(3) });
            for wanted in [&phase, "262100000000002", "4918358000002", "262-10-6699-15437"] {
                assert!(decoded.contains(wanted), "{wanted} is not in {decoded}");
            }
        }
    }
}

#[test]
fn a_trigger_that_reaches_no_node_is_a_failure() {
    let lab = Lab::start(1);
    let text = lab.sim("dial 1200 --node-title 33669000001 --json").fails(1, "no translation");
    let answer: Value = serde_json::from_str(&text).unwrap();
    assert!(answer["instruction"].is_null() && answer["failure"].is_string(), "{answer}");
}
