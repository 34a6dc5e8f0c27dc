//! Registrations, barred ranges and function lists, as an operator changes them.

use rustc_hash::FxHashMap;

use super::{Decision, Objection, RowObjection, Summary, check_confirmed, take_away};
use crate::{
    Action, CallType, Claim, FunctionCode, FunctionalNumber, Ledger, Moment, Msisdn, NumberRange, Record, Registration,
    Root, Rules, Source, StoreFault, bulk,
};

/// Every Follow Me request is compared with each of them.
pub const MAX_BARRED_RANGES: usize = 1000;
/// The answer that lists them has to fit one USSD string.
pub const MAX_FUNCTION_LIST: usize = 40;

/// Gives a free number to `holder`. Returns false if it had the number already.
pub fn assign(ledger: &mut dyn Ledger, number: FunctionalNumber, holder: Msisdn) -> Decision<bool> {
    if let Err(objection) = check_assignable(ledger, number)? {
        return Ok(Err(objection));
    }
    Ok(match claim(ledger, number, holder)? {
        Assignment::Added => Ok(true),
        Assignment::Adopted | Assignment::Unchanged => Ok(false),
        Assignment::Blocked(held) => Err(Objection::HeldByAnother(held.holder, number)),
    })
}

/// Gives each number to its holder. Whoever else had it loses it and is notified.
pub fn import_numbers(ledger: &mut dyn Ledger, rows: &[(FunctionalNumber, Msisdn)]) -> Decision<Summary, RowObjection> {
    let mut seen = FxHashMap::default();
    for (index, &(number, holder)) in rows.iter().enumerate() {
        let repeated = *seen.entry(number).or_insert(holder) != holder;
        if let Err(objection) = if repeated { Err(Objection::Repeated) } else { check_assignable(ledger, number)? } {
            return Ok(Err(RowObjection { index, column: "functional_number", objection }));
        }
    }
    drop(seen);
    let mut summary = Summary::default();
    for &(number, holder) in rows {
        match claim(ledger, number, holder)? {
            Assignment::Added => summary.added += 1,
            Assignment::Adopted => summary.changed += 1,
            Assignment::Unchanged => summary.unchanged += 1,
            Assignment::Blocked(held) => {
                take_away(ledger, held, Action::Removed, Some("an import gave it to another"), Some(held.holder))?;
                claim(ledger, number, holder)?;
                summary.changed += 1;
                summary.registrations_removed += 1;
            }
        }
    }
    Ok(Ok(summary))
}

fn check_assignable(ledger: &mut dyn Ledger, number: FunctionalNumber) -> Decision<()> {
    Ok(match number.call_type() {
        CallType::ShortCode => Err(Objection::ShortCode(number)),
        _ if ledger.is_barred(number)? => Err(Objection::Barred(number)),
        _ => Ok(()),
    })
}

enum Assignment {
    Added,
    /// The holder had registered it itself. Now it is the operator's, and depends on no class and no expiry.
    Adopted,
    Unchanged,
    Blocked(Registration),
}

fn claim(ledger: &mut dyn Ledger, number: FunctionalNumber, holder: Msisdn) -> Result<Assignment, StoreFault> {
    let (mut assignment, mut record) = (Assignment::Added, Record::about(Action::Assigned, number, holder));
    while let Claim::Taken(held) = ledger.claim(number, holder, Source::Operator)? {
        if held.holder != holder {
            return Ok(Assignment::Blocked(held));
        }
        if held.source == Source::Operator {
            return Ok(Assignment::Unchanged);
        }
        ledger.release(number, holder)?;
        (assignment, record) = (Assignment::Adopted, Record::ending(Action::Assigned, held));
    }
    ledger.remove_notification(number, holder)?;
    ledger.record(record).map(|()| assignment)
}

/// Removes a registration; with `only_from`, only while that MSISDN is still the holder.
pub fn remove(
    ledger: &mut dyn Ledger,
    number: FunctionalNumber,
    only_from: Option<Msisdn>,
    notify: bool,
    confirmed: bool,
) -> Decision<Registration> {
    let Some(held) = ledger.registration(number)? else { return Ok(Err(Objection::NotHeld(number))) };
    if only_from.is_some_and(|expected| expected != held.holder) {
        return Ok(Err(Objection::HeldByAnother(held.holder, number)));
    }
    Ok(remove_each(ledger, &[held], notify, confirmed)?.map(|()| held))
}

/// Removes every number of one mobile, under any of its phone numbers (FRS 7, 11.3).
pub fn remove_all(
    ledger: &mut dyn Ledger,
    mobile: Msisdn,
    notify: bool,
    confirmed: bool,
) -> Decision<Vec<Registration>> {
    let subscriber = ledger.owner(mobile)?.map(|imsi| ledger.subscriber(imsi)).transpose()?.flatten();
    let mut held = ledger.held_by(mobile)?;
    for other in subscriber.iter().flat_map(|subscriber| subscriber.numbers()).filter(|other| *other != mobile) {
        held.extend(ledger.held_by(other)?);
    }
    held.sort_by_key(|registration| registration.number);
    Ok(remove_each(ledger, &held, notify, confirmed)?.map(|()| held))
}

fn remove_each(ledger: &mut dyn Ledger, held: &[Registration], notify: bool, confirmed: bool) -> Decision<()> {
    if let Err(objection) = check_confirmed(held, confirmed) {
        return Ok(Err(objection));
    }
    for &held in held {
        take_away(ledger, held, Action::Removed, None, notify.then_some(held.holder))?;
    }
    Ok(Ok(()))
}

/// Whether a mobile's registration has outlived the limit for its call type. An operator's never does.
pub fn is_expired(rules: &Rules, registration: &Registration, now: Moment) -> bool {
    let limit = rules.expiry.get(&registration.number.call_type());
    registration.source == Source::Mobile && limit.is_some_and(|limit| registration.since <= now.before(*limit))
}

/// Removes those of `numbers` that are still expired, and notifies their holders.
pub fn expire(ledger: &mut dyn Ledger, rules: &Rules, numbers: &[FunctionalNumber]) -> Result<(), StoreFault> {
    for &number in numbers {
        if let Some(held) = ledger.registration(number)?.filter(|held| is_expired(rules, held, ledger.now())) {
            take_away(ledger, held, Action::Expired, None, Some(held.holder))?;
        }
    }
    Ok(())
}

/// Bars a range. Its registrations go, so that no barred number is ever held; returns them.
pub fn bar(ledger: &mut dyn Ledger, range: NumberRange, confirmed: bool) -> Decision<Vec<Registration>> {
    let barred = ledger.barred_ranges()?;
    if barred.len() >= MAX_BARRED_RANGES && !barred.contains(&range) {
        return Ok(Err(Objection::TooMany(MAX_BARRED_RANGES)));
    }
    let held = ledger.held_in(range)?;
    if !held.is_empty() && !confirmed {
        return Ok(Err(Objection::RemovalUnconfirmed(held.len())));
    }
    if ledger.set_barred(range, true)? {
        ledger.record(Record::new(Action::RangeBarred).detail(range))?;
    }
    for &registration in &held {
        take_away(ledger, registration, Action::Removed, Some("its range was barred"), Some(registration.holder))?;
    }
    Ok(Ok(held))
}

/// Returns false if exactly this range was not barred.
pub fn unbar(ledger: &mut dyn Ledger, range: NumberRange) -> Result<bool, StoreFault> {
    let changed = ledger.set_barred(range, false)?;
    if changed {
        ledger.record(Record::new(Action::RangeUnbarred).detail(range))?;
    }
    Ok(changed)
}

/// Sets or removes the list that replaces a bulk registration's own (FFFS 5.2.6). Returns whether there was one.
pub fn set_function_list(ledger: &mut dyn Ledger, root: Root, codes: Option<&[FunctionCode]>) -> Decision<bool> {
    let codes = codes.map(bulk::further);
    if codes.as_ref().is_some_and(|codes| codes.len() > MAX_FUNCTION_LIST) {
        return Ok(Err(Objection::TooMany(MAX_FUNCTION_LIST)));
    }
    let earlier = ledger.function_list(root)?;
    if earlier != codes {
        let record = match &codes {
            Some(codes) => Record::new(Action::FunctionListSet)
                .detail(codes.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")),
            None => Record::new(Action::FunctionListRemoved),
        };
        ledger.record(Record { number: Some(root.lead_driver()), ..record })?;
        ledger.set_function_list(root, codes)?;
    }
    Ok(Ok(earlier.is_some()))
}
