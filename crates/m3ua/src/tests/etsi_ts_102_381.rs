//! The ASP test purposes of ETSI TS 102 381, each test named for its purpose.
//!
//! The identifiers, and what each checks, are those that the M3UA test tool at github.com/nplab/m3ua-testtool
//! gives. They were not compared with the ETSI document itself, which may have purposes in the gaps of the
//! numbering. The tool's `ssnm` cases lack the v, i or o of the others, and may be its own additions.
//!
//! `rkm-v-002`, `rkm-v-003`, `rkm-v-004` and `rkm-i-001` do not apply: each starts from a registration request, and
//! this ASP has static routing contexts only. It answers the whole class with "unsupported message class".

use super::*;

const EVERY_POINT_CODE: u32 = 0xFF << 24 | FAR;

fn version_2(mut message: Vec<u8>) -> Vec<u8> {
    message[0] = 2;
    message
}

fn dupu(affected: u32) -> Vec<u8> {
    message(Kind::Dupu, &[(Tag::AffectedPointCode, &[affected]), (Tag::UserCause, &[0x1_0005])])
}

#[track_caller]
fn is_audited(report: &[u8], affected: u32) {
    Script::active().receive(report).wait(T_AUDIT).expect(&[about(Kind::Daud, &[affected])]);
}

/// ASP Up has version 1.
#[test]
fn m3ua_asp_aspsm_v_002() {
    Script::asp(config(NODE, &[RC])).expect(&[bytes("01000301 00000008")]);
}

/// ASP Down has version 1.
#[test]
fn m3ua_asp_aspsm_v_005() {
    Script::inactive().stop().expect(&[bytes("01000302 00000008")]);
}

#[test]
fn m3ua_asp_aspsm_i_001() {
    Script::down().receive(&version_2(bare(Kind::AspUpAck))).expect_error(ErrorCode::InvalidVersion).is(State::Down);
}

#[test]
fn m3ua_asp_aspsm_i_002() {
    let mut script = Script::inactive();
    script.stop().expect(&[bare(Kind::AspDown)]).receive(&version_2(bare(Kind::AspDownAck)));
    script.expect_error(ErrorCode::InvalidVersion).is(State::Inactive);
}

#[test]
fn m3ua_asp_aspsm_i_003() {
    Script::down().receive(&bare(Kind::Unknown(0x0307))).expect_error(ErrorCode::UnsupportedMessageType);
}

/// ASP Down Ack in answer to ASP Up leads to no ASP Active.
#[test]
fn m3ua_asp_aspsm_o_001() {
    Script::down().receive(&bare(Kind::AspDownAck)).wait(T_ACK).expect(&[bare(Kind::AspUp)]).is(State::Down);
}

#[test]
fn m3ua_asp_aspsm_o_002() {
    Script::down().receive(&bare(Kind::AspActiveAck)).expect_error(ErrorCode::UnexpectedMessage).is(State::Down);
}

#[test]
fn m3ua_asp_asptm_v_001() {
    Script::inactive().receive(&for_contexts(Kind::AspActiveAck, &[RC])).is(State::Active);
}

/// ASP Active has version 1.
#[test]
fn m3ua_asp_asptm_v_002() {
    Script::down().receive(&bare(Kind::AspUpAck)).expect(&[bytes("01000401 00000010 00060008 00000007")]);
}

/// ASP Inactive has version 1.
#[test]
fn m3ua_asp_asptm_v_005() {
    Script::active().deactivate().expect(&[bytes("01000402 00000010 00060008 00000007")]);
}

/// A long BEAT is acknowledged.
#[test]
fn m3ua_asp_asptm_v_007() {
    let [beat, ack] = [Kind::Beat, Kind::BeatAck].map(|kind| with_heartbeat_data(kind, &[0xA5; 5000]));
    Script::active().receive(&beat).expect(&[ack]);
}

/// Heartbeat data comes back unchanged.
#[test]
fn m3ua_asp_asptm_v_008() {
    let value: Vec<u8> = (0..=250).cycle().take(600).collect();
    Script::active()
        .receive(&with_heartbeat_data(Kind::Beat, &value))
        .expect(&[with_heartbeat_data(Kind::BeatAck, &value)]);
}

#[test]
fn m3ua_asp_asptm_i_001() {
    let ack = version_2(bare(Kind::AspActiveAck));
    Script::inactive().receive(&ack).expect_error(ErrorCode::InvalidVersion).is(State::Inactive);
}

#[test]
fn m3ua_asp_asptm_i_002() {
    let mut script = Script::active();
    script.deactivate().sent();
    script.receive(&version_2(bare(Kind::AspInactiveAck))).expect_error(ErrorCode::InvalidVersion).is(State::Active);
}

#[test]
fn m3ua_asp_asptm_i_003() {
    Script::inactive().receive(&bare(Kind::Unknown(0x0405))).expect_error(ErrorCode::UnsupportedMessageType);
}

/// ASP Up Ack in answer to ASP Active lets no traffic start.
#[test]
fn m3ua_asp_asptm_o_001() {
    let again = for_contexts(Kind::AspActive, &[RC]);
    Script::inactive().receive(&bare(Kind::AspUpAck)).is(State::Inactive).wait(T_ACK).expect(&[again]);
}

/// DATA has the routing context.
#[test]
fn m3ua_asp_mtr_v_001() {
    let wire = encoded(Data { routing_context: Script::active().side.routing_context(), ..data() });
    assert_eq!(Message::decode(&wire).unwrap().routing_contexts(), Ok(vec![RC]));
}

/// DATA has protocol data.
#[test]
fn m3ua_asp_mtr_v_002() {
    let wire = encoded(data());
    let protocol_data = Message::decode(&wire).unwrap().require(Tag::ProtocolData).unwrap();
    assert_eq!(protocol_data.value, bytes("00000001 00000064 03020005 68656c6c6f"));
}

/// DATA goes on a valid stream.
#[test]
fn m3ua_asp_mtr_v_003() {
    for streams in [2, 3, 17, u16::MAX] {
        assert!((0..=255).all(|sls| (1..streams).contains(&data_stream(sls, streams))));
    }
}

#[test]
fn m3ua_asp_mtr_i_001() {
    Script::active().receive(&version_2(encoded(data()))).expect_error(ErrorCode::InvalidVersion);
}

#[test]
fn m3ua_asp_mtr_i_002() {
    Script::active().receive(&bare(Kind::Unknown(0x6300))).expect_error(ErrorCode::UnsupportedMessageClass);
}

#[test]
fn m3ua_asp_mtr_i_003() {
    Script::active().receive(&bare(Kind::Unknown(0x0102))).expect_error(ErrorCode::UnsupportedMessageType);
}

#[test]
fn m3ua_asp_ssnm_001() {
    is_audited(&about(Kind::Duna, &[FAR]), FAR);
}

#[test]
fn m3ua_asp_ssnm_002() {
    is_audited(&about(Kind::Duna, &[EVERY_POINT_CODE]), EVERY_POINT_CODE);
}

#[test]
fn m3ua_asp_ssnm_003() {
    is_audited(&about(Kind::Drst, &[FAR]), FAR);
}

#[test]
fn m3ua_asp_ssnm_004() {
    is_audited(&about(Kind::Drst, &[EVERY_POINT_CODE]), EVERY_POINT_CODE);
}

#[test]
fn m3ua_asp_ssnm_005() {
    is_audited(&about(Kind::Scon, &[FAR]), FAR);
}

#[test]
fn m3ua_asp_ssnm_006() {
    is_audited(&about(Kind::Scon, &[EVERY_POINT_CODE]), EVERY_POINT_CODE);
}

#[test]
fn m3ua_asp_ssnm_007() {
    is_audited(&dupu(FAR), FAR);
}

/// A DUPU may have no mask.
#[test]
fn m3ua_asp_ssnm_008() {
    Script::active().receive(&dupu(EVERY_POINT_CODE)).expect_error(ErrorCode::InvalidParameterValue);
}
