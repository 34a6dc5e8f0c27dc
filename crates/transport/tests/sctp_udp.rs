#![cfg(test)]

mod common;

use std::cell::Cell;
use std::net::SocketAddr;
use std::rc::Rc;
use std::time::Duration;

use common::{End, hasty_timers, join, message, options};
use ffn_transport::{Carrier, Error, Kind, Listener, Options, SctpPorts, Timers, connect};
use tokio::net::UdpSocket;

common::test_scenarios!(
    Kind::SctpUdp,
    Carrier::UserSctpOnUdp,
    #[cfg(test)],
    [
        the_second_address_is_used_when_the_first_is_dead,
        a_wrong_length_field_spoils_only_its_own_message,
        the_end_with_fewer_streams_sets_the_count,
    ]
);

const CLIENT: SctpPorts = SctpPorts { local: Some(2906), peer: Some(2905) };
const SERVER: SctpPorts = SctpPorts { local: Some(2905), peer: None };

/// A listener behind a relay that loses every nth packet, or none while n is 0.
struct LossyPath {
    listener: Listener,
    client: Options,
    relay: SocketAddr,
    lose_every: Rc<Cell<u32>>,
}

impl LossyPath {
    async fn new(timers: Timers) -> Self {
        let options = |sctp_ports| Options { timers, sctp_ports, ..options(Kind::SctpUdp, &["127.0.0.1:0"]) };
        let listener = Listener::bind(&options(SERVER), &[]).unwrap();
        let socket = UdpSocket::bind("127.0.0.1:0").await.unwrap();
        let (server, relay, lose_every) = (listener.local_addr(), socket.local_addr().unwrap(), Rc::new(Cell::new(0)));
        let period = Rc::clone(&lose_every);
        tokio::task::spawn_local(async move {
            let (mut packet, mut client) = ([0; 2000], server);
            for count in 1_u32.. {
                let (length, source) = socket.recv_from(&mut packet).await.unwrap();
                if source != server {
                    client = source;
                }
                if !count.is_multiple_of(period.get()) {
                    socket.send_to(&packet[..length], if source == server { client } else { server }).await.unwrap();
                }
            }
        });
        Self { listener, client: options(CLIENT), relay, lose_every }
    }

    async fn join(&mut self) -> (End, End) {
        join(&self.client, &[self.relay], &mut self.listener).await
    }
}

#[test]
fn lost_packets_are_sent_again() {
    common::run(async {
        let mut path = LossyPath::new(Timers { association_max_retransmits: 100, ..hasty_timers() }).await;
        path.lose_every.set(7);
        let (mut client, mut server) = path.join().await;
        (0..300).for_each(|number| client.queue(1, &message(number, 500)));
        client.flush().await.unwrap();
        for number in 0..300 {
            assert_eq!(server.receive().await.unwrap(), (1, message(number, 500)));
        }
    });
}

#[test]
fn a_silent_peer_is_lost_whether_idle_or_busy() {
    common::run(async {
        let mut path = LossyPath::new(hasty_timers()).await;
        let (mut busy, mut idle) = path.join().await;
        path.lose_every.set(1);
        busy.send(0, &message(0, 8)).await;
        assert!(matches!(busy.receive().await, Err(Error::Lost)));
        assert!(matches!(idle.receive().await, Err(Error::Lost)));
    });
}

#[test]
fn a_pause_of_our_own_process_is_not_the_peers_fault() {
    common::run(async {
        let mut path = LossyPath::new(hasty_timers()).await;
        let (mut client, mut server) = path.join().await;
        client.send(0, &message(0, 8)).await;
        std::thread::sleep(Duration::from_secs(1));
        assert_eq!(server.receive().await.unwrap().1, message(0, 8));
        client.greet(&mut server).await;
    });
}

#[test]
fn shutdown_gives_up_on_a_silent_peer() {
    common::run(async {
        let heartbeat_interval = Duration::from_secs(600);
        let mut path =
            LossyPath::new(Timers { association_max_retransmits: 100, heartbeat_interval, ..hasty_timers() }).await;
        let (client, _server) = path.join().await;
        path.lose_every.set(1);
        let hundred_retransmissions = Duration::from_secs(10);
        assert!(tokio::time::timeout(hundred_retransmissions, client.association.shutdown()).await.is_ok());
    });
}

#[test]
fn a_restarted_peer_ends_its_old_association_and_gets_a_new_one() {
    common::run(async {
        let mut path = LossyPath::new(options(Kind::SctpUdp, &[]).timers).await;
        let (client, mut old) = path.join().await;
        path.lose_every.set(1);
        drop(client);
        tokio::time::sleep(Duration::from_millis(100)).await;
        path.lose_every.set(0);
        let (mut client, mut new) = path.join().await;
        assert!(matches!(old.receive().await, Err(Error::Restarted)));
        drop(old);
        client.greet(&mut new).await;
    });
}

#[test]
fn another_sctp_port_is_refused() {
    common::run(async {
        let mut path = LossyPath::new(Timers::default()).await;
        path.client.sctp_ports.peer = Some(2999);
        assert!(matches!(connect(&path.client, &[path.relay]).await, Err(Error::Refused)));
    });
}
