//! The commands that `ffnd sim radio` reads.

use std::io::{self, BufRead, Read};
use std::time::Duration;

use clap::{CommandFactory, Parser};
use ffn_eirene::{FunctionCode, FunctionalNumber};
use tokio::sync::mpsc;

use crate::command::value;
use crate::switch::Dialled;

const MAX_LINE: usize = 1024;

#[derive(Debug, PartialEq, Eq, Parser)]
#[command(multicall = true, help_template = "Commands, one a line:\n{subcommands}", about = None)]
pub(super) enum Order {
    /// [VERSION]: authenticate and update the location, in this version of MAP (3)
    Attach {
        #[arg(default_value_t = 3, value_parser = clap::value_parser!(u8).range(2..=3))]
        version: u8,
    },
    /// NUMBER: register it
    Register { number: FunctionalNumber },
    /// NUMBER [FC...]: register the lead driver and further functions in one request
    Bulk {
        #[arg(value_parser = value::lead_driver)]
        number: FunctionalNumber,
        functions: Vec<FunctionCode>,
    },
    /// NUMBER: deregister it
    Deregister { number: FunctionalNumber },
    /// NUMBER [FC...]: deregister the lead driver and further functions in one request
    BulkDeregister {
        #[arg(value_parser = value::lead_driver)]
        number: FunctionalNumber,
        functions: Vec<FunctionCode>,
    },
    /// NUMBER: ask who holds it, and correct the SIM list
    Interrogate { number: FunctionalNumber },
    /// NUMBER: interrogate, force the holder out, and register
    TakeOver { number: FunctionalNumber },
    /// NUMBER: register the train's functions under this train number, then release the old ones
    CrossBorder { number: FunctionalNumber },
    /// NUMBER TEXT: send a short message, and ask for a status report
    Sms {
        #[arg(value_parser = value::dialled)]
        number: Dialled,
        #[arg(required = true, allow_hyphen_values = true, trailing_var_arg = true, value_name = "TEXT")]
        words: Vec<String>,
    },
    /// Stop hearing the network
    LoseCoverage,
    /// [TIME]: hear it again, as if after this long
    RegainCoverage {
        #[arg(value_parser = value::duration)]
        away: Option<Duration>,
    },
    /// Print the numbers on the SIM
    Sim,
    /// [TIME]: fail unless a notification has come, or comes within this time (10s)
    WaitForNotification(Wait),
    /// [TIME]: the same for a short message
    WaitForSms(Wait),
    /// [TIME]: the same for a status report
    WaitForReport(Wait),
    /// TIME: do nothing but follow notifications and messages
    Sleep {
        #[arg(value_parser = value::duration)]
        time: Duration,
    },
    /// End, as at the end of the input
    Quit,
}

#[derive(Debug, PartialEq, Eq, clap::Args)]
pub(super) struct Wait {
    #[arg(default_value = "10s", value_parser = value::duration)]
    pub(super) limit: Duration,
}

impl Order {
    /// `None` for an empty line or a comment.
    pub(super) fn read(line: &str) -> Option<Result<Self, clap::Error>> {
        let line = line.trim();
        (!line.is_empty() && !line.starts_with('#')).then(|| Self::try_parse_from(line.split_whitespace()))
    }

    pub(super) fn help() -> String {
        Self::command().render_help().to_string()
    }
}

/// The lines of standard input. They come from a thread that nothing waits for, since a read cannot be cancelled.
pub(super) fn lines() -> mpsc::Receiver<io::Result<String>> {
    let (sender, receiver) = mpsc::channel(1);
    std::thread::spawn(move || {
        loop {
            let mut line = String::new();
            let line = match io::stdin().lock().take(MAX_LINE as u64 + 1).read_line(&mut line) {
                Ok(0) => return,
                Ok(1..=MAX_LINE) => Ok(line),
                Ok(_) => Err(io::Error::other(format!("a line has more than {MAX_LINE} characters"))),
                Err(error) => Err(error),
            };
            if sender.blocking_send(line).is_err() {
                return;
            }
        }
    });
    receiver
}
