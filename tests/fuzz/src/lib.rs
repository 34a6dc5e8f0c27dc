//! What the fuzz targets share. Here a panic is how a fault is reported.

pub mod panics;
pub mod samples;
pub mod script;

use std::fmt::{Debug, Display};
use std::path::PathBuf;
use std::str::FromStr;

/// Writes a target's seeds to the folder that `FFND_FUZZ_SEEDS` names, before libFuzzer reads its corpus.
pub fn sow(seeds: impl FnOnce() -> Vec<Vec<u8>>) {
    let Some(folder) = std::env::var_os("FFND_FUZZ_SEEDS").map(PathBuf::from) else { return };
    for (index, seed) in seeds().into_iter().enumerate() {
        std::fs::write(folder.join(format!("seed-{index}")), seed).unwrap();
    }
}

pub fn written(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = Vec::new();
    write(&mut out);
    out
}

pub fn octets(hex: &str) -> Vec<u8> {
    hex::decode(hex.replace(' ', "")).unwrap()
}

/// The option that a fuzzer's octet stands for.
pub fn pick<T: Copy>(options: &[T], octet: u8) -> T {
    options[usize::from(octet) % options.len()]
}

/// For what ends up in a log line.
pub fn assert_one_line(value: impl Display) {
    let text = value.to_string();
    assert!(!text.contains(char::is_control), "{text:?}");
}

/// If the text is a `T`, that is printed as a text of the same value.
pub fn assert_reads_back<T: FromStr + Display + PartialEq>(text: &str) {
    if let Ok(value) = text.parse::<T>() {
        assert!(value.to_string().parse::<T>().is_ok_and(|again| again == value), "{text:?} is printed as {value}");
    }
}

/// If the input is a `T`, that is written as octets of the same value.
pub fn assert_round_trip<T: PartialEq + Debug, E: PartialEq + Debug>(
    input: &[u8],
    decode: fn(&[u8]) -> Result<T, E>,
    write: fn(&T, &mut Vec<u8>),
) {
    if let Ok(value) = decode(input) {
        assert_eq!(decode(&written(|out| write(&value, out))), Ok(value));
    }
}

/// Runs one input's tasks, and drops those that are left.
pub fn run_local(work: impl Future<Output = ()>) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let _context = runtime.enter();
    tokio::task::LocalSet::new().block_on(&runtime, work);
}

/// A connection that ends with a reset: thousands in TIME-WAIT would use up the host's ports.
pub async fn connect_tcp(address: std::net::SocketAddr) -> tokio::net::TcpStream {
    let stream = tokio::net::TcpStream::connect(address).await.unwrap();
    stream.set_nodelay(true).unwrap();
    socket2::SockRef::from(&stream).set_linger(Some(std::time::Duration::ZERO)).unwrap();
    stream
}
