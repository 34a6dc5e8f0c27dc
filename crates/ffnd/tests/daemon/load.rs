//! `ffnd sim load` judges a real node rightly. How fast that is, is for the benchmark to say.

use serde_json::Value;

use crate::harness::*;

struct Bench {
    railway: Railway,
    address: String,
}

impl Bench {
    fn new() -> Self {
        let address = free_address().to_string();
        let link = format!(
            "[[link]]\nname = \"load\"\ntransport = \"tcp\"\nlisten = \"{address}\"\npeer_point_code = 200\n[[link]]"
        );
        let railway = Railway::with(&[("[[link]]", &link)]);
        let tables = ffnd().args(["sim", "load", "--keys", "50", "--write-tables"]).arg(railway.node.path("")).status();
        assert!(tables.unwrap().success());
        railway.node.run("import subscribers subscribers.csv");
        Self { railway, address }
    }

    fn load(&self, options: &str) -> (Option<i32>, Value, String) {
        let fixed =
            "sim load --keys 50 --warm-up 1ms --duration 1s --transport tcp --peer-point-code 100 --json --connect";
        let output = ffnd().args(fixed.split(' ')).arg(&self.address).args(options.split(' ')).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr).into_owned();
        (output.status.code(), serde_json::from_slice(&output.stdout).expect(&errors), errors)
    }
}

#[test]
fn a_mix_is_served_and_no_more_is_counted_than_the_node_did() {
    let bench = Bench::new();
    bench.railway.node.run("import numbers numbers.csv");
    let (_, report, _) = bench.load("--mix route=2,interrogate,register,renew --window 32");
    assert_eq!([&report["wrong"], &report["shed"], &report["unanswered"]], [0; 3]);
    let served = &bench.railway.node.api("GET", "status", "").json()["operations"];
    for (kind, operation, outcome) in
        [("route", "route", "ok"), ("interrogate", "interrogate", "03"), ("renew", "register", "01")]
    {
        assert!(
            served[operation][outcome].as_u64().unwrap() >= report["operations"][kind]["count"].as_u64().unwrap_or(0)
        );
    }
}

#[test]
fn a_fixed_rate_sends_no_more_than_is_due() {
    let bench = Bench::new();
    bench.railway.node.run("import numbers numbers.csv");
    assert_eq!(bench.load("--rate 200").1["wrong"], 0);
    let served = bench.railway.node.api("GET", "status", "").json()["operations"]["route"]["ok"].as_u64().unwrap();
    assert!((1..=201).contains(&served), "{served}");
}

#[test]
fn a_wrong_holder_is_found() {
    let bench = Bench::new();
    let numbers = std::fs::read_to_string(bench.railway.node.path("numbers.csv")).unwrap();
    bench.railway.node.import("numbers", &numbers.replace(",49183510", ",49183520"));
    for mix in ["route", "interrogate", "renew"] {
        let (status, report, errors) = bench.load(&format!("--mix {mix} --rate 50"));
        assert!(status == Some(1) && report["wrong"] != 0 && errors.contains("answers were wrong"), "{mix}: {errors}");
    }
}
