//! Files and expectations that the tests share.

use ffn_auc::Vault;
use ffn_eirene::hlr::SealedKeys;
use ffn_eirene::provision::SubscriberEntry;
use ffn_eirene::{Network, Networks, Subscriber};
use ffn_tables::{Table, TableError};

pub(crate) const KEY: &str = "00112233445566778899aabbccddeeff";

pub(crate) fn vault() -> Vault {
    Vault::new(&[7; 32].into())
}

pub(crate) fn read_subscribers(file: &[u8]) -> Result<Table<SubscriberEntry>, TableError> {
    ffn_tables::read_subscribers(file, &|imsi, keys| Ok(SealedKeys(vault().seal(&imsi.to_string(), keys).into())))
}

pub(crate) fn networks() -> Networks {
    let code = "049".parse().unwrap();
    Networks::new(Network::new(code, vec![]), vec![])
}

pub(crate) fn profile(serial: u32, classes: &str, name: &str) -> SubscriberEntry {
    let (imsi, msisdn) = (format!("2621000000{serial:05}"), format!("49183580{serial:05}"));
    let subscriber = Subscriber::new(imsi.parse().unwrap(), msisdn.parse().unwrap(), classes.parse().unwrap());
    SubscriberEntry::new(subscriber, name)
}

#[track_caller]
pub(crate) fn rows(file: impl AsRef<[u8]>) -> Vec<SubscriberEntry> {
    read_subscribers(file.as_ref()).unwrap().rows
}

/// The message has all of `parts`, and nothing of [`KEY`].
#[track_caller]
pub(crate) fn assert_refused(file: impl AsRef<[u8]>, parts: &[&str]) {
    let message = read_subscribers(file.as_ref()).unwrap_err().to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} are not all in: {message}");
    assert!(!message.contains("44556677"), "{message}");
}
