//! The role `hlr`, and what its operations share.

mod authentication;
mod calls;
pub(crate) mod errands;
mod follow_me;
mod location;
mod short_message;
mod subscriber_data;

use std::fmt::Display;

use ffn_digits::Digits;
use ffn_eirene::hlr::mobility::{Barred, Subscription};
use ffn_eirene::{Action, Actor, Imsi, Location, Msisdn, Record, StoreFault};
use ffn_map::{AddressString, ErrorCode, Operation};
use ffn_sccp::Address;
use ffn_stack::Stack;

pub(crate) use self::follow_me::Undelivered;
use crate::call::{Caller, Response};
use crate::{MSC_SSN, Service, VLR_SSN};

/// An operation on one subscriber, for its line in the history.
#[derive(Debug, Clone, Copy)]
struct Matter {
    operation: Operation,
    via: Location,
    imsi: Option<Imsi>,
    msisdn: Option<Msisdn>,
}

impl Matter {
    fn actor(&self) -> Actor {
        Actor::Mobile { msisdn: self.msisdn, via: self.via }
    }
}

impl Service {
    /// The subscriber that a VLR names, if it may be served in that VLR's network.
    fn visitor(&self, caller: Caller<'_>, imsi: Digits) -> (Matter, Result<(Imsi, Subscription), Barred>) {
        let imsi = Imsi::new(imsi).ok();
        let found = imsi.and_then(|imsi| Some((imsi, self.store.memory().subscription(imsi)?)));
        let msisdn = found.as_ref().map(|(_, subscription)| subscription.msisdn);
        let is_vlr = matches!(caller.ssn, None | Some(VLR_SSN | MSC_SSN));
        let admitted = if is_vlr { found.ok_or(Barred::Unknown) } else { Err(Barred::NoVlr) }.and_then(|found| {
            let allowed = found.1.allows(&self.settings.borrow().rules.networks, caller.origin);
            if allowed { Ok(found) } else { Err(Barred::Roaming) }
        });
        (Matter { operation: caller.operation, via: caller.origin, imsi, msisdn }, admitted)
    }

    /// Answers with a MAP error, and says why in the history.
    fn decline(&self, matter: Matter, code: ErrorCode, why: impl Display) -> Response {
        let Matter { operation, imsi, msisdn, .. } = matter;
        let record = Record { imsi, msisdn, outcome: Some(code.to_string()), ..Record::new(Action::Refused) };
        self.store.note(matter.actor(), record.detail(format_args!("{operation}: {why}")));
        Response::Error(code)
    }

    fn decline_unstored(&self, matter: Matter, fault: &StoreFault) -> Response {
        if fault.is_in_doubt { Response::InDoubt } else { self.decline(matter, ErrorCode::SystemFailure, fault) }
    }

    /// Only updateLocation has an error for a roaming bar. Elsewhere it must not be unknownSubscriber, after which a
    /// radio gives its card up until it is switched off (TS 24.008 4.4.4.7).
    fn decline_barred(&self, matter: Matter, barred: Barred) -> Response {
        let code = match barred {
            Barred::Unknown => ErrorCode::UnknownSubscriber,
            Barred::Roaming if matter.operation == Operation::UpdateLocation => ErrorCode::RoamingNotAllowed,
            Barred::Roaming | Barred::NoVlr => ErrorCode::UnexpectedDataValue,
            Barred::Overtaken => ErrorCode::SystemFailure,
        };
        self.decline(matter, code, barred)
    }

    /// The number of a node, if it is one of the caller's own network. Else it could draw traffic to any other.
    fn node_of(&self, caller: Caller<'_>, number: AddressString) -> Option<Msisdn> {
        Msisdn::new(number.digits)
            .ok()
            .filter(|_| self.is_in_one_network(Location::Title(number.digits), caller.origin))
    }

    fn is_in_one_network(&self, one: Location, other: Location) -> bool {
        self.network_at(one).is_some_and(|network| Some(network) == self.network_at(other))
    }

    fn own_number(&self) -> AddressString {
        AddressString::international(self.settings.borrow().global_title)
    }
}

pub(crate) fn address_of(stack: &Stack, node: Location, ssn: u8) -> Address {
    match node {
        Location::Title(title) => stack.address(title, ssn),
        Location::PointCode(code) => Address::on_ssn(ssn, code.try_into().ok(), None),
    }
}

fn e164(number: Msisdn) -> AddressString {
    AddressString::international(number.digits())
}
