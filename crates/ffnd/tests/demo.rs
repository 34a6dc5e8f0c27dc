#![cfg(test)]
//! `ffnd demo`, as a user runs it.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

const FFND: &str = env!("CARGO_BIN_EXE_ffnd");

/// The demo keeps all its files in `folder`.
fn demo(folder: &Path) -> Command {
    let mut command = Command::new(FFND);
    command.arg("demo").current_dir(folder).env("TMPDIR", folder);
    command
}

fn files_in(folder: &Path) -> Vec<String> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

/// How many processes work below `folder`, as the demo's nodes do.
fn nodes_in(folder: &Path) -> usize {
    let folder = folder.canonicalize().unwrap();
    let working_folders =
        fs::read_dir("/proc").unwrap().filter_map(|entry| fs::read_link(entry.ok()?.path().join("cwd")).ok());
    working_folders.filter(|working| working.starts_with(&folder) && *working != folder).count()
}

fn wait_until(what: &str, done: impl Fn() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < Duration::from_secs(30), "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Signals a demo while its nodes run. A demo is short, so one that ends first is tried again.
fn signal_midway(folder: &Path, signal: Signal) -> Output {
    let attempt = || {
        let mut demo = demo(folder).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        while demo.try_wait().unwrap().is_none() {
            if nodes_in(folder) >= 2 {
                kill_process(Pid::from_child(&demo), signal).unwrap();
                break;
            }
        }
        demo.wait_with_output().unwrap()
    };
    (0..20).map(|_| attempt()).find(|output| !output.status.success()).expect("no demo was stopped")
}

/// The answer to a request at the address that `--stay` has printed.
fn ask(console: &str, path: &str) -> String {
    let (address, token) = console.strip_prefix("http://").unwrap().split_once("/#token=").unwrap();
    let (mut stream, mut answer) = (TcpStream::connect(address).unwrap(), String::new());
    write!(stream, "GET {path} HTTP/1.0\r\nAuthorization: Bearer {token}\r\n\r\n").unwrap();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

/// A demo that stays would outlive a test that fails.
struct Staying(Child);

impl Drop for Staying {
    fn drop(&mut self) {
        _ = self.0.kill();
    }
}

#[test]
fn it_stays_with_trains_and_a_finished_capture_until_it_is_told_to_end() {
    for signal in [Signal::INT, Signal::TERM] {
        let folder = TempDir::new().unwrap();
        let mut demo = Staying(demo(folder.path()).arg("--stay").stdout(Stdio::piped()).spawn().unwrap());
        let mut lines = BufReader::new(demo.0.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.any(|line| line.starts_with("All 13 steps went right")));
        let console = lines.find(|line| line.contains("#token=")).unwrap().trim().to_owned();
        let captured = || fs::metadata(folder.path().join("ffnd-demo.pcap")).unwrap().len();
        let after_the_story = captured();

        assert!(ask(&console, "/").contains("content-security-policy: default-src 'none'"));
        assert_eq!(ask(&console, "/api/v1/cells").matches(r#""short_code":"1200""#).count(), 4);
        let timetable = ask(&console, "/api/v1/timetable");
        assert!(timetable.contains(r#""state":"active""#) && timetable.contains(r#""state":"planned""#), "{timetable}");
        assert!(ask(&console, "/api/v1/aliases/sip:yard@rail.example/holders").contains("sip:shunter-2@rail.example"));
        assert!(ask(&console, "/api/v1/smpp-sessions").contains(r#""account":"control""#));
        assert!(ask(&console, "/api/v1/messages").contains(r#""to":"+4918358000003""#));
        wait_until("trains run", || ask(&console, "/api/v1/trains").matches("lead driver").count() >= 24);
        wait_until("they are called", || ask(&console, "/api/v1/status").contains(r#""route":{"ok""#));
        assert_eq!(captured(), after_the_story);

        kill_process(Pid::from_child(&demo.0), signal).unwrap();
        assert_eq!(demo.0.wait().unwrap().code(), Some(0));
        assert_eq!(nodes_in(folder.path()), 0);
        assert_eq!(files_in(folder.path()), ["ffnd-demo.pcap"]);
    }
}

#[test]
fn it_plays_every_step_and_leaves_only_the_capture() {
    let folder = TempDir::new().unwrap();
    // The user's own settings must not lead the demo to another node.
    let output = demo(folder.path()).env("FFND_TOKEN", "not-the-token-of-the-demo").output().unwrap();
    let (text, errors) = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
    assert!(output.status.success(), "{text}\n{errors}");
    assert_eq!(errors, "");
    let mut rest = text.as_str();
    for wanted in [
        "Cab A    is authenticated by a quintuplet, and attaches at VLR 4918350000007",
        "-> 11 03 01 07 08 00",
        "calls 04921234501 -> forwarded to 4918358000001",
        "calls 4918358000001 -> roaming number 4918359070001\n   Cab A    rings",
        "-> 61",
        "is notified: ##214*04921234501*88*4918358000002*#",
        "has on its SIM: 04921234507 04921234508\n",
        "dials 1200 in cell 262-10-6699-15437\n            -> connect to +4918357000001",
        "Cab B    sends user-to-user 7e090005064029214305f1 in SETUP",
        "Desk 1   shows FN 21234501 (train 12345, lead driver)",
        "Desk 1   asks the node's API what to present -> 04971111101",
        "Desk 1   sends user-to-user 7e090005064079111101f1 in CONNECT",
        "Cab B    shows FN 71111101 (location 11111, primary controller)",
        "dials 1200 in cell 262-10-6700-20112\n            -> connect to +4918357000002",
        "Desk 2   shows FN 21234501 (train 12345, lead driver)",
        "Cab B    shows FN 72222201 (location 22222, primary controller)",
        "Cab B    is authenticated by a quintuplet, and attaches at VLR 33669000007",
        "Germany  VLR: location of 262108000000002 cancelled (updateProcedure)",
        "calls 03326789001 -> forwarded to 4918358000002",
        "calls 4918358000002 -> roaming number 3366909070001\n   Cab B    rings",
        "Desk 3   binds by SMPP to the node of France",
        "sends an SMS to 1200 in cell 208-14-410-3021",
        "-> connectSMS to +33669700001#1200 through SMS centre +33669000009",
        "-> accepted by SMS centre +33669000009 (MAP version 3)",
        "Desk 3   gets deliver_sm from 90003326789001: \"Ready to depart\"",
        "Cab B    shows report on the SMS to +33669700001#1200: delivered",
        "Desk 1   binds by SMPP to the node of Germany",
        "Desk 1   sends submit_sm to 90003326789001 -> message ",
        "Cab B    shows SMS from 90004971111101: \"Call me at the next stop\"",
        "Desk 1   gets the receipt for message ",
        ": DELIVRD",
        "imports a run of 04921357901 for 4918358000003",
        "the run is active",
        "calls 04921357901 -> forwarded to 4918358000003",
        "Cab C    rings",
        "sip:train-13579-01@rail.example is held by tel:+4918358000003",
        "sip:train-13579-01@rail.example is held by sip:driver-7@rail.example",
        "Cab C    is notified: ##214*04921357901*88*4918356000001*#",
        "calls 04921357901 -> forwarded to 4918356000001",
        "Server   hears alias_revoked of sip:train-13579-01@rail.example",
        "for sip:driver-7@rail.example: taken over by 4918358000003",
        "Cab C    rings",
        "SIGKILL",
        "calls 04921234507 -> forwarded to 4918358000001",
        "Cab A    rings",
        "roaming number 3366909070002\n   Cab B    rings",
        "All 13 steps went right",
    ] {
        rest = rest.split_once(wanted).unwrap_or_else(|| panic!("{wanted:?} is missing or out of order in\n{text}")).1;
    }
    assert!(text.lines().all(|line| line.len() <= 80 && !line.contains('\x1b')), "{text}");
    assert_eq!(files_in(folder.path()), ["ffnd-demo.pcap"]);
    assert_eq!(nodes_in(folder.path()), 0);

    let decoded = Command::new(FFND).arg("decode").arg(folder.path().join("ffnd-demo.pcap")).output().unwrap();
    assert!(decoded.status.success());
    let decoded = String::from_utf8(decoded.stdout).unwrap();
    for name in ["unstructuredSS-Notify", "sendAuthenticationInfo", "insertSubscriberData", "provideRoamingNumber"] {
        assert!(decoded.contains(name), "{name}");
    }
    for name in ["mo-forwardsm", "sendroutinginfoforsm", "mt-forwardsm"] {
        assert!(decoded.to_lowercase().contains(name), "{name}");
    }
    for between_the_nodes in ["*#214*FN:1200***CGI:D0,E,19A,BCD#", "03 DN:33669700001"] {
        assert!(decoded.contains(between_the_nodes), "{between_the_nodes}");
    }
}

#[test]
fn a_closed_output_ends_it_with_its_nodes() {
    let folder = TempDir::new().unwrap();
    let mut demo = demo(folder.path()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(demo.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let output = demo.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(output.stderr.starts_with(b"ffnd: cannot write to standard output"));
    assert_eq!(nodes_in(folder.path()), 0);
    assert_eq!(files_in(folder.path()), ["ffnd-demo.pcap"]);
}

#[test]
fn ctrl_c_ends_it_with_its_nodes() {
    let folder = TempDir::new().unwrap();
    let output = signal_midway(folder.path(), Signal::INT);
    assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(1), &b"ffnd: interrupted\n"[..]));
    assert_eq!(nodes_in(folder.path()), 0);
    assert_eq!(files_in(folder.path()), ["ffnd-demo.pcap"]);
}

#[test]
fn its_nodes_do_not_outlive_even_sigkill() {
    let folder = TempDir::new().unwrap();
    assert_eq!(signal_midway(folder.path(), Signal::KILL).status.code(), None);
    wait_until("the nodes have ended", || nodes_in(folder.path()) == 0);
}

#[test]
fn a_capture_that_cannot_be_written_is_an_error() {
    let folder = TempDir::new().unwrap();
    let output = demo(folder.path()).args(["--pcap", "missing/demo.pcap"]).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stderr).unwrap().contains("cannot write missing/demo.pcap"));
}
