//! `ffnd sim`.

mod ask;
mod attach;
mod dial;
mod link;
mod load;
mod output;
mod radio;
mod sms;
mod stp;
mod traffic;
mod value;

use crate::{Error, runtime};

/// The network side as a tool. The defaults fit a node with point code 100 and global title 4918350000001.
#[derive(Debug, clap::Args)]
pub struct Command {
    #[command(subcommand)]
    tool: Tool,
}

#[derive(Debug, clap::Subcommand)]
enum Tool {
    /// Run an STP that translates global titles, until Ctrl-C
    Stp(stp::Arguments),
    /// Authenticate a mobile and update its location, as a VLR does
    Attach(attach::Arguments),
    /// Send one USSD string to a node, and print the answer
    Ussd(ask::Ussd),
    /// Ask a node where a call goes, as a gateway MSC does
    Call(ask::Call),
    /// Ask a node by CAMEL what to do with a call or a short message, as the mobile's switch does
    Dial(dial::Arguments),
    /// Attach a mobile, send a short message, and wait for its status report
    Sms(sms::Arguments),
    /// Play a cab radio or a handheld, with commands from standard input
    Radio(radio::Arguments),
    /// Register and call fresh numbers for a while, and check that none is lost
    Traffic(traffic::Arguments),
    /// Measure how fast a node answers, and check every answer
    Load(load::Arguments),
}

impl Command {
    pub fn run(self) -> Result<(), Error> {
        runtime::block_on(async {
            match self.tool {
                Tool::Stp(tool) => tool.run().await,
                Tool::Attach(tool) => tool.run().await,
                Tool::Ussd(tool) => tool.run().await,
                Tool::Call(tool) => tool.run().await,
                Tool::Dial(tool) => tool.run().await,
                Tool::Sms(tool) => tool.run().await,
                Tool::Radio(tool) => tool.run().await,
                Tool::Traffic(tool) => tool.run().await,
                Tool::Load(tool) => tool.run().await,
            }
        })
    }
}
