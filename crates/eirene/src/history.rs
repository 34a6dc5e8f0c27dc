//! What is written down about each change and each refusal.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use crate::alias::Uri;
use crate::sms::Particulars;
use crate::{FunctionalNumber, Imsi, Location, Msisdn, Refusal, Registration, Source};

/// Milliseconds since 1970, UTC.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment(pub i64);

impl Moment {
    /// Zero if the clock has been set back.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_millis(self.0.saturating_sub(earlier.0).try_into().unwrap_or(0))
    }

    pub fn after(self, span: Duration) -> Self {
        Self(self.0.saturating_add(span.as_millis().try_into().unwrap_or(i64::MAX)))
    }

    pub fn before(self, span: Duration) -> Self {
        Self(self.0.saturating_sub(span.as_millis().try_into().unwrap_or(i64::MAX)))
    }
}

/// Who asked, and from where.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Actor {
    /// `via` is the VLR or HLR that brought the request. A mobile that could not be identified has no MSISDN.
    Mobile {
        msisdn: Option<Msisdn>,
        via: Location,
    },
    Operator {
        user: Arc<str>,
        address: IpAddr,
    },
    /// A dispatcher system, over SMPP.
    Dispatcher {
        account: Arc<str>,
        address: IpAddr,
    },
    /// The node's own timers.
    Node,
}

#[derive(
    Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString, strum::IntoStaticStr, strum::VariantNames,
)]
#[strum(serialize_all = "snake_case")]
pub enum Action {
    Registered,
    /// Registered again by the mobile that held it.
    Renewed,
    Deregistered,
    ForcedOut,
    /// Given to a holder by an operator.
    Assigned,
    /// Taken from its holder by an operator, or with the subscription that it depended on.
    Removed,
    Expired,
    Refused,
    /// Carried out by another FFN.
    Relayed,
    Notified,
    NotificationAbandoned,
    SubscriberAdded,
    SubscriberChanged,
    SubscriberWithdrawn,
    /// Heard through another VLR than before.
    Located,
    /// A location update that changed something.
    Attached,
    /// The VLR has deleted its record of the mobile.
    Purged,
    LocationCancelled,
    /// The card was ahead of the register in its sequence numbers.
    Resynchronised,
    ErrandDone,
    ErrandAbandoned,
    ProfileSet,
    ProfileRemoved,
    RangeBarred,
    RangeUnbarred,
    FunctionListSet,
    FunctionListRemoved,
    CellSet,
    CellRemoved,
    TimetableSet,
    /// This and the next are the timetable's.
    Activated,
    Released,
    /// Another mobile holds the number of a run.
    Conflict,
    RunMissed,
    AliasSet,
    AliasDeleted,
    AliasActivated,
    AliasDeactivated,
    /// A user has lost an alias through another's doing.
    AliasRevoked,
    AliasExpired,
    AliasUserSet,
    AliasUserRemoved,
    SmsAccepted,
    SmsRefused,
    SmsDelivered,
    SmsFailed,
    /// The sender of a message could not be told its fate.
    SmsReportFailed,
}

/// One line of the history. The store adds the time and the [`Actor`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Record {
    pub action: Action,
    pub number: Option<FunctionalNumber>,
    /// The mobile concerned: the holder, or the one that was refused.
    pub msisdn: Option<Msisdn>,
    pub imsi: Option<Imsi>,
    /// Where this record ends a registration: when that began.
    pub held_since: Option<Moment>,
    /// What the mobile was told: an outcome code or a MAP error.
    pub outcome: Option<String>,
    /// Why, or what exactly.
    pub detail: Option<String>,
    /// The USSD string, where it was refused or relayed.
    pub request: Option<String>,
    /// One that is mapped goes by its `number` instead.
    pub alias: Option<Uri>,
    /// The FRMCS user concerned.
    pub user: Option<Uri>,
    /// Of a short message. `number` and `msisdn` are then the called party's.
    pub message: Option<Box<Particulars>>,
}

impl Record {
    pub fn new(action: Action) -> Self {
        Self {
            action,
            number: None,
            msisdn: None,
            imsi: None,
            held_since: None,
            outcome: None,
            detail: None,
            request: None,
            alias: None,
            user: None,
            message: None,
        }
    }

    pub fn about(action: Action, number: FunctionalNumber, msisdn: Msisdn) -> Self {
        Self { number: Some(number), msisdn: Some(msisdn), ..Self::new(action) }
    }

    pub(crate) fn ending(action: Action, registration: Registration) -> Self {
        let Registration { number, holder, source, since, .. } = registration;
        let user = (source == Source::Alias).then(|| Uri::of_phone(holder));
        Self { held_since: Some(since), user, ..Self::about(action, number, holder) }
    }

    /// If this starts or ends a registration, names the FRMCS user that has the holder's number. The store does this to each record.
    pub fn name_user(&mut self, user_with: impl FnOnce(Msisdn) -> Option<Uri>) {
        let changes_holder = self.held_since.is_some()
            || matches!(
                self.action,
                Action::Registered | Action::Assigned | Action::Activated | Action::AliasActivated
            );
        if changes_holder
            && let Some(holder) = self.msisdn
            && self.user.as_ref().is_none_or(|user| user.phone() == Some(holder))
        {
            self.user = user_with(holder).or(self.user.take());
        }
    }

    pub fn refusal(refusal: Refusal) -> Self {
        Self { outcome: Some(refusal.outcome().to_string()), ..Self::new(Action::Refused) }.detail(refusal)
    }

    pub fn detail(self, detail: impl ToString) -> Self {
        Self { detail: Some(detail.to_string()), ..self }
    }
}
