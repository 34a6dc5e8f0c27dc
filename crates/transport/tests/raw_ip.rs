//! User-space SCTP on raw IP. Run with `--ignored`, in a network namespace of its own.

#![cfg(test)]

mod common;

use ffn_transport::{Carrier, Kind};

common::test_scenarios!(
    Kind::Sctp,
    Carrier::UserSctpOnIp,
    #[ignore = "needs CAP_NET_RAW and a kernel without SCTP"],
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
        a_wrong_length_field_spoils_only_its_own_message,
        the_end_with_fewer_streams_sets_the_count,
        ipv6_carries_messages,
    ]
);
