#![cfg(test)]

mod common;

use common::{message, pair};
use ffn_transport::{Carrier, Error, Kind};

common::test_scenarios!(
    Kind::Tcp,
    Carrier::Tcp,
    #[cfg(test)],
    [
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
        the_second_address_is_used_when_the_first_is_dead,
    ]
);

#[test]
fn an_impossible_length_is_fatal() {
    common::run(async {
        for length in [0, 7, 65_537, u32::MAX] {
            let (mut client, mut server) = pair(Kind::Tcp).await;
            client.queue(0, &message(1, 12));
            client.send(0, &[[1, 0, 3, 1], length.to_be_bytes()].concat()).await;
            assert_eq!(server.receive().await.unwrap().1, message(1, 12));
            assert!(matches!(server.receive().await, Err(Error::Framing(seen)) if seen == length));
        }
    });
}
