//! Creating and deleting aliases: by the operator, or by a user on demand (the paper's option 2).

use std::time::Duration;

use super::activation::{end, expire};
use super::{Alias, Definition, Denial, MAX_HOLDERS, Uri, about, alias_of, change_user, has_room, put_alias, user_of};
use crate::provision::Decision;
use crate::{Action, Ledger, Rules, StoreFault};

/// What is left out stays. In a new alias it is as the policy has it, or for the operator: one holder, no take-over and no end.
#[derive(Debug, Clone, Copy, Default)]
pub struct Terms {
    pub max_holders: Option<u16>,
    pub take_over: Option<bool>,
    /// `Some(None)` asks for no end.
    pub lifetime: Option<Option<Duration>>,
}

/// `by` is `None` for the operator, whose change makes the alias its own. Returns false if the alias existed, and has only been changed.
pub fn define(
    ledger: &mut dyn Ledger,
    rules: &Rules,
    uri: &Uri,
    terms: Terms,
    by: Option<&Uri>,
) -> Decision<bool, Denial> {
    expire(ledger, uri)?;
    let mut alias = alias_of(ledger, uri);
    let definition = match check(ledger, rules, &alias, terms, by) {
        Ok(definition) => definition,
        Err(denial) => return Ok(Err(denial)),
    };
    let detail = format!("max_holders={} take_over={}", definition.max_holders, definition.take_over);
    let earlier = alias.definition.replace(definition);
    let is_new = earlier.is_none();
    match (earlier.and_then(|earlier| earlier.creator), by) {
        (None, Some(creator)) => change_user(ledger, creator, |user| user.created.push(uri.clone())),
        (Some(creator), None) => disown(ledger, &creator, uri),
        _ => {}
    }
    put_alias(ledger, alias);
    ledger.record(about(Action::AliasSet, uri, by).detail(detail)).map(|()| Ok(is_new))
}

fn check(
    ledger: &mut dyn Ledger,
    rules: &Rules,
    alias: &Alias,
    terms: Terms,
    by: Option<&Uri>,
) -> Result<Definition, Denial> {
    if let Some((number, _)) = rules.number_of(&alias.uri) {
        return Err(Denial::Mapped(number));
    }
    rules.check_spelling(&alias.uri)?;
    has_room(ledger, Some(&alias.uri), by)?;
    let (mut limits, mut defaults) = ((MAX_HOLDERS, true, None), (1, false));
    if let Some(user) = by {
        let policy = rules.policy(&alias.uri, user).ok_or_else(|| Denial::NoPolicy(user.clone()))?;
        if alias.definition.is_some() || !alias.holders.is_empty() {
            check_creator(alias, user)?;
        } else if user_of(ledger, user).created.len() >= policy.max_created {
            return Err(Denial::TooMany(policy.max_created));
        }
        (limits, defaults) =
            ((policy.max_holders, policy.take_over, policy.lifetime), (policy.max_holders, policy.take_over));
    }
    let stored = alias.definition.as_ref();
    let defaults = stored.map_or(defaults, |stored| (stored.max_holders, stored.take_over));
    let (max_holders, take_over) = (terms.max_holders.unwrap_or(defaults.0), terms.take_over.unwrap_or(defaults.1));
    if max_holders > limits.0 || take_over && !limits.1 {
        return Err(Denial::BeyondPolicy(limits.0));
    }
    if alias.holders.len() > max_holders.into() {
        return Err(Denial::FewerThanHolders(alias.holders.len()));
    }
    let (now, stored_end) = (ledger.now(), stored.and_then(|stored| stored.until));
    let wanted = terms.lifetime.map_or(stored_end, |lifetime| lifetime.map(|lifetime| now.after(lifetime)));
    // A policy's lifetime is not renewed by a change.
    let caps = limits.2.into_iter().flat_map(|lifetime| stored_end.into_iter().chain([now.after(lifetime)]));
    Ok(Definition { max_holders, take_over, until: caps.chain(wanted).min(), creator: by.cloned() })
}

fn check_creator(alias: &Alias, user: &Uri) -> Result<(), Denial> {
    let creator = alias.definition.as_ref().and_then(|definition| definition.creator.as_ref());
    if creator == Some(user) { Ok(()) } else { Err(Denial::NotTheCreator(user.clone())) }
}

/// Its holders lose it, and are told.
pub fn delete(ledger: &mut dyn Ledger, rules: &Rules, uri: &Uri, by: Option<&Uri>) -> Decision<(), Denial> {
    if ledger.aliases().get(uri.clone()).is_none() {
        return Ok(Err(rules
            .number_of(uri)
            .map_or(Denial::Unknown(uri.clone()), |(number, _)| Denial::Mapped(number))));
    }
    let alias = alias_of(ledger, uri);
    match by.map(|user| check_creator(&alias, user)) {
        Some(Err(denial)) => Ok(Err(denial)),
        _ => {
            let why = by.map_or("the operator deleted it".into(), |user| format!("{user} deleted it"));
            remove(ledger, alias, Action::AliasRevoked, &why).map(Ok)
        }
    }
}

/// Deletes an alias that was stored before a mapping made it a number's, which may have another holder.
pub fn yield_to_mapping(ledger: &mut dyn Ledger, rules: &Rules, uri: &Uri) -> Result<(), StoreFault> {
    let Some((number, _)) = rules.number_of(uri).filter(|_| ledger.aliases().get(uri.clone()).is_some()) else {
        return Ok(());
    };
    let alias = alias_of(ledger, uri);
    remove(ledger, alias, Action::AliasRevoked, &format!("the alias now stands for {number}"))
}

fn disown(ledger: &mut dyn Ledger, creator: &Uri, uri: &Uri) {
    change_user(ledger, creator, |user| user.created.retain(|created| created != uri));
}

/// `loss` is what its holders are told.
pub(super) fn remove(ledger: &mut dyn Ledger, mut alias: Alias, loss: Action, why: &str) -> Result<(), StoreFault> {
    for holder in alias.holders.clone() {
        end(ledger, &mut alias, &holder.user, loss, Some(why.to_owned()))?;
    }
    let creator = alias.definition.take().and_then(|definition| definition.creator);
    creator.iter().for_each(|creator| disown(ledger, creator, &alias.uri));
    ledger.record(about(Action::AliasDeleted, &alias.uri, creator.as_ref()).detail(why))?;
    put_alias(ledger, alias);
    Ok(())
}
