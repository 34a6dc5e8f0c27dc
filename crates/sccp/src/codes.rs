//! The numbers that Q.713 assigns, with their names.

use std::fmt;

/// An enum that keeps the values it does not know.
macro_rules! wire_enum {
    ($(#[$doc:meta])* $name:ident, $what:literal { $($variant:ident = $value:literal $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum $name {
            $($variant,)*
            Unknown(u8),
        }

        impl From<u8> for $name {
            #[inline]
            fn from(value: u8) -> Self {
                match value {
                    $($value => Self::$variant,)*
                    other => Self::Unknown(other),
                }
            }
        }

        impl From<$name> for u8 {
            #[inline]
            fn from(value: $name) -> Self {
                match value {
                    $($name::$variant => $value,)*
                    $name::Unknown(other) => other,
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    $(Self::$variant => f.pad($text),)*
                    Self::Unknown(value) => write!(f, "{} {value}", $what),
                }
            }
        }
    };
}

wire_enum! {
    /// A message type (clause 3). Only the unitdata messages are supported.
    MessageType, "message type" {
        ConnectionRequest = 0x01 "CR",
        ConnectionConfirm = 0x02 "CC",
        ConnectionRefused = 0x03 "CREF",
        Released = 0x04 "RLSD",
        ReleaseComplete = 0x05 "RLC",
        DataForm1 = 0x06 "DT1",
        DataForm2 = 0x07 "DT2",
        DataAcknowledgement = 0x08 "AK",
        Udt = 0x09 "UDT",
        Udts = 0x0A "UDTS",
        ExpeditedData = 0x0B "ED",
        ExpeditedDataAcknowledgement = 0x0C "EA",
        ResetRequest = 0x0D "RSR",
        ResetConfirm = 0x0E "RSC",
        ProtocolDataUnitError = 0x0F "ERR",
        InactivityTest = 0x10 "IT",
        Xudt = 0x11 "XUDT",
        Xudts = 0x12 "XUDTS",
        Ludt = 0x13 "LUDT",
        Ludts = 0x14 "LUDTS",
    }
}

wire_enum! {
    /// Why a message came back (clause 3.12).
    ReturnCause, "return cause" {
        NoTranslationForNature = 0 "no translation for an address of such nature",
        NoTranslationForAddress = 1 "no translation for this specific address",
        SubsystemCongestion = 2 "subsystem congestion",
        SubsystemFailure = 3 "subsystem failure",
        UnequippedUser = 4 "unequipped user",
        MtpFailure = 5 "MTP failure",
        NetworkCongestion = 6 "network congestion",
        Unqualified = 7 "unqualified",
        ErrorInMessageTransport = 8 "error in message transport",
        ErrorInLocalProcessing = 9 "error in local processing",
        CannotReassemble = 10 "destination cannot perform reassembly",
        SccpFailure = 11 "SCCP failure",
        HopCounterViolation = 12 "hop counter violation",
        SegmentationNotSupported = 13 "segmentation not supported",
        SegmentationFailure = 14 "segmentation failure",
    }
}

wire_enum! {
    /// The numbering plan of a global title (clause 3.4.2.3).
    NumberingPlan, "numbering plan" {
        Unspecified = 0 "unknown plan",
        E164 = 1 "E.164",
        Generic = 2 "generic",
        X121 = 3 "X.121",
        F69 = 4 "F.69",
        E210 = 5 "E.210",
        E212 = 6 "E.212",
        E214 = 7 "E.214",
        Private = 14 "private",
    }
}

wire_enum! {
    /// The nature of address of a global title (clause 3.4.2.3).
    Nature, "nature" {
        Unspecified = 0 "unknown nature",
        Subscriber = 1 "subscriber number",
        National = 3 "national",
        International = 4 "international",
    }
}

wire_enum! {
    /// The format identifier of a management message (clause 5.1.1).
    ManagementType, "management message" {
        Allowed = 1 "SSA",
        Prohibited = 2 "SSP",
        StatusTest = 3 "SST",
        OutOfServiceRequest = 4 "SOR",
        OutOfServiceGrant = 5 "SOG",
        Congested = 6 "SSC",
    }
}
