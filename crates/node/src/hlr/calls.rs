//! A call to a subscriber's own number: sendRoutingInfo through provideRoamingNumber (TS 29.002 21.2; FFFS 6.6).

use ffn_eirene::hlr::Services;
use ffn_eirene::{Msisdn, Subscriber};
use ffn_map::call_handling::{InterrogationType, RoutingInfo, SendRoutingInfoRes};
use ffn_map::dialogue::Open;
use ffn_map::roaming_number::{CallDetails, ProvideRoamingNumberArg, RoamingNumber};
use ffn_map::{AddressString, ApplicationContext, ContextKind, ErrorCode, Operation};
use ffn_stack::{Answer, Complaint, Failure, Request};

use super::{address_of, e164};
use crate::call::{Caller, Reply, Response};
use crate::{HLR_SSN, Service, VLR_SSN};

impl Service {
    #[inline(never)]
    pub(crate) fn route_to_mobile(
        &self,
        caller: Caller<'_>,
        subscriber: Subscriber,
        (dialled, interrogation): (Msisdn, InterrogationType),
        parameter: &[u8],
    ) -> Result<Reply, ffn_map::Error> {
        let (call, memory, imsi) = (CallDetails::decode(parameter)?, self.store.memory(), subscriber.imsi);
        let (services, refusal) = needs(subscriber, dialled);
        let fail = |code| Ok(Response::Error(code).into());
        if call.wants_optimal_routing || interrogation != InterrogationType::BasicCall {
            return fail(ErrorCode::OrNotAllowed);
        }
        if !memory.subscription(imsi).is_some_and(|subscription| subscription.profile.services.has_any(services)) {
            return fail(refusal);
        }
        let Some(serving) = memory.home_record(imsi).serving() else { return fail(ErrorCode::AbsentSubscriber) };
        let request = Request {
            local_ssn: HLR_SSN,
            called: address_of(caller.stack, serving.location(), VLR_SSN),
            context: ApplicationContext::new(ContextKind::RoamingNumberEnquiry, serving.version),
            lowest_version: 2,
            open: Open::default(),
            operation: Operation::ProvideRoamingNumber,
            timeout: self.settings.borrow().answer_timeout,
        };
        let (stack, imsi) = (caller.stack.clone(), imsi.digits());
        let argument = ProvideRoamingNumberArg { imsi, msc: e164(serving.msc), msisdn: Some(e164(dialled)), call };
        Ok(Reply::later(async move {
            match roaming_number(stack.request(request, |out, version| argument.write(out, version)).await) {
                Ok(number) => {
                    Response::Routing(SendRoutingInfoRes { imsi, routing: RoutingInfo::RoamingNumber(number) })
                }
                Err((code, None)) => Response::Error(code),
                Err((code, Some(why))) => {
                    stack
                        .monitor()
                        .complain(Complaint::Map, format_args!("VLR {} gave no roaming number: {why}", serving.vlr));
                    Response::Error(code)
                }
            }
        }))
    }
}

/// A number needs one of these services. The main one takes any call: only the VLR reads the bearer capability.
fn needs(subscriber: Subscriber, dialled: Msisdn) -> (Services, ErrorCode) {
    let (is_fax, is_data) = (subscriber.fax_msisdn == Some(dialled), subscriber.data_msisdn == Some(dialled));
    let services = match (dialled == subscriber.msisdn, is_fax, is_data) {
        (true, ..) => Services::TELEPHONY.with(Services::FAX).with(Services::DATA),
        (_, true, true) => Services::FAX.with(Services::DATA),
        (_, true, false) => Services::FAX,
        (_, false, _) => return (Services::DATA, ErrorCode::BearerServiceNotProvisioned),
    };
    (services, ErrorCode::TeleserviceNotProvisioned)
}

/// The error comes with a cause for the log, unless it is an everyday one.
fn roaming_number(answer: Result<Answer, Failure>) -> Result<AddressString, (ErrorCode, Option<String>)> {
    let failed = |why: &dyn std::fmt::Display| (ErrorCode::SystemFailure, Some(why.to_string()));
    match answer {
        Ok(answer) => match RoamingNumber::decode(&answer.parameter).map_err(|error| failed(&error))? {
            RoamingNumber(number) if (1..=AddressString::MAX_ISDN_DIGITS).contains(&number.digits.len()) => Ok(number),
            RoamingNumber(number) => Err(failed(&format_args!("it has {} digits", number.digits.len()))),
        },
        Err(failure) => match failure.to_error() {
            code @ (ErrorCode::AbsentSubscriber | ErrorCode::FacilityNotSupported) => Err((code, None)),
            _ => Err(failed(&failure)),
        },
    }
}
