//! An STP over TCP that does only what a test tells it to, apart from answering M3UA.

use std::io::{ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Instant;

use ffn_m3ua::{Asp, Data, Endpoint, Gateway, Kind, Tag, Writer};
use ffn_sccp::{Address, Class, MANAGEMENT_SSN, Reassembler, ReassemblyLimits};
use ffn_tcap::{Component, DialoguePortion, Header, Message, TransactionId};

use super::{NODE, PATIENCE, address, eventually};

/// A TCAP message from the node.
#[derive(Debug, Clone)]
pub(crate) struct Tcap {
    pub(crate) called: Address,
    pub(crate) calling: Address,
    pub(crate) dpc: u32,
    pub(crate) sls: u8,
    pub(crate) routing_context: Option<u32>,
    pub(crate) segmented: bool,
    pub(crate) octets: Vec<u8>,
}

impl Tcap {
    pub(crate) fn message(&self) -> Message<'_> {
        Message::decode(&self.octets).unwrap()
    }

    pub(crate) fn components(&self) -> Vec<Component<'_>> {
        self.message().components.map(Result::unwrap).collect()
    }
}

pub(crate) struct Stp {
    pub(crate) point_code: u16,
    listener: TcpListener,
    link: Option<(TcpStream, Endpoint)>,
    reassembler: Reassembler,
    /// Messages that came while the test waited for another.
    pub(crate) unclaimed: Vec<Tcap>,
    /// The same for SCCP management and for messages that the node returns.
    unclaimed_sccp: Vec<Vec<u8>>,
    next_id: u32,
    /// When the test last sent something. The node's heartbeats must not keep a failing test waiting for ever.
    prompted: Instant,
}

impl Stp {
    pub(crate) fn listen(point_code: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let reassembler = Reassembler::new(ReassemblyLimits::default());
        Self {
            point_code,
            listener,
            link: None,
            reassembler,
            unclaimed: Vec::new(),
            unclaimed_sccp: Vec::new(),
            next_id: u32::from(point_code) << 16,
            prompted: Instant::now(),
        }
    }

    pub(crate) fn address(&self) -> String {
        self.listener.local_addr().unwrap().to_string()
    }

    /// Takes the node's next connection, and brings its ASP into service.
    pub(crate) fn accept(&mut self) {
        self.pick_up();
        self.activate();
    }

    /// Takes the node's next connection, and says nothing yet.
    pub(crate) fn pick_up(&mut self) {
        let mut accepted = None;
        eventually("the node connects", || {
            accepted = self.listener.accept().ok();
            accepted.is_some()
        });
        self.adopt(accepted.unwrap().0, false);
    }

    /// Connects to a link that listens, and brings it into service.
    pub(crate) fn dial(&mut self, node: &str, as_asp: bool) {
        let mut connected = None;
        eventually("the node listens", || {
            connected = TcpStream::connect(node).ok();
            connected.is_some()
        });
        self.adopt(connected.unwrap(), as_asp);
        self.activate();
    }

    fn adopt(&mut self, stream: TcpStream, as_asp: bool) {
        stream.set_nodelay(true).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let config = ffn_m3ua::Config::new(self.point_code.into());
        let endpoint = match as_asp {
            true => Endpoint::Asp(Asp::new(config, Instant::now())),
            false => Endpoint::Gateway(Gateway::new(config)),
        };
        self.link = Some((stream, endpoint));
        self.flush();
    }

    /// Answers until both ends know that the link is in service.
    pub(crate) fn activate(&mut self) {
        while !self.link.as_ref().unwrap().1.is_active() {
            self.read_m3ua();
        }
        self.sync();
    }

    pub(crate) fn hang_up(&mut self) {
        self.link = None;
    }

    pub(crate) fn stream(&self) -> &TcpStream {
        &self.link.as_ref().unwrap().0
    }

    /// The next message, left unanswered. `None` once the node has closed the connection.
    pub(crate) fn overhear(&mut self) -> Option<Vec<u8>> {
        assert!(
            self.prompted.elapsed() < PATIENCE * 2,
            "the node does not send what is expected: {:?}",
            self.unclaimed
        );
        let mut message = vec![0; 8];
        match self.stream().read_exact(&mut message) {
            Err(error) if matches!(error.kind(), ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset) => return None,
            read => read.expect("the node sends nothing more"),
        }
        message.resize(u32::from_be_bytes(message[4..].try_into().unwrap()) as usize, 0);
        self.stream().read_exact(&mut message[8..]).unwrap();
        Some(message)
    }

    /// The next message, after answering it as a gateway does.
    pub(crate) fn read_m3ua(&mut self) -> Vec<u8> {
        let message = self.overhear().expect("the node has closed the link");
        self.link.as_mut().unwrap().1.handle_message(0, &message, Instant::now());
        self.flush();
        if let Ok(data) = Data::from_message(&ffn_m3ua::Message::decode(&message).unwrap()) {
            self.put_aside(data);
        }
        message
    }

    fn flush(&mut self) {
        while let Some(message) = self.link.as_mut().unwrap().1.poll_transmit() {
            self.stream().write_all(&message).unwrap();
        }
    }

    fn put_aside(&mut self, data: Data<'_>) {
        let sccp = ffn_sccp::Message::decode(data.payload).unwrap();
        if sccp.return_cause.is_some() || sccp.called.ssn() == Some(MANAGEMENT_SSN) {
            self.unclaimed_sccp.push(data.payload.to_vec());
        } else if let Some(whole) = self.reassembler.handle_message(100, &sccp, Instant::now()) {
            self.unclaimed.push(Tcap {
                called: sccp.called.into(),
                calling: sccp.calling.into(),
                dpc: data.dpc.value(),
                sls: data.sls,
                routing_context: data.routing_context,
                segmented: sccp.segmentation.is_some(),
                octets: whole.into_owned(),
            });
        }
    }

    /// Reads up to the next message of this kind.
    pub(crate) fn expect(&mut self, kind: Kind) -> Vec<u8> {
        std::iter::repeat_with(|| self.read_m3ua())
            .find(|it| ffn_m3ua::Message::decode(it).unwrap().kind == kind)
            .unwrap()
    }

    /// Returns once the node has read all that was sent so far, and the tasks that this woke have run.
    pub(crate) fn sync(&mut self) {
        for _ in 0..2 {
            self.tell(Kind::Beat, &[]);
            self.expect(Kind::BeatAck);
        }
    }

    pub(crate) fn tell(&mut self, kind: Kind, parameters: &[(Tag, u32)]) {
        let mut octets = Vec::new();
        let start = Writer::new(&mut octets, kind);
        parameters.iter().fold(start, |message, (tag, word)| message.words(*tag, [*word])).finish().unwrap();
        self.write_m3ua(&octets);
    }

    pub(crate) fn write_m3ua(&mut self, octets: &[u8]) {
        self.prompted = Instant::now();
        self.stream().write_all(octets).unwrap();
    }

    /// DATA for the node, without a payload.
    pub(crate) fn label(&self) -> Data<'static> {
        let (opc, dpc) = (self.point_code.into(), 100.into());
        Data { routing_context: Some(100), opc, dpc, si: Data::SCCP, ni: 2, ..Data::default() }
    }

    pub(crate) fn send_data(&mut self, data: Data<'_>) {
        let mut octets = Vec::new();
        data.write(&mut octets).unwrap();
        self.write_m3ua(&octets);
    }

    pub(crate) fn send_sccp(&mut self, payload: &[u8]) {
        self.send_data(Data { payload, ..self.label() });
    }

    pub(crate) fn send_tcap(&mut self, from: Address, message: &[u8]) {
        self.send_tcap_to(address(NODE, 6), from, message);
    }

    pub(crate) fn send_tcap_to(&mut self, to: Address, from: Address, message: &[u8]) {
        let class = Class { in_sequence: false, return_on_error: true };
        for packet in ffn_sccp::packets(to.view(), from.view(), class, message, self.next_id).unwrap() {
            self.send_sccp(&packet.to_vec());
        }
    }

    pub(crate) fn send(
        &mut self,
        from: Address,
        header: Header,
        dialogue: Option<DialoguePortion<'_>>,
        components: &[u8],
    ) {
        let mut message = Vec::new();
        header.write(&mut message, dialogue.as_ref(), |out| out.extend_from_slice(components));
        self.send_tcap(from, &message);
    }

    pub(crate) fn new_id(&mut self) -> TransactionId {
        self.next_id += 1;
        self.next_id.into()
    }

    pub(crate) fn begin(
        &mut self,
        from: Address,
        dialogue: Option<DialoguePortion<'_>>,
        components: &[u8],
    ) -> TransactionId {
        let otid = self.new_id();
        self.send(from, Header::Begin { otid }, dialogue, components);
        otid
    }

    /// The first TCAP message that is wanted. Others wait for a later call.
    pub(crate) fn receive(&mut self, wanted: impl Fn(Header) -> bool) -> Tcap {
        loop {
            if let Some(index) = self.unclaimed.iter().position(|tcap| wanted(tcap.message().header)) {
                return self.unclaimed.remove(index);
            }
            self.read_m3ua();
        }
    }

    /// The next SCCP message that is management or on its way back.
    pub(crate) fn receive_sccp(&mut self) -> Vec<u8> {
        while self.unclaimed_sccp.is_empty() {
            self.read_m3ua();
        }
        self.unclaimed_sccp.remove(0)
    }

    pub(crate) fn answer_to(&mut self, id: TransactionId) -> Tcap {
        self.receive(|header| header.dtid() == Some(id))
    }

    /// The next dialogue that the node opens.
    pub(crate) fn opened(&mut self) -> Tcap {
        self.receive(|header| matches!(header, Header::Begin { .. }))
    }
}
