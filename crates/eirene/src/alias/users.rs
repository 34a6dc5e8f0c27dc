//! Users' profiles (the paper's option 1).

use super::activation::end;
use super::{Denial, MAX_FOR_A_USER, Uri, UserProfile, alias_of, change_user, has_room, mapped, put_alias, user_of};
use crate::provision::Decision;
use crate::{Action, Ledger, Record, Rules, Source};

const WITHDRAWN: &str = "the user's profile no longer allows it";

/// Sets or removes a profile, and revokes the activations that depended on the old one. Returns whether there was one.
pub fn set_profile(
    ledger: &mut dyn Ledger,
    rules: &Rules,
    id: &Uri,
    profile: Option<UserProfile>,
) -> Decision<bool, Denial> {
    let (earlier, phone) = (user_of(ledger, id), profile.as_ref().and_then(|profile| profile.msisdn));
    let checked = match (&profile, phone.and_then(|phone| ledger.phones().get(phone))) {
        (None, _) if earlier.profile.is_none() => Err(Denial::NoProfile(id.clone())),
        (_, Some((phone, other))) if other != *id => Err(Denial::PhoneInUse(phone, other)),
        (Some(profile), _) if profile.aliases.len() > MAX_FOR_A_USER => Err(Denial::TooMany(MAX_FOR_A_USER)),
        _ => has_room(ledger, None, Some(id)),
    };
    if checked.is_err() || earlier.profile == profile {
        return Ok(checked.map(|()| true));
    }
    let record = profile.as_ref().map_or(Record::new(Action::AliasUserRemoved), |profile| {
        let aliases: Vec<_> = profile.aliases.iter().map(ToString::to_string).collect();
        Record::new(Action::AliasUserSet).detail(format_args!(
            "take_over={} aliases={}",
            profile.take_over,
            aliases.join(" ")
        ))
    });
    ledger.record(Record { user: Some(id.clone()), msisdn: phone, ..record })?;
    earlier.profile.iter().filter_map(|profile| profile.msisdn).for_each(|phone| ledger.phones().set(phone, None));
    phone.into_iter().for_each(|phone| ledger.phones().set(phone, Some((phone, id.clone()))));
    change_user(ledger, id, |user| user.profile = profile);

    let user = user_of(ledger, id);
    for uri in user.active.iter().filter(|uri| rules.rights(uri, &user).is_none()) {
        let mut alias = alias_of(ledger, uri);
        end(ledger, &mut alias, id, Action::AliasRevoked, Some(WITHDRAWN.into()))?;
        put_alias(ledger, alias);
    }
    let held = earlier.msisdn().map(|phone| ledger.held_by(phone)).transpose()?.unwrap_or_default();
    for held in held.into_iter().filter(|held| held.source == Source::Alias) {
        let mut names = rules.aliases.mappings.iter().filter_map(|mapping| mapping.uri(held.number));
        if user.msisdn() != Some(held.holder) || !names.any(|uri| rules.rights(&uri, &user).is_some()) {
            mapped::release(ledger, held, id, Record::ending(Action::AliasRevoked, held).detail(WITHDRAWN))?;
        }
    }
    Ok(Ok(earlier.profile.is_some()))
}
