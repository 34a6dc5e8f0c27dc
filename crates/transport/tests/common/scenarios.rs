use std::future::poll_fn;
use std::time::Duration;

use ffn_transport::{Error, Kind, Listener, MAX_MESSAGE, Options, connect};
use tokio::time::timeout;

use super::{End, join, message, options, pair, pair_with};

pub(crate) async fn messages_keep_their_order_on_each_stream(kind: Kind) {
    let (mut client, mut server) = pair(kind).await;
    let streams = client.association.outbound_streams();
    assert_eq!(streams, if kind == Kind::Tcp { 1 } else { 17 });
    assert_eq!(client.association.local(), server.association.peer());
    assert_eq!(client.association.peer(), server.association.local());

    let nth = |number: u32| message(number, 8 + number as usize % 300);
    (0..2000).for_each(|number| client.queue(number as u16 % streams, &nth(number)));
    let receive = async {
        let mut next: Vec<u32> = (0..streams.into()).collect();
        for _ in 0..2000 {
            let (stream, message) = server.receive().await.unwrap();
            assert_eq!(message, nth(next[usize::from(stream)]));
            next[usize::from(stream)] += u32::from(streams);
        }
    };
    tokio::join!(client.flush(), receive).0.unwrap();
}

pub(crate) async fn long_messages_arrive_whole(kind: Kind) {
    let (mut client, mut server) = pair(kind).await;
    for length in [4095, 4096, 4097, 8192, 20_000, MAX_MESSAGE] {
        client.queue(0, &message(7, length));
        let (sent, received) = tokio::join!(client.flush(), server.receive());
        sent.unwrap();
        assert_eq!(received.unwrap(), (0, message(7, length)));
    }
}

pub(crate) async fn a_peer_that_does_not_read_holds_the_sender_back_and_loses_nothing(kind: Kind) {
    const LENGTH: usize = 10_000;
    let (mut client, mut server) = pair(kind).await;
    let mut count = 0;
    // Only a pause that outlasts the acknowledgements shows that the reader's side is bounded too.
    loop {
        client.queue(0, &message(count, LENGTH));
        count += 1;
        assert!(count < 5000, "50 MB went to a peer that does not read");
        match timeout(Duration::from_millis(700), client.flush()).await {
            Ok(sent) => sent.unwrap(),
            Err(_) => break,
        }
    }
    let mut polls = 0;
    let blocked = poll_fn(|cx| {
        polls += 1;
        client.association.poll_send(cx, &mut client.outbox)
    });
    let _ = timeout(Duration::from_millis(200), blocked).await;
    assert!(polls < 100, "a blocked sender was woken {polls} times");
    server.send(0, &message(0, 8)).await;
    assert_eq!(client.receive().await.unwrap().1, message(0, 8));

    let receive = async {
        for number in 0..count {
            assert_eq!(server.receive().await.unwrap().1, message(number, LENGTH));
        }
    };
    tokio::join!(client.flush(), receive).0.unwrap();
}

pub(crate) async fn shutdown_delivers_everything_and_then_closes(kind: Kind) {
    let (mut client, mut server) = pair(kind).await;
    (0..300).for_each(|number| client.queue(0, &message(number, 1000)));
    let close = async {
        client.flush().await.unwrap();
        client.association.shutdown().await;
    };
    let receive = async move {
        for number in 0..300 {
            assert_eq!(server.receive().await.unwrap().1, message(number, 1000));
        }
        let end = server.receive().await;
        assert!(matches!(end, Err(Error::Closed)), "{end:?}");
    };
    tokio::join!(close, receive);
}

pub(crate) async fn the_peer_learns_of_a_drop_after_what_was_sent(kind: Kind) {
    let (mut client, mut server) = pair(kind).await;
    client.send(0, &message(1, 20)).await;
    drop(client);
    assert_eq!(server.receive().await.unwrap().1, message(1, 20));
    let end = server.receive().await.unwrap_err();
    assert!(
        matches!((kind, &end), (Kind::Tcp, Error::Closed) | (Kind::Sctp | Kind::SctpUdp, Error::Aborted)),
        "{end:?}"
    );
}

pub(crate) async fn a_blocked_sender_learns_of_a_drop(kind: Kind) {
    let (mut client, server) = pair(kind).await;
    let flood = async {
        loop {
            client.queue(0, &message(0, 60_000));
            if let Err(error) = client.flush().await {
                break error;
            }
        }
    };
    let leave = async {
        tokio::time::sleep(Duration::from_millis(300)).await;
        drop(server);
    };
    let (end, ()) = tokio::join!(flood, leave);
    assert!(matches!(end, Error::Aborted), "{end:?}");
}

pub(crate) async fn a_listener_serves_several_peers_and_they_outlive_it(kind: Kind) {
    let mut listener = Listener::bind(&options(kind, &["127.0.0.1:0"]), &[]).unwrap();
    assert!(timeout(Duration::from_millis(10), listener.accept()).await.is_err());
    let mut pairs = Vec::new();
    for _ in 0..5 {
        pairs.push(join(&options(kind, &[]), &[listener.local_addr()], &mut listener).await);
    }
    drop(listener);
    for (client, server) in &mut pairs {
        client.greet(server).await;
    }
}

pub(crate) async fn an_unlisted_peer_is_refused(kind: Kind) {
    let mut listener = Listener::bind(&options(kind, &["127.0.0.1:0"]), &["127.0.0.2".parse().unwrap()]).unwrap();
    let peers = [listener.local_addr()];
    let visits = async {
        // The kernel completes the handshake before we can look at the address.
        let refusal = match connect(&options(kind, &["127.0.0.3:0"]), &peers).await {
            Ok(association) => End::new(association).receive().await.unwrap_err(),
            Err(error) => error,
        };
        assert!(matches!(refusal, Error::Refused | Error::Closed | Error::Aborted), "{refusal:?}");
        connect(&options(kind, &["127.0.0.2:0"]), &peers).await.unwrap()
    };
    let (listed, accepted) = tokio::join!(visits, listener.accept());
    assert_eq!(accepted.unwrap().peer(), listed.local());
}

pub(crate) async fn the_second_address_is_used_when_the_first_is_dead(kind: Kind) {
    let mut listener = Listener::bind(&options(kind, &["127.0.0.1:0"]), &[]).unwrap();
    let live = listener.local_addr();
    let dead = ([127, 0, 0, 9], live.port()).into();
    let client = Options { connect_timeout: Duration::from_secs(1), ..options(kind, &[]) };
    let failure = connect(&client, &[dead]).await.unwrap_err();
    assert!(matches!(failure, Error::Refused | Error::ConnectTimeout), "{failure:?}");
    let (mut client, mut server) = join(&client, &[dead, live], &mut listener).await;
    assert_eq!(client.association.peer(), live);
    client.greet(&mut server).await;
}

pub(crate) async fn one_local_port_serves_two_links_and_is_free_again_at_once(kind: Kind) {
    let listen = || Listener::bind(&options(kind, &["127.0.0.1:0"]), &[]).unwrap();
    let (mut one, mut other) = (listen(), listen());
    let (first, mut first_peer) = join(&options(kind, &["127.0.0.4:0"]), &[one.local_addr()], &mut one).await;
    let fixed = Options { bind: vec![first.association.local()], ..options(kind, &[]) };
    let (mut second, mut second_peer) = join(&fixed, &[other.local_addr()], &mut other).await;
    second.greet(&mut second_peer).await;

    drop((first, second));
    first_peer.receive().await.unwrap_err();
    drop(first_peer);
    let (mut again, mut peer) = join(&fixed, &[one.local_addr()], &mut one).await;
    again.greet(&mut peer).await;
}

pub(crate) async fn a_port_in_use_is_named(kind: Kind) {
    let listener = Listener::bind(&options(kind, &["127.0.0.1:0"]), &[]).unwrap();
    let taken = listener.local_addr();
    let error = Listener::bind(&Options { bind: vec![taken], ..options(kind, &[]) }, &[]).unwrap_err();
    assert!(matches!(error, Error::Bind { address, .. } if address == taken), "{error:?}");
}

pub(crate) async fn a_wrong_length_field_spoils_only_its_own_message(kind: Kind) {
    let (mut client, mut server) = pair(kind).await;
    for (declared, length) in [(0, 20), (12, 20), (400, 20), (u32::MAX, 20), (5000, 4096), (4096, 5000), (8, 3)] {
        let mut wrong = message(1, length.max(8));
        wrong[4..8].copy_from_slice(&declared.to_be_bytes());
        wrong.truncate(length);
        client.send(1, &wrong).await;
        assert_eq!(server.receive().await.unwrap(), (1, wrong));
        client.greet(&mut server).await;
    }
}

pub(crate) async fn the_end_with_fewer_streams_sets_the_count(kind: Kind) {
    let few = Options { streams: 3, ..options(kind, &["127.0.0.1:0"]) };
    let (mut client, mut server) = pair_with(&options(kind, &[]), &few).await;
    assert_eq!((client.association.outbound_streams(), server.association.outbound_streams()), (3, 3));
    for (wanted, used) in [(0, 0), (2, 2), (3, 1), (16, 2)] {
        client.send(wanted, &message(0, 8)).await;
        assert_eq!(server.receive().await.unwrap().0, used);
    }
}

pub(crate) async fn ipv6_carries_messages(kind: Kind) {
    let (mut client, mut server) = pair_with(&options(kind, &[]), &options(kind, &["[::1]:0"])).await;
    assert!(server.association.peer().is_ipv6());
    client.greet(&mut server).await;
}
