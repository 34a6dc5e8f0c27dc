//! Operation and error codes (TS 29.002 17.6), with those that only earlier versions use.

use ffn_ber::wire_enum;
use ffn_tcap::Code;

wire_enum! {
    pub enum Operation {
        UpdateLocation = 2 => "updateLocation",
        CancelLocation = 3 => "cancelLocation",
        ProvideRoamingNumber = 4 => "provideRoamingNumber",
        NoteSubscriberDataModified = 5 => "noteSubscriberDataModified",
        ResumeCallHandling = 6 => "resumeCallHandling",
        InsertSubscriberData = 7 => "insertSubscriberData",
        DeleteSubscriberData = 8 => "deleteSubscriberData",
        SendParameters = 9 => "sendParameters",
        RegisterSs = 10 => "registerSS",
        EraseSs = 11 => "eraseSS",
        ActivateSs = 12 => "activateSS",
        DeactivateSs = 13 => "deactivateSS",
        InterrogateSs = 14 => "interrogateSS",
        AuthenticationFailureReport = 15 => "authenticationFailureReport",
        RegisterPassword = 17 => "registerPassword",
        GetPassword = 18 => "getPassword",
        ProcessUnstructuredSsData = 19 => "processUnstructuredSS-Data",
        ReleaseResources = 20 => "releaseResources",
        MtForwardSmVgcs = 21 => "mt-ForwardSM-VGCS",
        SendRoutingInfo = 22 => "sendRoutingInfo",
        UpdateGprsLocation = 23 => "updateGprsLocation",
        SendRoutingInfoForGprs = 24 => "sendRoutingInfoForGprs",
        FailureReport = 25 => "failureReport",
        NoteMsPresentForGprs = 26 => "noteMsPresentForGprs",
        PerformHandover = 28 => "performHandover",
        SendEndSignal = 29 => "sendEndSignal",
        PerformSubsequentHandover = 30 => "performSubsequentHandover",
        ProvideSiwfsNumber = 31 => "provideSIWFSNumber",
        SiwfsSignallingModify = 32 => "sIWFSSignallingModify",
        ProcessAccessSignalling = 33 => "processAccessSignalling",
        ForwardAccessSignalling = 34 => "forwardAccessSignalling",
        NoteInternalHandover = 35 => "noteInternalHandover",
        CancelVcsgLocation = 36 => "cancelVcsgLocation",
        Reset = 37 => "reset",
        ForwardCheckSsIndication = 38 => "forwardCheckSS-Indication",
        PrepareGroupCall = 39 => "prepareGroupCall",
        SendGroupCallEndSignal = 40 => "sendGroupCallEndSignal",
        ProcessGroupCallSignalling = 41 => "processGroupCallSignalling",
        ForwardGroupCallSignalling = 42 => "forwardGroupCallSignalling",
        CheckImei = 43 => "checkIMEI",
        MtForwardSm = 44 => "mt-ForwardSM",
        SendRoutingInfoForSm = 45 => "sendRoutingInfoForSM",
        MoForwardSm = 46 => "mo-ForwardSM",
        ReportSmDeliveryStatus = 47 => "reportSM-DeliveryStatus",
        NoteSubscriberPresent = 48 => "noteSubscriberPresent",
        AlertServiceCentreWithoutResult = 49 => "alertServiceCentreWithoutResult",
        ActivateTraceMode = 50 => "activateTraceMode",
        DeactivateTraceMode = 51 => "deactivateTraceMode",
        TraceSubscriberActivity = 52 => "traceSubscriberActivity",
        UpdateVcsgLocation = 53 => "updateVcsgLocation",
        BeginSubscriberActivity = 54 => "beginSubscriberActivity",
        SendIdentification = 55 => "sendIdentification",
        SendAuthenticationInfo = 56 => "sendAuthenticationInfo",
        RestoreData = 57 => "restoreData",
        SendImsi = 58 => "sendIMSI",
        ProcessUnstructuredSsRequest = 59 => "processUnstructuredSS-Request",
        UnstructuredSsRequest = 60 => "unstructuredSS-Request",
        UnstructuredSsNotify = 61 => "unstructuredSS-Notify",
        AnyTimeSubscriptionInterrogation = 62 => "anyTimeSubscriptionInterrogation",
        InformServiceCentre = 63 => "informServiceCentre",
        AlertServiceCentre = 64 => "alertServiceCentre",
        AnyTimeModification = 65 => "anyTimeModification",
        ReadyForSm = 66 => "readyForSM",
        PurgeMs = 67 => "purgeMS",
        PrepareHandover = 68 => "prepareHandover",
        PrepareSubsequentHandover = 69 => "prepareSubsequentHandover",
        ProvideSubscriberInfo = 70 => "provideSubscriberInfo",
        AnyTimeInterrogation = 71 => "anyTimeInterrogation",
        SsInvocationNotification = 72 => "ss-InvocationNotification",
        SetReportingState = 73 => "setReportingState",
        StatusReport = 74 => "statusReport",
        RemoteUserFree = 75 => "remoteUserFree",
        RegisterCcEntry = 76 => "registerCC-Entry",
        EraseCcEntry = 77 => "eraseCC-Entry",
        ProvideSubscriberLocation = 83 => "provideSubscriberLocation",
        SendGroupCallInfo = 84 => "sendGroupCallInfo",
        SendRoutingInfoForLcs = 85 => "sendRoutingInfoForLCS",
        SubscriberLocationReport = 86 => "subscriberLocationReport",
        IstAlert = 87 => "ist-Alert",
        IstCommand = 88 => "ist-Command",
        NoteMmEvent = 89 => "noteMM-Event",
    }
}

wire_enum! {
    pub enum ErrorCode {
        UnknownSubscriber = 1 => "unknownSubscriber",
        UnknownBaseStation = 2 => "unknownBaseStation",
        UnknownMsc = 3 => "unknownMSC",
        UnidentifiedSubscriber = 5 => "unidentifiedSubscriber",
        AbsentSubscriberSm = 6 => "absentSubscriberSM",
        UnknownEquipment = 7 => "unknownEquipment",
        RoamingNotAllowed = 8 => "roamingNotAllowed",
        IllegalSubscriber = 9 => "illegalSubscriber",
        BearerServiceNotProvisioned = 10 => "bearerServiceNotProvisioned",
        TeleserviceNotProvisioned = 11 => "teleserviceNotProvisioned",
        IllegalEquipment = 12 => "illegalEquipment",
        CallBarred = 13 => "callBarred",
        ForwardingViolation = 14 => "forwardingViolation",
        CugReject = 15 => "cug-Reject",
        IllegalSsOperation = 16 => "illegalSS-Operation",
        SsErrorStatus = 17 => "ss-ErrorStatus",
        SsNotAvailable = 18 => "ss-NotAvailable",
        SsSubscriptionViolation = 19 => "ss-SubscriptionViolation",
        SsIncompatibility = 20 => "ss-Incompatibility",
        FacilityNotSupported = 21 => "facilityNotSupported",
        OngoingGroupCall = 22 => "ongoingGroupCall",
        InvalidTargetBaseStation = 23 => "invalidTargetBaseStation",
        NoRadioResourceAvailable = 24 => "noRadioResourceAvailable",
        NoHandoverNumberAvailable = 25 => "noHandoverNumberAvailable",
        SubsequentHandoverFailure = 26 => "subsequentHandoverFailure",
        AbsentSubscriber = 27 => "absentSubscriber",
        IncompatibleTerminal = 28 => "incompatibleTerminal",
        ShortTermDenial = 29 => "shortTermDenial",
        LongTermDenial = 30 => "longTermDenial",
        SubscriberBusyForMtSms = 31 => "subscriberBusyForMT-SMS",
        SmDeliveryFailure = 32 => "sm-DeliveryFailure",
        MessageWaitingListFull = 33 => "messageWaitingListFull",
        SystemFailure = 34 => "systemFailure",
        DataMissing = 35 => "dataMissing",
        UnexpectedDataValue = 36 => "unexpectedDataValue",
        PwRegistrationFailure = 37 => "pw-RegistrationFailure",
        NegativePwCheck = 38 => "negativePW-Check",
        NoRoamingNumberAvailable = 39 => "noRoamingNumberAvailable",
        TracingBufferFull = 40 => "tracingBufferFull",
        TargetCellOutsideGroupCallArea = 42 => "targetCellOutsideGroupCallArea",
        NumberOfPwAttemptsViolation = 43 => "numberOfPW-AttemptsViolation",
        NumberChanged = 44 => "numberChanged",
        BusySubscriber = 45 => "busySubscriber",
        NoSubscriberReply = 46 => "noSubscriberReply",
        ForwardingFailed = 47 => "forwardingFailed",
        OrNotAllowed = 48 => "or-NotAllowed",
        AtiNotAllowed = 49 => "ati-NotAllowed",
        NoGroupCallNumberAvailable = 50 => "noGroupCallNumberAvailable",
        ResourceLimitation = 51 => "resourceLimitation",
        UnauthorizedRequestingNetwork = 52 => "unauthorizedRequestingNetwork",
        UnauthorizedLcsClient = 53 => "unauthorizedLCSClient",
        PositionMethodFailure = 54 => "positionMethodFailure",
        UnknownOrUnreachableLcsClient = 58 => "unknownOrUnreachableLCSClient",
        MmEventNotSupported = 59 => "mm-EventNotSupported",
        AtsiNotAllowed = 60 => "atsi-NotAllowed",
        AtmNotAllowed = 61 => "atm-NotAllowed",
        InformationNotAvailable = 62 => "informationNotAvailable",
        UnknownAlphabet = 71 => "unknownAlphabet",
        UssdBusy = 72 => "ussd-Busy",
    }
}

impl Operation {
    /// `None` for a global code, which MAP does not use.
    #[inline]
    pub fn of(code: Code) -> Option<Self> {
        code.local().map(Self::from)
    }
}

impl From<Operation> for Code {
    #[inline]
    fn from(code: Operation) -> Self {
        Self::Local(code.value())
    }
}

impl ErrorCode {
    /// `None` for a global code, which MAP does not use.
    #[inline]
    pub fn of(code: Code) -> Option<Self> {
        code.local().map(Self::from)
    }
}

impl From<ErrorCode> for Code {
    #[inline]
    fn from(code: ErrorCode) -> Self {
        Self::Local(code.value())
    }
}
