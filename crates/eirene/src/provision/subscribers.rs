//! Subscribers, and the registrations that depend on them (FFFS 5.3.1).

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Decision, Objection, RowObjection, Summary, check_confirmed, take_away};
use crate::hlr::mobility::{self, Subscription};
use crate::hlr::{HomeRecord, ProfileName, SealedKeys};
use crate::{Action, Imsi, Ledger, Operation, Record, Registration, Rules, Source, StoreFault, Subscriber, timetable};

const READ_AHEAD: usize = 2000;
const MSISDN_TAKEN: &str = "the MSISDN was taken from its subscriber";
const WITHDRAWN: &str = "the subscriber was withdrawn";

/// What an operator sets of a subscriber.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SubscriberEntry {
    pub subscriber: Subscriber,
    pub name: String,
    /// `None` leaves it as it is.
    pub profile: Option<ProfileName>,
    /// `None` leaves them as they are: no export holds them.
    pub keys: Option<SealedKeys>,
}

impl SubscriberEntry {
    pub fn new(subscriber: Subscriber, name: impl Into<String>) -> Self {
        Self { subscriber, name: name.into(), profile: None, keys: None }
    }
}

/// Adds or replaces subscribers. Two of them may exchange their numbers within one import.
pub fn import_subscribers(
    ledger: &mut dyn Ledger,
    rules: &Rules,
    rows: &[SubscriberEntry],
) -> Decision<Summary, RowObjection> {
    if let Err(objection) = check(ledger, rows)? {
        return Ok(Err(objection));
    }
    let (mut summary, mut given_up) = (Summary::default(), Vec::new());
    for (index, SubscriberEntry { subscriber, name, profile, keys }) in rows.iter().enumerate() {
        if index % READ_AHEAD == 0 {
            ledger.read_ahead(&mut rows.iter().skip(index).take(READ_AHEAD).map(|row| row.subscriber.imsi))?;
        }
        let imsi = subscriber.imsi;
        let earlier = ledger.subscriber(imsi)?.zip(Subscription::of(ledger, imsi)?);
        let mut is_changed = ledger.put_subscriber(*subscriber, name)?;
        let mut remark = String::new();
        let record = ledger.home_record(imsi)?;
        if let Some(profile) = profile.filter(|profile| *profile != record.profile) {
            ledger.put_home_record(HomeRecord { profile, ..record })?;
            (is_changed, remark) = (true, format!(" profile={profile}"));
        }
        if keys.is_some() && ledger.set_keys(imsi, keys.as_ref())? {
            (is_changed, remark) = (true, remark + " keys=new");
        }
        match earlier {
            _ if !is_changed => summary.unchanged += 1,
            Some((earlier, subscription)) => {
                ledger.record(describe(Action::SubscriberChanged, subscriber, &remark))?;
                summary.changed += 1;
                summary.registrations_removed += remove_dependents(ledger, rules, &earlier, subscriber)?;
                given_up.extend(earlier.numbers().filter(|msisdn| !subscriber.owns(*msisdn)));
                mobility::follow_change(ledger, &rules.networks, imsi, &subscription)?;
            }
            None => {
                ledger.record(describe(Action::SubscriberAdded, subscriber, &remark))?;
                summary.added += 1;
            }
        }
    }
    let mut ownerless = FxHashSet::default();
    for msisdn in given_up {
        ownerless.extend(ledger.owner(msisdn)?.is_none().then_some(msisdn));
    }
    timetable::remove_mobiles(ledger, &ownerless, MSISDN_TAKEN)?;
    Ok(Ok(summary))
}

/// For a table without classes: a forgotten column must not make a fleet unreachable.
pub fn check_no_class_is_in_use(ledger: &mut dyn Ledger, rows: &[SubscriberEntry]) -> Decision<(), RowObjection> {
    for (index, row) in rows.iter().enumerate() {
        for msisdn in ledger.subscriber(row.subscriber.imsi)?.iter().flat_map(Subscriber::numbers) {
            if let Some(held) = ledger.held_by(msisdn)?.iter().find(|held| held.source == Source::Mobile) {
                return Ok(Err(RowObjection {
                    index,
                    column: "classes",
                    objection: Objection::ClassesLeftOut(held.number),
                }));
            }
        }
    }
    Ok(Ok(()))
}

fn check(ledger: &mut dyn Ledger, rows: &[SubscriberEntry]) -> Decision<(), RowObjection> {
    let mut imported = FxHashMap::default();
    for (index, row) in rows.iter().enumerate() {
        if *imported.entry(row.subscriber.imsi).or_insert(row) != row {
            return Ok(Err(RowObjection { index, column: "imsi", objection: Objection::Repeated }));
        }
        if let Some(name) = row.profile
            && ledger.profile(name)?.is_none()
        {
            return Ok(Err(RowObjection { index, column: "profile", objection: Objection::UnknownProfile(name) }));
        }
    }
    let mut owners = FxHashMap::default();
    for (index, SubscriberEntry { subscriber, .. }) in rows.iter().enumerate() {
        let columns = [
            ("msisdn", Some(subscriber.msisdn)),
            ("fax_msisdn", subscriber.fax_msisdn),
            ("data_msisdn", subscriber.data_msisdn),
        ];
        for (column, msisdn) in columns.into_iter().filter_map(|(column, msisdn)| Some((column, msisdn?))) {
            let stays_with = ledger.owner(msisdn)?.filter(|owner| !imported.contains_key(owner));
            let owner = stays_with.unwrap_or(*owners.entry(msisdn).or_insert(subscriber.imsi));
            if owner != subscriber.imsi {
                return Ok(Err(RowObjection { index, column, objection: Objection::NumberInUse(msisdn, owner) }));
            }
        }
    }
    Ok(Ok(()))
}

fn remove_dependents(
    ledger: &mut dyn Ledger,
    rules: &Rules,
    earlier: &Subscriber,
    now: &Subscriber,
) -> Result<usize, StoreFault> {
    let mut removed = 0;
    for msisdn in earlier.numbers() {
        for held in ledger.held_by(msisdn)? {
            let function = rules.functions.of(held.number).filter(|_| held.source == Source::Mobile);
            let why = match function {
                _ if !now.owns(msisdn) => MSISDN_TAKEN,
                Some(function) if now.may(Operation::Register, function).is_err() => "the class was withdrawn",
                _ => continue,
            };
            let reachable_as = if now.owns(msisdn) { msisdn } else { now.msisdn };
            take_away(ledger, held, Action::Removed, Some(why), Some(reachable_as))?;
            removed += 1;
        }
    }
    Ok(removed)
}

/// Removes a subscriber with its location, keys, runs and registrations, and returns the last. No mobile is left to notify.
pub fn withdraw(ledger: &mut dyn Ledger, imsi: Imsi, confirmed: bool) -> Decision<Vec<Registration>> {
    let Some(subscriber) = ledger.subscriber(imsi)? else { return Ok(Err(Objection::UnknownSubscriber(imsi))) };
    let mut held = Vec::new();
    for msisdn in subscriber.numbers() {
        held.extend(ledger.held_by(msisdn)?);
    }
    if let Err(objection) = check_confirmed(&held, confirmed) {
        return Ok(Err(objection));
    }
    mobility::cancel(ledger, imsi, WITHDRAWN)?;
    ledger.put_home_record(HomeRecord::new(imsi))?;
    ledger.set_keys(imsi, None)?;
    ledger.remove_subscriber(imsi)?;
    ledger.record(describe(Action::SubscriberWithdrawn, &subscriber, ""))?;
    for &registration in &held {
        take_away(ledger, registration, Action::Removed, Some(WITHDRAWN), None)?;
    }
    timetable::remove_mobiles(ledger, &subscriber.numbers().collect(), WITHDRAWN)?;
    Ok(Ok(held))
}

pub fn remove_keys(ledger: &mut dyn Ledger, imsi: Imsi) -> Decision<()> {
    let Some(subscriber) = ledger.subscriber(imsi)? else { return Ok(Err(Objection::UnknownSubscriber(imsi))) };
    if ledger.set_keys(imsi, None)? {
        ledger.record(describe(Action::SubscriberChanged, &subscriber, " keys=removed"))?;
    }
    Ok(Ok(()))
}

/// The mobile has to update its location before it is served again.
pub fn cancel_location(ledger: &mut dyn Ledger, imsi: Imsi) -> Decision<()> {
    if ledger.subscriber(imsi)?.is_none() {
        return Ok(Err(Objection::UnknownSubscriber(imsi)));
    }
    Ok(mobility::cancel(ledger, imsi, "by the operator")?.then_some(()).ok_or(Objection::NotAttached(imsi)))
}

fn describe(action: Action, subscriber: &Subscriber, remark: &str) -> Record {
    let Subscriber { imsi, msisdn, fax_msisdn, data_msisdn, classes, supervisor_classes } = *subscriber;
    let mut detail = format!("classes={classes} supervisor_classes={supervisor_classes}");
    detail.extend(fax_msisdn.map(|fax| format!(" fax_msisdn={fax}")));
    detail.extend(data_msisdn.map(|data| format!(" data_msisdn={data}")));
    detail.push_str(remark);
    Record { msisdn: Some(msisdn), imsi: Some(imsi), detail: Some(detail), ..Record::new(action) }
}
