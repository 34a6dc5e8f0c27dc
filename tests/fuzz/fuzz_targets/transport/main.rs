//! TCP framing and user-space SCTP, each on a loopback socket of this process.
#![no_main]

mod sctp;
mod tcp;

use ffn_fuzz::{panics, run_local, sow};
use ffn_transport::{Kind, Options};

const TCP: u8 = 0;
const SCTP_LISTENS: u8 = 1;
const SCTP_CONNECTS: u8 = 2;

libfuzzer_sys::fuzz_target!(
    init: {
        panics::let_unwind("dcsctp");
        sow(seeds);
    },
    |input: &[u8]| {
        let Some((form, input)) = input.split_first() else { return };
        match form % 3 {
            TCP => run_local(tcp::check(input)),
            form => run_local(sctp::check(form == SCTP_CONNECTS, input)),
        }
    }
);

fn on_loopback(kind: Kind) -> Options {
    Options { bind: vec![([127, 0, 0, 1], 0).into()], ..Options::new(kind) }
}

fn seeds() -> Vec<Vec<u8>> {
    let forms = [(TCP, tcp::seeds()), (SCTP_LISTENS, sctp::seeds(false)), (SCTP_CONNECTS, sctp::seeds(true))];
    forms.into_iter().flat_map(|(form, seeds)| seeds.into_iter().map(move |seed| [vec![form], seed].concat())).collect()
}
