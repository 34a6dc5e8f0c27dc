//! The other end of the link. It reads all that the node sends, at every layer.

use std::hash::{BuildHasher, RandomState};
use std::time::Instant;

use ffn_explain::{Layer, explain};
use ffn_fuzz::connect_tcp;
use ffn_fuzz::samples::{self, MSISDN, NODE, VLR_TITLE};
use ffn_m3ua::{Data, Kind, Tag};
use ffn_map::Operation;
use ffn_map::call_handling::{RoutingInfo, SendRoutingInfoRes};
use ffn_map::dialogue::DialoguePdu;
use ffn_sccp::{MANAGEMENT_SSN, Management, Reassembler, ReassemblyLimits};
use ffn_tcap::Component;
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use crate::node::{ENGINE_NUMBER, Railway};

pub struct Peer {
    /// The node's transaction ids, the latest last.
    pub transactions: Vec<[u8; 4]>,
    stream: BufReader<TcpStream>,
    reassembler: Reassembler,
    routings: Vec<RoutingInfo>,
}

impl Peer {
    pub async fn connect(railway: &Railway) -> Self {
        let stream = BufReader::new(connect_tcp(railway.address).await);
        let reassembler = Reassembler::new(ReassemblyLimits::default());
        let mut peer = Self { transactions: Vec::new(), stream, reassembler, routings: Vec::new() };
        peer.exchange(&samples::m3ua_start(railway.is_asp)).await;
        peer
    }

    /// Sends the messages and a heartbeat that no input can foresee, and reads until that is answered.
    pub async fn exchange(&mut self, messages: &[Vec<u8>]) {
        let token = [(Tag::HeartbeatData, RandomState::new().hash_one(()) as u32)];
        self.stream.write_all(&[messages.concat(), samples::m3ua(Kind::Beat, &token)].concat()).await.unwrap();
        loop {
            let mut message = vec![0; 8];
            self.stream.read_exact(&mut message).await.expect("the node dropped the association");
            message.resize(u32::from_be_bytes(message[4..].try_into().unwrap()) as usize, 0);
            self.stream.read_exact(&mut message[8..]).await.unwrap();
            if message == samples::m3ua(Kind::BeatAck, &token) {
                return;
            }
            self.read_m3ua(&message);
        }
    }

    pub async fn assert_call_is_forwarded(&mut self) {
        self.routings.clear();
        let call = samples::sccp(samples::address(VLR_TITLE, 8), &samples::call(ENGINE_NUMBER, 3));
        self.exchange(&[samples::m3ua_data(&call[0])]).await;
        assert_eq!(self.routings, [RoutingInfo::forward_unconditionally(samples::international(MSISDN))]);
    }

    fn read_m3ua(&mut self, octets: &[u8]) {
        let message = ffn_m3ua::Message::decode(octets).unwrap();
        if message.kind == Kind::Data {
            let data = Data::from_message(&message).unwrap();
            assert_eq!((data.opc, data.si), (NODE.into(), Data::SCCP));
            self.read_sccp(data.payload);
        }
    }

    fn read_sccp(&mut self, octets: &[u8]) {
        let message = ffn_sccp::Message::decode(octets).unwrap();
        // What is returned holds the input's own data.
        if message.return_cause.is_some() {
            return;
        }
        if message.calling.ssn() == Some(MANAGEMENT_SSN) {
            Management::decode(message.data).unwrap();
        } else if let Some(whole) = self.reassembler.handle_message(NODE, &message, Instant::now()) {
            self.read_tcap(&whole);
        }
        assert_eq!(self.reassembler.poll_failure(), None);
    }

    fn read_tcap(&mut self, octets: &[u8]) {
        let message = ffn_tcap::Message::decode(octets).unwrap();
        self.transactions.extend(message.header.otid().map(|id| <[u8; 4]>::try_from(id.octets()).unwrap()));
        if let Some(portion) = message.dialogue {
            DialoguePdu::decode(portion.user_information()).unwrap();
        }
        assert_eq!(explain(octets, Some(Layer::Tcap)).fault(), None);
        for component in message.components {
            if let Component::ReturnResult(result) = component.unwrap()
                && result.operation.and_then(Operation::of) == Some(Operation::SendRoutingInfo)
            {
                self.routings.push(SendRoutingInfoRes::decode(result.parameter).unwrap().routing);
            }
        }
    }
}
