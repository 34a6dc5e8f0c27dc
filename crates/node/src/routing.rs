//! sendRoutingInfo: where a call goes (FFFS 6.4).

use ffn_eirene::{Msisdn, fmf};
use ffn_map::call_handling::{RoutingInfo, SendRoutingInfoArg, SendRoutingInfoRes};
use ffn_map::{AddressString, ErrorCode, Plan};

use crate::call::{Caller, Handling, Reply, Response};
use crate::{Service, Task};

impl Service {
    #[inline]
    pub(crate) fn route(&self, caller: Caller<'_>, parameter: &[u8]) -> Result<Handling, ffn_map::Error> {
        let SendRoutingInfoArg { msisdn, interrogation, .. } = SendRoutingInfoArg::decode(parameter)?;
        let (dialled, settings, memory) = (msisdn.digits, self.settings.borrow(), self.store.memory());
        if let Ok(number) = Msisdn::new(dialled)
            && let Some(subscriber) = self.own_subscriber(Plan::E164, dialled)
        {
            return Ok((
                Task::RouteToMobile,
                self.route_to_mobile(caller, subscriber, (number, interrogation), parameter)?,
            ));
        }
        let response =
            if let Some(holder) = fmf::forward(&settings.rules, memory, dialled).filter(|_| settings.roles.ffn) {
                Response::Routing(SendRoutingInfoRes {
                    imsi: settings.dummy_imsi.digits(),
                    routing: RoutingInfo::forward_unconditionally(AddressString::international(holder.digits())),
                })
            } else {
                Response::Error(ErrorCode::UnknownSubscriber)
            };
        Ok((Task::Route, Reply::Now(response)))
    }
}
