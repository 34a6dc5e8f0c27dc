//! `[follow_me]`

use std::time::Duration;

use ffn_eirene::{BasicService, CallType, FunctionCode, Functions, Networks, Rules};
use ffn_node::Settings;
use serde::Deserialize;

use super::source::{Fault, entries, require};
use super::value::{Choice, ClassSet, List, Span, span_within};

const SHORTEST: Duration = Duration::from_millis(10);

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Section {
    answer_timeout: Option<Span>,
    notify_retry: Option<Span>,
    notify_attempts: Option<u32>,
    engine_numbers_by_ussd: bool,
    max_groups: Option<usize>,
    bulk_keyword: Option<String>,
    bulk_separator: Option<String>,
    expiry: Expiry,
    function: Vec<FunctionSection>,
}

/// The call types that mobiles can register.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Expiry {
    train: Option<Span>,
    engine: Option<Span>,
    coach: Option<Span>,
    team: Option<Span>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FunctionSection {
    codes: List<String>,
    classes: ClassSet,
    service: Option<Choice<BasicService>>,
}

impl Section {
    pub(super) fn apply(&self, settings: &mut Settings) -> Result<(), Fault> {
        // MAP's own timer for a USSD request is ten minutes.
        let (timeout, limits) = (self.answer_timeout.as_ref(), (SHORTEST, Duration::from_secs(600)));
        settings.answer_timeout = span_within(timeout, settings.answer_timeout, limits, "follow_me.answer_timeout")?;
        let (retry, limits) = (self.notify_retry.as_ref(), (SHORTEST, Duration::from_secs(24 * 3600)));
        settings.notify_retry = span_within(retry, settings.notify_retry, limits, "follow_me.notify_retry")?;
        require(self.notify_attempts != Some(0), "follow_me.notify_attempts", "write at least 1")?;
        settings.notify_attempts = self.notify_attempts.unwrap_or(settings.notify_attempts);
        Ok(())
    }

    pub(super) fn rules(&self, networks: Networks) -> Result<Rules, Fault> {
        let mut rules = Rules::new(networks);
        require(self.max_groups != Some(0), "follow_me.max_groups", "write at least 1, or remove the key")?;
        rules.max_groups = self.max_groups;
        rules.engine_numbers_by_ussd = self.engine_numbers_by_ussd;
        if let Some(keyword) = &self.bulk_keyword {
            rules.bulk = rules.bulk.with_keyword(keyword).map_err(|bad| Fault::new("follow_me.bulk_keyword", bad))?;
        }
        if let Some(separator) = &self.bulk_separator {
            rules.bulk =
                rules.bulk.with_separator(separator).map_err(|bad| Fault::new("follow_me.bulk_separator", bad))?;
        }
        let Expiry { train, engine, coach, team } = &self.expiry;
        let limits =
            [(CallType::Train, train), (CallType::Engine, engine), (CallType::Coach, coach), (CallType::Team, team)];
        rules.expiry = limits.into_iter().filter_map(|(call_type, span)| Some((call_type, span.as_ref()?.0))).collect();
        for (key, section) in entries("follow_me.function", &self.function) {
            for codes in &section.codes.0 {
                section.apply(codes, &mut rules.functions).ok_or_else(|| {
                    let mend = "write codes such as \"80\" or \"80-89\", and a team's as \"60xx\" or \"60xx-69xx\"";
                    Fault::new(format_args!("{key}.codes"), format_args!("{codes:?} will not do: {mend}"))
                })?;
            }
        }
        Ok(rules)
    }
}

impl FunctionSection {
    /// `None` if `codes` cannot be read.
    fn apply(&self, codes: &str, functions: &mut Functions) -> Option<()> {
        let (first, last) = codes.split_once('-').unwrap_or((codes, codes));
        let team = first.strip_suffix("xx").zip(last.strip_suffix("xx"));
        let (first, last) = team.unwrap_or((first, last));
        let (first, last) = (first.parse::<FunctionCode>().ok()?.value(), last.parse::<FunctionCode>().ok()?.value());
        for code in (first..=last).filter_map(FunctionCode::new) {
            let function = if team.is_some() { functions.team_mut(code) } else { functions.on_train_mut(code) }?;
            function.classes = self.classes.0;
            function.service = self.service.map_or(function.service, |service| service.0);
        }
        (first <= last).then_some(())
    }
}
