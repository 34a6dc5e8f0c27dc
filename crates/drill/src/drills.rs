//! Which faults each drill deals, and what has to happen during them.

pub(crate) mod postgres;
pub(crate) mod sms;
pub(crate) mod sqlite;
