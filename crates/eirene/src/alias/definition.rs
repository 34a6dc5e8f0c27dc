//! Creating and deleting aliases: by the operator, or by a user on demand (the paper's option 2).

use std::time::Duration;

use super::activation::{end, expire};
use super::{Alias, Definition, Denial, MAX_HOLDERS, Uri, about, alias_of, change_user, has_room, put_alias, user_of};
use crate::provision::Decision;
use crate::{Action, Ledger, Rules, StoreFault};

/// What is left out is as the policy has it, or for the operator: one holder, no take-over and no end.
#[derive(Debug, Clone, Copy, Default)]
pub struct Terms {
    pub max_holders: Option<u16>,
    pub take_over: Option<bool>,
    pub lifetime: Option<Duration>,
}

/// `by` is `None` for the operator. Returns false if the alias existed, and has only been changed.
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
    let is_new = alias.definition.replace(definition).is_none();
    if let Some(creator) = by.filter(|_| is_new) {
        change_user(ledger, creator, |user| user.created.push(uri.clone()));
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
    let (max_holders, take_over) = (terms.max_holders.unwrap_or(defaults.0), terms.take_over.unwrap_or(defaults.1));
    if max_holders > limits.0 || take_over && !limits.1 {
        return Err(Denial::BeyondPolicy(limits.0));
    }
    if alias.holders.len() > max_holders.into() {
        return Err(Denial::FewerThanHolders(alias.holders.len()));
    }
    let until = terms.lifetime.into_iter().chain(limits.2).min().map(|lifetime| ledger.now().after(lifetime));
    let creator = alias.definition.as_ref().map_or(by.cloned(), |earlier| earlier.creator.clone());
    Ok(Definition { max_holders, take_over, until, creator })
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
        _ => remove(ledger, alias, &by.map_or("the operator deleted it".into(), |user| format!("{user} deleted it")))
            .map(Ok),
    }
}

pub(super) fn remove(ledger: &mut dyn Ledger, mut alias: Alias, why: &str) -> Result<(), StoreFault> {
    for holder in alias.holders.clone() {
        end(ledger, &mut alias, &holder.user, Action::AliasRevoked, Some(why.to_owned()))?;
    }
    let creator = alias.definition.take().and_then(|definition| definition.creator);
    creator.iter().for_each(|creator| change_user(ledger, creator, |user| user.created.retain(|it| *it != alias.uri)));
    ledger.record(about(Action::AliasDeleted, &alias.uri, creator.as_ref()).detail(why))?;
    put_alias(ledger, alias);
    Ok(())
}
