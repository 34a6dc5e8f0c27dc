//! What every carrier must do, as scenarios that each test file runs on its own carrier.

#![allow(dead_code, reason = "each test file uses a part")]

pub(crate) mod scenarios;

use std::future::poll_fn;
use std::net::SocketAddr;
use std::task::Poll;
use std::time::Duration;

use ffn_transport::{Association, Carrier, Error, Inbox, Kind, Listener, Options, Outbox, Timers, connect};

/// Declares a test for each scenario that all carriers share, and for each further one that is named.
macro_rules! test_scenarios {
    ($kind:expr, $carrier:expr, #[$mark:meta], [$($further:ident),* $(,)?]) => {
        common::test_scenarios!(@each $kind, $carrier, #[$mark], [
            messages_keep_their_order_on_each_stream,
            long_messages_arrive_whole,
            a_peer_that_does_not_read_holds_the_sender_back_and_loses_nothing,
            shutdown_delivers_everything_and_then_closes,
            the_peer_learns_of_a_drop_after_what_was_sent,
            a_blocked_sender_learns_of_a_drop,
            a_listener_serves_several_peers_and_they_outlive_it,
            an_unlisted_peer_is_refused,
            one_local_port_serves_two_links_and_is_free_again_at_once,
            a_port_in_use_is_named,
            $($further,)*
        ]);
    };
    (@each $kind:expr, $carrier:expr, #[$mark:meta], [$($name:ident,)*]) => {$(
        #[test]
        #[$mark]
        fn $name() {
            common::run(async {
                common::expect_carrier($kind, $carrier).await;
                common::scenarios::$name($kind).await;
            });
        }
    )*};
}
pub(crate) use test_scenarios;

pub(crate) fn run(test: impl Future<Output = ()>) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let bounded = async { tokio::time::timeout(Duration::from_secs(120), test).await.expect("the test hangs") };
    tokio::task::LocalSet::new().block_on(&runtime, bounded);
}

/// Keeps a test of one kind of SCTP from passing on the other.
pub(crate) async fn expect_carrier(kind: Kind, carrier: Carrier) {
    assert_eq!(pair(kind).await.0.association.carrier(), carrier);
}

/// Patient enough for a busy or emulated machine.
pub(crate) fn options(kind: Kind, bind: &[&str]) -> Options {
    Options {
        bind: bind.iter().map(|address| address.parse().unwrap()).collect(),
        connect_timeout: Duration::from_secs(20),
        timers: Timers { association_max_retransmits: 40, rto_max: Duration::from_secs(5), ..Timers::default() },
        ..Options::new(kind)
    }
}

/// Gives a silent peer up in well under a second.
pub(crate) fn hasty_timers() -> Timers {
    Timers {
        rto_initial: Duration::from_millis(100),
        rto_min: Duration::from_millis(100),
        rto_max: Duration::from_millis(100),
        heartbeat_interval: Duration::from_millis(20),
        path_max_retransmits: 2,
        association_max_retransmits: 3,
        sack_delay: Duration::from_millis(10),
    }
}

/// A message with a true length field, whose other octets follow from `number`.
pub(crate) fn message(number: u32, length: usize) -> Vec<u8> {
    let mut message = [number.to_be_bytes(), (length as u32).to_be_bytes()].concat();
    message.extend((8..length).map(|at| (at as u32 + number) as u8));
    message
}

pub(crate) struct End {
    pub(crate) association: Association,
    pub(crate) inbox: Inbox,
    pub(crate) outbox: Outbox,
}

impl End {
    pub(crate) fn new(association: Association) -> Self {
        Self { association, inbox: Inbox::new(), outbox: Outbox::new() }
    }

    pub(crate) fn queue(&mut self, stream: u16, message: &[u8]) {
        self.outbox.push(stream, |octets| octets.extend_from_slice(message));
    }

    pub(crate) async fn flush(&mut self) -> Result<(), Error> {
        poll_fn(|cx| self.association.poll_send(cx, &mut self.outbox)).await
    }

    pub(crate) async fn send(&mut self, stream: u16, message: &[u8]) {
        self.queue(stream, message);
        self.flush().await.unwrap();
    }

    pub(crate) async fn receive(&mut self) -> Result<(u16, Vec<u8>), Error> {
        poll_fn(|cx| {
            loop {
                if let Some((stream, message)) = self.inbox.next_message()? {
                    return Poll::Ready(Ok((stream, message.to_vec())));
                }
                std::task::ready!(self.association.poll_receive(cx, &mut self.inbox))?;
            }
        })
        .await
    }

    /// Sends a message each way.
    pub(crate) async fn greet(&mut self, other: &mut Self) {
        self.send(0, &message(1, 8)).await;
        assert_eq!(other.receive().await.unwrap(), (0, message(1, 8)));
        other.send(0, &message(2, 16)).await;
        assert_eq!(self.receive().await.unwrap(), (0, message(2, 16)));
    }
}

/// The connecting end and the accepted end.
pub(crate) async fn join(client: &Options, peers: &[SocketAddr], listener: &mut Listener) -> (End, End) {
    let client = connect(client, peers).await.unwrap();
    (End::new(client), End::new(listener.accept().await.unwrap()))
}

pub(crate) async fn pair_with(client: &Options, server: &Options) -> (End, End) {
    let mut listener = Listener::bind(server, &[]).unwrap();
    join(client, &[listener.local_addr()], &mut listener).await
}

pub(crate) async fn pair(kind: Kind) -> (End, End) {
    pair_with(&options(kind, &[]), &options(kind, &["127.0.0.1:0"])).await
}
