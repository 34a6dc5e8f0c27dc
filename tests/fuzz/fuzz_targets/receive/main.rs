//! The whole receive path: a new node with a new store for each input, fed over TCP at any layer.
#![no_main]

mod node;
mod operations;
mod peer;

use ffn_fuzz::samples::{self, ANSWERS, FOREIGN_TITLE, IMSI, REQUESTS, VLR_TITLE, address};
use ffn_fuzz::script::{fill_in, script, steps};
use ffn_fuzz::{pick, run_local, sow, written};
use ffn_map::Operation;
use ffn_map::ussd::{self, UssdString};
use ffn_sccp::Address;
use ffn_tcap::{DialoguePortion, Header, write_invoke};

use node::Railway;
use peer::Peer;

// The low three bits of an action.
const M3UA: u8 = 0;
const SCCP: u8 = 1;
const TCAP: u8 = 2;
/// The first octet chooses the operation.
const ARGUMENT: u8 = 3;
const REQUEST: u8 = 4;
/// The text that ends the node's latest dialogue.
const ANSWER: u8 = 5;
const COMPONENTS: u8 = 6;
const WAIT: u8 = 7;

// The next three choose the sender, and the top two the subscriber.
const FROM_ABROAD: u8 = 1 << 3;
const SECOND_SUBSCRIBER: u8 = 1 << 6;

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| {
    if let Some((settings, input)) = input.split_first() {
        run_local(check(*settings, input));
    }
});

async fn check(settings: u8, input: &[u8]) {
    let railway = Railway::start(settings).await;
    let mut peer = Peer::connect(&railway).await;
    let mut may_be_inactive = false;
    for (action, body) in steps(input) {
        if action & 7 == WAIT {
            tokio::time::sleep(node::SHORT_TIMER).await;
        }
        may_be_inactive |= action & 7 == M3UA;
        peer.exchange(&messages(action, body, &peer.transactions)).await;
        railway.settle().await;
        peer.exchange(&[]).await;
    }
    // M3UA may rightly have taken the association out of service. Nothing above M3UA may.
    if may_be_inactive {
        peer = Peer::connect(&railway).await;
    }
    peer.assert_call_is_forwarded().await;
}

/// The M3UA messages of one step.
fn messages(action: u8, body: &[u8], transactions: &[[u8; 4]]) -> Vec<Vec<u8>> {
    let senders = [
        address(VLR_TITLE, 7),
        address(FOREIGN_TITLE, 6),
        address(FOREIGN_TITLE, 7),
        address(VLR_TITLE, 6),
        address("9990001", 7),
        Address::on_ssn(7, Some(102), None),
    ];
    let sender = pick(&senders, action >> 3 & 7);
    let from_sender = |tcap: Vec<u8>| {
        samples::sccp(sender, &fill_in(&tcap, transactions)).iter().map(|sccp| samples::m3ua_data(sccp)).collect()
    };
    let open = samples::open(pick(&[IMSI, "262100000000002", "262100000000003", "262100000000004"], action >> 6));
    let begin = |context, operation, argument: &[u8]| {
        from_sender(samples::begin(context, &open, &samples::invoke(operation, argument)))
    };
    let end = |components: &[u8]| {
        let accept = DialoguePortion::accept(ussd::CONTEXT.name());
        from_sender(samples::tcap(Header::End { dtid: samples::latest_id() }, Some(accept), components))
    };
    match (action & 7, body, string(body)) {
        (M3UA, ..) => vec![samples::framed(&fill_in(body, transactions))],
        (SCCP, ..) => vec![samples::m3ua_data(&fill_in(body, transactions))],
        (TCAP, ..) => from_sender(body.to_vec()),
        (ARGUMENT, [choice, argument @ ..], _) => {
            let all = operations::all();
            let (context, operation, _) = all[usize::from(*choice) % all.len()];
            let invoke = written(|out| write_invoke(out, 1, operation, |out| out.extend(argument)));
            let dialogue = context.map(|name| DialoguePortion::request(name, &open));
            from_sender(samples::tcap(Header::Begin { otid: 1.into() }, dialogue, &invoke))
        }
        (REQUEST, _, Some(string)) => {
            begin(ussd::CONTEXT, Operation::ProcessUnstructuredSsRequest, &samples::ussd_argument(string))
        }
        (ANSWER, _, Some(string)) => end(&samples::ussd_result(string)),
        (COMPONENTS, ..) => end(body),
        _ => Vec::new(),
    }
}

/// In the 7-bit alphabet if that has the characters, or else in UCS2.
fn string(text: &[u8]) -> Option<UssdString> {
    let text = String::from_utf8_lossy(text);
    let ucs2 = || UssdString::new(0x48, &text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    UssdString::from_text(&text).ok().or_else(ucs2)
}

fn seeds() -> Vec<Vec<u8>> {
    let request = |who: u8, index: usize| (REQUEST | who, Vec::from(REQUESTS[index]));
    let (register, relayed, force_out) = (request(0, 0), request(0, 7), request(SECOND_SUBSCRIBER, 3));
    let empty_begin = (TCAP, samples::begins().pop().unwrap());
    let mut runs = Vec::new();
    for index in 0..REQUESTS.len() {
        runs.extend([0, FROM_ABROAD].map(|who| vec![register.clone(), request(who, index)]));
    }
    runs.extend(ANSWERS.map(|answer| vec![relayed.clone(), (ANSWER | FROM_ABROAD, answer.into())]));
    runs.push(vec![register.clone(), force_out.clone(), (COMPONENTS, ffn_fuzz::octets("a2 03 02 01 01"))]);
    for reply in samples::replies() {
        runs.push(vec![relayed.clone(), (TCAP | FROM_ABROAD, reply.clone())]);
        runs.push(vec![register.clone(), force_out.clone(), (TCAP, reply.clone())]);
        runs.push(vec![empty_begin.clone(), (TCAP, reply)]);
    }
    let ask = |choice: usize, argument: &[u8]| (ARGUMENT, [&[choice as u8], argument].concat());
    let all = operations::all();
    let attach =
        [ask(operations::UPDATE_LOCATION, &all[operations::UPDATE_LOCATION].2), (TCAP, operations::empty_result())];
    for (choice, (.., argument)) in all.iter().enumerate() {
        let (asked, granted) = (ask(choice, argument), (COMPONENTS, ffn_fuzz::octets("a2 03 02 01 01")));
        runs.push(vec![register.clone(), asked.clone()]);
        runs.push([&attach[..], &[register.clone(), asked, (WAIT, vec![]), granted]].concat());
    }
    runs.extend(samples::begins().into_iter().map(|begin| vec![(TCAP, begin)]));
    runs.extend(samples::m3ua_messages().into_iter().map(|message| vec![(M3UA, message), relayed.clone()]));
    for messages in samples::sccp_runs() {
        runs.push([relayed.clone()].into_iter().chain(messages.into_iter().map(|message| (SCCP, message))).collect());
    }
    let mut seeds: Vec<_> = runs.into_iter().map(|run| [vec![0], script(run)].concat()).collect();
    seeds.push([vec![0xFF], script([register, force_out, relayed, (WAIT, vec![]), request(FROM_ABROAD, 1)])].concat());
    seeds
}
