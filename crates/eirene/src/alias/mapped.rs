//! Aliases that are functional numbers.

use super::{Denial, Lease, Uri, User, Wish};
use crate::provision::Decision;
use crate::{Action, CallType, FunctionalNumber, Ledger, Record, Registration, Source, StoreFault, notification};

/// FFFS 4.1 keeps engine numbers from mobiles, and so from users.
fn is_reserved(held: &Registration) -> bool {
    held.source == Source::Operator && held.number.call_type() == CallType::Engine
}

pub(super) fn activate(
    ledger: &mut dyn Ledger,
    number: FunctionalNumber,
    user: &User,
    wish: &Wish,
    can_take_over: bool,
) -> Decision<bool, Denial> {
    let Some(msisdn) = user.msisdn() else { return Ok(Err(Denial::NoPhone(user.id.clone()))) };
    let held = ledger.registration(number)?;
    if let Some(other) = held.filter(|held| held.holder != msisdn) {
        let named = [Some(Uri::of_phone(other.holder)), ledger.phones().get(other.holder).map(|(_, user)| user)];
        let denial = match &wish.from {
            _ if is_reserved(&other) => Some(Denial::Reserved(number)),
            _ if !can_take_over => Some(Denial::Full),
            _ if !wish.take_over => Some(Denial::TakeOverPossible),
            from => from.clone().filter(|_| !named.contains(from)).map(Denial::NotHeld),
        };
        if let Some(denial) = denial {
            return Ok(Err(denial));
        }
        ledger.release(number, other.holder)?;
        ledger.record(Record::ending(Action::ForcedOut, other).detail(format_args!("taken over by {}", user.id)))?;
        notification::raise(ledger, other, other.holder, Some(msisdn))?;
    } else if ledger.is_barred(number)? {
        return Ok(Err(Denial::Reserved(number)));
    }
    let own = held.filter(|held| held.holder == msisdn);
    // As with a cab, a user that confirms the timetable's choice no longer depends on it.
    if own.is_none_or(|own| own.source == Source::Timetable) {
        ledger.release(number, msisdn)?;
        ledger.claim(number, msisdn, Source::Alias)?;
        ledger.remove_notification(number, msisdn)?;
        let record = Record::about(Action::AliasActivated, number, msisdn);
        ledger.record(Record { user: Some(user.id.clone()), held_since: own.map(|own| own.since), ..record })?;
    }
    if let Some(Registration { sequence, source: Source::Alias, .. }) = ledger.registration(number)? {
        let lease = wish.lifetime.map(|lifetime| Lease { number, sequence, until: ledger.now().after(lifetime) });
        ledger.leases().set(number, lease);
    }
    Ok(Ok(own.is_none()))
}

pub(super) fn deactivate(ledger: &mut dyn Ledger, number: FunctionalNumber, user: &User) -> Decision<(), Denial> {
    let Some(held) = ledger.registration(number)?.filter(|held| Some(held.holder) == user.msisdn()) else {
        return Ok(Err(Denial::NotHeld(user.id.clone())));
    };
    if is_reserved(&held) {
        return Ok(Err(Denial::Reserved(number)));
    }
    release(ledger, held, &user.id, Record::ending(Action::AliasDeactivated, held))?;
    // The radio that registered it still has it on its SIM.
    if held.source == Source::Mobile {
        notification::send(ledger, held, held.holder, None)?;
    }
    Ok(Ok(()))
}

pub(super) fn release(
    ledger: &mut dyn Ledger,
    held: Registration,
    user: &Uri,
    record: Record,
) -> Result<(), StoreFault> {
    ledger.release(held.number, held.holder)?;
    ledger.leases().set(held.number, None);
    ledger.record(Record { user: Some(user.clone()), ..record })
}

/// Ends the activation of a number's alias, if its time is up.
pub fn end_lease(ledger: &mut dyn Ledger, number: FunctionalNumber) -> Result<(), StoreFault> {
    let now = ledger.now();
    let Some(lease) = ledger.leases().get(number).filter(|lease| lease.until <= now) else { return Ok(()) };
    ledger.leases().set(number, None);
    let is_leased = |held: &Registration| held.sequence == lease.sequence && held.source == Source::Alias;
    let Some(held) = ledger.registration(number)?.filter(is_leased) else { return Ok(()) };
    let user = ledger.phones().get(held.holder).map_or_else(|| Uri::of_phone(held.holder), |(_, user)| user);
    release(ledger, held, &user, Record::ending(Action::AliasExpired, held))
}
