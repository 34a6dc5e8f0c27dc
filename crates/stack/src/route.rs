//! SCCP routing: which point code a message goes to, and over which association.

use std::fmt;
use std::rc::{Rc, Weak};
use std::time::Instant;

use ffn_digits::Digits;
use ffn_m3ua::{Data, PointCode};
use ffn_sccp::{Address, Class, MANAGEMENT_SSN};

use crate::channel::Channel;
use crate::{Complaint, Config, Failure, Stack};

/// The other end of a dialogue.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Peer {
    address: Address,
    /// Read out of the address once, as each request needs it several times.
    title: Option<Digits>,
    /// The originating point code of its latest message.
    origin: Option<PointCode>,
}

impl Peer {
    #[inline]
    pub(crate) fn heard(address: Address, origin: PointCode) -> Self {
        Self { origin: Some(origin), ..address.into() }
    }

    #[inline]
    pub fn title(&self) -> Option<Digits> {
        self.title
    }

    #[inline]
    pub fn ssn(&self) -> Option<u8> {
        self.address.view().ssn()
    }

    /// The point code in its address, or else the one that its message came from.
    #[inline]
    pub fn point_code(&self) -> Option<PointCode> {
        self.address.view().point_code().map(PointCode::from).or(self.origin)
    }

    pub(crate) fn has_been_heard(&self) -> bool {
        self.origin.is_some()
    }

    /// `None` where a link's peer has to translate the title.
    #[inline]
    fn destination(&self, config: &Config) -> Option<PointCode> {
        match self.title() {
            Some(title) if !self.address.view().routes_on_ssn() => config.routes.get(title).copied(),
            _ => self.point_code(),
        }
    }
}

impl From<Address> for Peer {
    #[inline]
    fn from(address: Address) -> Self {
        Self { address, title: address.view().digits().filter(|digits| !digits.is_empty()), origin: None }
    }
}

impl fmt::Display for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.origin {
            Some(origin) => write!(f, "{} (from point code {origin})", self.address),
            None => self.address.fmt(f),
        }
    }
}

/// How the messages of one dialogue travel. The association is only a preference: a dialogue belongs to no link.
#[derive(Clone)]
pub(crate) struct Path {
    pub(crate) peer: Peer,
    pub(crate) local_ssn: u8,
    pub(crate) class: Class,
    pub(crate) sls: u8,
    pub(crate) routing_context: Option<u32>,
    pub(crate) channel: Weak<Channel>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    NewDialogue,
    /// A new dialogue that can wait for congestion to pass.
    Deferrable,
    /// Anything that the peer is waiting for.
    Answer,
}

impl Stack {
    /// An address that is routed on a global title, in the configured format.
    pub fn address(&self, digits: Digits, ssn: u8) -> Address {
        Address::on_title(self.0.config.borrow().title(digits), ssn, None)
    }

    /// Sends the TCAP message that `write` appends, if it appends one.
    #[inline]
    pub(crate) fn send(&self, path: &Path, purpose: Purpose, write: impl FnOnce(&mut Vec<u8>)) -> Result<(), Failure> {
        let mut message = self.0.scratch.take();
        message.clear();
        write(&mut message);
        let mut sent = if message.is_empty() { Ok(()) } else { self.send_message(path, purpose, &message) };
        if purpose == Purpose::Answer && matches!(sent, Err(Failure::Unreachable)) {
            sent = self.hold(path, &message);
        }
        self.0.scratch.set(message);
        if let Err(failure) = &sent {
            self.0.monitor.complain(Complaint::Undeliverable, format_args!("cannot send to {}: {failure}", path.peer));
        }
        sent
    }

    #[inline]
    pub(crate) fn send_message(&self, path: &Path, purpose: Purpose, message: &[u8]) -> Result<(), Failure> {
        let config = self.0.config.borrow();
        let (called, destination) = (path.peer.address.view(), path.peer.destination(&config));
        if purpose != Purpose::Answer
            && let (Some(point_code), Some(ssn)) = (destination.and_then(PointCode::to_itu), called.ssn())
            && !self.0.subsystems.borrow().is_allowed(point_code, ssn)
        {
            return Err(Failure::Unreachable);
        }
        let (channel, dpc) =
            self.pick(path.channel.upgrade(), destination, path.sls, purpose).ok_or(Failure::Unreachable)?;
        if purpose == Purpose::Deferrable && channel.congestion.borrow().affects(dpc, Instant::now()) {
            return Err(Failure::Congested);
        }
        // A peer that routes on the subsystem number may have nothing that translates our title.
        let calling = match path.peer.title().map(|_| config.title(config.global_title)) {
            Some(title) if !called.routes_on_ssn() => Address::on_title(title, path.local_ssn, None),
            title => Address::on_ssn(path.local_ssn, Some(config.point_code), title),
        };
        let reference = self.0.next_reference.get();
        let packets = ffn_sccp::packets(called, calling.view(), path.class, message, reference);
        let packets = packets.map_err(|_| Failure::TooLong)?;
        if packets.len() > 1 {
            self.0.next_reference.set(reference.wrapping_add(1));
        }
        let label = Data { routing_context: path.routing_context, ..label(&config, dpc, path.sls) };
        packets.for_each(|packet| channel.send(&self.0.monitor, label, |out| packet.write(out)));
        Ok(())
    }

    /// Sends a whole SCCP message to a point code: management, or a message on its way back.
    pub(crate) fn send_sccp(&self, preferred: Option<&Rc<Channel>>, dpc: PointCode, sls: u8, message: &[u8]) {
        match self.pick(preferred.cloned(), Some(dpc), sls, Purpose::Answer) {
            Some((channel, _)) => {
                let label = label(&self.0.config.borrow(), dpc, sls);
                channel.send(&self.0.monitor, label, |out| out.extend_from_slice(message));
            }
            None => self.0.monitor.complain(Complaint::Undeliverable, format_args!("no link reaches point code {dpc}")),
        }
    }

    /// An answer goes back the way that its question came while that works. Anything else is shared out by SLS.
    #[inline]
    fn pick(
        &self,
        preferred: Option<Rc<Channel>>,
        destination: Option<PointCode>,
        sls: u8,
        purpose: Purpose,
    ) -> Option<(Rc<Channel>, PointCode)> {
        let dpc = |channel: &Channel| destination.unwrap_or(channel.link.config.peer_point_code);
        let fit = |channel: &Channel| {
            let has_sccp = |dpc| self.0.subsystems.borrow().is_allowed(dpc, MANAGEMENT_SSN);
            channel.is_fit(dpc(channel)) && dpc(channel).to_itu().is_none_or(has_sccp)
        };
        let would_do = |channel: &Channel| purpose == Purpose::Answer && channel.would_do(dpc(channel));
        let channel = preferred
            .filter(|channel| !channel.is_withdrawn() && would_do(channel))
            .or_else(|| self.share(destination, sls, fit))
            .or_else(|| self.share(destination, sls, would_do))?;
        let dpc = dpc(&channel);
        Some((channel, dpc))
    }

    /// Of the usable associations: those straight to the destination, then the uncongested, then the best priority.
    fn share(&self, destination: Option<PointCode>, sls: u8, usable: impl Fn(&Channel) -> bool) -> Option<Rc<Channel>> {
        let (channels, now) = (self.0.channels.borrow(), Instant::now());
        let rank = |channel: &Channel| {
            let link = &channel.link.config;
            let dpc = destination.unwrap_or(link.peer_point_code);
            (dpc != link.peer_point_code, channel.congestion.borrow().affects(dpc, now), link.priority)
        };
        let candidates = || channels.iter().filter(|channel| usable(channel));
        let best = candidates().map(|channel| rank(channel)).min()?;
        let sharing = || candidates().filter(|channel| rank(channel) == best);
        sharing().nth(usize::from(sls).checked_rem(sharing().count())?).cloned()
    }
}

#[inline]
fn label(config: &Config, dpc: PointCode, sls: u8) -> Data<'static> {
    Data { opc: config.point_code.into(), dpc, si: Data::SCCP, ni: config.network_indicator, sls, ..Data::default() }
}
