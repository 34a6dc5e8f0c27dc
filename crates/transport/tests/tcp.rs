#![cfg(test)]

mod common;

use common::{message, pair};
use ffn_transport::{Carrier, Error, Kind};

common::test_scenarios!(
    Kind::Tcp,
    Carrier::Tcp,
    #[cfg(test)],
    [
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
