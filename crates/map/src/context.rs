//! Application contexts (TS 29.002 17.3) and the choice of their version (15.2).

use std::fmt;
use std::ops::RangeInclusive;

use ffn_ber::wire_enum;
use ffn_tcap::ContextName;

use crate::Operation;

wire_enum! {
    /// The last arc but one of a context's name. All are below 128.
    pub enum ContextKind {
        NetworkLocUp = 1 => "networkLocUp",
        LocationCancellation = 2 => "locationCancellation",
        RoamingNumberEnquiry = 3 => "roamingNumberEnquiry",
        IstAlerting = 4 => "istAlerting",
        LocationInfoRetrieval = 5 => "locationInfoRetrieval",
        CallControlTransfer = 6 => "callControlTransfer",
        Reporting = 7 => "reporting",
        CallCompletion = 8 => "callCompletion",
        ServiceTermination = 9 => "serviceTermination",
        Reset = 10 => "reset",
        HandoverControl = 11 => "handoverControl",
        SiwfsAllocation = 12 => "sIWFSAllocation",
        EquipmentMngt = 13 => "equipmentMngt",
        InfoRetrieval = 14 => "infoRetrieval",
        InterVlrInfoRetrieval = 15 => "interVlrInfoRetrieval",
        SubscriberDataMngt = 16 => "subscriberDataMngt",
        Tracing = 17 => "tracing",
        NetworkFunctionalSs = 18 => "networkFunctionalSs",
        NetworkUnstructuredSs = 19 => "networkUnstructuredSs",
        ShortMsgGateway = 20 => "shortMsgGateway",
        ShortMsgMoRelay = 21 => "shortMsgMO-Relay",
        SubscriberDataModificationNotification = 22 => "subscriberDataModificationNotification",
        ShortMsgAlert = 23 => "shortMsgAlert",
        MwdMngt = 24 => "mwdMngt",
        ShortMsgMtRelay = 25 => "shortMsgMT-Relay",
        ImsiRetrieval = 26 => "imsiRetrieval",
        MsPurging = 27 => "msPurging",
        SubscriberInfoEnquiry = 28 => "subscriberInfoEnquiry",
        AnyTimeInfoEnquiry = 29 => "anyTimeInfoEnquiry",
        GroupCallControl = 31 => "groupCallControl",
        GprsLocationUpdate = 32 => "gprsLocationUpdate",
        GprsLocationInfoRetrieval = 33 => "gprsLocationInfoRetrieval",
        FailureReport = 34 => "failureReport",
        GprsNotify = 35 => "gprsNotify",
        SsInvocationNotification = 36 => "ss-InvocationNotification",
        LocationSvcGateway = 37 => "locationSvcGateway",
        LocationSvcEnquiry = 38 => "locationSvcEnquiry",
        AuthenticationFailureReport = 39 => "authenticationFailureReport",
        ShortMsgMtRelayVgcs = 41 => "shortMsgMT-Relay-VGCS",
        MmEventReporting = 42 => "mm-EventReporting",
        AnyTimeInfoHandling = 43 => "anyTimeInfoHandling",
        ResourceManagement = 44 => "resourceManagement",
        GroupCallInfoRetrieval = 45 => "groupCallInfoRetrieval",
        VcsgLocationUpdate = 46 => "vcsgLocationUpdate",
        VcsgLocationCancel = 47 => "vcsgLocationCancel",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ApplicationContext {
    pub kind: ContextKind,
    pub version: u8,
}

impl ApplicationContext {
    pub const fn new(kind: ContextKind, version: u8) -> Self {
        Self { kind, version }
    }

    /// `None` if the name is not one of MAP's. CAP's first phases share the arc and come out as unknown kinds.
    #[inline]
    pub fn from_name(name: &ContextName) -> Option<Self> {
        match *name.contents() {
            [4, 0, 0, 1, 0, kind @ ..0x80, version] => Some(Self::new(i32::from(kind).into(), version)),
            _ => None,
        }
    }

    #[inline]
    pub const fn name(self) -> ContextName {
        ContextName::from_array([4, 0, 0, 1, 0, self.kind.value() as u8, self.version])
    }

    /// The name to put in a Begin. Version 1 has no dialogue portion.
    #[inline]
    pub fn name_in_begin(self) -> Option<ContextName> {
        (self.version > 1).then(|| self.name())
    }

    /// The context of a Begin without a dialogue portion, from its first operation (table 15.2/1).
    pub fn version_1_of(operation: Operation) -> Option<Self> {
        use Operation as Op;

        let kind = match operation {
            Op::UpdateLocation => ContextKind::NetworkLocUp,
            Op::CancelLocation => ContextKind::LocationCancellation,
            Op::ProvideRoamingNumber => ContextKind::RoamingNumberEnquiry,
            Op::InsertSubscriberData | Op::DeleteSubscriberData => ContextKind::SubscriberDataMngt,
            // Its argument can make this networkLocUp instead.
            Op::SendParameters => ContextKind::InfoRetrieval,
            Op::BeginSubscriberActivity => ContextKind::NetworkFunctionalSs,
            Op::SendRoutingInfo => ContextKind::LocationInfoRetrieval,
            Op::PerformHandover => ContextKind::HandoverControl,
            Op::Reset => ContextKind::Reset,
            Op::ActivateTraceMode | Op::DeactivateTraceMode => ContextKind::Tracing,
            Op::SendRoutingInfoForSm | Op::ReportSmDeliveryStatus => ContextKind::ShortMsgGateway,
            Op::MoForwardSm => ContextKind::ShortMsgMoRelay,
            Op::NoteSubscriberPresent => ContextKind::MwdMngt,
            Op::AlertServiceCentreWithoutResult => ContextKind::ShortMsgAlert,
            Op::CheckImei => ContextKind::EquipmentMngt,
            _ => return None,
        };
        Some(Self::new(kind, 1))
    }

    /// For a responder: `None` if this version is served, or else the context to name in the refusal.
    #[inline]
    pub fn alternative(self, served: RangeInclusive<u8>) -> Option<Self> {
        (!served.contains(&self.version)).then(|| Self::new(self.kind, *served.end()))
    }

    /// For an initiator that was refused: the `offered` context, if it is a lower version. So retries always end.
    pub fn retry_with(self, offered: &ContextName) -> Option<Self> {
        Self::from_name(offered).filter(|other| other.kind == self.kind && (1..self.version).contains(&other.version))
    }
}

impl fmt::Display for ApplicationContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind.name() {
            Some(kind) => write!(f, "{kind}Context-v{}", self.version),
            None => self.name().fmt(f),
        }
    }
}
