//! M3UA on one link.

use std::future::poll_fn;
use std::task::{Poll, ready};
use std::time::Instant;

use ffn_m3ua::{Data, Gateway, Writer};
use ffn_transport::{Inbox, Listener, Options, Outbox};

use super::*;

#[test]
fn unanswered_requests_are_repeated_and_no_notify_is_needed() {
    let Railway { mut stp, node: _node } = railway_with("ack_timeout = '20ms'\nheartbeat = 'off'\nasp_id = 7");
    stp.hang_up();
    stp.pick_up();
    for _ in 0..3 {
        let request = stp.overhear().unwrap();
        assert_eq!((kind_of(&request), words(&request, Tag::AspIdentifier)), (Kind::AspUp, vec![7]));
    }
    stp.tell(Kind::AspUpAck, &[]);
    let mut requests = std::iter::from_fn(|| stp.overhear()).map(|message| kind_of(&message));
    assert!(requests.by_ref().skip_while(|kind| *kind == Kind::AspUp).take(3).eq([Kind::AspActive; 3]));
    stp.tell(Kind::AspActiveAck, &[]);
    stp.start_call(gateway(), FN, 3);
    assert!(std::iter::from_fn(|| stp.overhear()).any(|message| kind_of(&message) == Kind::Data));
}

#[test]
fn the_node_works_back_from_acks_that_it_did_not_ask_for() {
    let Railway { mut stp, node: _node } = railway_with("ack_timeout = '50ms'");
    for ack in [Kind::AspInactiveAck, Kind::AspDownAck] {
        stp.tell(ack, &[]);
        stp.expect(Kind::AspActive);
        assert_eq!(stp.call(FN), NOBODY);
    }
}

#[test]
fn a_lost_link_comes_back_every_time() {
    let Railway { mut stp, node } = railway_with("max_retry_pause = '100ms'");
    for _ in 0..4 {
        stp.hang_up();
        eventually("the node is not ready", || node.http("GET", "/readyz", None, b"").status == 503);
        stp.accept();
        assert_eq!(stp.call(FN), NOBODY);
    }
}

#[test]
fn an_answer_waits_for_the_only_link_to_come_back() {
    let Railway { mut stp, node: _node } = Railway::new();
    stp.hang_up();
    stp.pick_up();
    stp.expect(Kind::AspUp);
    // On SCTP, DATA can overtake the ASP Active Ack in just this way.
    let id = stp.start_ussd(DRIVER, REGISTER);
    let call = stp.start_call(gateway(), FRENCH_FN, 3);
    assert_eq!([stp.answer_to(id).outcome(), stp.answer_to(call).outcome()], ["01", NOBODY]);
}

#[test]
fn heartbeats_are_echoed_and_a_peer_that_ignores_ours_is_dropped() {
    let Railway { mut stp, node } = Railway::new();
    let beat = |kind| written(|out| Writer::new(out, kind).octets(Tag::HeartbeatData, b"seven\0!").finish().unwrap());
    stp.write_m3ua(&beat(Kind::Beat));
    assert_eq!(stp.expect(Kind::BeatAck), beat(Kind::BeatAck));

    let mut deaf = Stp::listen(2);
    assert!(
        node.reload(&[(LINK_END, &format!("{LINK_END}{}heartbeat = '20ms'\nack_timeout = '50ms'\n", link_to(&deaf)))])
    );
    deaf.pick_up();
    assert_eq!([(); 3].map(|()| kind_of(&deaf.overhear().unwrap())), [Kind::AspUp; 3]);
    deaf.tell(Kind::AspUpAck, &[]);
    assert_eq!(last_words(&mut deaf).iter().filter(|kind| **kind == Kind::Beat).count(), 1);
    deaf.pick_up();
    eventually("the cause is logged", || node.log().contains("does not answer heartbeats"));
}

#[test]
fn an_answer_carries_the_routing_context_and_sls_of_its_question() {
    let Railway { mut stp, node: _node } = Railway::with(&[(LINK_END, "routing_context = [100, 101]\n")]);
    stp.hang_up();
    stp.pick_up();
    assert_eq!(words(&stp.expect(Kind::AspActive), Tag::RoutingContext), [100, 101]);
    for (routing_context, sls, expected) in [(Some(101), 9, 101), (Some(100), 15, 100), (None, 200, 100)] {
        let id = stp.new_id();
        let payload = &unitdata(address(NODE, 6), gateway(), &call_begin(id));
        stp.send_data(Data { routing_context, sls, payload, ..stp.label() });
        let answer = stp.answer_to(id);
        assert_eq!((answer.routing_context, answer.sls), (Some(expected), sls));
    }
    stp.send_data(Data { routing_context: Some(102), payload: &[0], ..stp.label() });
    assert_eq!(words(&stp.expect(Kind::Error), Tag::ErrorCode), [0x19]);
}

#[test]
fn data_is_read_with_any_parameters_in_any_order() {
    let Railway { mut stp, node: _node } = Railway::new();
    let id = stp.new_id();
    let protocol_data =
        [&[0, 0, 0, 1, 0, 0, 0, 100, 3, 2, 0, 0][..], &unitdata(address(NODE, 6), gateway(), &call_begin(id))];
    stp.write_m3ua(&written(|out| {
        let message = Writer::new(out, Kind::Data).words(Tag::CorrelationId, [5_u32]);
        message
            .octets(Tag::ProtocolData, &protocol_data.concat())
            .words(Tag::NetworkAppearance, [8_u32])
            .finish()
            .unwrap();
    }));
    assert_eq!(stp.answer_to(id).outcome(), NOBODY);
}

#[test]
fn a_bad_message_gets_its_err_and_the_link_stays_in_service() {
    let Railway { mut stp, node: _node } = Railway::new();
    for (name, header, code) in [
        ("version", [2, 0, 3, 3], 0x01),
        ("class", [1, 0, 7, 1], 0x03),
        ("type", [1, 0, 3, 9], 0x04),
        ("unexpected", [1, 0, 3, 1], 0x06),
        ("no protocol data", [1, 0, 1, 1], 0x16),
    ] {
        stp.write_m3ua(&[header, [0, 0, 0, 8]].concat());
        assert_eq!(words(&stp.expect(Kind::Error), Tag::ErrorCode), [code], "{name}");
    }
    let id = stp.new_id();
    let payload = &unitdata(address(NODE, 6), gateway(), &call_begin(id));
    stp.send_data(Data { dpc: 101.into(), payload, ..stp.label() });
    stp.send_data(Data { si: 5, payload, ..stp.label() });
    assert_eq!(stp.call(FN), NOBODY);
    assert!(stp.unclaimed.is_empty());
}

#[test]
fn a_link_listens_in_either_m3ua_role_and_answers_each_peer_where_it_asked() {
    for (role, peer_is_asp) in [("server", true), ("asp", false)] {
        let Railway { node, stp: _stp } =
            railway_with(&format!("{}m3ua_role = '{role}'", listening_link("127.0.0.1:0")));
        let mut peers = [Stp::listen(3), Stp::listen(3)];
        peers.iter_mut().for_each(|peer| peer.dial(&listening_address(&node), peer_is_asp));
        assert_eq!([peers[0].register(DRIVER, FN), peers[1].call(FN)], ["01", DRIVER.msisdn]);
    }
}

#[test]
fn a_refused_peer_is_logged_with_its_address() {
    let Railway { node, stp: _stp } =
        railway_with(&format!("{}accept_from = '127.0.0.9'", listening_link("127.0.0.1:0")));
    let stranger = std::net::TcpStream::connect(listening_address(&node)).unwrap();
    let address = stranger.local_addr().unwrap().to_string();
    eventually("the refusal is logged", || {
        node.log().lines().any(|line| line.contains(&address) && line.contains("refused"))
    });
}

#[test]
fn on_sctp_management_takes_stream_0_and_data_the_others_by_sls() {
    let Railway { node, mut stp } = Railway::new();
    let exchange = async {
        let bind = vec!["127.0.0.1:0".parse().unwrap()];
        let options = Options { bind, streams: 4, ..Options::new(ffn_transport::Kind::SctpUdp) };
        let mut listener = Listener::bind(&options, &[]).unwrap();
        let link = format!(
            "{LINK_END}[[link]]\nname = 'udp'\ntransport = 'sctp-udp'\nconnect = '{}'\npeer_point_code = 2\n\
             sctp = {{ connect_timeout = '1m', association_max_retransmits = 100 }}\n",
            listener.local_addr()
        );
        assert!(node.reload(&[(LINK_END, &link)]));
        let mut association = listener.accept().await.unwrap();
        let (mut inbox, mut outbox) = (Inbox::new(), Outbox::new());
        let (mut peer, mut answers, mut asked) = (Gateway::new(ffn_m3ua::Config::new(2.into())), Vec::new(), false);
        poll_fn(|cx| {
            while answers.len() < 16 {
                _ = association.poll_send(cx, &mut outbox);
                ready!(association.poll_receive(cx, &mut inbox)).unwrap();
                while let Some((stream, message)) = inbox.next_message().unwrap() {
                    match peer.handle_message(stream, message, Instant::now()) {
                        Some(data) => answers.push((u16::from(data.sls), stream)),
                        None => assert_eq!(stream, 0),
                    }
                }
                std::iter::from_fn(|| peer.poll_transmit())
                    .for_each(|message| outbox.push(0, |out| out.extend(message)));
                if peer.is_active() && !std::mem::replace(&mut asked, true) {
                    for sls in 0..16 {
                        let payload = &unitdata(address(NODE, 6), gateway(), &call_begin(stp.new_id()));
                        outbox.push(1, |out| Data { sls, payload, ..stp.label() }.write(out).unwrap());
                    }
                }
            }
            Poll::Ready(())
        })
        .await;
        answers
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let answers =
        tokio::task::LocalSet::new().block_on(&runtime, async { tokio::time::timeout(PATIENCE, exchange).await });
    assert!(answers.unwrap().iter().all(|(sls, stream)| *stream == 1 + sls % 3));
}
