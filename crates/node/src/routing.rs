//! sendRoutingInfo: where a call goes (FFFS 6.4).

use ffn_eirene::{Msisdn, fmf};
use ffn_map::call_handling::{RoutingInfo, SendRoutingInfoArg, SendRoutingInfoRes};
use ffn_map::{AddressString, ErrorCode};

use crate::call::{Handling, Reply, Response};
use crate::{Service, Task};

impl Service {
    #[inline]
    pub(crate) fn route(&self, parameter: &[u8]) -> Result<Handling, ffn_map::Error> {
        let dialled = SendRoutingInfoArg::decode(parameter)?.msisdn.digits;
        let (settings, memory) = (self.settings.borrow(), self.store.memory());
        let response = if settings.roles.hlr && Msisdn::new(dialled).is_ok_and(|msisdn| memory.owner(msisdn).is_some())
        {
            // This HLR takes no location updates, so it knows no VLR that would give a roaming number.
            Response::Error(ErrorCode::AbsentSubscriber)
        } else if let Some(holder) = fmf::forward(&settings.rules, memory, dialled).filter(|_| settings.roles.ffn) {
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
