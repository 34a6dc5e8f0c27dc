//! sendRoutingInfoForSM, reportSM-DeliveryStatus and readyForSM (TS 29.002 23.3.2, 23.5.2, 23.4.4).

use std::rc::Rc;

use ffn_eirene::hlr::Service::Ts21;
use ffn_eirene::hlr::waiting::{self, Obstacle};
use ffn_eirene::{Actor, Imsi, Msisdn, Subscriber};
use ffn_map::short_message::{
    AlertReason, DeliveryOutcome, InformServiceCentreArg, ReadyForSmArg, ReportDeliveryStatusArg,
    ReportDeliveryStatusRes, RoutingInfoForSmArg, RoutingInfoForSmRes,
};
use ffn_map::{AddressString, ErrorCode, Operation, Plan};

use super::e164;
use crate::Service;
use crate::call::{Caller, Reply, Response};

impl Service {
    pub(crate) fn route_short_message(
        self: &Rc<Self>,
        caller: Caller<'_>,
        parameter: &[u8],
    ) -> Result<Reply, ffn_map::Error> {
        let (argument, memory) = (RoutingInfoForSmArg::decode(parameter)?, self.store.memory());
        let Some(subscriber) = self.own_subscriber(Plan::E164, argument.msisdn.digits) else {
            return Ok(Response::Error(ErrorCode::UnknownSubscriber).into());
        };
        let (imsi, centre) = (subscriber.imsi, self.node_of(caller, argument.centre));
        if !memory.subscription(imsi).is_some_and(|subscription| subscription.profile.services.has(Ts21)) {
            return Ok(Response::Error(ErrorCode::TeleserviceNotProvisioned).into());
        }
        let (record, stored_msisdn) = (memory.home_record(imsi), alert_number(subscriber, argument.msisdn));
        let insists = argument.priority || !argument.will_deliver;
        if let Some(serving) = record.serving().filter(|_| insists || record.takes_short_messages()) {
            let result = RoutingInfoForSmRes { imsi: imsi.digits(), msc: e164(serving.msc) };
            let routed = Response::result(Operation::SendRoutingInfoForSm, |out| result.write(out));
            return Ok(self.with_waiting_status(routed, imsi, centre, stored_msisdn).into());
        }
        let code = if caller.version >= 3 { ErrorCode::AbsentSubscriberSm } else { ErrorCode::AbsentSubscriber };
        if !argument.will_deliver {
            return Ok(Response::Error(code).into());
        }
        let (service, actor) = (Rc::clone(self), Actor::Mobile { msisdn: None, via: caller.origin });
        Ok(Reply::later(async move {
            let stored = service.store.commit(actor, move |ledger| {
                // The mobile may have come back since the look-up, and then nothing else would alert the centre.
                let is_back = ledger.home_record(imsi)?.takes_short_messages();
                waiting::add(ledger, imsi, centre, Obstacle::Absent)?;
                if is_back { waiting::mobile_is_present(ledger, imsi) } else { Ok(()) }
            });
            match stored.await {
                Ok(()) => service.with_waiting_status(Response::Error(code), imsi, centre, stored_msisdn),
                Err(fault) if fault.is_in_doubt => Response::InDoubt,
                Err(_) => Response::PASSING_FAULT,
            }
        }))
    }

    pub(crate) fn report_delivery(
        self: &Rc<Self>,
        caller: Caller<'_>,
        parameter: &[u8],
    ) -> Result<Reply, ffn_map::Error> {
        let argument = ReportDeliveryStatusArg::decode(parameter)?;
        let Some(subscriber) = self.own_subscriber(Plan::E164, argument.msisdn.digits) else {
            return Ok(Response::Error(ErrorCode::UnknownSubscriber).into());
        };
        let obstacle = match argument.outcome {
            DeliveryOutcome::AbsentSubscriber if !argument.is_for_gprs => Some(Obstacle::Absent),
            DeliveryOutcome::MemoryCapacityExceeded => Some(Obstacle::MemoryFull),
            DeliveryOutcome::SuccessfulTransfer => None,
            _ => return Ok(Response::Error(ErrorCode::UnexpectedDataValue).into()),
        };
        let (imsi, centre, version) = (subscriber.imsi, self.node_of(caller, argument.centre), caller.version);
        let result = ReportDeliveryStatusRes { stored_msisdn: alert_number(subscriber, argument.msisdn) };
        let (service, actor) = (Rc::clone(self), Actor::Mobile { msisdn: None, via: caller.origin });
        Ok(Reply::later(async move {
            let stored = service.store.commit(actor, move |ledger| match obstacle {
                Some(obstacle) => waiting::add(ledger, imsi, centre, obstacle),
                None => waiting::delivered(ledger, imsi, centre).map(|()| true),
            });
            match stored.await {
                Ok(true) => Response::result(Operation::ReportSmDeliveryStatus, |out| result.write(out, version)),
                // The operation has no systemFailure. This tells the centre to rely on its own retries.
                Ok(false) | Err(_) => Response::Error(ErrorCode::MessageWaitingListFull),
            }
        }))
    }

    pub(crate) fn ready_for_short_messages(
        self: &Rc<Self>,
        caller: Caller<'_>,
        parameter: &[u8],
    ) -> Result<Reply, ffn_map::Error> {
        let ReadyForSmArg { imsi, reason } = ReadyForSmArg::decode(parameter)?;
        let (matter, imsi, msisdn) = match self.visitor(caller, imsi) {
            (matter, Ok((imsi, subscription))) => (matter, imsi, subscription.msisdn),
            (matter, Err(barred)) => return Ok(self.decline_barred(matter, barred).into()),
        };
        let clear = match reason {
            AlertReason::MsPresent => waiting::mobile_is_present,
            AlertReason::MemoryAvailable => waiting::memory_is_available,
            AlertReason::Unknown(_) => return Ok(self.decline(matter, ErrorCode::UnexpectedDataValue, reason).into()),
        };
        let service = Rc::clone(self);
        Ok(Reply::later(async move {
            let stored = service.store.commit(matter.actor(), move |ledger| clear(ledger, imsi)).await;
            service.mobile_is_back(msisdn);
            // The operation has no systemFailure.
            stored.map_or(Response::Reject(ffn_tcap::InvokeProblem::ResourceLimitation), |()| Response::Acknowledged)
        }))
    }

    /// Adds informServiceCentre where there is something to say (12.6).
    fn with_waiting_status(
        &self,
        response: Response,
        imsi: Imsi,
        centre: Option<Msisdn>,
        stored_msisdn: Option<AddressString>,
    ) -> Response {
        let waiting = self.store.memory().home_record(imsi).waiting;
        if waiting.is_none() && stored_msisdn.is_none() {
            return response;
        }
        let waiting = waiting.unwrap_or_default();
        let status = InformServiceCentreArg {
            stored_msisdn,
            centre_not_included: !centre.is_some_and(|centre| waiting.centres.contains(&centre)),
            not_reachable: waiting.not_reachable,
            memory_full: waiting.memory_full,
        };
        Response::Informing(Box::new(response), status)
    }
}

/// Centres are alerted under the main number, so they are told it if they have used another.
fn alert_number(subscriber: Subscriber, used: AddressString) -> Option<AddressString> {
    (used.digits != subscriber.msisdn.digits()).then(|| e164(subscriber.msisdn))
}
