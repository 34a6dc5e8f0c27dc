//! Two stacks joined over loopback: the choice of a version, and the gauge of open dialogues.

#![cfg(test)]

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use ffn_map::dialogue::Open;
use ffn_map::{ApplicationContext, ContextKind, Operation};
use ffn_sccp::ReturnCause;
use ffn_stack::{
    Config, Dialogue, Failure, Incoming, LinkConfig, NetworkId, Peer, Reach, Request, Service, Stack, Urgency,
};
use ffn_tcap::Abort;
use ffn_transport::Kind;

const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Clone, Copy)]
enum Move {
    Answer,
    Offer(u8),
    Abort,
    /// Accepts the dialogue, and then says nothing.
    Stall,
}

/// Meets each Begin with its next move.
#[derive(Default)]
struct Script {
    moves: RefCell<Vec<Move>>,
    versions: RefCell<Vec<u8>>,
    stalled: RefCell<Vec<Dialogue>>,
}

fn context(version: u8) -> ApplicationContext {
    ApplicationContext::new(ContextKind::LocationInfoRetrieval, version)
}

impl Service for Script {
    fn network_of(&self, _: &Peer) -> Option<NetworkId> {
        Some(NetworkId::Home)
    }

    fn begin(self: Rc<Self>, incoming: Incoming<'_>) {
        let named = incoming.begin.context.map(|name| ApplicationContext::from_name(&name).unwrap().version);
        assert_ne!(named, Some(1));
        self.versions.borrow_mut().push(named.unwrap_or(1));
        match self.moves.borrow_mut().remove(0) {
            Move::Answer => incoming.end(&[0xA2, 3, 2, 1, 1]),
            Move::Offer(version) => incoming.abort(Abort::ContextNotSupported(context(version).name())),
            Move::Abort => incoming.abort(Abort::User(&[])),
            Move::Stall => {
                let mut dialogue = incoming.keep(Urgency::Ordinary).unwrap();
                dialogue.send(&[]).unwrap();
                self.stalled.borrow_mut().push(dialogue);
            }
        }
    }
}

struct Pair {
    asking: Stack,
    answering: Stack,
    script: Rc<Script>,
}

impl Pair {
    fn run(test: impl AsyncFnOnce(Self)) {
        let start = |point_code, link, script| {
            let config = Config::new(point_code, "4918350000001".parse().unwrap(), vec![6]);
            Stack::start(Config { links: vec![link], ..config }, script).unwrap()
        };
        let joined = async {
            let mut link = LinkConfig::new("in", Kind::Tcp, Reach::Listen { accept_from: Vec::new() }, 1, 2);
            link.transport.bind.push("127.0.0.1:0".parse().unwrap());
            let script = Rc::new(Script::default());
            let answering = start(1, link, script.clone());
            let reach = Reach::Connect(vec![answering.monitor().links()[0].listening_on.unwrap()]);
            let asking = start(2, LinkConfig::new("out", Kind::Tcp, reach, 2, 1), Rc::new(Script::default()));
            asking.monitor().until_active().await;
            test(Self { asking, answering, script }).await;
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        tokio::task::LocalSet::new()
            .block_on(&runtime, async { tokio::time::timeout(PATIENCE, joined).await.unwrap() });
    }

    fn request(&self) -> Request {
        Request {
            local_ssn: 6,
            called: self.asking.address("4918350000002".parse().unwrap(), 6),
            context: context(3),
            lowest_version: 1,
            open: Open::default(),
            operation: Operation::SendRoutingInfo,
            timeout: PATIENCE,
        }
    }

    /// The version that was answered.
    async fn ask(&self, request: Request, moves: &[Move]) -> Result<u8, Failure> {
        self.script.moves.replace(moves.to_vec());
        self.asking.request(request, |_, _| {}).await.map(|answer| answer.version)
    }
}

#[test]
fn a_refused_version_is_tried_again_only_lower() {
    use Move::{Answer, Offer};

    Pair::run(async |pair| {
        for (moves, lowest_version, tried, answered) in [
            (&[Answer][..], 1, &[3][..], Some(3)),
            (&[Offer(2), Offer(1), Answer], 1, &[3, 2, 1], Some(1)),
            (&[Offer(2), Offer(3)], 1, &[3, 2], None),
            (&[Offer(3)], 1, &[3], None),
            (&[Offer(1)], 2, &[3], None),
        ] {
            assert_eq!(pair.ask(Request { lowest_version, ..pair.request() }, moves).await.ok(), answered);
            assert_eq!(pair.script.versions.take(), tried);
        }
    });
}

#[test]
fn the_gauge_returns_to_zero_however_a_dialogue_ends() {
    Pair::run(async |pair| {
        let open = || [&pair.asking, &pair.answering].map(|stack| stack.monitor().open_dialogues());
        let until = async |wanted| {
            while open() != wanted {
                tokio::time::sleep(Duration::from_millis(1)).await;
            }
        };
        let unequipped = Request { called: pair.asking.address("49".parse().unwrap(), 9), ..pair.request() };
        for (request, step, expected) in [
            (pair.request(), Move::Answer, Ok(3)),
            (pair.request(), Move::Abort, Err(Failure::UserAbort)),
            (unequipped, Move::Answer, Err(Failure::Returned(ReturnCause::UnequippedUser))),
            (Request { timeout: Duration::from_millis(20), ..pair.request() }, Move::Stall, Err(Failure::Timeout)),
        ] {
            assert_eq!(pair.ask(request, &[step]).await, expected);
            assert_eq!(open()[0], 0);
        }
        while pair.script.versions.borrow().len() < 3 {
            tokio::task::yield_now().await;
        }
        until([0, 0]).await;
        // A task that is cancelled closes its dialogue at both ends.
        tokio::select! {
            outcome = pair.ask(pair.request(), &[Move::Stall]) => panic!("{outcome:?}"),
            () = until([1, 1]) => {}
        }
        until([0, 0]).await;
    });
}
