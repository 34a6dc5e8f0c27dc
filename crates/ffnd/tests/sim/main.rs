#![cfg(test)]
//! `ffnd sim` against a real node, over TCP on loopback.

mod dial;
mod radio;
mod sms;
mod traffic;

use std::fs;
use std::io::{BufRead, BufReader, Lines, Read, Write};
use std::net::SocketAddr;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

const CAB_1: &str = "--imsi 262100000000001 --msisdn 4918358000001";
const CAB_2: &str = "--imsi 262100000000002 --msisdn 4918358000002";
const REGISTER: &str = "ussd **214*04921234501***# --imsi 262100000000001";
const SUBSCRIBERS: &str = "imsi,msisdn,classes,supervisor_classes,k,opc
262100000000001,4918358000001,A,A,aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa,bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb
262100000000002,4918358000002,A,A,,
";
const KEYS: &str = "# Made up\nk = aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa\nopc = bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb\n";
const SECOND_SWITCH: &str = "--point-code 201 --global-title 4918350000008";

/// Dropping it kills it.
struct Process {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

/// The exit status, standard output and standard error.
type Ending = (i32, String, String);

impl Process {
    fn start(folder: &TempDir, arguments: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ffnd"));
        command.args(arguments.split_whitespace()).current_dir(folder).env_clear();
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        Self { lines: BufReader::new(child.stdout.take().unwrap()).lines(), child }
    }

    fn tell(mut self, input: &str) -> Self {
        self.child.stdin.as_mut().unwrap().write_all(input.as_bytes()).unwrap();
        self
    }

    fn read_until(&mut self, wanted: &str) -> String {
        self.lines.by_ref().map(Result::unwrap).find(|line| line.contains(wanted)).expect(wanted)
    }

    fn finish(mut self) -> Ending {
        drop(self.child.stdin.take());
        let (text, mut errors) = (self.lines.by_ref().map(|line| line.unwrap() + "\n").collect(), String::new());
        self.child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
        (self.child.wait().unwrap().code().unwrap(), text, errors)
    }

    #[track_caller]
    fn output(self) -> String {
        let (status, text, errors) = self.finish();
        assert_eq!(status, 0, "{text}{errors}");
        text
    }

    #[track_caller]
    fn json(self) -> Value {
        serde_json::from_str(&self.output()).unwrap()
    }

    #[track_caller]
    fn fails(self, wanted_status: i32, cause: &str) -> String {
        let (status, text, errors) = self.finish();
        assert!(status == wanted_status && errors.contains(cause), "{status}: {text}{errors}");
        text
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

/// The socket stays bound, so that no other test gets the port. It does not listen, so a process may.
fn free_address() -> SocketAddr {
    let socket = Box::leak(Box::new(tokio::net::TcpSocket::new_v4().unwrap()));
    socket.set_reuseaddr(true).unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    socket.local_addr().unwrap()
}

struct Stp {
    process: Process,
    address: String,
}

impl Stp {
    fn start(folder: &TempDir) -> Self {
        let routes = "--route 491835=100 --route 4918350000007=200 --route 4918350000008=201";
        let mut process =
            Process::start(folder, &format!("sim stp --listen 127.0.0.1:0 --transport tcp --json {routes}"));
        let listening: Value = serde_json::from_str(&process.read_until("listening")).unwrap();
        Self { address: listening["address"].as_str().unwrap().to_owned(), process }
    }

    fn link(&self) -> String {
        format!("connect = [{:?}]\npeer_point_code = 1\nrouting_context = 100", self.address)
    }
}

/// A node with two subscribers.
fn start_node(folder: &TempDir, links: &[String]) -> Process {
    let links =
        links.iter().enumerate().map(|(n, link)| format!("[[link]]\nname = \"l{n}\"\ntransport = \"tcp\"\n{link}\n"));
    let config = format!(
        r#"[node]
point_code = 100
global_title = "4918350000001"
international_code = "049"
roles = ["hlr", "ffn", "scp", "smsc"]
{}
[[network]]
international_code = "049"
plmn = "262-10"
prefixes = ["491835"]
smsc = "4918350000009"
[store]
path = "ffnd.db"
[api]
listen = "{}"
[[api.user]]
name = "ops"
role = "admin"
token_file = "ops.token"
create_token = true
"#,
        links.collect::<String>(),
        free_address()
    );
    fs::write(folder.path().join("ffnd.toml"), config).unwrap();
    fs::write(folder.path().join("subscribers.csv"), SUBSCRIBERS).unwrap();
    let (node, start) = (Process::start(folder, "run --config ffnd.toml"), Instant::now());
    loop {
        match Process::start(folder, "import subscribers subscribers.csv --config ffnd.toml").finish() {
            (0, ..) => return node,
            failure => assert!(start.elapsed() < Duration::from_secs(30), "{failure:?}"),
        }
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A node behind STPs.
struct Lab {
    node: Process,
    stps: Vec<Stp>,
    folder: TempDir,
}

impl Lab {
    fn start(stps: usize) -> Self {
        let folder = TempDir::new().unwrap();
        let mut stps: Vec<_> = (0..stps).map(|_| Stp::start(&folder)).collect();
        let node = start_node(&folder, &stps.iter().map(Stp::link).collect::<Vec<_>>());
        stps.iter_mut().for_each(|stp| _ = stp.process.read_until("\"reachable"));
        Self { node, stps, folder }
    }

    fn attach(&self, keys: &str, arguments: &str) -> Process {
        fs::write(self.folder.path().join("card"), keys).unwrap();
        self.sim(&format!("attach --keys card {arguments}"))
    }

    fn sim(&self, arguments: &str) -> Process {
        let links: String = self.stps.iter().map(|stp| format!(" --connect {}", stp.address)).collect();
        Process::start(&self.folder, &format!("sim {arguments} --transport tcp {links}"))
    }
}

#[test]
fn every_answer_is_printed_with_its_meaning_and_is_a_success() {
    let lab = Lab::start(1);
    assert_eq!(lab.sim("call 04921234501").output(), "MAP error unknownSubscriber\n");
    assert_eq!(lab.sim(&format!("{REGISTER} --e214 26210=491835")).output(), "01 (registered)\n");
    for version in 1..=3 {
        let text = lab.sim(&format!("call 04921234501 --map-version {version}")).output();
        assert_eq!(text, format!("forwarded to 4918358000001 (MAP version {version})\n"));
    }
    let refused = lab.sim("ussd **214*04921234501***# --from-hlr 4918358000009 --json").json();
    assert_eq!((&refused["outcome"], &refused["meaning"]), (&json!("61"), &json!("another mobile holds the number")));
    let unknown = lab.sim("ussd **214*04921234501***# --imsi 262100000000099 --json").json();
    assert_eq!(unknown["map_error"], "unexpectedDataValue");

    let call = lab.sim("call 21234501 --node-title 999 --node-point-code 100 --json --pcap call.pcap").json();
    assert_eq!(call["forwarded_to"], "4918358000001");
    let decoded = Process::start(&lab.folder, "decode call.pcap").output();
    assert!(decoded.contains("sendRoutingInfo") && decoded.contains("4918358000001"), "{decoded}");
}

#[test]
fn no_answer_is_a_failure_with_its_cause() {
    let lab = Lab::start(1);
    lab.sim("call 04921234501 --node-title 33669000001").fails(1, "no translation for this specific address");
    let listen = "sim call 04921234501 --transport tcp --listen 127.0.0.1:0 --timeout 50ms";
    Process::start(&lab.folder, listen).fails(1, "no node connected to 127.0.0.1:");
}

#[test]
fn wrong_usage_is_told_before_anything_is_sent() {
    let folder = TempDir::new().unwrap();
    for (arguments, cause) in [
        ("ussd *#214#", "--imsi"),
        ("ussd 火 --imsi 262100000000001", "火"),
        ("call 12x", "1 to 16 digits"),
        ("call 12 --map-version 4", "1..=3"),
        ("call 12 --timeout soon", "such as 500ms"),
        ("call 12 --point-code 16384", "0 to 16383"),
        ("dial 12x", "1 to 20 digits"),
        ("dial 1200 --cell 262-10", "at least MCC-MNC-LAC"),
        ("dial 1200 --cell 262-10-1-65536", "in decimal"),
        ("dial 1200 --camel-phase 1", "2..=4"),
        ("stp --route 491835", "PREFIX=POINT_CODE"),
    ] {
        Process::start(&folder, &format!("sim {arguments} --transport tcp --listen 127.0.0.1:0")).fails(2, cause);
    }
}

#[test]
fn it_plays_the_stp_for_a_node_that_connects() {
    let (folder, address) = (TempDir::new().unwrap(), free_address());
    let _node =
        start_node(&folder, &[format!("connect = [\"{address}\"]\npeer_point_code = 1\nrouting_context = 100")]);
    let ussd = Process::start(&folder, &format!("sim {REGISTER} --transport tcp --listen {address}"));
    assert_eq!(ussd.output(), "01 (registered)\n");
}

#[test]
fn it_connects_to_a_node_that_listens() {
    let (folder, address) = (TempDir::new().unwrap(), free_address());
    let _node = start_node(&folder, &[format!("listen = [\"{address}\"]\npeer_point_code = 200")]);
    let arguments = format!("sim {REGISTER} --transport tcp --connect {address} --peer-point-code 100");
    assert_eq!(Process::start(&folder, &arguments).output(), "01 (registered)\n");
}
