//! The frames of a pcap or pcapng file.

use std::borrow::Cow;
use std::io::{self, Chain, Cursor, Read};
use std::time::Duration;

use pcap_file::DataLink;
use pcap_file::pcap::{PcapReader, PcapTsResolution};
use pcap_file::pcapng::blocks::{ENHANCED_PACKET_BLOCK, PACKET_BLOCK, SIMPLE_PACKET_BLOCK};
use pcap_file::pcapng::{Block, PcapNgReader, PcapNgState, RawBlock};

use crate::Error;

const PCAP_MAGICS: [u32; 4] = [0xA1B2_C3D4, 0xD4C3_B2A1, 0xA1B2_3C4D, 0x4D3C_B2A1];
const PCAPNG_MAGIC: [u8; 4] = [0x0A, 0x0D, 0x0D, 0x0A];
const MAX_INTERFACES: usize = 4096;

/// The first four octets, or all if there are fewer.
pub(crate) fn read_magic(input: &mut impl Read) -> Result<Vec<u8>, Error> {
    let mut magic = Vec::new();
    input.take(4).read_to_end(&mut magic).map_err(Error::Read)?;
    Ok(magic)
}

pub(crate) fn is_capture(magic: &[u8]) -> bool {
    magic == PCAPNG_MAGIC || PCAP_MAGICS.iter().any(|known| magic == known.to_be_bytes())
}

pub(super) struct Frame<'a> {
    /// Since 1970.
    pub(super) time: Option<Duration>,
    pub(super) link: DataLink,
    pub(super) octets: Cow<'a, [u8]>,
}

type Rewound<R> = Chain<Cursor<Vec<u8>>, R>;

pub(super) enum Frames<R: Read> {
    Pcap(PcapReader<Rewound<R>>),
    PcapNg(PcapNgReader<Rewound<R>>),
}

impl<R: Read> Frames<R> {
    pub(super) fn open(mut input: R) -> Result<Self, Error> {
        let magic = read_magic(&mut input)?;
        if !is_capture(&magic) {
            return Err(Error::NotCapture);
        }
        let opened = match magic == PCAPNG_MAGIC {
            true => PcapNgReader::new(Cursor::new(magic).chain(input)).map(Self::PcapNg).map_err(reason),
            false => PcapReader::new(Cursor::new(magic).chain(input)).map(Self::Pcap).map_err(reason),
        };
        opened.map_err(|reason| Error::Damaged { frames: 0, reason })
    }

    /// `Ok(None)` is a block that holds no frame. Records are taken raw, as the checked forms refuse whole files over
    /// details such as a frame longer than the snapshot length.
    pub(super) fn next_record(&mut self) -> Option<Result<Option<Frame<'_>>, String>> {
        match self {
            Self::Pcap(reader) => {
                let header = reader.header();
                // The upper half describes the frame check sequence.
                let link = DataLink::from(u32::from(header.datalink) & 0xFFFF);
                Some(reader.next_raw_packet()?.map_err(reason).map(|record| {
                    let fraction = match header.ts_resolution {
                        PcapTsResolution::MicroSecond => Duration::from_micros(record.ts_frac.into()),
                        PcapTsResolution::NanoSecond => Duration::from_nanos(record.ts_frac.into()),
                    };
                    let time = Some(Duration::from_secs(record.ts_sec.into()) + fraction);
                    Some(Frame { time, link, octets: record.data })
                }))
            }
            Self::PcapNg(reader) => {
                Some(reader.next_raw_block()?.map_err(reason).and_then(|(block, state)| frame_in(block, state)))
            }
        }
    }
}

fn frame_in<'a>(block: RawBlock<'a>, state: &PcapNgState) -> Result<Option<Frame<'a>>, String> {
    if state.interfaces().len() > MAX_INTERFACES {
        return Err(format!("it has more than {MAX_INTERFACES} interfaces"));
    }
    if !matches!(block.type_, ENHANCED_PACKET_BLOCK | PACKET_BLOCK | SIMPLE_PACKET_BLOCK) {
        return Ok(None);
    }
    let (interface, time, octets) = match block.try_into_block(state).map_err(reason)? {
        Block::EnhancedPacket(packet) => (packet.interface_id as usize, Some(packet.timestamp), packet.data),
        Block::Packet(packet) => (packet.interface_id.into(), Some(packet.timestamp), packet.data),
        Block::SimplePacket(packet) => (0, None, packet.data),
        _ => return Ok(None),
    };
    let link = state.interfaces().get(interface).ok_or("a frame names an interface that is not described")?.linktype;
    Ok(Some(Frame { time, link, octets }))
}

/// The innermost cause, which is the one that says something.
fn reason(error: impl std::error::Error + 'static) -> String {
    let mut cause: &(dyn std::error::Error + 'static) = &error;
    while let Some(deeper) = cause.source() {
        cause = deeper;
    }
    match cause.downcast_ref::<io::Error>().map(io::Error::kind) {
        Some(io::ErrorKind::UnexpectedEof) => "it is cut short, or has a record of more than 8 MB".to_owned(),
        _ => cause.to_string(),
    }
}
