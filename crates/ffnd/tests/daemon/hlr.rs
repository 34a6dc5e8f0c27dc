//! The role `hlr` beyond Follow Me.

mod authentication;
mod location;
mod subscription;
mod terminating;

use ffn_map::Operation;
use ffn_map::location::{CancelLocationArg, CancellationType};
use ffn_sccp::Address;

use crate::harness::*;

const QUICK_RETRY: (&str, &str) = ("[api]", "[hlr]\nretry = \"20ms\"\nattempts = 3\n\n[api]");

/// Takes and grants the next dialogue, which must cancel the driver's location.
fn cancellation(stp: &mut Stp) -> (Address, Option<CancellationType>) {
    let asked = stp.opened();
    let argument = CancelLocationArg::decode(asked.invoke().parameter).unwrap();
    assert_eq!((asked.operation(), argument.imsi), (Operation::CancelLocation, digits(DRIVER.imsi)));
    stp.grant(&asked, |_| {});
    (asked.called, argument.kind)
}

/// Where the node asks for a roaming number, or the error that it gives at once.
fn paged_at(stp: &mut Stp, dialled: &str) -> String {
    let id = stp.start_call(gateway(), dialled, 3);
    let next = stp.receive(|header| header.dtid().is_none_or(|dtid| dtid == id));
    if next.message().header.dtid().is_some() {
        return next.outcome();
    }
    assert_eq!(next.operation(), Operation::ProvideRoamingNumber);
    stp.end(&next, &error(ffn_map::ErrorCode::AbsentSubscriber));
    stp.answer_to(id);
    title(next.called)
}

fn until_no_errand_is_pending(node: &Process) {
    eventually("the errands are done", || node.listed("errands", "purpose").is_empty());
}
