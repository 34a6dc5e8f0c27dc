//! Capture files: [`read`] explains the SIGTRAN in one, and [`Writer`] makes one for Wireshark.
//!
//! | Level | What is read |
//! |---|---|
//! | File | pcap, pcapng |
//! | Link | Ethernet with VLANs, Linux cooked v1 and v2, raw IP, loopback, MTP3 (ITU) |
//! | Transport | SCTP in IPv4, IPv6 or UDP, carrying M3UA or M2UA; TCP carrying M3UA |
//!
//! Memory does not grow with the file. A frame may have 8 MB, and a pcapng section 4,096 interfaces. An SCTP message
//! may have 256 fragments, and 4,096 fragments or 16 MiB may wait. A message on TCP may have 128 KiB, in each of 1,024
//! flows. 4,096 segmented SCCP messages may wait, each for 60 seconds. IP fragments are not put together, nor is a TCP
//! message whose parts came out of order. What is given up is counted in [`Totals::incomplete`].

mod file;
mod network;
mod packet;
mod sctp;
mod tcp;
mod writer;

use std::collections::VecDeque;
use std::io::Read;
use std::time::UNIX_EPOCH;

use file::{Frame, Frames};
pub(crate) use file::{is_capture, read_magic};
use network::Payload;
pub use packet::{Endpoint, Packet, Totals};
pub use writer::Writer;

use crate::layers::{Explainer, Label};
use crate::{Error, Explanation};

/// Reads the file's header. The rest is read as the packets are asked for.
pub fn read<R: Read>(input: R) -> Result<Packets<R>, Error> {
    Ok(Packets { frames: Some(Frames::open(input)?), dissector: Dissector::default() })
}

/// One item for each message, in the frame that completes it. An error is the last item.
pub struct Packets<R: Read> {
    frames: Option<Frames<R>>,
    dissector: Dissector,
}

impl<R: Read> Packets<R> {
    /// Of the frames read so far.
    pub fn totals(&self) -> Totals {
        let Dissector { totals, sctp, tcp, explainer, .. } = &self.dissector;
        let incomplete = totals.incomplete + sctp.incomplete() + tcp.incomplete() + explainer.segments.incomplete();
        Totals { incomplete, ..*totals }
    }
}

impl<R: Read> Iterator for Packets<R> {
    type Item = Result<Packet, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.dissector.ready.is_empty() {
            match self.frames.as_mut()?.next_record()? {
                Ok(Some(frame)) => self.dissector.handle_frame(&frame),
                Ok(None) => {}
                Err(reason) => {
                    self.frames = None;
                    return Some(Err(Error::Damaged { frames: self.dissector.totals.frames, reason }));
                }
            }
        }
        self.dissector.ready.pop_front().map(Ok)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Protocol {
    M3ua,
    M2ua,
    Mtp3,
}

/// The messages that a frame completes. `None` if it has no part of any.
type Completed = Option<Vec<(Protocol, Vec<u8>)>>;

#[derive(Default)]
struct Dissector {
    sctp: sctp::Fragments,
    tcp: tcp::Flows,
    explainer: Explainer,
    ready: VecDeque<Packet>,
    totals: Totals,
}

impl Dissector {
    fn handle_frame(&mut self, frame: &Frame<'_>) {
        self.totals.frames += 1;
        if let Some(time) = frame.time {
            self.explainer.segments.set_time(time);
        }
        let (source, destination, completed) = match network::payload(frame.link, &frame.octets) {
            Payload::Sctp { from, to, packet } => {
                (Endpoint::Socket(from), Endpoint::Socket(to), self.sctp.handle_packet(packet))
            }
            Payload::Tcp { from, to, segment } => {
                (Endpoint::Socket(from), Endpoint::Socket(to), self.tcp.handle_segment(from, to, &segment))
            }
            Payload::Mtp3(octets) => {
                let (opc, dpc) = Label::of_mtp3(octets).map_or((0, 0), |(label, _)| (label.opc, label.dpc));
                (Endpoint::PointCode(opc), Endpoint::PointCode(dpc), Some(vec![(Protocol::Mtp3, octets.to_vec())]))
            }
            Payload::SctpInIpFragment => return self.totals.incomplete += 1,
            Payload::UnknownLink => return self.totals.unknown_link += 1,
            Payload::Other => return self.totals.skipped += 1,
        };
        self.totals.skipped += u64::from(completed.is_none());
        for (protocol, octets) in completed.into_iter().flatten() {
            let mut explanation = Explanation::default();
            match protocol {
                Protocol::M3ua => self.explainer.m3ua(&octets, &mut explanation),
                Protocol::M2ua => self.explainer.m2ua(&octets, &mut explanation),
                Protocol::Mtp3 => self.explainer.mtp3(&octets, &mut explanation),
            }
            let time = frame.time.and_then(|time| UNIX_EPOCH.checked_add(time));
            self.totals.messages += 1;
            self.ready.push_back(Packet { frame: self.totals.frames, time, source, destination, explanation });
        }
    }
}
