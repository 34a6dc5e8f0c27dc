//! `ffnd demo`: two railways behind one STP, and a day in the life of a train number.
//!
//! A [`World`] is the running network, and each step of [`story`] plays in it through a [`Narrator`].
//! With `--stay`, a train [`service`] follows.

mod api;
mod dialling;
mod dispatcher;
mod frmcs;
mod messages;
mod narrator;
mod node;
mod railway;
mod service;
mod story;
mod timetable;
mod world;

use std::path::{Path, PathBuf};

use self::narrator::Narrator;
use self::railway::RAILWAYS;
use self::world::World;
use crate::runtime::{block_on, say, unless_interrupted};
use crate::{Capture, Error};

/// Start two railways' nodes and an STP on loopback, and play the service step by step
#[derive(Debug, clap::Args)]
pub struct Demo {
    /// Where to write the signalling, for Wireshark
    #[arg(long, value_name = "FILE", default_value = "ffnd-demo.pcap")]
    pcap: PathBuf,
    /// Then keep trains coming and going until Ctrl-C, and print the address of the web console
    #[arg(long)]
    stay: bool,
}

impl Demo {
    /// The nodes are this same program, started with `run --config`.
    pub fn run(self) -> Result<(), Error> {
        let capture = Capture::create(&self.pcap)?;
        let folder = tempfile::Builder::new().prefix("ffnd-demo-").tempdir();
        let folder = folder.map_err(Error::io("make a temporary folder"))?;
        match block_on(unless_interrupted(self.play(folder.path(), capture))) {
            Err(Error::Interrupted) if self.stay => Ok(()),
            Err(error @ (Error::Interrupted | Error::Output(_))) => Err(error),
            Err(error) => {
                RAILWAYS.iter().for_each(|railway| node::show_log(folder.path(), railway));
                Err(error)
            }
            Ok(()) => Ok(()),
        }
    }

    /// For `run` to call first. In a node of the demo, it ties the process's life to the demo's.
    pub fn bind_to_parent() -> Result<(), Error> {
        node::bind_to_parent()
    }

    async fn play(&self, folder: &Path, capture: Capture) -> Result<(), Error> {
        let mut world = World::start(folder, Some(capture.clone())).await?;
        let mut narrator = Narrator::default();
        story::tell(&mut world, &mut narrator).await?;
        capture.check()?;
        say(format_args!(
            "\nAll {} steps went right. The signalling is in {}.",
            narrator.steps(),
            self.pcap.display()
        ))?;
        if !self.stay {
            return Ok(());
        }
        // An STP captures for as long as it lives, so the network starts anew, on the same stores.
        world.stop().await;
        service::run(World::start(folder, None).await?).await
    }
}
