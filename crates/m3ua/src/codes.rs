//! The numbers that RFC 4666 assigns, with their names.

use std::fmt;

/// An enum that keeps the values it does not know.
macro_rules! wire_enum {
    ($(#[$doc:meta])* $name:ident: $repr:ty, $what:literal { $($variant:ident = $value:literal $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum $name {
            $($variant,)*
            Unknown($repr),
        }

        impl From<$repr> for $name {
            #[inline]
            fn from(value: $repr) -> Self {
                match value {
                    $($value => Self::$variant,)*
                    other => Self::Unknown(other),
                }
            }
        }

        impl From<$name> for $repr {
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
                    Self::Unknown(value) => write!(f, "{} {value:#x}", $what),
                }
            }
        }
    };
}

wire_enum! {
    /// A message class (section 3.1.2).
    Class: u8, "message class" {
        Management = 0 "MGMT",
        Transfer = 1 "Transfer",
        NetworkManagement = 2 "SSNM",
        StateMaintenance = 3 "ASPSM",
        TrafficMaintenance = 4 "ASPTM",
        RoutingKeyManagement = 9 "RKM",
    }
}

wire_enum! {
    /// A message's class (high octet) and type (low octet).
    Kind: u16, "message" {
        Error = 0x0000 "ERR",
        Notify = 0x0001 "NTFY",
        Data = 0x0101 "DATA",
        Duna = 0x0201 "DUNA",
        Dava = 0x0202 "DAVA",
        Daud = 0x0203 "DAUD",
        Scon = 0x0204 "SCON",
        Dupu = 0x0205 "DUPU",
        Drst = 0x0206 "DRST",
        AspUp = 0x0301 "ASP Up",
        AspDown = 0x0302 "ASP Down",
        Beat = 0x0303 "BEAT",
        AspUpAck = 0x0304 "ASP Up Ack",
        AspDownAck = 0x0305 "ASP Down Ack",
        BeatAck = 0x0306 "BEAT Ack",
        AspActive = 0x0401 "ASP Active",
        AspInactive = 0x0402 "ASP Inactive",
        AspActiveAck = 0x0403 "ASP Active Ack",
        AspInactiveAck = 0x0404 "ASP Inactive Ack",
        RegistrationRequest = 0x0901 "REG REQ",
        RegistrationResponse = 0x0902 "REG RSP",
        DeregistrationRequest = 0x0903 "DEREG REQ",
        DeregistrationResponse = 0x0904 "DEREG RSP",
    }
}

impl Kind {
    pub fn class(self) -> Class {
        let [class, _] = u16::from(self).to_be_bytes();
        class.into()
    }
}

wire_enum! {
    /// A parameter tag (section 3.2).
    Tag: u16, "parameter" {
        InfoString = 0x0004 "info string",
        RoutingContext = 0x0006 "routing context",
        DiagnosticInformation = 0x0007 "diagnostic information",
        HeartbeatData = 0x0009 "heartbeat data",
        TrafficMode = 0x000B "traffic mode",
        ErrorCode = 0x000C "error code",
        Status = 0x000D "status",
        AspIdentifier = 0x0011 "ASP identifier",
        AffectedPointCode = 0x0012 "affected point code",
        CorrelationId = 0x0013 "correlation id",
        NetworkAppearance = 0x0200 "network appearance",
        UserCause = 0x0204 "user and cause",
        CongestionIndications = 0x0205 "congestion indications",
        ConcernedDestination = 0x0206 "concerned destination",
        RoutingKey = 0x0207 "routing key",
        RegistrationResult = 0x0208 "registration result",
        DeregistrationResult = 0x0209 "deregistration result",
        LocalRoutingKeyIdentifier = 0x020A "local routing key identifier",
        DestinationPointCode = 0x020B "destination point code",
        ServiceIndicators = 0x020C "service indicators",
        OriginatingPointCodes = 0x020E "originating point codes",
        ProtocolData = 0x0210 "protocol data",
        RegistrationStatus = 0x0212 "registration status",
        DeregistrationStatus = 0x0213 "deregistration status",
    }
}

wire_enum! {
    /// The reason in an ERR (section 3.8.1).
    ErrorCode: u32, "error" {
        InvalidVersion = 0x01 "invalid version",
        UnsupportedMessageClass = 0x03 "unsupported message class",
        UnsupportedMessageType = 0x04 "unsupported message type",
        UnsupportedTrafficMode = 0x05 "unsupported traffic mode type",
        UnexpectedMessage = 0x06 "unexpected message",
        ProtocolError = 0x07 "protocol error",
        InvalidStreamIdentifier = 0x09 "invalid stream identifier",
        ManagementBlocking = 0x0D "refused: management blocking",
        AspIdentifierRequired = 0x0E "ASP identifier required",
        InvalidAspIdentifier = 0x0F "invalid ASP identifier",
        InvalidParameterValue = 0x11 "invalid parameter value",
        ParameterFieldError = 0x12 "parameter field error",
        UnexpectedParameter = 0x13 "unexpected parameter",
        DestinationStatusUnknown = 0x14 "destination status unknown",
        InvalidNetworkAppearance = 0x15 "invalid network appearance",
        MissingParameter = 0x16 "missing parameter",
        InvalidRoutingContext = 0x19 "invalid routing context",
        NoConfiguredAs = 0x1A "no configured AS for ASP",
    }
}

wire_enum! {
    /// The status type (high half) and information (low half) of a NTFY (section 3.8.2).
    Status: u32, "status" {
        AsInactive = 0x0001_0002 "AS-INACTIVE",
        AsActive = 0x0001_0003 "AS-ACTIVE",
        AsPending = 0x0001_0004 "AS-PENDING",
        InsufficientResources = 0x0002_0001 "insufficient ASP resources",
        AlternateAspActive = 0x0002_0002 "alternate ASP active",
        AspFailure = 0x0002_0003 "ASP failure",
    }
}

wire_enum! {
    /// How the ASPs of one application server share its traffic (section 3.7.1).
    TrafficMode: u32, "traffic mode" {
        Override = 1 "override",
        Loadshare = 2 "loadshare",
        Broadcast = 3 "broadcast",
    }
}

wire_enum! {
    /// Why a user part is unavailable (section 3.4.5).
    UnavailabilityCause: u16, "cause" {
        Unspecified = 0 "unknown",
        Unequipped = 1 "unequipped remote user",
        Inaccessible = 2 "inaccessible remote user",
    }
}
