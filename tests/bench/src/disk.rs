//! What the disk allows a writer that commits in groups.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::value_parser;
use serde_json::Value;

use crate::meter::{Meter, Timing};

const RECORD: usize = 128;

#[derive(clap::Args)]
pub struct Appender {
    /// It must not exist, and is removed afterwards
    file: PathBuf,
    #[arg(long, value_parser = value_parser!(u16).range(1..=1024))]
    group: u16,
    #[command(flatten)]
    timing: Timing,
}

impl Appender {
    pub fn run(&self) -> Result<Value> {
        let file = File::create_new(&self.file).with_context(|| format!("cannot create {}", self.file.display()))?;
        let report = self.append(file);
        fs::remove_file(&self.file)?;
        report
    }

    fn append(&self, mut file: File) -> Result<Value> {
        let mut records = vec![0; usize::from(self.group) * RECORD];
        fastrand::fill(&mut records);
        let (mut meter, mut began) = (Meter::start(&self.timing)?, Instant::now());
        while !meter.is_over(began) {
            file.write_all(&records)?;
            file.sync_data()?;
            let now = Instant::now();
            meter.count(self.group.into(), now);
            meter.time(began, now)?;
            began = now;
        }
        meter.report()
    }
}
