//! However a stream is cut, the same messages come out of it.

use std::future::poll_fn;

use ffn_fuzz::script::{script, steps};
use ffn_fuzz::{connect_tcp, samples};
use ffn_transport::{Inbox, Kind, Listener, MAX_MESSAGE};
use tokio::io::AsyncWriteExt;

pub async fn check(input: &[u8]) {
    let mut listener = Listener::bind(&crate::on_loopback(Kind::Tcp), &[]).unwrap();
    let mut peer = connect_tcp(listener.local_addr()).await;
    let mut association = listener.accept().await.unwrap();
    let (mut inbox, mut unread) = (Inbox::new(), Vec::new());
    for (_, piece) in steps(input).filter(|(_, piece)| !piece.is_empty()) {
        peer.write_all(piece).await.unwrap();
        poll_fn(|cx| association.poll_receive(cx, &mut inbox)).await.unwrap();
        unread.extend(piece);
        loop {
            let length =
                unread.first_chunk::<8>().map(|&[_, _, _, _, length @ ..]| u32::from_be_bytes(length) as usize);
            match length {
                Some(length) if !(8..=MAX_MESSAGE).contains(&length) => return assert!(inbox.next_message().is_err()),
                Some(length) if length <= unread.len() => {
                    assert_eq!(inbox.next_message().unwrap(), Some((0, unread.drain(..length).as_slice())));
                }
                _ => break assert_eq!(inbox.next_message().unwrap(), None),
            }
        }
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    vec![script(samples::m3ua_messages().concat().chunks(29).map(|piece| (0, piece.to_vec())))]
}
