//! Profiles, and the subscribers that have them.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Decision, Objection, RowObjection, Summary};
use crate::hlr::mobility::{self, Subscription};
use crate::hlr::{Profile, ProfileName};
use crate::{Action, Ledger, Record, Rules};

pub const MAX_PROFILES: usize = 1000;

/// Adds or replaces profiles. The change reaches the VLR of each subscriber that has one of them.
pub fn import_profiles(ledger: &mut dyn Ledger, rules: &Rules, rows: &[Profile]) -> Decision<Summary, RowObjection> {
    let (mut count, mut seen) = (ledger.profile_count()?, HashMap::new());
    for (index, row) in rows.iter().enumerate() {
        let refuse = |objection| Ok(Err(RowObjection { index, column: "name", objection }));
        match seen.insert(row.name, row) {
            Some(earlier) if earlier != row => return refuse(Objection::Repeated),
            Some(_) => {}
            None => count += usize::from(ledger.profile(row.name)?.is_none()),
        }
        if count > MAX_PROFILES {
            return refuse(Objection::TooMany(MAX_PROFILES));
        }
    }
    let (mut summary, mut replaced) = (Summary::default(), HashMap::new());
    for row in rows {
        match ledger.profile(row.name)? {
            Some(earlier) if *earlier == *row => {
                summary.unchanged += 1;
                continue;
            }
            Some(earlier) => _ = replaced.insert(row.name, earlier),
            None => summary.added += 1,
        }
        ledger.set_profile(row.name, Some(Arc::new(row.clone())))?;
        ledger.record(Record::new(Action::ProfileSet).detail(describe(row)))?;
    }
    let mut affected = Vec::new();
    ledger.for_each_home_record(&mut |record| {
        affected.extend(record.serving().and(replaced.get(&record.profile)).map(|it| (record.imsi, Arc::clone(it))));
    })?;
    for (imsi, profile) in affected {
        let Some(subscriber) = ledger.subscriber(imsi)? else { continue };
        mobility::follow_change(ledger, &rules.networks, imsi, &Subscription { msisdn: subscriber.msisdn, profile })?;
    }
    Ok(Ok(Summary { changed: replaced.len(), ..summary }))
}

/// Removes a profile that nobody has.
pub fn remove_profile(ledger: &mut dyn Ledger, name: ProfileName) -> Decision<()> {
    if name == ProfileName::default() {
        return Ok(Err(Objection::DefaultProfile));
    }
    let Some(profile) = ledger.profile(name)? else { return Ok(Err(Objection::UnknownProfile(name))) };
    let mut subscribers = 0;
    ledger.for_each_home_record(&mut |record| subscribers += usize::from(record.profile == name))?;
    if subscribers > 0 {
        return Ok(Err(Objection::ProfileInUse(name, subscribers)));
    }
    ledger.set_profile(name, None)?;
    ledger.record(Record::new(Action::ProfileRemoved).detail(describe(&profile))).map(Ok)
}

fn describe(profile: &Profile) -> String {
    let fields = Profile::FIELDS.into_iter().zip(profile.texts()).filter(|(_, text)| !text.is_empty());
    fields.fold(format!("name={}", profile.name), |line, (field, text)| format!("{line}; {field}={text}"))
}
