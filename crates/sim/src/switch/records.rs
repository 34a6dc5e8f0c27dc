//! What a VLR holds of its visitors, and what it tells of changes to that.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::{self, Display};

use ffn_digits::Digits;
use ffn_map::ErrorCode;
use ffn_map::location::{CancelLocationArg, CancellationType};
use ffn_map::subscriber_data::{Camel, DeleteSubscriberDataArg, EMLPP_CODE, SubscriberData};
use tokio::sync::broadcast;

/// A listener that falls further behind misses the oldest.
const MAX_UNREAD: usize = 256;

/// What an HLR has done to a VLR's records.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Change {
    Cancelled {
        imsi: Digits,
        kind: Option<CancellationType>,
    },
    /// `data` is the record as it is now.
    Data {
        imsi: Digits,
        how: &'static str,
        data: Box<SubscriberData>,
    },
    Reset {
        hlr: Digits,
    },
}

impl Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cancelled { imsi, kind: Some(kind) } => write!(f, "location of {imsi} cancelled ({kind})"),
            Self::Cancelled { imsi, kind: None } => write!(f, "location of {imsi} cancelled"),
            Self::Data { imsi, how, data } => write!(f, "data of {imsi} {how}: {}", Summary(data)),
            Self::Reset { hlr } => write!(f, "reset by HLR {hlr}"),
        }
    }
}

struct Record {
    data: SubscriberData,
    /// Else the radio's next contact updates the location (TS 23.007).
    is_confirmed: bool,
}

/// By IMSI.
pub(crate) struct Records {
    all: RefCell<HashMap<Digits, Record>>,
    changes: broadcast::Sender<Change>,
}

impl Records {
    pub(super) fn new() -> Self {
        Self { all: RefCell::default(), changes: broadcast::Sender::new(MAX_UNREAD) }
    }

    pub(super) fn changes(&self) -> broadcast::Receiver<Change> {
        self.changes.subscribe()
    }

    pub(super) fn has(&self, imsi: Digits) -> bool {
        self.all.borrow().contains_key(&imsi)
    }

    pub(crate) fn is_confirmed(&self, imsi: Digits) -> bool {
        self.all.borrow().get(&imsi).is_some_and(|record| record.is_confirmed)
    }

    pub(crate) fn triggers(&self, imsi: Digits) -> Camel {
        self.all.borrow().get(&imsi).map(|record| record.data.camel).unwrap_or_default()
    }

    pub(crate) fn confirm(&self, imsi: Digits, data: SubscriberData) {
        self.all.borrow_mut().insert(imsi, Record { data, is_confirmed: true });
    }

    pub(super) fn restore(&self, imsi: Digits, data: SubscriberData) {
        self.all.borrow_mut().entry(imsi).or_insert_with(|| Record { data: data.clone(), is_confirmed: false });
        _ = self.changes.send(Change::Data { imsi, how: "restored", data: data.into() });
    }

    pub(super) fn cancel(&self, CancelLocationArg { imsi, kind }: CancelLocationArg) {
        self.all.borrow_mut().remove(&imsi);
        _ = self.changes.send(Change::Cancelled { imsi, kind });
    }

    /// The records of other HLRs are doubted too, which costs each a needless update.
    pub(super) fn reset(&self, hlr: Digits) {
        self.all.borrow_mut().values_mut().for_each(|record| record.is_confirmed = false);
        _ = self.changes.send(Change::Reset { hlr });
    }

    /// `new` is all that this dialogue has inserted. Services are added, and lists of groups replaced (8.8.1.3).
    pub(super) fn insert(&self, new: &SubscriberData) -> Result<(), ErrorCode> {
        self.change(new.imsi.ok_or(ErrorCode::DataMissing)?, "inserted", |data| {
            let added = [&new.bearer_services, &new.teleservices, &new.supplementary_services];
            for (codes, added) in services(data).into_iter().zip(added) {
                codes.extend(added);
                codes.sort_unstable();
                codes.dedup();
            }
            if !new.groups.is_empty() {
                data.groups.clone_from(&new.groups);
            }
            if !new.broadcasts.is_empty() {
                data.broadcasts.clone_from(&new.broadcasts);
            }
            data.msisdn = new.msisdn.or(data.msisdn);
            data.priorities = new.priorities.or(data.priorities);
            data.camel.calls = new.camel.calls.or(data.camel.calls);
            data.camel.short_messages = new.camel.short_messages.or(data.camel.short_messages);
        })
    }

    pub(super) fn delete(&self, gone: &DeleteSubscriberDataArg) -> Result<(), ErrorCode> {
        self.change(gone.imsi, "deleted", |data| {
            let withdrawn = [&gone.bearer_services, &gone.teleservices, &gone.supplementary_services];
            for (codes, withdrawn) in services(data).into_iter().zip(withdrawn) {
                codes.retain(|code| !withdrawn.contains(code));
            }
            data.priorities.take_if(|_| gone.supplementary_services.contains(&EMLPP_CODE));
            data.groups.retain(|_| !gone.groups);
            data.broadcasts.retain(|_| !gone.broadcasts);
            if gone.camel {
                data.camel = Camel::default();
            }
        })
    }

    fn change(&self, imsi: Digits, how: &'static str, edit: impl FnOnce(&mut SubscriberData)) -> Result<(), ErrorCode> {
        let mut all = self.all.borrow_mut();
        let data = &mut all.get_mut(&imsi).ok_or(ErrorCode::UnidentifiedSubscriber)?.data;
        edit(data);
        _ = self.changes.send(Change::Data { imsi, how, data: data.clone().into() });
        Ok(())
    }
}

fn services(data: &mut SubscriberData) -> [&mut Vec<u8>; 3] {
    [&mut data.bearer_services, &mut data.teleservices, &mut data.supplementary_services]
}

/// A record on one line, with services as their codes in hex.
pub(crate) struct Summary<'a>(pub(crate) &'a SubscriberData);

impl Summary<'_> {
    pub(crate) fn lists(&self) -> [(&'static str, Vec<String>); 8] {
        let Self(data) = self;
        let codes = |codes: &[u8]| codes.iter().map(|code| format!("{code:02x}")).collect();
        let triggers = [("O-CSI", data.camel.calls), ("MO-SMS-CSI", data.camel.short_messages)];
        [
            ("msisdn", data.msisdn.iter().map(|number| number.digits.to_string()).collect()),
            ("teleservices", codes(&data.teleservices)),
            ("bearer_services", codes(&data.bearer_services)),
            ("supplementary_services", codes(&data.supplementary_services)),
            (
                "priorities",
                data.priorities.iter().flat_map(|it| [it.highest, it.default]).map(|it| it.to_string()).collect(),
            ),
            ("groups", data.groups.iter().map(ToString::to_string).collect()),
            ("broadcasts", data.broadcasts.iter().map(|broadcast| broadcast.group.to_string()).collect()),
            ("camel", triggers.iter().filter(|(_, it)| it.is_some()).map(|(name, _)| (*name).to_owned()).collect()),
        ]
    }
}

impl Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let held = self.lists().into_iter().filter(|(_, items)| !items.is_empty());
        let parts: Vec<_> =
            held.map(|(name, items)| format!("{} {}", name.replace('_', " "), items.join(" "))).collect();
        f.write_str(&parts.join("; "))
    }
}
