//! `ffnd sim attach`, and the options and output that `ffnd sim radio` shares with it.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use ffn_auc::{Card, Key, Keys, Sqn};
use ffn_digits::Digits;
use ffn_eirene::Imsi;
use ffn_map::subscriber_data::SubscriberData;
use serde_json::{Value, json};

use super::ask::conclude;
use super::link::Link;
use super::output::{Output, map_error, unanswered};
use super::value;
use crate::switch::{Attached, Change, Proof, Summary};
use crate::{Error, Fault};

const MAX_FILE: u64 = 4096;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// The SIM's IMSI
    #[arg(long)]
    imsi: Imsi,
    #[command(flatten)]
    keys: KeyFile,
    /// The version of MAP to try first
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u8).range(2..=3))]
    map_version: u8,
    /// Address the HLR by an E.214 title made from the IMSI, such as 26210=491835
    #[arg(long, value_name = "MCCMNC=CCNDC", value_parser = value::mobile_title)]
    e214: Option<(Digits, Digits)>,
    #[command(flatten)]
    link: Link,
}

impl Arguments {
    pub(super) async fn run(self) -> Result<(), Error> {
        let Self { imsi, keys, map_version, e214, link } = self;
        let (hlr, mut card) = (link.hlr_of(imsi, e214)?, keys.card()?);
        link.with_switch(async |switch| {
            report(&link.output, &switch.attach(hlr, imsi, card.as_mut(), map_version).await)
        })
        .await
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct KeyFile {
    /// A file with the lines `k = HEX` and `opc = HEX`. Without it, the card is not authenticated
    #[arg(long, value_name = "FILE")]
    keys: Option<PathBuf>,
}

impl KeyFile {
    pub(super) fn card(&self) -> Result<Option<Card>, Error> {
        // Not even the path is quoted: it may be a key, given in place of a file.
        let card = self.keys.as_deref().map(read_card).transpose();
        card.map_err(|cause| Error::Failed(format!("the file of --keys: {cause}")))
    }
}

/// No error quotes the file.
fn read_card(path: &Path) -> Result<Card, String> {
    let mut text = String::new();
    File::open(path).and_then(|file| file.take(MAX_FILE + 1).read_to_string(&mut text)).map_err(|it| it.to_string())?;
    if text.len() as u64 > MAX_FILE {
        return Err(format!("it has more than {MAX_FILE} octets"));
    }
    let (mut k, mut opc, mut highest) = (None, None, None);
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
    for (number, line) in lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
        let (name, value) = line.split_once('=').unwrap_or_default();
        let value = value.trim().trim_matches('"');
        let key = || value.parse::<Key>().map_err(|cause| format!("line {number}: {cause}"));
        match name.trim().to_ascii_lowercase().as_str() {
            "k" => k = Some(key()?),
            "opc" => opc = Some(key()?),
            "sqn" => {
                let sqn = value.parse::<u64>().ok().and_then(|sqn| Sqn::new(sqn >> 5, sqn));
                highest = Some(sqn.ok_or(format!("line {number}: sqn is a decimal number of up to 48 bits"))?);
            }
            _ => return Err(format!("line {number}: write k = HEX, opc = HEX or sqn = NUMBER")),
        }
    }
    Ok(Card::new(Keys { k: k.ok_or("k is missing")?, opc: opc.ok_or("opc is missing")? }, highest))
}

pub(super) fn report(output: &Output, result: &Result<Attached, Fault>) -> Result<(), Error> {
    let (attached, fault) = (result.as_ref().ok(), result.as_ref().err());
    let proof = attached.and_then(|attached| attached.proof).map(|proof| match proof {
        Proof::Triplet => "triplet",
        Proof::Quintuplet => "quintuplet",
        Proof::Resynchronised => "resynchronised",
    });
    let json = json!({
        "event": "attach",
        "vlr": attached.map(|attached| attached.vlr.to_string()),
        "authentication": proof,
        "map_version": attached.map(|attached| attached.version),
        "data": attached.map(|attached| data_json(&attached.data)),
        "map_error": map_error(fault),
        "failure": unanswered(fault).map(ToString::to_string),
    });
    conclude(output, &result.as_ref().map_or_else(ToString::to_string, ToString::to_string), &json, fault)
}

pub(super) fn change_json(change: &Change) -> Value {
    match change {
        Change::Cancelled { imsi, kind } => {
            json!({"event": "cancelled", "imsi": imsi.to_string(), "type": kind.map(|kind| kind.to_string())})
        }
        Change::Data { imsi, how, data } => json!({"event": how, "imsi": imsi.to_string(), "data": data_json(data)}),
        Change::Reset { hlr } => json!({"event": "reset", "hlr": hlr.to_string()}),
    }
}

fn data_json(data: &SubscriberData) -> Value {
    let lists = Summary(data).lists().into_iter();
    lists.map(|(name, items)| (name, if name == "msisdn" { json!(items.first()) } else { json!(items) })).collect()
}
