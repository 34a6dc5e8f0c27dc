"""insertSubscriberData and deleteSubscriberData. The codes of services are pycrate's."""

import pytest
from ffnd_interop.components import Invoke
from ffnd_interop.peers import HLR, added_up
from ffnd_interop.values import NULL, bits, e164, tbcd
from pycrate_asn1dir.TCAP_MAP import MAP_BS_Code, MAP_SS_Code, MAP_TS_Code

TELESERVICES = {
    "TS11": "telephony",
    "TS12": "emergencyCalls",
    "TS21": "shortMessageMT_PP",
    "TS22": "shortMessageMO_PP",
    "TS61": "facsimileGroup3AndAlterSpeech",
    "TS62": "automaticFacsimileGroup3",
    "TS91": "voiceGroupCall",
    "TS92": "voiceBroadcastCall",
}
BEARER_SERVICES = {
    "BS21": "dataCDA_300bps",
    "BS22": "dataCDA_1200bps",
    "BS24": "dataCDA_2400bps",
    "BS25": "dataCDA_4800bps",
    "BS26": "dataCDA_9600bps",
    "BS20": "general_dataCDA",
    "BS31": "dataCDS_1200bps",
    "BS32": "dataCDS_2400bps",
    "BS33": "dataCDS_4800bps",
    "BS34": "dataCDS_9600bps",
    "BS30": "general_dataCDS",
}
SUPPLEMENTARY = {
    "CLIP": "clip",
    "COLP": "colp",
    "ECT": "ect",
    "CW": "cw",
    "HOLD": "hold",
    "MPTY": "multiPTY",
    "UUS1": "uus1",
}
CODES = {
    name: getattr(module, value).get_val()
    for module, names in [(MAP_TS_Code, TELESERVICES), (MAP_BS_Code, BEARER_SERVICES), (MAP_SS_Code, SUPPLEMENTARY)]
    for name, value in names.items()
}
GROUPS = ["1", "20", "299", "4711", "50005", *(str(group) for group in range(600001, 600046))]
BROADCASTS, LISTEN_ONLY = GROUPS[:30], GROUPS[30:]
SCF = "4918350000146"
FULL_PROFILE = {
    "services": " ".join(CODES),
    "max_priority": "A",
    "default_priority": "3",
    "group_ids": " ".join(GROUPS),
    "broadcast_ids": " ".join(BROADCASTS),
    "listen_only_broadcast_ids": " ".join(LISTEN_ONLY),
    "call_service_key": "2147483647",
    "sms_service_key": "128",
    "scf": SCF,
    "camel_phase": "4",
    "on_scf_failure": "release",
}
only_in_version_3 = pytest.mark.parametrize("version", [3])


def camel_phases(phases):
    return {"vlr-Capability": {"supportedCamelPhases": bits(phases)}}


def attach_with_camel(vlr, mobile):
    return vlr.attach(mobile.imsi, camel_phases("1111") if vlr.version == 3 else {})


def codes(names, version=3):
    return [CODES[name] for name in names if version == 3 or name not in ("TS91", "TS92")]


def provisioned(name):
    option = {"ss-SubscriptionOption": ("overrideCategory", "overrideDisabled")} if name in ("CLIP", "COLP") else {}
    return "ss-Data", {"ss-Code": CODES[name], "ss-Status": b"\x05"} | option


def basics(mobile):
    return {"msisdn": e164(mobile.msisdn), "category": b"\x0a", "subscriberStatus": "serviceGranted"}


def group_id(digits):
    return tbcd(digits).ljust(3, b"\xff")


def o_csi(phase, key, scf, handling):
    point = {"o-BcsmTriggerDetectionPoint": "collectedInfo", "serviceKey": key, "gsmSCF-Address": e164(scf)}
    points = [point | {"defaultCallHandling": handling}]
    return {"o-CSI": {"o-BcsmCamelTDPDataList": points, "camelCapabilityHandling": phase}}


def mo_sms_csi(phase, key, scf, handling):
    point = {"sms-TriggerDetectionPoint": "sms-CollectedInfo", "serviceKey": key, "gsmSCF-Address": e164(scf)}
    points = [point | {"defaultSMS-Handling": handling}]
    return {"mo-sms-CSI": {"sms-CAMEL-TDP-DataList": points, "camelCapabilityHandling": phase}}


def full_data(mobile, version):
    data = basics(mobile) | {
        "bearerServiceList": codes(BEARER_SERVICES),
        "teleserviceList": codes(TELESERVICES, version),
        "provisionedSS": [provisioned(name) for name in SUPPLEMENTARY],
    }
    if version == 3:
        data["provisionedSS"].append(("emlpp-Info", {"maximumentitledPriority": 6, "defaultPriority": 3}))
        data["vgcsSubscriptionData"] = [{"groupId": group_id(group)} for group in GROUPS]
        data["vbsSubscriptionData"] = [
            *({"groupid": group_id(group), "broadcastInitEntitlement": NULL} for group in BROADCASTS),
            *({"groupid": group_id(group)} for group in LISTEN_ONLY),
        ]
        calls, messages = o_csi(4, 2**31 - 1, SCF, "releaseCall"), mo_sms_csi(4, 128, SCF, "releaseTransaction")
        data["vlrCamelSubscriptionInfo"] = calls | messages
    return data


def take_update(vlr):
    invokes, outcome = vlr.accept("subscriberDataMngt").serve()
    assert outcome == []
    return invokes


def test_the_default_profile(vlr, mobile):
    assert vlr.attach(mobile.imsi) == basics(mobile) | {
        "teleserviceList": codes(["TS11", "TS12", "TS21", "TS22"]),
        "provisionedSS": [provisioned(name) for name in SUPPLEMENTARY if name != "ECT"],
    }


def test_a_profile_without_services(vlr, mobile):
    mobile.set_profile("none")
    assert vlr.attach(mobile.imsi) == basics(mobile)


def test_a_full_profile(vlr, mobile, version):
    mobile.set_profile(**FULL_PROFILE)
    assert attach_with_camel(vlr, mobile) == full_data(mobile, version)


@only_in_version_3
@pytest.mark.parametrize(("priority", "level"), [("B", 5), ("0", 0), ("4", 4)])
def test_priority_levels(vlr, mobile, priority, level):
    mobile.set_profile(max_priority=priority)
    expected = [("emlpp-Info", {"maximumentitledPriority": level, "defaultPriority": 4})]
    assert vlr.attach(mobile.imsi)["provisionedSS"] == expected


@only_in_version_3
def test_triggers_follow_the_phases_of_the_vlr(vlr, mobile):
    mobile.set_profile(call_service_key="0", sms_service_key="9")
    calls = {phase: o_csi(phase, 0, HLR.title, "continueCall") for phase in (2, 3)}
    messages = mo_sms_csi(3, 9, HLR.title, "continueTransaction")
    for phases, expected in [("1", None), ("11", calls[2]), ("1111", calls[3] | messages)]:
        assert vlr.attach(mobile.imsi, camel_phases(phases)).get("vlrCamelSubscriptionInfo") == expected


def test_a_profile_that_grows_is_inserted_with_the_imsi_in_each_part(vlr, mobile, version):
    mobile.set_profile()
    attach_with_camel(vlr, mobile)
    mobile.set_profile(**FULL_PROFILE)
    inserted = take_update(vlr)
    assert {part.argument["imsi"] for part in inserted} == {tbcd(mobile.imsi)}
    assert added_up(inserted) == {"imsi": tbcd(mobile.imsi)} | full_data(mobile, version)


def test_what_a_profile_loses_is_deleted_first(vlr, mobile, version):
    mobile.set_profile(**FULL_PROFILE)
    attach_with_camel(vlr, mobile)
    mobile.set_profile(**dict.fromkeys(FULL_PROFILE, "") | {"services": "TS11"})
    deletion, *inserted = take_update(vlr)
    bearer, teleservice = ("ext-BearerService", "ext-Teleservice") if version == 3 else ("bearerService", "teleservice")
    withdrawn = {
        "imsi": tbcd(mobile.imsi),
        "basicServiceList": [(bearer, code) for code in codes(BEARER_SERVICES)]
        + [(teleservice, code) for code in codes(TELESERVICES, version) if code != CODES["TS11"]],
        "ss-List": codes(SUPPLEMENTARY),
    }
    if version == 3:
        withdrawn["ss-List"].append(MAP_SS_Code.emlpp.get_val())
        withdrawn |= {"vbsGroupIndication": NULL, "vgcsGroupIndication": NULL, "camelSubscriptionInfoWithdraw": NULL}
    assert deletion == Invoke("deleteSubscriberData", withdrawn)
    assert added_up(inserted) == {"imsi": tbcd(mobile.imsi), "teleserviceList": codes(["TS11"])} | basics(mobile)
