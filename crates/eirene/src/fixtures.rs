//! What the tests of this crate share.

use proptest::test_runner::{Config, RngSeed};

use crate::lda::Plmn;
use crate::{FunctionCode, FunctionalNumber, Msisdn, Network, Networks, Rules};

pub(crate) fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(214), failure_persistence: None, ..Config::default() }
}

pub(crate) fn number(text: &str) -> FunctionalNumber {
    text.parse().unwrap()
}

pub(crate) fn msisdn(text: &str) -> Msisdn {
    text.parse().unwrap()
}

pub(crate) fn codes(text: &str) -> Vec<FunctionCode> {
    text.split_whitespace().map(|code| code.parse().unwrap()).collect()
}

pub(crate) fn network(code: &str, prefix: &str) -> Network {
    let ffn = format!("{prefix}000001").parse().ok();
    Network { ffn, ..Network::new(code.parse().unwrap(), vec![prefix.parse().unwrap()]) }
}

pub(crate) fn networks() -> Networks {
    Networks::new(Network { plmn: Some(Plmn(262, 10)), ..network("049", "491835") }, vec![network("033", "33669")])
}

pub(crate) fn rules() -> Rules {
    Rules::new(networks())
}
