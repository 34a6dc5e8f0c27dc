//! updateLocation, restoreData and purgeMS (TS 29.002 19.1.1, 19.3.1, 19.1.4).

use std::rc::Rc;

use ffn_eirene::Location;
use ffn_eirene::hlr::mobility::{self, Barred, Subscription};
use ffn_eirene::hlr::{Attachment, ErrandKey};
use ffn_map::location::{
    CamelPhases, HlrNumber, PurgeMsArg, PurgeMsRes, RestoreDataArg, RestoreDataRes, UpdateLocationArg,
};
use ffn_map::{ErrorCode, Operation};
use ffn_stack::{Dialogue, Failure};

use super::{Matter, subscriber_data};
use crate::Service;
use crate::call::{Caller, Reply, Response};

impl Service {
    /// The location changes only once the VLR has taken the data, so one that does not answer displaces nobody.
    pub(crate) fn update_location(
        self: &Rc<Self>,
        caller: Caller<'_>,
        parameter: &[u8],
    ) -> Result<Reply, ffn_map::Error> {
        let UpdateLocationArg { imsi, msc, vlr, camel_phases } = UpdateLocationArg::decode(parameter)?;
        let (matter, imsi, sent) = match self.visitor(caller, imsi) {
            (matter, Ok((imsi, subscription))) => (matter, imsi, subscription),
            (matter, Err(barred)) => return Ok(self.decline_barred(matter, barred).into()),
        };
        let Some((vlr, msc)) = self.node_of(caller, vlr).zip(self.node_of(caller, msc)) else {
            let why = format_args!("VLR {} and MSC {} are not both in the caller's network", vlr.digits, msc.digits);
            return Ok(self.decline(matter, ErrorCode::UnexpectedDataValue, why).into());
        };
        let point_code = match caller.origin {
            Location::PointCode(code) => code.try_into().ok(),
            Location::Title(_) => None,
        };
        let (service, version, since) = (Rc::clone(self), caller.version, ffn_store::now());
        let new = Attachment { vlr, msc, point_code, version, camel_phases: camel_phases.0, purged: false, since };
        let memory = self.store.memory();
        let found = memory.home_record(imsi).attachment;
        let is_to_be_cancelled = ErrandKey::cancellations(imsi, &new).iter().any(|key| memory.errand(*key).is_some());
        Ok(Reply::talk(async move |dialogue| {
            let spare = move |ledger: &mut dyn ffn_eirene::Ledger| mobility::spare(ledger, imsi, &new);
            if is_to_be_cancelled && let Err(fault) = service.store.commit(matter.actor(), spare).await {
                return service.decline_unstored(matter, &fault);
            }
            if let Err(failure) = service.insert(dialogue, &sent, camel_phases, version).await {
                return service.decline_unanswered(matter, &failure);
            }
            let (settings, msisdn) = (service.settings(), sent.msisdn);
            let stored = service.store.commit(matter.actor(), move |ledger| {
                mobility::attach(ledger, &settings.rules.networks, imsi, (found, new), &sent)
            });
            match stored.await {
                Ok(Ok(())) => {
                    service.mobile_is_back(msisdn);
                    Response::result(matter.operation, |out| HlrNumber(service.own_number()).write(out))
                }
                Ok(Err(barred)) => service.decline_barred(matter, barred),
                Err(fault) => service.decline_unstored(matter, &fault),
            }
        }))
    }

    /// A VLR that has lost its record asks for it. The location stays as it is.
    pub(crate) fn restore_data(self: &Rc<Self>, caller: Caller<'_>, parameter: &[u8]) -> Result<Reply, ffn_map::Error> {
        let RestoreDataArg { imsi, camel_phases } = RestoreDataArg::decode(parameter)?;
        let (matter, record, subscription) = match self.visitor(caller, imsi) {
            (matter, Ok((imsi, subscription))) => (matter, self.store.memory().home_record(imsi), subscription),
            (matter, Err(barred)) => return Ok(self.decline_barred(matter, barred).into()),
        };
        // A VLR's calling address need not be its number.
        if !record.serving().is_some_and(|serving| self.is_in_one_network(serving.location(), caller.origin)) {
            let why = "the subscriber is not attached in that network";
            return Ok(self.decline(matter, ErrorCode::UnexpectedDataValue, why).into());
        }
        let (service, version) = (Rc::clone(self), caller.version);
        let (imsi, not_reachable) = (record.imsi, record.waiting.is_some_and(|waiting| waiting.not_reachable));
        Ok(Reply::talk(async move |dialogue| {
            if let Err(failure) = service.insert(dialogue, &subscription, camel_phases, version).await {
                return service.decline_unanswered(matter, &failure);
            }
            let settings = service.settings();
            let stored = service.store.commit(matter.actor(), move |ledger| {
                mobility::restored(ledger, &settings.rules.networks, imsi, camel_phases.0, &subscription)
            });
            match stored.await {
                Ok(Err(barred)) => service.decline_barred(matter, barred),
                // The VLR has its record, and a store that cannot be written has changed no subscription.
                Ok(Ok(())) | Err(_) => {
                    let result = RestoreDataRes { hlr: service.own_number(), not_reachable };
                    Response::result(matter.operation, |out| result.write(out))
                }
            }
        }))
    }

    /// Only the serving VLR can purge. Any other is thanked, and changes nothing.
    pub(crate) fn purge(self: &Rc<Self>, caller: Caller<'_>, parameter: &[u8]) -> Result<Reply, ffn_map::Error> {
        let PurgeMsArg { imsi, vlr } = PurgeMsArg::decode(parameter)?;
        let version = caller.version;
        let done = move |freeze_tmsi| {
            Response::result(Operation::PurgeMs, |out| PurgeMsRes { freeze_tmsi }.write(out, version))
        };
        let (matter, imsi, vlr) = match (self.visitor(caller, imsi), vlr.and_then(|vlr| self.node_of(caller, vlr))) {
            ((matter, Err(Barred::Unknown)), _) => return Ok(self.decline_barred(matter, Barred::Unknown).into()),
            ((matter, Ok((imsi, _))), Some(vlr)) => (matter, imsi, vlr),
            _ => return Ok(done(false).into()),
        };
        let service = Rc::clone(self);
        Ok(Reply::later(async move {
            match service.store.commit(matter.actor(), move |ledger| mobility::purge(ledger, imsi, vlr)).await {
                Ok(Some(was_serving)) => done(was_serving),
                Ok(None) => service.decline_barred(matter, Barred::Unknown),
                Err(fault) => service.decline_unstored(matter, &fault),
            }
        }))
    }

    async fn insert(
        &self,
        dialogue: &mut Dialogue,
        subscription: &Subscription,
        phases: CamelPhases,
        version: u8,
    ) -> Result<(), Failure> {
        let data = subscriber_data::of(subscription, phases, self.own_number());
        subscriber_data::insert(dialogue, &data, version, self.settings().answer_timeout).await
    }

    fn decline_unanswered(&self, matter: Matter, failure: &Failure) -> Response {
        self.decline(matter, ErrorCode::SystemFailure, format_args!("the VLR did not take the data: {failure}"))
    }
}
