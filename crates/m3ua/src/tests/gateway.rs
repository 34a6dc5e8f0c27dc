use super::*;

fn up(config: Config) -> Script {
    let mut script = Script::gateway(config);
    script.receive(&bare(Kind::AspUp)).expect(&[bare(Kind::AspUpAck), notify(Status::AsInactive, &[])]);
    script
}

fn active() -> Script {
    let mut script = up(config(STP, &[RC]));
    script.receive(&for_contexts(Kind::AspActive, &[RC])).is(State::Active);
    script.expect(&[for_contexts(Kind::AspActiveAck, &[RC]), notify(Status::AsActive, &[RC])]);
    script
}

fn announce(script: &mut Script, destination: u32, reachable: bool) -> &mut Script {
    let Endpoint::Gateway(gateway) = &mut script.side else { panic!("not a gateway") };
    gateway.announce(pc(destination), reachable);
    script
}

fn contexts(script: &Script) -> Vec<u32> {
    script.side.active_contexts().collect()
}

/// Carries messages both ways until neither side has more to say.
fn converse(one: &mut Script, other: &mut Script) {
    for _ in 0..10 {
        let (forth, back) = (one.sent(), other.sent());
        if forth.is_empty() && back.is_empty() {
            return;
        }
        forth.iter().for_each(|message| _ = other.receive(message));
        back.iter().for_each(|message| _ = one.receive(message));
    }
    panic!("the two sides never fall silent");
}

#[test]
fn acknowledges_the_way_down_and_repeated_requests() {
    let mut script = active();
    script.receive(&bare(Kind::AspActive)).expect(&[bare(Kind::AspActiveAck)]);
    script.receive(&bare(Kind::AspInactive)).expect(&[bare(Kind::AspInactiveAck), notify(Status::AsInactive, &[])]);
    script.is(State::Inactive).receive_data(data()).receive(&bare(Kind::AspUp)).expect(&[bare(Kind::AspUpAck)]);
    for _ in 0..2 {
        script.receive(&bare(Kind::AspDown)).expect(&[bare(Kind::AspDownAck)]).is(State::Down);
    }
}

#[test]
fn refuses_what_comes_too_early() {
    for early in [bare(Kind::AspActive), bare(Kind::AspInactive), bare(Kind::AspUpAck), encoded(data())] {
        Script::gateway(config(STP, &[])).receive(&early).expect_error(ErrorCode::UnexpectedMessage).is(State::Down);
    }
    up(config(STP, &[])).receive(&encoded(data())).expect_error(ErrorCode::UnexpectedMessage);
}

#[test]
fn asp_up_from_an_active_asp_makes_it_inactive() {
    let answers = [bare(Kind::AspUpAck), notify(Status::AsInactive, &[])];
    active().receive(&bare(Kind::AspUp)).expect_then_error(&answers, ErrorCode::UnexpectedMessage).is(State::Inactive);
}

#[test]
fn checks_routing_contexts_and_traffic_mode() {
    let mut script = up(Config { traffic_mode: Some(TrafficMode::Loadshare), ..config(STP, &[7, 8]) });
    script.receive(&for_contexts(Kind::AspActive, &[7, 99])).expect_error(ErrorCode::InvalidRoutingContext);
    for mode in [1, 4] {
        script.receive(&message(Kind::AspActive, &[(Tag::TrafficMode, &[mode])]));
        script.expect_error(ErrorCode::UnsupportedTrafficMode).is(State::Inactive);
    }
    assert_eq!(contexts(script.receive(&for_contexts(Kind::AspActive, &[8]))), [8]);
    assert_eq!(contexts(script.receive(&bare(Kind::AspActive))), [7, 8]);
    assert_eq!(contexts(script.receive(&for_contexts(Kind::AspInactive, &[8]))), [7]);
}

#[test]
fn without_routing_contexts_it_learns_a_bounded_number() {
    let mut script = up(config(STP, &[]));
    script.receive(&for_contexts(Kind::AspActive, &[55])).sent();
    script.receive(&for_contexts(Kind::AspActive, &(100..164).collect::<Vec<_>>()));
    assert_eq!(contexts(script.expect_error(ErrorCode::InvalidRoutingContext)), [55]);
}

#[test]
fn announces_destinations_and_answers_audits() {
    announce(&mut Script::gateway(config(STP, &[RC])), FAR, true).expect(&[]);
    let mut script = active();
    announce(&mut script, FAR, true).expect(&[about(Kind::Dava, &[FAR])]);
    script.receive(&about(Kind::Daud, &[STP, 3 << 24 | FAR, 5]));
    script.expect(&[about(Kind::Dava, &[STP, FAR]), about(Kind::Duna, &[5])]);
    announce(&mut script, FAR, false).receive(&about(Kind::Daud, &[FAR])).expect(&vec![about(Kind::Duna, &[FAR]); 2]);
}

#[test]
fn goes_out_of_service_in_two_steps() {
    let mut script = active();
    script.deactivate().expect(&[for_contexts(Kind::AspInactiveAck, &[RC]), notify(Status::AsInactive, &[RC])]);
    script.receive_data(data()).receive(&bare(Kind::AspActive)).expect_error(ErrorCode::ManagementBlocking);
    script.stop().expect(&[bare(Kind::AspDownAck)]);
    script.receive(&bare(Kind::AspUp)).expect_error(ErrorCode::ManagementBlocking).is(State::Down);
}

#[test]
fn an_asp_and_a_gateway_agree_whichever_stops() {
    for (ours, theirs) in [(&[][..], &[][..]), (&[7, 8], &[7, 8]), (&[7], &[]), (&[], &[7])] {
        for asp_stops in [true, false] {
            let (mut asp, mut gateway) = (Script::asp(config(NODE, ours)), Script::gateway(config(STP, theirs)));
            let (stopping, other) = if asp_stops { (&mut asp, &mut gateway) } else { (&mut gateway, &mut asp) };
            converse(stopping, other);
            converse(stopping.is(State::Active).deactivate(), other.is(State::Active));
            converse(stopping.is(State::Inactive).stop(), other.is(State::Inactive));
            stopping.is(State::Down);
            other.is(State::Down);
            assert!(!asp.events().iter().any(|event| matches!(event, Event::Refused(_))));
        }
    }
}
