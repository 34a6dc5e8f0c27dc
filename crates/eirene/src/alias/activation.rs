//! Activating, taking over and deactivating.

use std::time::Duration;

use super::{
    Activation, Alias, Denial, MAX_FOR_A_USER, Uri, about, alias_of, change_user, definition, has_room, mapped,
    put_alias, user_of,
};
use crate::provision::Decision;
use crate::{Action, Ledger, Rules, StoreFault};

#[derive(Debug, Clone, Default)]
pub struct Wish {
    /// If the alias has as many holders as it may.
    pub take_over: bool,
    /// Whom to displace. Without it, that is the one who has held the alias longest.
    pub from: Option<Uri>,
    pub lifetime: Option<Duration>,
}

/// Returns false if the user had it already. Then only its end is set anew.
pub fn activate(ledger: &mut dyn Ledger, rules: &Rules, uri: &Uri, id: &Uri, wish: &Wish) -> Decision<bool, Denial> {
    expire(ledger, uri)?;
    let found = rules.number_of(uri);
    if found.is_none()
        && let Err(denial) = rules.check_spelling(uri)
    {
        return Ok(Err(denial));
    }
    let user = if found.is_some() { mapped::user_behind(ledger, id) } else { user_of(ledger, id) };
    let Some(may_take_over) = rules.rights(uri, &user) else { return Ok(Err(Denial::NotPermitted(user.id))) };
    if let Some((number, can_be_taken)) = found {
        return mapped::activate(ledger, rules, number, &user, wish, may_take_over && can_be_taken);
    }
    let (mut alias, now) = (alias_of(ledger, uri), ledger.now());
    let until = wish.lifetime.map(|lifetime| now.after(lifetime));
    if let Some(own) = alias.holders.iter_mut().find(|holder| holder.user == *id) {
        own.until = until;
        put_alias(ledger, alias);
        return Ok(Ok(false));
    }
    let is_in_profile = user.profile.iter().flat_map(|it| &it.aliases).any(|pattern| pattern.matches(uri));
    let checked = match user.active.len() {
        _ if alias.definition.is_none() && !is_in_profile => Err(Denial::Unknown(uri.clone())),
        MAX_FOR_A_USER.. => Err(Denial::TooMany(MAX_FOR_A_USER)),
        _ => has_room(ledger, Some(uri), Some(id)).and_then(|()| displaced(&alias, wish, may_take_over)),
    };
    match checked {
        Ok(Some(other)) => end(ledger, &mut alias, &other, Action::AliasRevoked, Some(format!("taken over by {id}")))?,
        Ok(None) => {}
        Err(denial) => return Ok(Err(denial)),
    }
    alias.holders.push(Activation { user: id.clone(), since: now, until });
    put_alias(ledger, alias);
    change_user(ledger, id, |user| user.active.push(uri.clone()));
    ledger.record(about(Action::AliasActivated, uri, Some(id))).map(|()| Ok(true))
}

fn displaced(alias: &Alias, wish: &Wish, may_take_over: bool) -> Result<Option<Uri>, Denial> {
    let mut holders = alias.holders.iter().map(|holder| holder.user.clone());
    let Some(longest) = holders.clone().next().filter(|_| holders.len() >= alias.max_holders().into()) else {
        return Ok(None);
    };
    match (may_take_over && alias.takes_over(), wish.take_over, &wish.from) {
        (false, ..) => Err(Denial::Full(longest)),
        (_, false, _) => Err(Denial::TakeOverPossible(longest)),
        (_, _, Some(from)) => holders.find(|holder| holder == from).map(Some).ok_or(Denial::NotHeld(from.clone())),
        (_, _, None) => Ok(Some(longest)),
    }
}

pub fn deactivate(ledger: &mut dyn Ledger, rules: &Rules, uri: &Uri, id: &Uri) -> Decision<(), Denial> {
    let mut alias = alias_of(ledger, uri);
    // The row comes first: it may be from before the mapping.
    if alias.holders.iter().any(|holder| holder.user == *id) {
        end(ledger, &mut alias, id, Action::AliasDeactivated, None)?;
        put_alias(ledger, alias);
        return Ok(Ok(()));
    }
    let user = mapped::user_behind(ledger, id);
    rules
        .number_of(uri)
        .map_or(Ok(Err(Denial::NotHeld(id.clone()))), |(number, _)| mapped::deactivate(ledger, number, &user))
}

/// Ends the activations of an alias whose time is up, and the alias itself if its own is.
pub fn expire(ledger: &mut dyn Ledger, uri: &Uri) -> Result<(), StoreFault> {
    let (mut alias, now) = (alias_of(ledger, uri), ledger.now());
    if !alias.is_due(now) {
        return Ok(());
    }
    let is_over = |until: Option<_>| until.is_some_and(|until| until <= now);
    for holder in alias.holders.clone().iter().filter(|holder| is_over(holder.until)) {
        end(ledger, &mut alias, &holder.user, Action::AliasExpired, None)?;
    }
    if alias.definition.as_ref().is_some_and(|definition| is_over(definition.until)) {
        return definition::remove(ledger, alias, Action::AliasExpired, "its lifetime is over");
    }
    put_alias(ledger, alias);
    Ok(())
}

/// The caller stores the alias.
pub(super) fn end(
    ledger: &mut dyn Ledger,
    alias: &mut Alias,
    id: &Uri,
    action: Action,
    detail: Option<String>,
) -> Result<(), StoreFault> {
    let held_since = alias.holders.extract_if(.., |holder| holder.user == *id).last().map(|holder| holder.since);
    change_user(ledger, id, |user| user.active.retain(|active| *active != alias.uri));
    ledger.record(crate::Record { held_since, detail, ..about(action, &alias.uri, Some(id)) })
}
