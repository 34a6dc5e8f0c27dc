//! Named subscriber profiles.

use std::collections::HashMap;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_eirene::Networks;
use ffn_eirene::hlr::{self, BadProfile, ProfileName, Roaming};
use ffn_eirene::provision::{self, Objection};
use ffn_store::Memory;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::access::Caller;
use crate::extract::{Body, NoQuery, Path, Query};
use crate::page::Paging;
use crate::{Api, Page, Problem, Role};

/// What an operator sets. Each field is written as in the table, a list with spaces. What is left out is cleared.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, default)]
pub struct ProfileFields {
    /// Such as `TS11 TS21 TS22 TS91 BS25 CLIP UUS1`, or `none`. It cannot be left out.
    pub services: String,
    /// The highest eMLPP level: `A`, `B` or `0` to `4`.
    pub max_priority: String,
    pub default_priority: String,
    /// Voice group calls, such as `200 299`.
    pub group_ids: String,
    /// Voice broadcasts that the subscriber may start.
    pub broadcast_ids: String,
    pub listen_only_broadcast_ids: String,
    /// Whom the CAMEL triggers ask. Empty for this node.
    pub scf: String,
    /// Sets a trigger on calls (O-CSI).
    pub call_service_key: String,
    /// Sets a trigger on short messages (MO-SMS-CSI).
    pub sms_service_key: String,
    /// The highest to use: `2`, `3` or `4`.
    pub camel_phase: String,
    /// `continue` or `release`.
    pub on_scf_failure: String,
    /// `usim`, or `sim` for triplets only.
    pub card: String,
    /// `all`, `none`, or international codes such as `033 041`.
    pub roaming: String,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Profile {
    pub name: String,
    pub fields: ProfileFields,
    /// How many have it.
    pub subscribers: usize,
    /// What is allowed, but may be a mistake.
    pub warnings: Vec<String>,
}

impl ProfileFields {
    /// In the order of [`hlr::Profile::FIELDS`].
    pub fn each_mut(&mut self) -> [&mut String; 13] {
        [
            &mut self.services,
            &mut self.max_priority,
            &mut self.default_priority,
            &mut self.group_ids,
            &mut self.broadcast_ids,
            &mut self.listen_only_broadcast_ids,
            &mut self.scf,
            &mut self.call_service_key,
            &mut self.sms_service_key,
            &mut self.camel_phase,
            &mut self.on_scf_failure,
            &mut self.card,
            &mut self.roaming,
        ]
    }
}

/// A code that no network has bars nothing by itself, but the one that was meant is then barred.
pub(crate) fn warnings(profile: &hlr::Profile, networks: &Networks) -> Vec<String> {
    let Roaming::In(codes) = &profile.roaming else { return Vec::new() };
    let unknown = codes.iter().filter(|code| networks.iter().all(|network| network.code != **code));
    unknown.map(|code| format!("profile {} allows roaming in {code}, which is no [[network]]", profile.name)).collect()
}

/// In the order of their names.
fn all(memory: &Memory, networks: &Networks) -> Vec<(ProfileName, Profile)> {
    let mut counts = HashMap::<_, usize>::new();
    memory.for_each_home_record(|record| *counts.entry(record.profile).or_default() += 1);
    counts.remove(&ProfileName::default());
    counts.insert(ProfileName::default(), memory.subscriber_count().saturating_sub(counts.values().sum()));
    let describe = |profile: &hlr::Profile| {
        let mut fields = ProfileFields::default();
        fields.each_mut().into_iter().zip(profile.texts()).for_each(|(field, text)| *field = text);
        let subscribers = counts.get(&profile.name).copied().unwrap_or(0);
        Profile { name: profile.name.to_string(), fields, subscribers, warnings: warnings(profile, networks) }
    };
    memory.profiles().iter().map(|profile| (profile.name, describe(profile))).collect()
}

async fn one(api: &Api, name: ProfileName) -> Result<Json<Profile>, Problem> {
    let settings = api.settings();
    let all = api.search(move |store| Ok(all(store.memory(), &settings.rules.networks))).await?;
    let found = all.into_iter().find(|(other, _)| *other == name);
    Ok(Json(found.ok_or(Objection::UnknownProfile(name))?.1))
}

fn read_name(name: &str) -> Result<ProfileName, Problem> {
    name.parse().map_err(|cause| Problem::bad("name", cause))
}

/// List the profiles
#[utoipa::path(get, path = "/api/v1/profiles", tag = "subscribers", params(Paging),
    responses((status = 200, description = "In the order of their names", body = Page<Profile>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Profile>>, Problem> {
    let (window, settings) = (paging.window::<ProfileName>()?, api.settings());
    let all = api.search(move |store| Ok(all(store.memory(), &settings.rules.networks))).await?;
    Ok(Json(window.page(all.into_iter().filter(|(name, _)| window.after.is_none_or(|after| *name > after)))))
}

/// One profile
#[utoipa::path(get, path = "/api/v1/profiles/{name}", tag = "subscribers", params(("name" = String, Path)),
    responses((status = 200, description = "The profile", body = Profile)))]
pub(crate) async fn get(
    State(api): State<Api>,
    _: Caller,
    _: NoQuery,
    Path(name): Path<String>,
) -> Result<Json<Profile>, Problem> {
    one(&api, read_name(&name)?).await
}

/// Add or replace a profile
///
/// Needs the role admin. The change is sent to the VLR of each subscriber that has the profile.
#[utoipa::path(put, path = "/api/v1/profiles/{name}", tag = "subscribers", params(("name" = String, Path)),
    request_body = ProfileFields,
    responses(
        (status = 201, description = "It was added", body = Profile),
        (status = 200, description = "It was replaced", body = Profile)))]
pub(crate) async fn put(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(name): Path<String>,
    body: Result<Body<ProfileFields>, Problem>,
) -> Result<(StatusCode, Json<Profile>), Problem> {
    let (actor, name, settings) = (caller.needs(Role::Admin)?, read_name(&name)?, api.settings());
    let profile = hlr::Profile::parse(name, body?.0.each_mut().map(|text| text.as_str()));
    let rows = [profile.map_err(|BadProfile { field, cause }| Problem::bad_field(field, cause))?];
    let stored = api.store().commit(actor, move |ledger| provision::import_profiles(ledger, &settings.rules, &rows));
    let summary = stored.await?.map_err(|row| row.objection)?;
    Ok((if summary.added > 0 { StatusCode::CREATED } else { StatusCode::OK }, one(&api, name).await?))
}

/// Remove a profile that no subscriber has
///
/// Needs the role admin.
#[utoipa::path(delete, path = "/api/v1/profiles/{name}", tag = "subscribers", params(("name" = String, Path)),
    responses((status = 204, description = "It was removed")))]
pub(crate) async fn delete(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(name): Path<String>,
) -> Result<StatusCode, Problem> {
    let (actor, name) = (caller.needs(Role::Admin)?, read_name(&name)?);
    api.store().commit(actor, move |ledger| provision::remove_profile(ledger, name)).await??;
    Ok(StatusCode::NO_CONTENT)
}
