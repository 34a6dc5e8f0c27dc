//! State tests read as scripts: `receive` a message, then `expect` exactly what is sent.

mod asp;
mod codec;
mod etsi_ts_102_381;
mod gateway;
mod network_management;
mod properties;

use std::time::{Duration, Instant};

use crate::*;

const NODE: u32 = 100;
const STP: u32 = 1;
const FAR: u32 = 0x208;
const RC: u32 = 7;
const T_ACK: Duration = Duration::from_secs(2);
const T_AUDIT: Duration = Duration::from_secs(10);

fn pc(value: u32) -> PointCode {
    PointCode::new(value).unwrap()
}

fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

fn config(point_code: u32, contexts: &[u32]) -> Config {
    Config { routing_contexts: contexts.to_vec(), ..Config::new(pc(point_code)) }
}

fn message(kind: Kind, parameters: &[(Tag, &[u32])]) -> Vec<u8> {
    let mut out = Vec::new();
    let writer = Writer::new(&mut out, kind);
    parameters.iter().fold(writer, |writer, (tag, words)| writer.words(*tag, words.iter().copied())).finish().unwrap();
    out
}

fn bare(kind: Kind) -> Vec<u8> {
    message(kind, &[])
}

fn for_contexts(kind: Kind, contexts: &[u32]) -> Vec<u8> {
    message(kind, &[(Tag::RoutingContext, contexts)])
}

fn about(kind: Kind, affected: &[u32]) -> Vec<u8> {
    message(kind, &[(Tag::RoutingContext, &[RC]), (Tag::AffectedPointCode, affected)])
}

fn notify(status: Status, contexts: &[u32]) -> Vec<u8> {
    message(Kind::Notify, &[(Tag::Status, &[status.into()]), (Tag::RoutingContext, contexts)])
}

fn with_heartbeat_data(kind: Kind, value: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    Writer::new(&mut out, kind).octets(Tag::HeartbeatData, value).finish().unwrap();
    out
}

fn data() -> Data<'static> {
    Data { opc: pc(STP), dpc: pc(NODE), si: Data::SCCP, ni: 2, sls: 5, payload: b"hello", ..Data::default() }
}

fn encoded(data: Data<'_>) -> Vec<u8> {
    let mut out = Vec::new();
    data.write(&mut out).unwrap();
    out
}

struct Script {
    side: Endpoint,
    now: Instant,
}

impl Script {
    fn asp(config: Config) -> Self {
        let now = Instant::now();
        Self { side: Endpoint::Asp(Asp::new(config, now)), now }
    }

    fn gateway(config: Config) -> Self {
        Self { side: Endpoint::Gateway(Gateway::new(config)), now: Instant::now() }
    }

    /// An ASP that has sent ASP Up.
    fn down() -> Self {
        let mut script = Self::asp(config(NODE, &[RC]));
        script.expect(&[bare(Kind::AspUp)]);
        script
    }

    /// An ASP that has sent ASP Active.
    fn inactive() -> Self {
        let mut script = Self::down();
        script.receive(&bare(Kind::AspUpAck)).expect(&[for_contexts(Kind::AspActive, &[RC])]);
        script
    }

    fn active() -> Self {
        Self::active_with(config(NODE, &[RC]))
    }

    fn active_with(config: Config) -> Self {
        let mut script = Self::asp(config);
        script.receive(&bare(Kind::AspUpAck)).receive(&bare(Kind::AspActiveAck));
        assert_eq!(script.sent().len(), 2);
        assert_eq!(script.events(), [State::Inactive, State::Active].map(Event::StateChanged));
        script
    }

    #[track_caller]
    fn receive(&mut self, bytes: &[u8]) -> &mut Self {
        assert_eq!(self.side.handle_message(0, bytes, self.now), None);
        self
    }

    #[track_caller]
    fn receive_data(&mut self, data: Data<'_>) -> &mut Self {
        assert_eq!(self.side.handle_message(1, &encoded(data), self.now), Some(data));
        self
    }

    /// Lets time pass, firing only the timers that the side asks for.
    fn wait(&mut self, time: Duration) -> &mut Self {
        self.now += time;
        while let Some(due) = self.side.poll_timeout().filter(|due| *due <= self.now) {
            self.side.handle_timeout(due);
            assert!(self.side.poll_timeout().is_none_or(|next| next > due));
        }
        self
    }

    fn deactivate(&mut self) -> &mut Self {
        self.side.deactivate(self.now);
        self
    }

    fn stop(&mut self) -> &mut Self {
        self.side.stop(self.now);
        self
    }

    fn sent(&mut self) -> Vec<Vec<u8>> {
        std::iter::from_fn(|| self.side.poll_transmit()).collect()
    }

    fn events(&mut self) -> Vec<Event> {
        std::iter::from_fn(|| self.side.poll_event()).collect()
    }

    #[track_caller]
    fn expect(&mut self, messages: &[Vec<u8>]) -> &mut Self {
        let in_hex = |messages: &[Vec<u8>]| messages.iter().map(hex::encode).collect::<Vec<_>>();
        assert_eq!(in_hex(&self.sent()), in_hex(messages));
        self
    }

    /// The last message sent is an ERR with this code, and only `before` came before it.
    #[track_caller]
    fn expect_then_error(&mut self, before: &[Vec<u8>], code: ErrorCode) -> &mut Self {
        let mut sent = self.sent();
        let last = sent.pop().expect("nothing was sent");
        let error = Message::decode(&last).unwrap();
        assert_eq!((error.kind, error.word(Tag::ErrorCode).unwrap().map(ErrorCode::from)), (Kind::Error, Some(code)));
        assert_eq!(sent, before);
        self
    }

    #[track_caller]
    fn expect_error(&mut self, code: ErrorCode) -> &mut Self {
        self.expect_then_error(&[], code)
    }

    #[track_caller]
    fn is(&mut self, state: State) -> &mut Self {
        assert_eq!(self.side.state(), state);
        self
    }
}
