use super::*;

#[test]
fn requests_carry_what_is_configured() {
    let mode = Some(TrafficMode::Loadshare);
    Script::asp(Config { asp_id: Some(9), traffic_mode: mode, ..config(NODE, &[7, 8]) })
        .expect(&[message(Kind::AspUp, &[(Tag::AspIdentifier, &[9])])])
        .receive(&bare(Kind::AspUpAck))
        .expect(&[message(Kind::AspActive, &[(Tag::TrafficMode, &[2]), (Tag::RoutingContext, &[7, 8])])]);
}

#[test]
fn without_routing_contexts_none_is_sent_and_any_accepted() {
    let mut script = Script::asp(config(NODE, &[]));
    script.receive(&bare(Kind::AspUpAck)).expect(&[bare(Kind::AspUp), bare(Kind::AspActive)]);
    script.receive(&for_contexts(Kind::AspActiveAck, &[55])).is(State::Active);
    script.receive_data(Data { routing_context: Some(55), ..data() });
    assert_eq!(script.side.routing_context_for(Some(55)), None);
}

#[test]
fn becomes_active_without_any_notify_and_then_is_quiet() {
    let mut script = Script::inactive();
    script.receive(&for_contexts(Kind::AspActiveAck, &[RC])).is(State::Active).expect(&[]);
    assert_eq!(script.side.poll_timeout(), None);
}

#[test]
fn a_link_that_has_never_been_up_gets_no_traffic() {
    for script in [Script::down(), Script::inactive()] {
        assert!(!script.side.is_active() && !script.side.can_reach(pc(STP)));
    }
    Script::down().receive(&encoded(data())).expect_error(ErrorCode::UnexpectedMessage);
}

#[test]
fn every_unanswered_request_is_repeated_after_t_ack() {
    let tick = Duration::from_millis(1);
    Script::down().wait(T_ACK - tick).expect(&[]).wait(tick).expect(&[bare(Kind::AspUp)]);
    Script::inactive().wait(T_ACK).expect(&[for_contexts(Kind::AspActive, &[RC])]);
    Script::active().deactivate().wait(T_ACK).expect(&vec![for_contexts(Kind::AspInactive, &[RC]); 2]);
    Script::active().stop().wait(T_ACK * 2).expect(&vec![bare(Kind::AspDown); 3]);
}

#[test]
fn contexts_are_activated_one_by_one() {
    let mut script = Script::asp(config(NODE, &[7, 8]));
    script.receive(&bare(Kind::AspUpAck)).sent();
    script.receive(&for_contexts(Kind::AspActiveAck, &[8])).is(State::Active).expect(&[]);
    assert_eq!(script.side.routing_context_for(Some(7)), Some(8));
    script.wait(T_ACK).expect(&[for_contexts(Kind::AspActive, &[7])]).receive(&for_contexts(Kind::AspActiveAck, &[7]));
    assert_eq!((script.side.routing_context(), script.side.routing_context_for(Some(8))), (Some(7), Some(8)));
    script.receive(&for_contexts(Kind::AspInactiveAck, &[7])).is(State::Active);
    script.expect(&[for_contexts(Kind::AspActive, &[7])]);
}

#[test]
fn works_back_from_an_unrequested_inactive_ack() {
    let mut script = Script::active();
    script.receive(&bare(Kind::AspInactiveAck)).is(State::Inactive).expect(&[for_contexts(Kind::AspActive, &[RC])]);
    script.receive(&bare(Kind::AspActiveAck)).is(State::Active);
}

#[test]
fn works_back_from_an_unrequested_down_ack() {
    let mut script = Script::active();
    script.receive(&bare(Kind::AspDownAck)).is(State::Down).expect(&[bare(Kind::AspUp)]);
    script.receive(&bare(Kind::AspUpAck)).expect(&[for_contexts(Kind::AspActive, &[RC])]);
    script.receive(&bare(Kind::AspActiveAck)).is(State::Active);
}

#[test]
fn works_back_from_an_unrequested_up_ack() {
    let again = for_contexts(Kind::AspActive, &[RC]);
    let mut script = Script::active();
    script.receive(&bare(Kind::AspUpAck)).is(State::Inactive).expect_then_error(&[again], ErrorCode::UnexpectedMessage);
}

#[test]
fn a_gateway_that_keeps_throwing_us_out_is_asked_once_in_t_ack() {
    let again = [for_contexts(Kind::AspActive, &[RC])];
    let mut script = Script::active();
    script.receive(&bare(Kind::AspInactiveAck)).expect(&again).receive(&bare(Kind::AspActiveAck));
    script.receive(&bare(Kind::AspInactiveAck)).receive(&notify(Status::AsPending, &[])).expect(&[]);
    script.wait(T_ACK).expect(&again);
}

#[test]
fn an_overridden_asp_stands_by_until_it_is_needed() {
    for need in [Status::AsPending, Status::AsInactive] {
        let mut script =
            Script::active_with(Config { traffic_mode: Some(TrafficMode::Override), ..config(NODE, &[RC]) });
        script.receive(&notify(Status::AlternateAspActive, &[RC])).is(State::Inactive).receive_data(data());
        script.receive(&bare(Kind::AspInactiveAck)).receive(&notify(Status::AsActive, &[RC]));
        script.wait(T_ACK * 100).expect(&[]).receive(&notify(need, &[RC]));
        script.expect(&[message(Kind::AspActive, &[(Tag::TrafficMode, &[1]), (Tag::RoutingContext, &[RC])])]);
    }
}

#[test]
fn stops_in_two_steps_and_loses_no_data() {
    let mut script = Script::active();
    script.deactivate().expect(&[for_contexts(Kind::AspInactive, &[RC])]).receive_data(data());
    script.receive(&bare(Kind::AspInactiveAck)).is(State::Inactive).receive_data(data());
    script.receive(&notify(Status::AsPending, &[RC])).wait(T_ACK * 9).expect(&[]);
    script.stop().expect(&[bare(Kind::AspDown)]).receive(&bare(Kind::AspDownAck)).is(State::Down).expect(&[]);
    assert_eq!(script.side.poll_timeout(), None);
}

#[test]
fn a_stop_undoes_a_request_in_flight() {
    let inactive = for_contexts(Kind::AspInactive, &[RC]);
    Script::inactive().deactivate().receive(&bare(Kind::AspActiveAck)).expect(&[inactive]);
    Script::down().stop().receive(&bare(Kind::AspUpAck)).expect(&[bare(Kind::AspDown)]);
}

#[test]
fn data_may_overtake_the_active_ack_and_come_on_stream_0() {
    let mut script = Script::inactive();
    assert_eq!(script.side.handle_message(0, &encoded(data()), script.now), Some(data()));
}

#[test]
fn a_network_appearance_counts_only_when_configured() {
    let appearing = |appearance| Data { network_appearance: Some(appearance), ..data() };
    Script::active().receive_data(appearing(4));
    let mut script = Script::active_with(Config { network_appearance: Some(3), ..config(NODE, &[RC]) });
    script.receive_data(appearing(3)).receive_data(data());
    script.receive(&encoded(appearing(4))).expect_error(ErrorCode::InvalidNetworkAppearance);
}

#[test]
fn heartbeat_data_is_echoed_unchanged_in_any_state() {
    for mut script in [Script::down(), Script::active(), Script::gateway(config(STP, &[]))] {
        script.receive(&with_heartbeat_data(Kind::Beat, b"odd")).expect(&[with_heartbeat_data(Kind::BeatAck, b"odd")]);
        script.receive(&bare(Kind::Beat)).expect(&[bare(Kind::BeatAck)]);
    }
}

#[test]
fn our_heartbeat_starts_after_the_up_ack_and_misses_only_on_silence() {
    let second = Duration::from_secs(1);
    let beat = |number: u32| [with_heartbeat_data(Kind::Beat, &number.to_be_bytes())];
    let mut script = Script::asp(Config { heartbeat_interval: Some(second), ..config(NODE, &[]) });
    script.wait(second).expect(&[bare(Kind::AspUp)]);
    script.receive(&bare(Kind::AspUpAck)).receive(&bare(Kind::AspActiveAck)).expect(&[bare(Kind::AspActive)]).events();
    script.wait(second).expect(&beat(1)).receive(&bare(Kind::BeatAck));
    script.wait(second).expect(&beat(2)).receive_data(data());
    assert_eq!(script.wait(second).expect(&beat(3)).events(), []);
    assert_eq!(script.wait(second).expect(&[]).events(), [Event::HeartbeatMissed]);
}

#[test]
fn each_bad_message_gets_its_error_and_changes_nothing() {
    use ErrorCode::*;
    for (wire, code) in [
        (bytes("010003"), ProtocolError),
        (bytes("01000303 00000010"), ProtocolError),
        (bytes("01000303 00000005"), ProtocolError),
        (bytes("01000303 0000000c 00090002"), ParameterFieldError),
        (bytes("01000303 0000000c 00090008"), ParameterFieldError),
        (bare(Kind::Data), MissingParameter),
        (bare(Kind::Duna), MissingParameter),
        (bare(Kind::Notify), MissingParameter),
        (about(Kind::Dupu, &[FAR]), MissingParameter),
        (message(Kind::Data, &[(Tag::ProtocolData, &[1, 2])]), ParameterFieldError),
        (encoded(Data { routing_context: Some(99), ..data() }), InvalidRoutingContext),
        (for_contexts(Kind::AspInactiveAck, &[99]), InvalidRoutingContext),
        (notify(Status::AlternateAspActive, &[99]), InvalidRoutingContext),
        (bare(Kind::AspUp), UnexpectedMessage),
        (bare(Kind::RegistrationRequest), UnsupportedMessageClass),
        (bare(Kind::DeregistrationResponse), UnsupportedMessageClass),
    ] {
        let events = Script::active().receive(&wire).expect_error(code).is(State::Active).events();
        assert!(matches!(events[..], [Event::Refused(error)] if error.code() == code), "{events:?}");
    }
}

#[test]
fn management_belongs_on_stream_0() {
    let mut script = Script::active();
    script.side.handle_message(3, &bare(Kind::AspDownAck), script.now);
    script.expect_error(ErrorCode::InvalidStreamIdentifier).is(State::Active);
}

#[test]
fn an_error_names_the_context_and_quotes_the_message() {
    let answer = "01000000 0000002c 000c0008 00000019 00060008 00000063 00070014 01000404 00000010 00060008 00000063";
    Script::active().receive(&for_contexts(Kind::AspInactiveAck, &[99])).expect(&[bytes(answer)]);
}

#[test]
fn an_error_is_never_answered() {
    let error = message(Kind::Error, &[(Tag::ErrorCode, &[0x0D])]);
    assert_eq!(
        Script::active().receive(&error).expect(&[]).events(),
        [Event::PeerError(ErrorCode::ManagementBlocking)]
    );
    for broken in ["01000000 00000008", "02000000 00000008", "01000000 00000099", "01000000"] {
        assert!(matches!(Script::active().receive(&bytes(broken)).expect(&[]).events()[..], [Event::Refused(_)]));
    }
}

#[test]
fn queues_are_bounded_and_keep_the_latest_event() {
    let mut script = Script::active();
    for _ in 0..10_000 {
        script.receive(&bare(Kind::AspUp));
    }
    script.receive(&bare(Kind::AspDownAck));
    assert!(script.sent().concat().len() <= 128 * 1024);
    let events = script.events();
    assert_eq!((events.len(), events.last()), (2048, Some(&Event::StateChanged(State::Down))));
    script.wait(T_ACK).expect(&[bare(Kind::AspUp)]);
}

#[test]
fn absurd_times_neither_spin_nor_overflow() {
    let config = Config { ack_timeout: Duration::ZERO, heartbeat_interval: Some(Duration::MAX), ..config(NODE, &[]) };
    let mut script = Script::asp(config);
    assert_eq!(script.receive(&bare(Kind::AspUpAck)).wait(Duration::from_millis(10)).sent().len(), 3);
}
