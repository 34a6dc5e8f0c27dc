//! The least that a request and its answer can cost on a TCP connection.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::value_parser;
use serde_json::Value;

use crate::meter::{Meter, Timing};

const MESSAGE: usize = 170;
/// Both ends block on writing, so a window has to fit into the sockets' buffers.
const MAX_WINDOW: u16 = 1024;

pub fn serve(address: SocketAddr) -> Result<()> {
    let mut buffer = vec![0; usize::from(MAX_WINDOW) * MESSAGE];
    for stream in TcpListener::bind(address)?.incoming() {
        let mut stream = stream?;
        stream.set_nodelay(true)?;
        while let length @ 1.. = stream.read(&mut buffer)? {
            stream.write_all(&buffer[..length])?;
        }
    }
    Ok(())
}

#[derive(clap::Args)]
pub struct Client {
    address: SocketAddr,
    #[arg(long, value_parser = value_parser!(u16).range(1..=i64::from(MAX_WINDOW)))]
    window: u16,
    /// The most messages to read and replace at once. Below the window, both ends can work at the same time
    #[arg(long, value_parser = value_parser!(u16).range(1..=i64::from(MAX_WINDOW)))]
    batch: u16,
    #[command(flatten)]
    timing: Timing,
}

impl Client {
    pub fn run(&self) -> Result<Value> {
        let (window, mut stream) = (usize::from(self.window), crate::connect(self.address)?);
        let messages: Vec<u8> = (0..MESSAGE as u8).cycle().take((window + 1) * MESSAGE).collect();
        let mut buffer = vec![0; window.min(self.batch.into()) * MESSAGE];
        let (mut meter, mut in_flight, mut partial) = (Meter::start(&self.timing)?, 0, 0);
        let (mut sent, mut now) = (Instant::now(), Instant::now());
        loop {
            if !meter.is_over(now) && in_flight < window {
                stream.write_all(&messages[..(window - in_flight) * MESSAGE])?;
                (in_flight, sent) = (window, now);
            } else if in_flight == 0 {
                return meter.report();
            }
            let length = stream.read(&mut buffer).context("no echo came")?;
            now = Instant::now();
            ensure!(length > 0, "the server closed the connection");
            // Comparing all the time would slow the baseline down.
            ensure!(!meter.is_warming_up(now) || buffer[..length] == messages[partial..][..length], "a wrong echo");
            let whole = (partial + length) / MESSAGE;
            partial = (partial + length) % MESSAGE;
            in_flight = in_flight.checked_sub(whole).context("more came back than was sent")?;
            meter.count(whole, now);
            if window == 1 && whole == 1 {
                meter.time(sent, now)?;
            }
        }
    }
}
