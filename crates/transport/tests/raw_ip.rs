//! User-space SCTP on raw IP. Run with `--ignored`, in a network namespace of its own.

#![cfg(test)]

mod common;

use ffn_transport::{Carrier, Kind};

common::test_scenarios!(
    Kind::Sctp,
    Carrier::UserSctpOnIp,
    #[ignore = "needs CAP_NET_RAW and a kernel without SCTP"],
    [
        the_second_address_is_used_when_the_first_is_dead,
        a_wrong_length_field_spoils_only_its_own_message,
        the_end_with_fewer_streams_sets_the_count,
        ipv6_carries_messages,
    ]
);
