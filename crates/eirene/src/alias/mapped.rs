//! Aliases that are functional numbers.

use super::{Denial, Lease, Uri, User, Wish, user_of, user_with};
use crate::provision::Decision;
use crate::{
    Action, FunctionalNumber, Ledger, Operation, Record, Registration, Rules, Source, StoreFault, notification,
};

/// `tel:+` and a number is another name of the user that has that number.
pub(super) fn user_behind(ledger: &mut dyn Ledger, id: &Uri) -> User {
    let named = user_of(ledger, id);
    let owner = named.msisdn().and_then(|msisdn| ledger.phones().get(msisdn));
    owner.map_or(named, |(_, owner)| user_of(ledger, &owner))
}

pub(super) fn activate(
    ledger: &mut dyn Ledger,
    rules: &Rules,
    number: FunctionalNumber,
    user: &User,
    wish: &Wish,
    can_take_over: bool,
) -> Decision<bool, Denial> {
    let Some(msisdn) = user.msisdn() else { return Ok(Err(Denial::NoPhone(user.id.clone()))) };
    let held = ledger.registration(number)?;
    let (own, other) = (held.filter(|held| held.holder == msisdn), held.filter(|held| held.holder != msisdn));
    if own.is_some_and(|own| matches!(own.source, Source::Mobile | Source::Operator)) {
        return Ok(wish.lifetime.map_or(Ok(false), |_| Err(Denial::NotItsToEnd(number))));
    }
    // An admin has vouched for the number in a profile; that in a `tel:` URI can be any.
    let is_vouched = user.profile.as_ref().is_some_and(|profile| profile.msisdn.is_some());
    let denial = match other.map(|other| (other, user_with(ledger, other.holder))) {
        _ if !is_vouched && rules.networks.of_digits(msisdn.digits()).is_none() => Some(Denial::Outside(msisdn)),
        _ if ledger.is_barred(number)? => Some(Denial::Barred(number)),
        Some((other, _)) if other.source == Source::Operator => Some(Denial::Reserved(number)),
        _ if rules.open_function(number, Operation::Register).is_err() => Some(Denial::Closed(number)),
        Some((_, holder)) if !can_take_over => Some(Denial::Full(holder)),
        Some((_, holder)) if !wish.take_over => Some(Denial::TakeOverPossible(holder)),
        Some((other, holder)) => {
            wish.from.clone().filter(|from| *from != holder && from.phone() != Some(other.holder)).map(Denial::NotHeld)
        }
        None => None,
    };
    if let Some(denial) = denial {
        return Ok(Err(denial));
    }
    if let Some(other) = other {
        ledger.release(number, other.holder)?;
        ledger.record(Record::ending(Action::ForcedOut, other).detail(format_args!("taken over by {}", user.id)))?;
        notification::raise(ledger, other, other.holder, Some(msisdn))?;
    }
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
    if held.source == Source::Operator {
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
    let user = user_with(ledger, held.holder);
    release(ledger, held, &user, Record::ending(Action::AliasExpired, held))
}
