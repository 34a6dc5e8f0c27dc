//! sendAuthenticationInfo (TS 29.002 8.5.2; TS 33.102 6.3.2, 6.3.5).

use std::rc::Rc;

use ffn_auc::{Auts, Keys, Rand, Sqn};
use ffn_eirene::hlr::Card;
use ffn_eirene::hlr::mobility::Barred;
use ffn_eirene::{Action, Imsi, Ledger, Record, StoreFault};
use ffn_map::ErrorCode;
use ffn_map::authentication::{SendAuthenticationInfoArg, Vectors};

use super::Matter;
use crate::call::{Caller, Reply, Response};
use crate::{Service, Settings};

/// A fifth would not fit one UDT, and a VLR of that age may not reassemble.
const TRIPLETS_IN_VERSION_2: u8 = 4;

#[derive(Clone, Copy)]
struct Order {
    imsi: Imsi,
    count: u8,
    card: Card,
    resynchronisation: Option<(Rand, Auts)>,
}

/// What vectors are made of. For quintuplets, the first of their counters is on stable storage.
struct Material {
    keys: Keys,
    first_counter: Option<u64>,
}

impl Service {
    /// A subscriber without keys gets a result with no vectors.
    pub(crate) fn authenticate(self: &Rc<Self>, caller: Caller<'_>, parameter: &[u8]) -> Result<Reply, ffn_map::Error> {
        let argument = SendAuthenticationInfoArg::decode(parameter)?;
        let (matter, imsi, subscription) = match self.visitor(caller, argument.imsi) {
            (matter, Ok((imsi, subscription))) => (matter, imsi, subscription),
            (matter, Err(barred)) => return Ok(self.decline_barred(matter, barred).into()),
        };
        if !argument.is_for_vlr {
            return Ok(self.decline_barred(matter, Barred::NoVlr).into());
        }
        let (service, settings, version) = (Rc::clone(self), self.settings(), caller.version);
        let (count, card) = if version < 3 {
            (TRIPLETS_IN_VERSION_2, Card::Sim)
        } else {
            (argument.vectors, subscription.profile.card)
        };
        let order = Order { imsi, count, card, resynchronisation: argument.resynchronisation };
        Ok(Reply::later(async move {
            let material =
                service.store.commit(matter.actor(), move |ledger| prepare(ledger, &settings, matter, order));
            let vectors = match material.await {
                Ok(Ok(Some(material))) => material.vectors(count),
                Ok(Ok(None)) => Ok(Vectors::Triplets(Vec::new())),
                Ok(Err(cause)) | Err(StoreFault { cause, .. }) => Err(cause),
            };
            match vectors {
                Ok(vectors) => Response::result(matter.operation, |out| vectors.write(out, version)),
                Err(cause) => service.decline(matter, ErrorCode::SystemFailure, cause),
            }
        }))
    }
}

fn prepare(
    ledger: &mut dyn Ledger,
    settings: &Settings,
    matter: Matter,
    order: Order,
) -> Result<Result<Option<Material>, String>, StoreFault> {
    let Some(sealed) = ledger.keys(order.imsi)? else { return Ok(Ok(None)) };
    let keys = match settings.open_keys(order.imsi, &sealed) {
        Ok(keys) => keys,
        Err(cause) => return Ok(Err(cause)),
    };
    if order.card == Card::Sim {
        return Ok(Ok(Some(Material { keys, first_counter: None })));
    }
    let mut above = 0;
    if let Some((rand, auts)) = order.resynchronisation {
        // The counter never goes back. A token that is not the card's moves nothing, and vectors follow all the same.
        let reported = keys.resynchronise(rand, auts).map(Sqn::counter);
        let record = match reported {
            Some(counter) => Record::new(Action::Resynchronised).detail(format_args!("the card is at {counter}")),
            None => Record::new(Action::Refused).detail("a resynchronisation did not come from the subscriber's card"),
        };
        ledger.record(Record { imsi: matter.imsi, msisdn: matter.msisdn, ..record })?;
        above = reported.unwrap_or(0);
    }
    let first = ledger.take_counters((order.imsi, keys.fingerprint()), order.count, above)?;
    Ok(Ok(Some(Material { keys, first_counter: Some(first) })))
}

impl Material {
    fn vectors(&self, count: u8) -> Result<Vectors, String> {
        let mut challenges = vec![Rand::default(); count.into()];
        getrandom::fill(challenges.as_flattened_mut()).map_err(|error| format!("no random numbers: {error}"))?;
        let Some(first) = self.first_counter else {
            return Ok(Vectors::Triplets(challenges.into_iter().map(|rand| self.keys.triplet(rand)).collect()));
        };
        // A batch shares its index, so that two VLRs' batches do not make each other stale.
        let quintuplet = |(rand, counter)| Some(self.keys.quintuplet(rand, Sqn::new(counter, first)?));
        let all: Option<_> = challenges.into_iter().zip(first..).map(quintuplet).collect();
        all.map(Vectors::Quintuplets).ok_or_else(|| "the card has used up its sequence numbers".to_owned())
    }
}
