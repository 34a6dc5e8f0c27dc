//! The demo's railways and radios, with made-up numbers, and the files that describe them to a node.

use std::fmt::{Display, Write};
use std::net::SocketAddr;
use std::str::FromStr;

use ffn_auc::{Card, Keys};
use ffn_cap::CellId;

use crate::Error;

pub(super) const TOKEN_FILE: &str = "demo.token";
pub(super) const PASSWORD_FILE: &str = "smpp.password";
/// Of each railway's dispatcher system, which serves all its desks.
pub(super) const ACCOUNT: &str = "control";
pub(super) const PRIMARY_CONTROLLER: &str = "1200";
/// The cabs' profile, which has their switches ask the node about each call and short message.
const PROFILES: &str = "name,services,call_service_key,sms_service_key\ncab,TS11 TS12 TS21 TS22 CLIP COLP UUS1,1,2\n";
/// Plainly a test value, as is each K.
const OPC: &str = "00112233445566778899aabbccddeeff";

pub(super) struct Railway {
    pub(super) name: &'static str,
    pub(super) code: &'static str,
    pub(super) plmn: &'static str,
    pub(super) prefix: &'static str,
    pub(super) node: SignallingPoint,
    pub(super) switch: SignallingPoint,
    /// The node's number as an SMS centre.
    pub(super) smsc: &'static str,
    pub(super) subscribers: &'static [Subscriber],
    pub(super) desks: &'static [Desk],
}

/// A primary controller's fixed terminal, and the cell that it is in charge of.
pub(super) struct Desk {
    pub(super) name: &'static str,
    pub(super) number: &'static str,
    pub(super) phone: &'static str,
    pub(super) cell: CellId,
}

pub(super) struct SignallingPoint {
    pub(super) point_code: u16,
    pub(super) title: &'static str,
}

pub(super) struct Subscriber<Text = &'static str> {
    pub(super) name: Text,
    pub(super) imsi: Text,
    pub(super) msisdn: Text,
}

pub(super) const CAB_A: Subscriber = Subscriber { name: "Cab A", imsi: "262108000000001", msisdn: "4918358000001" };
pub(super) const CAB_B: Subscriber = Subscriber { name: "Cab B", imsi: "262108000000002", msisdn: "4918358000002" };
pub(super) const CAB_C: Subscriber = Subscriber { name: "Cab C", imsi: "262108000000003", msisdn: "4918358000003" };

pub(super) const DESK_1: Desk =
    Desk { name: "Desk 1", number: "04971111101", phone: "4918357000001", cell: cell(262, 10, 6699, 15437) };
pub(super) const DESK_2: Desk =
    Desk { name: "Desk 2", number: "04972222201", phone: "4918357000002", cell: cell(262, 10, 6700, 20112) };
pub(super) const FRENCH_DESK: Desk =
    Desk { name: "Desk 3", number: "03373333301", phone: "33669700001", cell: cell(208, 14, 410, 3021) };

const fn cell(mcc: u16, mnc: u16, lac: u16, ci: u16) -> CellId {
    CellId { mcc, mnc, long_mnc: false, lac, ci: Some(ci) }
}

pub(super) const GERMANY: Railway = Railway {
    name: "Germany",
    code: "049",
    plmn: "262-10",
    prefix: "491835",
    node: SignallingPoint { point_code: 100, title: "4918350000001" },
    switch: SignallingPoint { point_code: 200, title: "4918350000007" },
    smsc: "4918350000009",
    subscribers: &[CAB_A, CAB_B, CAB_C],
    desks: &[DESK_1, DESK_2],
};

pub(super) const FRANCE: Railway = Railway {
    name: "France",
    code: "033",
    plmn: "208-14",
    prefix: "33669",
    node: SignallingPoint { point_code: 110, title: "33669000001" },
    switch: SignallingPoint { point_code: 210, title: "33669000007" },
    smsc: "33669000009",
    subscribers: &[],
    desks: &[FRENCH_DESK],
};

pub(super) const RAILWAYS: [Railway; 2] = [GERMANY, FRANCE];

impl Railway {
    pub(super) fn node_config(&self, stp: SocketAddr, api: SocketAddr, smpp: SocketAddr) -> String {
        let Self { code, node: SignallingPoint { point_code, title }, .. } = self;
        let numbers: Vec<_> =
            self.desks.iter().flat_map(|desk| [desk.number.to_owned(), format!("+{}", desk.phone)]).collect();
        let mut text = format!(
            r#"[node]
point_code = {point_code}
global_title = "{title}"
international_code = "{code}"
roles = ["hlr", "ffn", "scp", "smsc"]

[[link]]
name = "stp"
transport = "sctp-udp"
connect = ["{stp}"]
bind = ["127.0.0.1:0"]
peer_point_code = 1
routing_context = {point_code}

[store]
path = "ffnd.db"

[history]
retention = "1h"

[[alias.mapping]]
uri = "sip:train-{{number}}-{{function}}@rail.example"
call_type = "train"

[smsc]
listen = "{smpp}"

[[smsc.account]]
name = "{ACCOUNT}"
password_file = "{PASSWORD_FILE}"
numbers = {numbers:?}

[api]
listen = "{api}"

[[api.user]]
name = "demo"
role = "admin"
token_file = "{TOKEN_FILE}"
create_token = true
"#
        );
        for Self { code, plmn, prefix, node, smsc, .. } in &RAILWAYS {
            _ = write!(
                text,
                "\n[[network]]\ninternational_code = {code:?}\nplmn = {plmn:?}\nprefixes = [{prefix:?}]\nsmsc = {smsc:?}\n"
            );
            if *code != self.code {
                _ = writeln!(text, "ffn = {:?}", node.title);
            }
        }
        text
    }

    /// By kind, in the order of their import.
    pub(super) fn tables(&self) -> Vec<(&'static str, String)> {
        let mut numbers = "functional_number,msisdn\n".to_owned();
        let mut cells = "mcc,mnc,lac,ci,short_code,functional_number\n".to_owned();
        for Desk { number, phone, cell, .. } in self.desks {
            _ = writeln!(numbers, "{number},{phone}");
            // Its own cell, and as a fall-back the rest of that location area.
            for place in [cell.to_string(), format!("{}-*", CellId { ci: None, ..*cell })] {
                _ = writeln!(cells, "{},{PRIMARY_CONTROLLER},{number}", place.replace('-', ","));
            }
        }
        let mut tables = vec![("numbers", numbers), ("cells", cells)];
        if !self.subscribers.is_empty() {
            tables.extend([("profiles", PROFILES.to_owned()), ("subscribers", subscriber_table(self.subscribers))]);
        }
        tables
    }
}

/// A cab radio needs the supervisor class to take a number over.
pub(super) fn subscriber_table(subscribers: &[Subscriber<impl Display>]) -> String {
    let rows = subscribers
        .iter()
        .map(|Subscriber { name, imsi, msisdn }| format!("{imsi},{msisdn},A,A,{name},{},{OPC},cab\n", k(imsi)));
    format!("imsi,msisdn,classes,supervisor_classes,name,k,opc,profile\n{}", rows.collect::<String>())
}

pub(super) fn card(imsi: &str) -> Result<Card, Error> {
    Ok(Card::new(Keys { k: parse(&k(imsi))?, opc: parse(OPC)? }, None))
}

fn k(imsi: impl Display) -> String {
    format!("{:a>32}", imsi.to_string())
}

/// One of the numbers above, or in the story, as its type.
pub(super) fn parse<T: FromStr<Err: Display>>(text: &str) -> Result<T, Error> {
    text.parse().map_err(|cause| Error::Failed(format!("{text}: {cause}")))
}
