//! What people call each function (SRS 15, 9.6 and appendix 9A).

use crate::{CallType, FunctionalNumber};

impl FunctionalNumber {
    /// `None` for a code that is reserved or national.
    pub fn function_name(self) -> Option<&'static str> {
        let code = self.function_code().value();
        Some(match (self.call_type(), code) {
            (CallType::Controller, 1) => "primary controller",
            (CallType::Controller, 2) => "secondary controller",
            (CallType::Controller, 3) => "power supply controller",
            (CallType::Team, 50) => "shunting leader",
            (CallType::Team, 51..=53) => "shunting team member",
            (CallType::Team, 54) => "shunting driver",
            (CallType::Team, 55) => "link assurance",
            (call_type, _) if call_type.is_on_train() => return on_train(code),
            _ => return None,
        })
    }
}

fn on_train(code: u8) -> Option<&'static str> {
    Some(match code {
        0 => "spare alarm",
        1 => "lead driver",
        2..=5 => "other driver",
        6 => "fax",
        7 => "intercom",
        8 => "public address",
        10 => "chief conductor",
        11..=13 => "conductor",
        20 => "catering chief",
        30 => "security chief",
        40 => "ETCS",
        50 => "train recorder",
        51 => "diagnostics",
        52 => "train data bus",
        53 => "train location system",
        60 => "recorded announcements",
        61 => "passenger display",
        _ => return None,
    })
}
