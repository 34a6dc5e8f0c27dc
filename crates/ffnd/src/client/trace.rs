//! `ffnd trace`

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;

use anyhow::Context;
use clap::Args;
use ffn_api::Traced;
use ffn_explain::{Explanation, Layer, capture};
use jiff::tz::TimeZone;
use serde::Serialize;

use super::Connection;
use super::files::check_is_no_store;
use super::output::say;
use super::route::Route;

#[derive(Args)]
pub(crate) struct Trace {
    /// A functional number, an MSISDN or an IMSI
    subject: String,
    /// Also write the messages to this file, for Wireshark
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// Explain each message layer by layer
    #[arg(long, short)]
    verbose: bool,
    /// Stop after this many messages
    #[arg(long, value_name = "N")]
    count: Option<usize>,
}

#[derive(Serialize)]
struct Explained {
    #[serde(flatten)]
    frame: Traced,
    message: Explanation,
}

impl Trace {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let frames = node.follow::<Traced>(&Route::new("trace").with("subject", &self.subject), "frame")?;
        // The writer does not buffer, so the file is whole whenever this is interrupted.
        let create = |path: &PathBuf| {
            check_is_no_store(path)?;
            let file = File::options().write(true).create(true).truncate(true).mode(0o600).open(path);
            file.and_then(capture::Writer::new).with_context(|| format!("cannot write {}", path.display()))
        };
        let mut pcap = self.pcap.as_ref().map(create).transpose()?;
        writeln!(io::stderr(), "Tracing {}. Ctrl-C ends it.", self.subject)?;
        for frame in frames.take(self.count.unwrap_or(usize::MAX)) {
            let frame = frame?;
            let octets = hex::decode(&frame.hex)?;
            if let Some(pcap) = &mut pcap {
                pcap.write(frame.at.into(), frame.from.parse()?, frame.to.parse()?, frame.stream, &octets)?;
            }
            let message = ffn_explain::explain(&octets, Some(Layer::M3ua));
            node.show(&Explained { frame, message }, |Explained { frame, message }| {
                let time = frame.at.to_zoned(TimeZone::system());
                say(format_args!(
                    "{} {} {}",
                    time.strftime("%H:%M:%S%.3f"),
                    if frame.sent { "out" } else { "in " },
                    message.summary()
                ))?;
                if self.verbose { say(message) } else { Ok(()) }
            })?;
        }
        Ok(())
    }
}
