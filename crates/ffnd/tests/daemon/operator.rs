//! The operator's commands.

use ffn_map::ErrorCode;
use rustix::process::Signal;
use serde_json::Value;

use crate::harness::*;

#[test]
fn one_command_says_who_drives_a_train_and_why_a_registration_failed() {
    let Railway { mut stp, node } = Railway::new();
    stp.register(DRIVER, FN);
    stp.register(RELIEF, FN);
    let text = node.run("train 12345");
    assert!(
        text.lines().any(|line| ["lead driver", DRIVER.msisdn, "Driver"].iter().all(|it| line.contains(it))),
        "{text}"
    );
    assert!(text.lines().last().unwrap().contains("61: 4918358000001 holds the number"), "{text}");
}

#[test]
fn each_verb_works_for_people_and_for_scripts() {
    let [people, scripts] = [(); 2].map(|()| Railway::with(&[("\"50ms\"", "\"1h\"")]));
    for (line, for_people, pointer, for_scripts) in [
        ("status", "over TCP", "/links/0/state", "active"),
        ("subscriber set 262100000000009 --msisdn 4918358000009 --name Guard", "Guard", "/name", "Guard"),
        ("subscriber set 262100000000009 --classes C", "Guard", "/classes", "C"),
        ("subscriber show 4918358000009", "262100000000009", "/name", "Guard"),
        ("subscriber list guard", "Guard", "/items/0/imsi", "262100000000009"),
        ("number set 04931234567801 4918358000009", "engine 12345678", "/msisdn", "4918358000009"),
        ("number set 04921234501 4918358000001", "lead driver", "/source", "operator"),
        ("number show 21234501", "4918358000001", "/functional_number", FN),
        ("number show 04921234501 --at 0s", "4918358000001 held", "/msisdn", DRIVER.msisdn),
        ("number list --msisdn 4918358000009", "04931234567801", "/items/0/call_type", "engine"),
        ("train 12345", "Driver", "/subscribers/4918358000001/name", "Driver"),
        ("number remove 04921234501", "Removed 04921234501", "/msisdn", DRIVER.msisdn),
        ("notifications", FN, "/items/0/msisdn", DRIVER.msisdn),
        ("number remove-all 4918358000009 --confirm --no-notify", "Removed 0493", "/items/0/call_type", "engine"),
        ("history --train 12345 --from 1h", "user:admin", "/items/0/action", "removed"),
        ("function-list set 049212345 07 08", "07 08", "/function_codes/1", "08"),
        ("function-list list", "049212345", "/items/0/root", "049212345"),
        ("export history events.xlsx --train 12345", "Wrote events.xlsx", "/file", "events.xlsx"),
    ] {
        let text = people.node.run(line);
        assert!(text.contains(for_people), "{line}: {text}");
        let json: Value = serde_json::from_str(&scripts.node.run(&format!("{line} --json"))).unwrap();
        assert_eq!(json.pointer(pointer).and_then(Value::as_str), Some(for_scripts), "{line}: {json}");
    }
    assert!(std::fs::read(people.node.path("events.xlsx")).unwrap().starts_with(b"PK"));
    for (line, expected) in [
        ("barred add 04929900000 04929999999", "Barred"),
        ("barred list", "04929999999"),
        ("barred remove 04929900000 04929999999", "lifted"),
        ("function-list remove 049212345", "removed"),
        ("subscriber remove 262100000000009", "Withdrew"),
        ("export subscribers", "262100000000004,4918358000004"),
    ] {
        assert!(people.node.run(line).contains(expected), "{line}");
    }
}

#[test]
fn a_refusal_is_status_1_with_its_cause() {
    let Railway { node, stp: _stp } = Railway::new();
    node.run("number set 04931234567801 4918358000001");
    std::fs::write(node.path("large.csv"), "\n".repeat(8 << 20)).unwrap();
    for (line, cause) in [
        ("number remove 04931234567801", "add --confirm"),
        ("number show 04921234501", "nobody holds"),
        ("number show ../status", "functional_number"),
        ("subscriber set 262100000000009", "--msisdn"),
        ("import numbers large.csv --user viewer", "needs the role operator"),
        ("export numbers --train 12345", "only the history"),
        ("backup ffnd.db --force", "store of a node"),
        ("backup ffnd.db-wal --force", "store of a node"),
        ("export numbers ffnd.db", "store of a node"),
        ("trace 04921234501 --pcap ffnd.db-shm", "store of a node"),
        ("export numbers --json", "name one"),
        ("status --url localhost:8214", "http://"),
        ("backup ffnd.toml", "--force"),
        ("restore ffnd.toml", "in use"),
    ] {
        let output = node.command(&line.split(' ').collect::<Vec<_>>());
        let text = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && text.contains(cause), "{line}: {text}");
    }
}

#[test]
fn users_text_cannot_steer_the_terminal() {
    let Railway { node, stp: _stp } = Railway::new();
    node.api("PUT", "subscribers/262100000000009", r#"{"msisdn": "4918358000009", "name": "a\u001b[2J\nb"}"#);
    assert!(node.run("subscriber show 262100000000009").contains(r"a\u{1b}[2J\nb"));
}

#[test]
fn the_history_can_be_followed() {
    let Railway { mut stp, node } = Railway::new();
    let mut follower = Follower::start(node.prepare_command(&["history", "--follow", "--train", "12345", "--json"]));
    stp.register(DRIVER, "04925432101");
    stp.register(DRIVER, FN);
    stp.register(CLERK, FN);
    let events = [(); 2].map(|()| serde_json::from_str::<Value>(&follower.line()).unwrap());
    assert_eq!([&events[0]["functional_number"], &events[1]["outcome"]], [FN, "42"]);
}

#[test]
fn a_trace_shows_the_whole_dialogues_of_its_subject_and_no_others() {
    for subject in [DRIVER.imsi, DRIVER.msisdn, "21234507"] {
        let Railway { mut stp, node } = Railway::new();
        let mut tracer = Follower::start(node.prepare_command(&["trace", subject, "--pcap", "t.pcap", "--count", "8"]));
        stp.register(RELIEF, "04925432101");
        stp.ussd(DRIVER, "**214*04921234501***BULK 01 07#");
        stp.call("04925432101");
        stp.call("04921234507");
        stp.force_out("04921234507", DRIVER.msisdn);
        let notify = stp.opened();
        stp.close(&notify, vlr(), &error(ErrorCode::UssdBusy));
        let lines = [(); 8].map(|()| tracer.line()).join("\n");
        for part in
            ["BULK 01 07", "11 02 01 07 00", "sendRoutingInfo 04921234507", "forwarded to", "Notify", "ussd-Busy"]
        {
            assert!(lines.contains(part) && !lines.contains("54321"), "{subject}: {part} in\n{lines}");
        }
        assert_eq!(tracer.wait(), Some(0));
        let decoded = ffnd().arg("decode").arg(node.path("t.pcap")).output().unwrap();
        assert!(decoded.status.success() && String::from_utf8_lossy(&decoded.stdout).contains("ussd-Busy"));
    }
}

#[test]
fn a_backup_taken_in_service_is_restored_over_a_crashed_store() {
    let mut railway = Railway::new();
    railway.stp.register(DRIVER, FN);
    railway.node.run("backup night.db");
    railway.stp.register(RELIEF, "04925432101");
    railway.node.signal(Signal::KILL);
    railway.node.wait();
    assert!(railway.node.run("restore night.db").contains("4 subscribers and 1 registrations"));
    railway.start();
    assert_eq!([railway.stp.call(FN), railway.stp.call("04925432101")], [DRIVER.msisdn, "unknownSubscriber"]);
    assert_eq!(railway.stp.register(RELIEF, "04925432101"), "01");
}

#[test]
fn completions_and_man_pages_cover_the_commands() {
    let folder = tempfile::tempdir().unwrap();
    assert!(ffnd().arg("man").arg(folder.path()).status().unwrap().success());
    assert!(std::fs::read_to_string(folder.path().join("ffnd-number-remove.1")).unwrap().contains("confirm"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            String::from_utf8(ffnd().args(["completions", shell]).output().unwrap().stdout)
                .unwrap()
                .contains("dry-run")
        );
    }
}

#[test]
fn a_mistake_in_the_file_does_not_lock_the_operator_out() {
    let Railway { node, stp: _stp } = Railway::new();
    assert!(!node.reload(&[("notify_retry", "notify_rtry")]));
    assert!(node.run("status").contains("notify_rtry"));
}
