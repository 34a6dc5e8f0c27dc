//! Valid messages of every layer, between made-up railways.

use ffn_digits::Digits;
use ffn_eirene::{Lengths, Network, Networks};
use ffn_m3ua::{Data, Kind, Tag, Writer};
use ffn_map::call_handling::{RoutingInfo, SendRoutingInfoArg, SendRoutingInfoRes};
use ffn_map::dialogue::{DialoguePdu, Open, RefuseReason, UserAbortReason};
use ffn_map::ussd::{self, UssdArg, UssdRes, UssdString};
use ffn_map::{AddressString, ApplicationContext, ContextKind, ErrorCode, Operation};
use ffn_sccp::{Address, Class, GlobalTitle, Management, ManagementType, Message, ReturnCause, Subsystem};
use ffn_tcap::{
    AbortCause, AbortSource, Diagnostic, DialoguePortion, Header, InvokeProblem, Reject, TransactionId, UserDiagnostic,
    write_invoke, write_result,
};

use crate::script::PLACEHOLDERS;
use crate::{octets, written};

pub const NODE: u16 = 101;
pub const STP: u16 = 100;
pub const NODE_TITLE: &str = "491835000001";
pub const VLR_TITLE: &str = "491835000002";
pub const FOREIGN_TITLE: &str = "33669000001";
pub const IMSI: &str = "262100000000001";
pub const MSISDN: &str = "4918358000001";
pub const FOREIGN_MSISDN: &str = "336698000001";
pub const NUMBER: &str = "04921234501";

pub const SUBSCRIBERS: &str = "imsi,msisdn,classes,supervisor_classes,name,fax_msisdn,data_msisdn
262100000000001,4918358000001,ABCD,ABCD,Cab 1,4918358100001,4918358200001
262100000000002,4918358000002,A,A,\"Cab 2, \"\"Zoë\"\"\",,
262100000000003,4918358000003,C,,'=Conductor,,
262100000000004,4918358000004,,,,,
";

pub const REQUESTS: [&str; 10] = [
    "**214*04921234501***#",
    "*#214*04921234501#",
    "##214*04921234501***#",
    "##214*04921234501*88*4918358000001*#",
    "**214*04921234501***BULK 02 07 08#",
    "**214*04921234501***BULK 00#",
    "##214*04921234501***BULK 02 07 08#",
    "**214*03325432101***BULK 01 07#",
    "**214*0496123455001***#",
    "*100#",
];
pub const ANSWERS: [&str; 4] = ["01", "03 4918358000001", "11 02 01 07 01 08", "62"];

pub fn digits(text: &str) -> Digits {
    text.parse().unwrap()
}

pub fn networks() -> Networks {
    let network = |code: &str, prefix: &str, point_code, ffn| Network {
        code: code.parse().unwrap(),
        prefixes: vec![digits(prefix)],
        point_codes: vec![point_code],
        ffn: Some(digits(ffn)),
        smsc: None,
        plmn: None,
        lengths: Lengths::default(),
    };
    Networks::new(network("049", "491835", 102, NODE_TITLE), vec![network("033", "33669", 201, FOREIGN_TITLE)])
}

pub fn address(title: &str, ssn: u8) -> Address {
    Address::on_title(GlobalTitle::e164(digits(title)), ssn, None)
}

pub fn international(number: &str) -> AddressString {
    AddressString::international(digits(number))
}

pub fn ussd_argument(string: UssdString) -> Vec<u8> {
    written(|out| UssdArg { msisdn: Some(international(FOREIGN_MSISDN)), ..UssdArg::new(string) }.write(out))
}

pub fn text_argument(text: &str) -> Vec<u8> {
    ussd_argument(UssdString::from_text(text).unwrap())
}

pub fn call_argument(number: &str, version: u8) -> Vec<u8> {
    let argument = SendRoutingInfoArg::basic_call(international(number), international(VLR_TITLE));
    written(|out| argument.write(out, version))
}

pub fn call_context(version: u8) -> ApplicationContext {
    ApplicationContext::new(ContextKind::LocationInfoRetrieval, version)
}

pub fn open(imsi: &str) -> Vec<u8> {
    let (destination, origination) = (Some(AddressString::imsi(digits(imsi))), Some(international(VLR_TITLE)));
    DialoguePdu::Open(Open { destination, origination }).to_user_information()
}

/// Parameters and dialogue PDUs.
pub fn map_values() -> Vec<Vec<u8>> {
    let routing = RoutingInfo::forward_unconditionally(international(MSISDN));
    let result = SendRoutingInfoRes { imsi: digits(IMSI), routing };
    let refuse = DialoguePdu::Refuse { reason: RefuseReason::NoReasonGiven, alternative: Some(ussd::CONTEXT.name()) };
    vec![
        text_argument(REQUESTS[0]),
        text_argument("{€}\r"),
        ussd_argument(UssdString::new(0x48, &octets("002a 0023 d83d de82")).unwrap()),
        call_argument(NUMBER, 2),
        call_argument(NUMBER, 3),
        written(|out| result.write(out, 2)),
        written(|out| result.write(out, 3)),
        open(IMSI),
        refuse.to_user_information(),
        DialoguePdu::UserAbort(UserAbortReason::UserSpecific).to_user_information(),
        octets("30 80 24 80 04 01 0f 00 00 04 02 b0 18 bf 81 00 00 00 00"),
        octets("30 03 0a 01 03"),
    ]
    .into_iter()
    .chain(HLR_VALUES.map(octets))
    .collect()
}

/// Parameters of location management, authentication, subscriber data, calls and short messages.
const HLR_VALUES: [&str; 16] = [
    "3017 0403000111 8104919919f2 0404919939f4 a604800204e0",
    "a30d 300b 0403000111 040401020304",
    "a30b 0403000111 8004919939f4",
    "302f 8003000111 020102 3022 041011111111111111111111111111111111 040e2222222222222222222222222222 830100",
    "a326 a024 3022 041011111111111111111111111111111111 040422222222 04083333333333333333",
    "a356 a154 3052 041011111111111111111111111111111111 04082222222222222222 041033333333333333333333333333333333 \
     041044444444444444444444444444444444 041055555555555555555555555555555555",
    "3036 8104919919f2 a403040116 a603040191 a710 a306040181840105 a406020102020104 ab093007040302f0ff0500 \
     ac073005040392f9ff",
    "3033 ad31 a017301230100a0102020200c88004919919f2810101800102 a616a011300f8001018101078204919939f4830100810103",
    "301e 8003000111 a109820116830111830191 a2060401810401a1 8700 8800 8900",
    "3031 8004919939f4 830100 8400 8604919919f2 87020102 aa0a0a0104040504038090a3 8c00 8e0104 b1060a0101040101 9d0102",
    "3011 8003000111 8104919919f2 8204919939f4",
    "3012 8004919919f2 810100 8204919939f4 8a0100",
    "300d 0403000111 a0068104919919f2",
    "300a 0404919919f2 03020260",
    "3011 0404919919f2 0404919939f4 0a0101 8300",
    "3008 8003000111 0a0101",
];

pub fn invoke(operation: Operation, parameter: &[u8]) -> Vec<u8> {
    written(|out| write_invoke(out, 1, operation, |out| out.extend(parameter)))
}

pub fn ussd_result(string: UssdString) -> Vec<u8> {
    written(|out| write_result(out, 1, Operation::ProcessUnstructuredSsRequest, |out| UssdRes { string }.write(out)))
}

pub fn tcap(header: Header, portion: Option<DialoguePortion<'_>>, components: &[u8]) -> Vec<u8> {
    written(|out| header.write(out, portion.as_ref(), |out| out.extend(components)))
}

pub fn begin(context: ApplicationContext, user_information: &[u8], components: &[u8]) -> Vec<u8> {
    let portion = context.name_in_begin().map(|name| DialoguePortion::request(name, user_information));
    tcap(Header::Begin { otid: 7.into() }, portion, components)
}

pub fn call(number: &str, version: u8) -> Vec<u8> {
    begin(call_context(version), &[], &invoke(Operation::SendRoutingInfo, &call_argument(number, version)))
}

pub fn begins() -> Vec<Vec<u8>> {
    let ussd = |operation| begin(ussd::CONTEXT, &open(IMSI), &invoke(operation, &text_argument(REQUESTS[4])));
    let mut begins = vec![ussd(Operation::ProcessUnstructuredSsRequest), ussd(Operation::UnstructuredSsNotify)];
    begins.extend((1..=4).map(|version| call(NUMBER, version)));
    begins.push(begin(ussd::CONTEXT, &open(IMSI), &[]));
    begins
}

/// The other side's latest transaction.
pub fn latest_id() -> TransactionId {
    TransactionId::new(PLACEHOLDERS[0]).unwrap()
}

/// Messages for [`latest_id`].
pub fn replies() -> Vec<Vec<u8>> {
    let (otid, dtid, context) = (7.into(), latest_id(), ussd::CONTEXT.name());
    let (accept, abort) = (Some(DialoguePortion::accept(context)), Header::Abort { dtid, cause: None });
    let result = ussd_result(UssdString::from_text(ANSWERS[2]).unwrap());
    let request = invoke(Operation::ProcessUnstructuredSsRequest, &text_argument(REQUESTS[0]));
    let unsupported = Diagnostic::User(UserDiagnostic::ContextNotSupported);
    let reason = DialoguePdu::UserAbort(UserAbortReason::ResourceLimitation).to_user_information();
    let error = written(|out| ErrorCode::AbsentSubscriber.write_component(out, 1, 2));
    let reject = written(|out| Reject::invoke(1, InvokeProblem::MistypedParameter).write(out));
    vec![
        tcap(Header::End { dtid }, accept, &result),
        tcap(Header::End { dtid }, accept, &error),
        tcap(Header::End { dtid }, accept, &reject),
        tcap(Header::Continue { otid, dtid }, accept, &result),
        tcap(Header::Continue { otid, dtid }, None, &request),
        tcap(abort, Some(DialoguePortion::refuse(context, unsupported, &[])), &[]),
        tcap(abort, Some(DialoguePortion::Abort { source: AbortSource::User, user_information: &reason }), &[]),
        tcap(Header::Abort { dtid, cause: Some(AbortCause::ResourceLimitation) }, None, &[]),
        tcap(Header::Unidirectional, None, &request),
    ]
}

/// The UDT or the segments that take `data` to the node. None if it is empty or too long.
pub fn sccp(calling: Address, data: &[u8]) -> Vec<Vec<u8>> {
    let (called, class) = (address(NODE_TITLE, 6), Class { in_sequence: false, return_on_error: true });
    let packets = ffn_sccp::packets(called.view(), calling.view(), class, data, 1);
    packets.into_iter().flatten().map(|packet| packet.to_vec()).collect()
}

/// Runs of messages that belong together.
pub fn sccp_runs() -> Vec<Vec<Vec<u8>>> {
    let vlr = address(VLR_TITLE, 7);
    let long = begin(call_context(3), &[], &invoke(Operation::SendRoutingInfo, &call_argument(NUMBER, 3)).repeat(16));
    let sent = sccp(vlr, &tcap(Header::Begin { otid: latest_id() }, None, &[])).remove(0);
    let returned = Message::decode(&sent).unwrap().returned(ReturnCause::UnequippedUser).unwrap().to_vec();
    let management = [ManagementType::Prohibited, ManagementType::StatusTest, ManagementType::Allowed]
        .map(|kind| Management::new(kind, Subsystem { point_code: NODE, ssn: 6 }).to_unitdata(STP, NODE));
    vec![
        sccp(vlr, &begins()[0]),
        sccp(Address::on_ssn(7, Some(102), None), &call(NUMBER, 3)),
        sccp(vlr, &long),
        vec![returned],
        management.to_vec(),
        vec![octets("13 80 0f 0700 0800 0900 0000 02 4206 02 4207 0500 6203480107")],
    ]
}

pub fn m3ua_data(payload: &[u8]) -> Vec<u8> {
    let data = Data { opc: STP.into(), dpc: NODE.into(), si: Data::SCCP, ni: 2, payload, ..Data::default() };
    written(|out| data.write(out).unwrap())
}

pub fn m3ua(kind: Kind, parameters: &[(Tag, u32)]) -> Vec<u8> {
    written(|out| {
        let add = |message, &(tag, word)| Writer::words(message, tag, [word]);
        parameters.iter().fold(Writer::new(out, kind), add).finish().unwrap();
    })
}

/// What makes an ASP, or else a gateway, active.
pub fn m3ua_start(towards_asp: bool) -> [Vec<u8>; 2] {
    let kinds = if towards_asp { [Kind::AspUpAck, Kind::AspActiveAck] } else { [Kind::AspUp, Kind::AspActive] };
    kinds.map(|kind| m3ua(kind, &[]))
}

pub fn m3ua_messages() -> Vec<Vec<u8>> {
    let (affected, context) = ((Tag::from(0x12), STP.into()), (Tag::RoutingContext, 1));
    let network = [Kind::Duna, Kind::Dava, Kind::Daud, Kind::Scon, Kind::Drst];
    let traffic = [Kind::AspActive, Kind::AspActiveAck, Kind::AspInactive, Kind::AspInactiveAck];
    let mut messages = vec![
        m3ua_data(&sccp_runs()[0][0]),
        m3ua(Kind::Dupu, &[affected, (Tag::from(0x204), 0x0002_0003)]),
        m3ua(Kind::Notify, &[(Tag::from(0x0D), 0x0002_0002), context]),
        m3ua(Kind::Error, &[(Tag::from(0x0C), 0x19), context]),
        m3ua(Kind::Beat, &[(Tag::HeartbeatData, 1)]),
        octets("01000901 00000014 0207 000c 020a 0008 00000001"),
    ];
    messages.extend(network.map(|kind| m3ua(kind, &[affected])));
    messages.extend(traffic.map(|kind| m3ua(kind, &[(Tag::from(0x0B), 2), context])));
    messages.extend([Kind::AspUp, Kind::AspDown, Kind::AspDownAck].map(|kind| m3ua(kind, &[])));
    messages
}

/// Makes the length in the header of an M3UA message true, so that TCP can carry it.
pub fn framed(message: &[u8]) -> Vec<u8> {
    let mut message = message.to_vec();
    message.resize(message.len().max(8), 0);
    let length = u32::try_from(message.len()).unwrap();
    message[4..8].copy_from_slice(&length.to_be_bytes());
    message
}
