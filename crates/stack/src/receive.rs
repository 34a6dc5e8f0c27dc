//! From M3UA DATA up to a TCAP message: what SCCP does with it on the way (Q.714 2.3, 4.2, 5.3).

use std::rc::Rc;
use std::time::Instant;

use ffn_m3ua::{Data, PointCode};
use ffn_sccp::{Class, MANAGEMENT_SSN, Message, ReturnCause, SubsystemEvent};
use ffn_tcap::{Begin, DialogueId};

use crate::channel::Channel;
use crate::route::Path;
use crate::{Complaint, Failure, Incoming, Peer, Stack};

impl Stack {
    #[inline]
    pub(crate) fn receive(&self, channel: &Rc<Channel>, data: Data<'_>, now: Instant) {
        let Data { opc, dpc, si, sls, routing_context, .. } = data;
        let monitor = &self.0.monitor;
        if si != Data::SCCP || dpc != self.0.config.borrow().point_code.into() {
            let what = format_args!("dropped DATA from point code {opc} for point code {dpc}, user part {si}");
            return monitor.complain(Complaint::NotForUs, what);
        }
        let message = match Message::decode(data.payload) {
            Ok(message) => message,
            Err(error) => return monitor.complain(Complaint::Sccp, format_args!("from point code {opc}: {error}")),
        };
        if let Some(cause) = message.return_cause {
            return self.handle_returned(&message, cause);
        }
        let local_ssn = match self.admit(&message) {
            Ok(ssn) => ssn,
            Err(cause) => return self.send_back(channel, &data, &message, cause),
        };
        if local_ssn == MANAGEMENT_SSN {
            return self.handle_management(channel, &data, &message, now);
        }
        let whole = self.0.reassembler.borrow_mut().handle_message(opc, &message, now);
        if message.segmentation.is_some() {
            self.attend_sccp(Some(channel));
        }
        let Some(octets) = whole else { return };
        let path = Path {
            peer: Peer::heard(message.calling.into(), opc),
            local_ssn,
            class: Class { return_on_error: true, ..message.class },
            sls,
            routing_context,
            channel: Rc::downgrade(channel),
        };
        match Begin::decode(&octets) {
            Some(begin) => Rc::clone(&self.0.service).begin(Incoming::new(self, path, begin, now)),
            None => self.receive_in_dialogue(path, &octets, now),
        }
    }

    /// The local subsystem that the message is for.
    #[inline]
    fn admit(&self, message: &Message<'_>) -> Result<u8, ReturnCause> {
        message.check_hop_counter()?;
        let config = self.0.config.borrow();
        let ssn = message.called.ssn().or(config.subsystems.first().copied());
        ssn.filter(|ssn| *ssn == MANAGEMENT_SSN || config.subsystems.contains(ssn)).ok_or(ReturnCause::UnequippedUser)
    }

    fn send_back(&self, channel: &Rc<Channel>, data: &Data<'_>, message: &Message<'_>, cause: ReturnCause) {
        let what = format_args!("refused a message from {} for {}: {cause}", message.calling, message.called);
        self.0.monitor.complain(Complaint::NotForUs, what);
        if let Some(packet) = message.returned(cause) {
            self.send_sccp(Some(channel), data.opc, data.sls, &packet.to_vec());
        }
    }

    fn handle_returned(&self, message: &Message<'_>, cause: ReturnCause) {
        self.0
            .monitor
            .complain(Complaint::Returned, format_args!("a message for {} came back: {cause}", message.calling));
        if let Some(id) = message.start_of_data().and_then(DialogueId::of_returned) {
            self.release(id, Failure::Returned(cause));
        }
    }

    fn handle_management(&self, channel: &Rc<Channel>, data: &Data<'_>, message: &Message<'_>, now: Instant) {
        let Some(opc) = data.opc.to_itu() else { return };
        let handled = self.0.subsystems.borrow_mut().handle_message(opc, message.data, now);
        if let Err(error) = handled {
            self.0.monitor.complain(Complaint::Sccp, format_args!("management from point code {opc}: {error}"));
        }
        self.attend_sccp(Some(channel));
    }

    /// Sends and reports what subsystem management and reassembly have queued.
    pub(crate) fn attend_sccp(&self, preferred: Option<&Rc<Channel>>) {
        let (subsystems, monitor) = (&self.0.subsystems, &self.0.monitor);
        for (dpc, message) in std::iter::from_fn(|| subsystems.borrow_mut().poll_transmit()) {
            self.send_sccp(preferred, dpc.into(), 0, &message);
        }
        for event in std::iter::from_fn(|| subsystems.borrow_mut().poll_event()) {
            match event {
                SubsystemEvent::Allowed(subsystem) => tracing::debug!("{subsystem} is allowed"),
                SubsystemEvent::Prohibited(subsystem) => {
                    monitor.complain(Complaint::Network, format_args!("{subsystem} is prohibited"));
                }
                SubsystemEvent::Congested { subsystem, level } => {
                    monitor.complain(Complaint::Network, format_args!("{subsystem} has congestion level {level}"));
                    let affected = PointCode::from(subsystem.point_code).into();
                    for channel in self.0.channels.borrow().iter() {
                        channel.congestion.borrow_mut().report(affected, Some(level), Instant::now());
                    }
                }
            }
        }
        for failure in std::iter::from_fn(|| self.0.reassembler.borrow_mut().poll_failure()) {
            let what = format_args!("segments from {} were given up: {}", failure.calling, failure.cause);
            monitor.complain(Complaint::Reassembly, what);
            if let Some(message) = failure.returned {
                self.send_sccp(preferred, failure.opc, 0, &message);
            }
        }
        self.arm_timer();
    }
}
