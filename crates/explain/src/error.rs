use std::io;
use std::path::PathBuf;

use crate::HexError;

/// Each message includes its cause.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Hex(#[from] HexError),
    #[error("cannot read {}: {cause}", path.display())]
    File { path: PathBuf, cause: io::Error },
    #[error("cannot read the input: {0}")]
    Read(io::Error),
    /// Of the kind `BrokenPipe` when the reader of the output has seen enough.
    #[error("cannot write the output: {0}")]
    Write(io::Error),
    #[error("this is not a pcap or pcapng file")]
    NotCapture,
    #[error("the input is neither a pcap or pcapng file nor text; if it is compressed, unpack it first")]
    NotText,
    #[error("the input is not a pcap or pcapng file, and is longer than the {0} MiB allowed for hex")]
    TextTooLong(usize),
    #[error("a capture names its own layers; a layer can be given only with hex")]
    LayerWithCapture,
    #[error("the capture cannot be read after {frames} frames: {reason}")]
    Damaged { frames: u64, reason: String },
    #[error("{faulty} of {messages} messages had a fault; the first: {first}")]
    Faults { faulty: u64, messages: u64, first: String },
}
