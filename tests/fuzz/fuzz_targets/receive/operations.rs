//! What the node can be asked, each with an argument that it accepts.

use ffn_cap::{Context, InitialDpArg, InitialDpSmsArg, Service};
use ffn_fuzz::samples::{self, IMSI, MSISDN, NODE_TITLE, NUMBER, REQUESTS, VLR_TITLE, digits, international};
use ffn_fuzz::{octets, written};
use ffn_map::forward_sm::{ForwardSmArg, Party};
use ffn_map::location::{CamelPhases, UpdateLocationArg};
use ffn_map::short_message::{AlertServiceCentreArg, RoutingInfoForSmArg};
use ffn_map::{AddressString, ApplicationContext, ContextKind as Kind, Operation as Op};
use ffn_tcap::{Code, ContextName, Header};

pub const UPDATE_LOCATION: usize = 0;

/// An SMS-SUBMIT to 21234501 that asks for a report.
const SUBMIT: &str = "21 07 08 81 12325410 00 00 02 c834";

pub fn all() -> Vec<(Option<ContextName>, Code, Vec<u8>)> {
    let map = |kind, version, operation: Op, argument| {
        (ApplicationContext::new(kind, version).name_in_begin(), operation.into(), argument)
    };
    let cap = |service, operation: ffn_cap::Operation, argument| {
        (Some(Context { service, phase: 3 }.name()), operation.into(), argument)
    };
    let (msisdn, vlr, centre) = (international(MSISDN), international(VLR_TITLE), international(NODE_TITLE));
    let dialled = Some(AddressString::unknown(digits(NUMBER)));
    let update = UpdateLocationArg { imsi: digits(IMSI), msc: vlr, vlr, camel_phases: CamelPhases(0b110) };
    let routing = RoutingInfoForSmArg { msisdn, priority: true, centre, will_deliver: true };
    let (destination, origin, tpdu) = (Party::Centre(centre), Party::Msisdn(msisdn), octets(SUBMIT).into());
    let submit = ForwardSmArg { destination, origin, tpdu, more_to_send: false, imsi: None };
    let call = InitialDpArg { called_bcd: dialled, ..Default::default() };
    let message = InitialDpSmsArg { destination: dialled, calling: Some(msisdn), ..Default::default() };
    let ussd = |operation, text| map(Kind::NetworkUnstructuredSs, 2, operation, samples::text_argument(text));
    vec![
        map(Kind::NetworkLocUp, 3, Op::UpdateLocation, written(|out| update.write(out, 3))),
        ussd(Op::ProcessUnstructuredSsRequest, REQUESTS[0]),
        ussd(Op::UnstructuredSsNotify, REQUESTS[0]),
        ussd(Op::UnstructuredSsRequest, "*#214*FN:1200***CGI:106,A,1,1#"),
        map(Kind::LocationInfoRetrieval, 1, Op::SendRoutingInfo, samples::call_argument(NUMBER, 1)),
        map(Kind::LocationInfoRetrieval, 3, Op::SendRoutingInfo, samples::call_argument(NUMBER, 3)),
        map(Kind::ShortMsgGateway, 3, Op::SendRoutingInfoForSm, written(|out| routing.write(out, 3))),
        map(Kind::ShortMsgMoRelay, 3, Op::MoForwardSm, written(|out| submit.write(out, 3))),
        map(
            Kind::ShortMsgAlert,
            2,
            Op::AlertServiceCentre,
            written(|out| AlertServiceCentreArg { msisdn, centre }.write(out)),
        ),
        cap(Service::Call, ffn_cap::Operation::InitialDp, written(|out| call.write(out))),
        cap(Service::Sms, ffn_cap::Operation::InitialDpSms, written(|out| message.write(out))),
    ]
}

/// Acknowledges the subscriber's data.
pub fn empty_result() -> Vec<u8> {
    samples::tcap(Header::Continue { otid: 1.into(), dtid: samples::latest_id() }, None, &octets("a2 03 02 01 01"))
}
