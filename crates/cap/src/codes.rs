//! Operation and error codes (TS 29.078 5.3, 5.4).

use ffn_ber::{Tag, Writer, wire_enum};
use ffn_tcap::{InvokeId, write_error};

wire_enum! {
    pub enum Operation {
        InitialDp = 0 => "initialDP",
        AssistRequestInstructions = 16 => "assistRequestInstructions",
        EstablishTemporaryConnection = 17 => "establishTemporaryConnection",
        DisconnectForwardConnection = 18 => "disconnectForwardConnection",
        ConnectToResource = 19 => "connectToResource",
        Connect = 20 => "connect",
        ReleaseCall = 22 => "releaseCall",
        RequestReportBcsmEvent = 23 => "requestReportBCSMEvent",
        EventReportBcsm = 24 => "eventReportBCSM",
        CollectInformation = 27 => "collectInformation",
        Continue = 31 => "continue",
        InitiateCallAttempt = 32 => "initiateCallAttempt",
        ResetTimer = 33 => "resetTimer",
        FurnishChargingInformation = 34 => "furnishChargingInformation",
        ApplyCharging = 35 => "applyCharging",
        ApplyChargingReport = 36 => "applyChargingReport",
        CallGap = 41 => "callGap",
        CallInformationReport = 44 => "callInformationReport",
        CallInformationRequest = 45 => "callInformationRequest",
        SendChargingInformation = 46 => "sendChargingInformation",
        PlayAnnouncement = 47 => "playAnnouncement",
        PromptAndCollectUserInformation = 48 => "promptAndCollectUserInformation",
        SpecializedResourceReport = 49 => "specializedResourceReport",
        Cancel = 53 => "cancel",
        ActivityTest = 55 => "activityTest",
        InitialDpSms = 60 => "initialDPSMS",
        FurnishChargingInformationSms = 61 => "furnishChargingInformationSMS",
        ConnectSms = 62 => "connectSMS",
        RequestReportSmsEvent = 63 => "requestReportSMSEvent",
        EventReportSms = 64 => "eventReportSMS",
        ContinueSms = 65 => "continueSMS",
        ReleaseSms = 66 => "releaseSMS",
        ResetTimerSms = 67 => "resetTimerSMS",
        ActivityTestGprs = 70 => "activityTestGPRS",
        ApplyChargingGprs = 71 => "applyChargingGPRS",
        ApplyChargingReportGprs = 72 => "applyChargingReportGPRS",
        CancelGprs = 73 => "cancelGPRS",
        ConnectGprs = 74 => "connectGPRS",
        ContinueGprs = 75 => "continueGPRS",
        EntityReleasedGprs = 76 => "entityReleasedGPRS",
        FurnishChargingInformationGprs = 77 => "furnishChargingInformationGPRS",
        InitialDpGprs = 78 => "initialDPGPRS",
        ReleaseGprs = 79 => "releaseGPRS",
        EventReportGprs = 80 => "eventReportGPRS",
        RequestReportGprsEvent = 81 => "requestReportGPRSEvent",
        ResetTimerGprs = 82 => "resetTimerGPRS",
        SendChargingInformationGprs = 83 => "sendChargingInformationGPRS",
        DisconnectForwardConnectionWithArgument = 86 => "disconnectForwardConnectionWithArgument",
        ContinueWithArgument = 88 => "continueWithArgument",
        DisconnectLeg = 90 => "disconnectLeg",
        MoveLeg = 93 => "moveLeg",
        SplitLeg = 95 => "splitLeg",
        EntityReleased = 96 => "entityReleased",
        PlayTone = 97 => "playTone",
    }
}

wire_enum! {
    pub enum ErrorCode {
        Canceled = 0 => "canceled",
        CancelFailed = 1 => "cancelFailed",
        EtcFailed = 3 => "eTCFailed",
        ImproperCallerResponse = 4 => "improperCallerResponse",
        MissingCustomerRecord = 6 => "missingCustomerRecord",
        MissingParameter = 7 => "missingParameter",
        ParameterOutOfRange = 8 => "parameterOutOfRange",
        RequestedInfoError = 10 => "requestedInfoError",
        SystemFailure = 11 => "systemFailure",
        TaskRefused = 12 => "taskRefused",
        UnavailableResource = 13 => "unavailableResource",
        UnexpectedComponentSequence = 14 => "unexpectedComponentSequence",
        UnexpectedDataValue = 15 => "unexpectedDataValue",
        UnexpectedParameter = 16 => "unexpectedParameter",
        UnknownLegId = 17 => "unknownLegID",
        UnknownPdpId = 50 => "unknownPDPID",
        UnknownCsId = 51 => "unknownCSID",
    }
}

ffn_tcap::local_codes!(Operation, ErrorCode);

impl ErrorCode {
    /// Appends a ReturnError. An error that must have a parameter gets its most general one (5.2).
    pub fn write_component(self, out: &mut Vec<u8>, invoke_id: InvokeId) {
        write_error(out, invoke_id, self, |out| match self {
            // unavailableResources, generic
            Self::SystemFailure | Self::TaskRefused => out.put_integer(Tag::ENUMERATED, 0),
            // unknownRequestedInfo
            Self::RequestedInfoError => out.put_integer(Tag::ENUMERATED, 1),
            Self::CancelFailed => out.put_constructed(Tag::SEQUENCE, |out| {
                // unknownOperation
                out.put_integer(Tag::context(0), 0);
                out.put_integer(Tag::context(1), invoke_id);
            }),
            _ => {}
        });
    }
}
