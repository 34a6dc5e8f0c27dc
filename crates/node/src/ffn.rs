//! The role `ffn`: FMf, for this node's HLR and for others.

use std::rc::Rc;
use std::sync::Arc;

use ffn_digits::Digits;
use ffn_eirene::Msisdn;
use ffn_eirene::fmf::{Order, SubscriptionChanged};
use ffn_eirene::scp::{BadQuestion, Finding, Question};
use ffn_map::ussd::{UssdArg, UssdRes, UssdString};
use ffn_map::{AddressString, ErrorCode};
use ffn_stack::{Complaint, Stack};

use crate::call::{Caller, Reply, Response};
use crate::ussd::{Asked, Parsed, answer, without_padding};
use crate::{HLR_SSN, Service};

impl Service {
    /// A request that another node's HLR has checked.
    pub(crate) fn follow_me_from_hlr(
        self: &Rc<Self>,
        asked: Asked<'_>,
        argument: &UssdArg,
        parsed: Parsed<'_>,
    ) -> Reply {
        let settings = self.settings.borrow();
        let initiator = argument.msisdn.map(|address| Msisdn::new(address.digits));
        let asked = Asked { msisdn: initiator.and_then(Result::ok), ..asked };
        let fail = |code, why: &dyn std::fmt::Display| self.fail(asked, code, why).into();
        let (initiator, request) = match (initiator, parsed) {
            _ if !settings.roles.ffn => return fail(ErrorCode::UnexpectedDataValue, &"this node is no FFN"),
            (_, Err(unserved)) => return fail(unserved.code(), &unserved),
            (None, _) => return fail(ErrorCode::DataMissing, &"the HLR named no initiator in msisdn"),
            (Some(Err(bad)), _) => return fail(ErrorCode::UnexpectedDataValue, &format_args!("the initiator: {bad}")),
            (Some(Ok(initiator)), Ok(request)) => (initiator, request),
        };
        match Order::from_hlr(&settings.rules, self.store.memory(), asked.via, initiator, request) {
            Ok(order) => self.carry_out(asked, order),
            Err(refusal) => self.refuse(asked, refusal).into(),
        }
    }

    /// unstructuredSS-Request from another FFN (TS 103 418 6.1).
    pub(crate) fn answer_ffn(self: &Rc<Self>, _: Caller<'_>, parameter: &[u8]) -> Result<Reply, ffn_map::Error> {
        let (text, settings) = (UssdArg::decode(parameter)?.string.text(), self.settings.borrow());
        let response = match text.map(|text| Question::parse(without_padding(&text), &settings.rules.networks)) {
            _ if !settings.roles.ffn => Response::Error(ErrorCode::UnexpectedDataValue),
            Err(unknown) => Response::Error(unknown.into()),
            Ok(Err(BadQuestion::OtherService)) => Response::Error(ErrorCode::UnexpectedDataValue),
            Ok(Err(BadQuestion::Malformed)) => Response::Finding(Finding::Unknown),
            Ok(Ok(question)) => {
                Response::Finding(settings.router(self.store.memory(), ffn_store::now(), &mut |_| {}).answer(question))
            }
        };
        Ok(response.into())
    }

    /// Asks another FFN (TS 103 418 6.1).
    pub(crate) async fn ask_ffn(&self, stack: &Stack, ffn: Digits, question: Question) -> Option<Finding> {
        let argument = UssdArg::new(UssdString::from_text(&question.to_string()).ok()?);
        let (operation, settings) = (ffn_map::Operation::UnstructuredSsRequest, self.settings());
        let request = self.ussd_request(stack.address(ffn, HLR_SSN), AddressString::international(ffn), operation);
        let request = ffn_stack::Request { timeout: settings.inquiry_timeout.min(request.timeout), ..request };
        let answer = stack.request(request, |out, _| argument.write(out)).await.map_err(|failure| failure.to_string());
        let finding = answer.and_then(|answer| {
            let text = UssdRes::decode(&answer.parameter).ok().and_then(|result| result.string.text().ok());
            text.and_then(|text| Finding::parse(without_padding(&text))).ok_or("its answer cannot be read".into())
        });
        let complain =
            |why| stack.monitor().complain(Complaint::Map, format_args!("FFN {ffn}, asked {question}: {why}"));
        finding.map_err(complain).ok()
    }

    /// Answers an interrogation at once, and anything else when it is on stable storage.
    #[inline]
    pub(crate) fn carry_out(self: &Rc<Self>, asked: Asked<'_>, order: Order) -> Reply {
        if let Some(found) = order.interrogate(self.store.memory()) {
            return answer(&found, &self.settings.borrow().rules.bulk).into();
        }
        let (service, settings, text) = (Rc::clone(self), self.settings(), Arc::<str>::from(asked.text));
        let asked = Asked { text: "", msisdn: Some(order.initiator), via: asked.via, imsi: asked.imsi };
        Reply::later(async move {
            let (asked, in_force, sent) = (Asked { text: &text, ..asked }, settings.clone(), text.clone());
            match service.store.commit(asked.actor(), move |ledger| order.execute(&in_force.rules, ledger, &sent)).await
            {
                Ok(Ok(done)) => answer(&done, &settings.rules.bulk),
                Ok(Err(SubscriptionChanged)) => {
                    service.fail(asked, ErrorCode::SystemFailure, "the subscription was changed at the same moment")
                }
                Err(fault) if fault.is_in_doubt => Response::InDoubt,
                Err(fault) => service.fail(asked, ErrorCode::SystemFailure, fault),
            }
        })
    }
}
