//! What the node is measured against. Each client prints one JSON object, or fails at the first bad answer.

mod disk;
mod echo;
mod gsup;
mod meter;

use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Parser;

const SILENCE_LIMIT: Duration = Duration::from_secs(15);

#[derive(Parser)]
enum Command {
    /// Send back whatever arrives, on one connection at a time
    EchoServer { address: SocketAddr },
    /// Keep messages of 170 octets in flight to an echo server
    Echo(echo::Client),
    /// Keep requests in flight to osmo-hlr
    Gsup(gsup::Client),
    /// Append groups of 128-octet records to a new file, with fdatasync after each group
    Disk(disk::Appender),
}

fn main() -> Result<()> {
    let report = match Command::parse() {
        Command::EchoServer { address } => return echo::serve(loopback(address)?),
        Command::Echo(client) => client.run()?,
        Command::Gsup(client) => client.run()?,
        Command::Disk(appender) => appender.run()?,
    };
    println!("{report}");
    Ok(())
}

fn loopback(address: SocketAddr) -> Result<SocketAddr> {
    ensure!(address.ip().is_loopback(), "{address} is not on loopback");
    Ok(address)
}

fn connect(address: SocketAddr) -> Result<TcpStream> {
    let stream = TcpStream::connect(loopback(address)?).with_context(|| format!("cannot connect to {address}"))?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(SILENCE_LIMIT))?;
    stream.set_write_timeout(Some(SILENCE_LIMIT))?;
    Ok(stream)
}
