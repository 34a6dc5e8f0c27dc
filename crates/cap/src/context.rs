//! The application contexts in which a switch asks a gsmSCF about a call or a short message.

use std::fmt;

use ffn_tcap::ContextName;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Service {
    Call,
    Sms,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Context {
    pub service: Service,
    /// 1 to 4 for calls, 3 or 4 for short messages.
    pub phase: u8,
}

impl Context {
    /// `None` for any other context, be it one of CAP.
    pub fn from_name(name: &ContextName) -> Option<Self> {
        let (service, phase) = match name.contents() {
            [4, 0, 0, 1, 0, 50, version @ (0 | 1)] => (Service::Call, version + 1),
            [4, 0, 0, 1, 21, 3, 4] => (Service::Call, 3),
            [4, 0, 0, 1, 23, 3, 4] => (Service::Call, 4),
            [4, 0, 0, 1, 21, 3, 61] => (Service::Sms, 3),
            [4, 0, 0, 1, 23, 3, 61] => (Service::Sms, 4),
            _ => return None,
        };
        Some(Self { service, phase })
    }

    /// A phase that the service does not have counts as the nearest that it has.
    pub fn name(self) -> ContextName {
        let arc = if self.phase <= 3 { 21 } else { 23 };
        ContextName::from_array(match (self.service, self.phase) {
            (Service::Call, ..=2) => [4, 0, 0, 1, 0, 50, self.phase.saturating_sub(1)],
            (Service::Call, _) => [4, 0, 0, 1, arc, 3, 4],
            (Service::Sms, _) => [4, 0, 0, 1, arc, 3, 61],
        })
    }
}

impl fmt::Display for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let service = match self.service {
            Service::Call => "calls",
            Service::Sms => "SMS",
        };
        write!(f, "CAP phase {} for {service}", self.phase)
    }
}
