//! A profile in MAP's terms.

use std::ops::RangeInclusive;
use std::time::Duration;

use ffn_digits::Digits;
use ffn_eirene::hlr::mobility::Subscription;
use ffn_eirene::hlr::{Priority, Service, Services};
use ffn_map::location::CamelPhases;
use ffn_map::subscriber_data::{
    Broadcast, Camel, DeleteSubscriberDataArg, EMLPP_CODE, Priorities, SubscriberData, Trigger,
};
use ffn_map::{AddressString, Operation};
use ffn_stack::{Dialogue, Failure};

use super::e164;

const TELESERVICES: [(Service, u8); 8] = [
    (Service::Ts11, 0x11),
    (Service::Ts12, 0x12),
    (Service::Ts21, 0x21),
    (Service::Ts22, 0x22),
    (Service::Ts61, 0x61),
    (Service::Ts62, 0x62),
    (Service::Ts91, 0x91),
    (Service::Ts92, 0x92),
];

const BEARER_SERVICES: [(Service, u8); 11] = [
    (Service::Bs21, 0x11),
    (Service::Bs22, 0x12),
    (Service::Bs24, 0x14),
    (Service::Bs25, 0x15),
    (Service::Bs26, 0x16),
    (Service::Bs20, 0x17),
    (Service::Bs31, 0x1A),
    (Service::Bs32, 0x1C),
    (Service::Bs33, 0x1D),
    (Service::Bs34, 0x1E),
    (Service::Bs30, 0x1F),
];

const SUPPLEMENTARY_SERVICES: [(Service, u8); 8] = [
    (Service::Clip, 0x11),
    (Service::Colp, 0x13),
    (Service::Ect, 0x31),
    (Service::Cw, 0x41),
    (Service::Hold, 0x42),
    (Service::Mpty, 0x51),
    (Service::Uus1, 0x81),
    (Service::Emlpp, EMLPP_CODE),
];

fn codes(table: &[(Service, u8)], services: Services) -> Vec<u8> {
    table.iter().filter(|(service, _)| services.has(*service)).map(|(_, code)| *code).collect()
}

fn level(priority: Priority) -> u8 {
    match priority {
        Priority::A => 6,
        Priority::B => 5,
        Priority::Zero => 0,
        Priority::One => 1,
        Priority::Two => 2,
        Priority::Three => 3,
        Priority::Four => 4,
    }
}

/// A trigger goes only to a VLR that supports a phase for it, and names the highest that will do.
pub(super) fn of(
    subscription: &Subscription,
    CamelPhases(supported): CamelPhases,
    node: AddressString,
) -> SubscriberData {
    let (profile, camel) = (&subscription.profile, subscription.profile.camel);
    let trigger = |service_key: Option<u32>, mut phases: RangeInclusive<u8>| {
        Some(Trigger {
            scf: camel.scf.map_or(node, e164),
            service_key: service_key?,
            phase: phases.rfind(|phase| supported >> (phase - 1) & 1 == 1)?,
            release_on_failure: camel.release_on_failure,
        })
    };
    SubscriberData {
        imsi: None,
        msisdn: Some(e164(subscription.msisdn)),
        bearer_services: codes(&BEARER_SERVICES, profile.services),
        teleservices: codes(&TELESERVICES, profile.services),
        supplementary_services: codes(&SUPPLEMENTARY_SERVICES, profile.services),
        priorities: profile
            .priorities
            .map(|(highest, usual)| Priorities { highest: level(highest), default: level(usual) }),
        broadcasts: profile.all_broadcasts().map(|(group, may_start)| Broadcast { group, may_start }).collect(),
        groups: profile.groups.iter().copied().collect(),
        camel: Camel {
            calls: trigger(camel.call_service_key, 2..=camel.phase),
            short_messages: trigger(camel.sms_service_key, 3..=camel.phase.max(3)),
        },
    }
}

/// What a VLR that may hold `stale` has to delete before it is given `data`, which is for a profile with `current`.
pub(super) fn deletion(
    imsi: Digits,
    stale: Services,
    current: Services,
    data: &SubscriberData,
) -> DeleteSubscriberDataArg {
    let gone = stale.without(current);
    DeleteSubscriberDataArg {
        imsi,
        bearer_services: codes(&BEARER_SERVICES, gone),
        teleservices: codes(&TELESERVICES, gone),
        supplementary_services: codes(&SUPPLEMENTARY_SERVICES, gone),
        broadcasts: gone.has(Service::Broadcasts),
        groups: gone.has(Service::Groups),
        camel: stale.has(Service::CallTrigger) && data.camel.calls.is_none()
            || stale.has(Service::SmsTrigger) && data.camel.short_messages.is_none(),
    }
}

pub(super) async fn insert(
    dialogue: &mut Dialogue,
    data: &SubscriberData,
    version: u8,
    timeout: Duration,
) -> Result<(), Failure> {
    for part in data.parts(version) {
        dialogue.ask(Operation::InsertSubscriberData, timeout, |out| out.extend(part)).await?;
    }
    Ok(())
}
