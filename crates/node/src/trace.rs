//! Picks, out of all signalling, the dialogues that concern one number or mobile.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Instant;

use ffn_digits::Digits;
use ffn_eirene::{FunctionalNumber, Imsi, Msisdn, Networks, Request};
use ffn_m3ua::{Data, PointCode};
use ffn_map::authentication::{SendAuthenticationInfoArg, Vectors};
use ffn_map::call_handling::{RoutingInfo, SendRoutingInfoArg, SendRoutingInfoRes};
use ffn_map::dialogue::Open;
use ffn_map::forward_sm::{ForwardSmArg, Party};
use ffn_map::location::{CancelLocationArg, PurgeMsArg, RestoreDataArg, UpdateLocationArg};
use ffn_map::roaming_number::ProvideRoamingNumberArg;
use ffn_map::short_message::{AlertServiceCentreArg, ReadyForSmArg, RoutingInfoForSmArg};
use ffn_map::subscriber_data::{DeleteSubscriberDataArg, SubscriberData};
use ffn_map::ussd::UssdArg;
use ffn_map::{AddressString, Operation};
use ffn_sccp::{Address, Reassembler, ReassemblyLimits};
use ffn_sms::{Submit, Terminated};
use ffn_stack::{Direction, Frame};
use ffn_store::Memory;
use ffn_tcap::{Component, Header, Invoke, Message, TransactionId};

use crate::scp::parties_in;

/// How many dialogues are followed at once, and how many messages are kept in case a later one makes them matter.
const REMEMBERED: usize = 4096;

/// Digits that may be a functional number, an MSISDN or an IMSI. A subscriber is known under all of its numbers.
#[derive(Debug)]
pub struct Subject {
    identities: Vec<Digits>,
    number: Option<FunctionalNumber>,
    networks: Networks,
}

impl Subject {
    pub fn new(digits: Digits, networks: &Networks, memory: &Memory) -> Self {
        let imsis = Imsi::new(digits).ok().into_iter().chain(Msisdn::new(digits).ok().and_then(|it| memory.owner(it)));
        let mut identities = vec![digits];
        for subscriber in imsis.filter_map(|imsi| memory.subscriber(imsi)) {
            identities.extend(subscriber.numbers().map(Msisdn::digits).chain([subscriber.imsi.digits()]));
        }
        Self { identities, number: networks.dialled(digits), networks: networks.clone() }
    }

    fn is(&self, digits: Digits) -> bool {
        self.identities.contains(&digits) || self.number.is_some() && self.networks.dialled(digits) == self.number
    }

    fn is_in(&self, message: &Message<'_>) -> bool {
        let open = message.dialogue.and_then(|portion| Open::decode(portion.user_information()).ok());
        open.and_then(|open| open.destination).is_some_and(|reference| self.is(reference.digits))
            || message.components.clone().flatten().any(|component| self.is_in_component(component))
    }

    fn is_in_component(&self, component: Component<'_>) -> bool {
        let is_routing = |code| Operation::of(code) == Some(Operation::SendRoutingInfo);
        match component {
            Component::Invoke(invoke) if is_routing(invoke.operation) => {
                SendRoutingInfoArg::decode(invoke.parameter).is_ok_and(|argument| self.is(argument.msisdn.digits))
            }
            Component::ReturnResult(result) if result.operation.is_some_and(is_routing) => {
                SendRoutingInfoRes::decode(result.parameter).is_ok_and(|result| match result.routing {
                    RoutingInfo::Forwarding { to, .. } | RoutingInfo::RoamingNumber(to) => self.is(to.digits),
                })
            }
            Component::Invoke(invoke) if self.is_in_short_message(invoke) => true,
            Component::Invoke(invoke) if parties_in(invoke).any(|party| self.is(party)) => true,
            Component::Invoke(invoke) => match Operation::of(invoke.operation) {
                Some(operation) if let Some(identity) = subscriber_in(operation, invoke.parameter) => self.is(identity),
                _ => self.is_in_ussd(invoke.parameter),
            },
            Component::ReturnResult(result) => self.is_in_ussd(result.parameter),
            _ => false,
        }
    }

    fn is_in_short_message(&self, invoke: Invoke<'_>) -> bool {
        let is_forwarding =
            matches!(Operation::of(invoke.operation), Some(Operation::MoForwardSm | Operation::MtForwardSm));
        let Some(Ok(argument)) = is_forwarding.then(|| ForwardSmArg::decode(invoke.parameter)) else { return false };
        let other = match (argument.destination, Terminated::decode(&argument.tpdu)) {
            (Party::Centre(_), _) => Submit::decode(&argument.tpdu).ok().map(|submit| submit.destination),
            (_, Ok(Terminated::Deliver(deliver))) => Some(deliver.originator),
            _ => None,
        };
        let mobile = match (argument.destination, argument.origin) {
            (Party::Imsi(digits), _) | (_, Party::Msisdn(AddressString { digits, .. })) => Some(digits),
            _ => None,
        };
        mobile.into_iter().chain(other.map(|address| address.digits)).any(|digits| self.is(digits))
    }

    /// A USSD result starts as an argument does.
    fn is_in_ussd(&self, parameter: &[u8]) -> bool {
        let Ok(argument) = UssdArg::decode(parameter) else { return false };
        let text = argument.string.text().unwrap_or_default();
        // A bulk request names only the lead driver.
        let may_be_bulk = |request: Request<'_>| {
            !request.additional.is_empty() && self.number.is_some_and(|number| number.root() == request.number.root())
        };
        argument.msisdn.is_some_and(|msisdn| self.is(msisdn.digits))
            || text
                .split(|character: char| !character.is_ascii_digit())
                .any(|run| run.parse().is_ok_and(|run| self.is(run)))
            || Request::parse(&text).is_ok_and(may_be_bulk)
    }
}

/// The IMSI or MSISDN that an operation of the HLR is about.
fn subscriber_in(operation: Operation, parameter: &[u8]) -> Option<Digits> {
    match operation {
        Operation::UpdateLocation => UpdateLocationArg::decode(parameter).map(|it| it.imsi),
        Operation::RestoreData => RestoreDataArg::decode(parameter).map(|it| it.imsi),
        Operation::CancelLocation => CancelLocationArg::decode(parameter).map(|it| it.imsi),
        Operation::PurgeMs => PurgeMsArg::decode(parameter).map(|it| it.imsi),
        Operation::SendAuthenticationInfo => SendAuthenticationInfoArg::decode(parameter).map(|it| it.imsi),
        Operation::InsertSubscriberData => return SubscriberData::decode(parameter).ok()?.imsi,
        Operation::DeleteSubscriberData => DeleteSubscriberDataArg::decode(parameter).map(|it| it.imsi),
        Operation::ProvideRoamingNumber => ProvideRoamingNumberArg::decode(parameter).map(|it| it.imsi),
        Operation::SendRoutingInfoForSm => RoutingInfoForSmArg::decode(parameter).map(|it| it.msisdn.digits),
        Operation::ReadyForSm => ReadyForSmArg::decode(parameter).map(|it| it.imsi),
        // The one starts as the other does.
        Operation::ReportSmDeliveryStatus | Operation::AlertServiceCentre => {
            AlertServiceCentreArg::decode(parameter).map(|it| it.msisdn.digits)
        }
        _ => return None,
    }
    .ok()
}

/// Zeroes the session keys and expected responses in the frames that carry `whole`, which `message` was read from.
fn blank_secrets(frames: &mut [Frame], whole: &[u8], message: &Message<'_>) -> Option<()> {
    let mut blanked = whole.to_vec();
    for component in message.components.clone().flatten() {
        if let Component::ReturnResult(result) = component
            && result.operation.and_then(Operation::of) == Some(Operation::SendAuthenticationInfo)
        {
            for secret in Vectors::secrets(result.parameter).ok()? {
                blanked.get_mut(place_in(whole, secret)?)?.fill(0);
            }
        }
    }
    if blanked == whole {
        return Some(());
    }
    let mut rest = blanked.as_slice();
    for frame in frames {
        let data = Data::from_message(&ffn_m3ua::Message::decode(&frame.octets).ok()?).ok()?;
        let place = place_in(&frame.octets, ffn_sccp::Message::decode(data.payload).ok()?.data)?;
        let mut octets = frame.octets.to_vec();
        octets.get_mut(place.clone())?.copy_from_slice(rest.split_off(..place.len())?);
        frame.octets = octets.into();
    }
    Some(())
}

fn place_in(whole: &[u8], part: &[u8]) -> Option<Range<usize>> {
    let start = part.as_ptr().addr().checked_sub(whole.as_ptr().addr())?;
    Some(start..start + part.len())
}

/// One end's name for a dialogue. Peers choose their ids alone, so theirs go with their address.
type Key = (Option<Address>, TransactionId);

pub struct Tracer {
    subject: Subject,
    reassembler: Reassembler<PointCode>,
    /// Segments of messages that are not whole yet, by sender and reference.
    segments: VecDeque<((Address, u32), Frame)>,
    followed: VecDeque<Key>,
    /// Messages that did not name the subject, by their sender's key: a call's answer may still name it.
    recent: VecDeque<(Key, Frame)>,
}

impl Tracer {
    pub fn new(subject: Subject) -> Self {
        Self {
            subject,
            reassembler: Reassembler::new(ReassemblyLimits::default()),
            segments: VecDeque::new(),
            followed: VecDeque::new(),
            recent: VecDeque::new(),
        }
    }

    /// The frames to show now: none, this one, or this one after earlier ones of its dialogue.
    pub fn sift(&mut self, frame: Frame) -> Vec<Frame> {
        self.examine(&frame).unwrap_or_default()
    }

    fn examine(&mut self, frame: &Frame) -> Option<Vec<Frame>> {
        let data = Data::from_message(&ffn_m3ua::Message::decode(&frame.octets).ok()?).ok()?;
        let (sccp, now) = (ffn_sccp::Message::decode(data.payload).ok()?, Instant::now());
        self.reassembler.handle_timeout(now);
        let whole = self.reassembler.handle_message(data.opc, &sccp, now);
        let mut frames = vec![frame.clone()];
        if let Some(segmentation) = sccp.segmentation {
            let key = (sccp.calling.into(), segmentation.reference);
            remember(&mut self.segments, (key, frame.clone()));
            frames = whole.as_ref().map(|_| take(&mut self.segments, key))?;
        }
        let whole = whole?;
        let message = Message::decode(&whole).ok()?;
        blank_secrets(&mut frames, &whole, &message)?;
        // A message that has come back is one of ours, with its addresses exchanged.
        let is_ours = frame.direction == Direction::Sent || sccp.return_cause.is_some();
        let peer = Some(if frame.direction == Direction::Sent { sccp.called } else { sccp.calling }.into());
        let (sender, receiver) = if is_ours { (None, peer) } else { (peer, None) };
        let own_key = message.header.otid().map(|id| (sender, id));
        let other_key = message.header.dtid().map(|id| (receiver, id));
        let keys = || own_key.into_iter().chain(other_key);

        if !keys().any(|key| self.followed.contains(&key)) && !self.subject.is_in(&message) {
            if let Some(key) = own_key {
                frames.into_iter().for_each(|frame| remember(&mut self.recent, (key, frame)));
            } else if let Some(index) = self.recent.iter().position(|(key, _)| Some(*key) == other_key) {
                self.recent.remove(index);
            }
            return None;
        }
        self.followed.retain(|followed| !keys().any(|key| key == *followed));
        if matches!(message.header, Header::Begin { .. } | Header::Continue { .. }) {
            keys().for_each(|key| remember(&mut self.followed, key));
        }
        let mut shown = other_key.map(|key| take(&mut self.recent, key)).unwrap_or_default();
        shown.extend(frames);
        Some(shown)
    }
}

fn remember<T>(queue: &mut VecDeque<T>, item: T) {
    if queue.len() == REMEMBERED {
        queue.pop_front();
    }
    queue.push_back(item);
}

fn take<K: PartialEq>(queue: &mut VecDeque<(K, Frame)>, wanted: K) -> Vec<Frame> {
    let frames = queue.iter().filter(|(key, _)| *key == wanted).map(|(_, frame)| frame.clone()).collect();
    queue.retain(|(key, _)| *key != wanted);
    frames
}
