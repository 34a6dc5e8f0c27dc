//! A pcap file of the M3UA messages that pass.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::pin::pin;
use std::rc::Rc;
use std::time::{Duration, SystemTime};

use ffn_explain::capture::Writer;
use ffn_stack::{Frame, Tap};

use crate::Error;

/// The file is whole after each message. A failure to write ends it, and is kept for [`Capture::check`].
#[derive(Clone)]
pub struct Capture {
    path: PathBuf,
    writer: Rc<RefCell<io::Result<Writer<BufWriter<File>>>>>,
}

impl Capture {
    pub fn create(path: &Path) -> Result<Self, Error> {
        let writer = File::create(path).map(BufWriter::new).and_then(Writer::new);
        let capture = Self { path: path.to_owned(), writer: Rc::new(RefCell::new(writer)) };
        capture.write(|_| Ok(()));
        capture.check().map(|()| capture)
    }

    /// Whether every message so far is in the file.
    pub fn check(&self) -> Result<(), Error> {
        match &*self.writer.borrow() {
            Ok(_) => Ok(()),
            Err(cause) => Err(Error::File { path: self.path.clone(), cause: io::Error::other(cause.to_string()) }),
        }
    }

    pub(crate) fn record(&self, from: SocketAddr, to: SocketAddr, stream: u16, message: &[u8]) {
        self.write(|writer| writer.write(SystemTime::now(), from, to, stream, message));
    }

    /// Records what a stack sends and receives until `work` is done.
    pub(crate) async fn copy_during<T>(&self, mut tap: Tap, work: impl Future<Output = T>) -> T {
        let mut work = pin!(work);
        let done = loop {
            tokio::select! {
                frame = tap.next() => self.copy(frame),
                done = &mut work => break done,
            }
        };
        while let Ok(frame) = tokio::time::timeout(Duration::ZERO, tap.next()).await {
            self.copy(frame);
        }
        done
    }

    fn copy(&self, frame: Result<Frame, u64>) {
        self.write(|writer| {
            let frame = frame.map_err(|missed| io::Error::other(format!("{missed} messages passed too fast")))?;
            writer.write(frame.at, frame.from, frame.to, frame.stream, &frame.octets)
        });
    }

    fn write(&self, write: impl FnOnce(&mut Writer<BufWriter<File>>) -> io::Result<()>) {
        let mut state = self.writer.borrow_mut();
        if let Ok(writer) = state.as_mut()
            && let Err(error) = write(writer).and_then(|()| writer.flush())
        {
            *state = Err(error);
        }
    }
}
