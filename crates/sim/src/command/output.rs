//! Results as lines of text, or as one JSON object a line.

use std::fmt::Display;
use std::path::PathBuf;

use ffn_map::ErrorCode;
use serde_json::{Value, json};

use crate::runtime::say;
use crate::{Capture, Error, Exchange, Fault};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// Write the M3UA messages to this file, for Wireshark
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

impl Output {
    pub(super) fn wants_capture(&self) -> bool {
        self.pcap.is_some()
    }

    pub(super) fn capture(&self) -> Result<Option<Capture>, Error> {
        self.pcap.as_deref().map(Capture::create).transpose()
    }

    pub(super) fn print(&self, text: impl Display, json: &Value) -> Result<(), Error> {
        if self.json { say(json) } else { say(text) }
    }

    /// For what text mode reports as an error, or not at all.
    pub(super) fn print_json(&self, json: &Value) -> Result<(), Error> {
        if self.json { say(json) } else { Ok(()) }
    }
}

pub(super) fn exchange_json(exchange: &Exchange) -> Value {
    let fault = exchange.reply.as_ref().err();
    json!({
        "event": "ussd",
        "request": exchange.request,
        "answer": exchange.reply.as_ref().ok(),
        "outcome": exchange.outcome().map(|outcome| outcome.to_string()),
        "meaning": exchange.meaning(),
        "map_error": map_error(fault),
        "failure": unanswered(fault).map(ToString::to_string),
    })
}

pub(super) fn map_error(fault: Option<&Fault>) -> Option<String> {
    match fault? {
        Fault::Map(code) => Some(code.to_string()),
        Fault::MessageRefused(_) => Some(ErrorCode::SmDeliveryFailure.to_string()),
        _ => None,
    }
}

pub(super) fn cap_error(fault: Option<&Fault>) -> Option<String> {
    if let Fault::Cap(code) = fault? { Some(code.to_string()) } else { None }
}

/// The fault, unless it is an answer.
pub(super) fn unanswered(fault: Option<&Fault>) -> Option<&Fault> {
    fault.filter(|fault| !matches!(fault, Fault::Map(_) | Fault::Cap(_) | Fault::MessageRefused(_) | Fault::Released))
}
