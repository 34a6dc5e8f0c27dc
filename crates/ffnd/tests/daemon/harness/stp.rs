//! An STP over TCP that does only what a test tells it to, apart from answering M3UA.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Instant;

use ffn_m3ua::{Data, Gateway};
use ffn_sccp::{Address, Class, Reassembler, ReassemblyLimits};
use ffn_tcap::{Component, DialoguePortion, Header, Message, TransactionId};

use super::{NODE, PATIENCE, address, eventually};

/// A TCAP message from the node.
#[derive(Debug, Clone)]
pub(crate) struct Tcap {
    pub(crate) called: Address,
    pub(crate) calling: Address,
    pub(crate) dpc: u32,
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
    link: Option<(TcpStream, Gateway)>,
    reassembler: Reassembler,
    /// Messages that came while the test waited for another.
    pub(crate) unclaimed: Vec<Tcap>,
    next_id: u32,
}

impl Stp {
    pub(crate) fn listen(point_code: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let reassembler = Reassembler::new(ReassemblyLimits::default());
        Self { point_code, listener, link: None, reassembler, unclaimed: Vec::new(), next_id: 0x1000 }
    }

    pub(crate) fn address(&self) -> String {
        self.listener.local_addr().unwrap().to_string()
    }

    /// Takes the node's next connection, and brings its ASP into service.
    pub(crate) fn accept(&mut self) {
        let mut accepted = None;
        eventually("the node connects", || {
            accepted = self.listener.accept().ok();
            accepted.is_some()
        });
        let (stream, _) = accepted.unwrap();
        stream.set_nodelay(true).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        self.link = Some((stream, Gateway::new(ffn_m3ua::Config::new(self.point_code.into()))));
        while !self.link.as_ref().unwrap().1.is_active() {
            self.read_m3ua();
        }
    }

    /// The next message, after answering it as a gateway does.
    pub(crate) fn read_m3ua(&mut self) -> Vec<u8> {
        let (stream, gateway) = self.link.as_mut().unwrap();
        let mut message = vec![0; 8];
        stream.read_exact(&mut message).expect("the node sends nothing more");
        message.resize(u32::from_be_bytes(message[4..].try_into().unwrap()) as usize, 0);
        stream.read_exact(&mut message[8..]).unwrap();
        gateway.handle_message(0, &message, Instant::now());
        while let Some(answer) = gateway.poll_transmit() {
            stream.write_all(&answer).unwrap();
        }
        message
    }

    pub(crate) fn write_m3ua(&mut self, octets: &[u8]) {
        self.link.as_mut().unwrap().0.write_all(octets).unwrap();
    }

    pub(crate) fn send_sccp(&mut self, payload: &[u8]) {
        let label = Data { opc: self.point_code.into(), dpc: 100.into(), si: Data::SCCP, ni: 2, ..Data::default() };
        let mut octets = Vec::new();
        Data { payload, routing_context: Some(100), ..label }.write(&mut octets).unwrap();
        self.write_m3ua(&octets);
    }

    pub(crate) fn send_tcap(&mut self, from: Address, message: &[u8]) {
        let (node, class) = (address(NODE, 6), Class { in_sequence: false, return_on_error: true });
        for packet in ffn_sccp::packets(node.view(), from.view(), class, message, self.next_id).unwrap() {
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
            let octets = self.read_m3ua();
            let Ok(data) = Data::from_message(&ffn_m3ua::Message::decode(&octets).unwrap()) else { continue };
            let sccp = ffn_sccp::Message::decode(data.payload).unwrap();
            if let Some(whole) = self.reassembler.handle_message(100, &sccp, Instant::now()) {
                let (called, calling) = (sccp.called.into(), sccp.calling.into());
                self.unclaimed.push(Tcap { called, calling, dpc: data.dpc.value(), octets: whole.into_owned() });
            }
        }
    }

    pub(crate) fn answer_to(&mut self, id: TransactionId) -> Tcap {
        self.receive(|header| header.dtid() == Some(id))
    }

    /// The next dialogue that the node opens.
    pub(crate) fn opened(&mut self) -> Tcap {
        self.receive(|header| matches!(header, Header::Begin { .. }))
    }
}
