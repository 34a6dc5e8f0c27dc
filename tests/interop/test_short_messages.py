"""sendRoutingInfoForSM, reportSM-DeliveryStatus, readyForSM, informServiceCentre and alertServiceCentre."""

import pytest
from ffnd_interop.components import Error, Invoke, Result
from ffnd_interop.values import NULL, bits, e164, tbcd

STRANGER = "4918358999999"
MW_STATUS = ["sc-AddressNotIncluded", "mnrf-Set", "mcef-Set", "mnrg-Set", "mnr5g-Set", "mnr5gn3g-Set"]


def route(centre, msisdn, priority=False):
    argument = {"msisdn": e164(msisdn), "sm-RP-PRI": priority, "serviceCentreAddress": centre.number}
    return centre.ask("shortMsgGateway", "sendRoutingInfoForSM", argument)


def report(centre, msisdn, outcome, address=None):
    argument = {"msisdn": e164(msisdn), "serviceCentreAddress": address or centre.number, "sm-DeliveryOutcome": outcome}
    return centre.ask("shortMsgGateway", "reportSM-DeliveryStatus", argument)


def ready(vlr, imsi, reason):
    return vlr.ask("mwdMngt", "readyForSM", {"imsi": tbcd(imsi), "alertReason": reason})


def routed(vlr, mobile):
    location = {"networkNode-Number": vlr.msc} if vlr.version == 3 else {"locationInfo": ("msc-Number", vlr.msc)}
    return Result("sendRoutingInfoForSM", {"imsi": tbcd(mobile.imsi), "locationInfoWithLMSI": location})


def absent(version):
    return Error("absentSubscriberSM" if version == 3 else "absentSubscriber")


def informed(*flags, **further):
    status = bits("".join(str(int(flag in flags)) for flag in MW_STATUS))
    return Invoke("informServiceCentre", further | {"mw-Status": status})


def expect_alert(centre, mobile):
    dialogue, invoke = centre.asked("shortMsgAlert", version=2)
    argument = {"msisdn": e164(mobile.msisdn), "serviceCentreAddress": centre.number}
    assert invoke == Invoke("alertServiceCentre", argument)
    dialogue.end(Result(id=invoke.id))


def test_a_message_is_routed_to_the_serving_msc(centre, vlr, mobile):
    vlr.attach(mobile.imsi)
    assert route(centre, mobile.msisdn) == [routed(vlr, mobile)]


def test_a_centre_that_uses_another_number_is_told_the_main_one(centre, vlr, mobile, version):
    vlr.attach(mobile.imsi)
    stored = e164(mobile.msisdn)
    assert route(centre, mobile.data) == [routed(vlr, mobile), informed("sc-AddressNotIncluded", storedMSISDN=stored)]
    value = {"storedMSISDN": stored} if version == 3 else stored
    assert report(centre, mobile.data, "absentSubscriber") == [Result("reportSM-DeliveryStatus", value)]


def test_a_centre_waits_until_the_mobile_attaches(centre, vlr, mobile, version):
    assert route(centre, mobile.msisdn) == [absent(version), informed("mnrf-Set")]
    vlr.attach(mobile.imsi)
    expect_alert(centre, mobile)


@pytest.mark.parametrize(
    ("outcome", "flag", "reason"),
    [("absentSubscriber", "mnrf-Set", "ms-Present"), ("memoryCapacityExceeded", "mcef-Set", "memoryAvailable")],
)
def test_a_centre_waits_until_the_vlr_is_ready(centre, vlr, mobile, outcome, flag, reason):
    vlr.attach(mobile.imsi)
    assert report(centre, mobile.msisdn, outcome) == [Result()]
    assert route(centre, mobile.msisdn, priority=True) == [routed(vlr, mobile), informed(flag)]
    assert ready(vlr, mobile.imsi, reason) == [Result()]
    expect_alert(centre, mobile)


def test_a_centre_waits_until_another_has_delivered(centre, gmsc, mobile):
    assert report(centre, mobile.msisdn, "absentSubscriber") == [Result()]
    assert report(gmsc, mobile.msisdn, "successfulTransfer") == [Result()]
    expect_alert(centre, mobile)


def test_a_ninth_centre_cannot_wait(centre, mobile, version):
    for other in range(8):
        assert report(centre, mobile.msisdn, "absentSubscriber", e164(f"491835000010{other}")) == [Result()]
    assert report(centre, mobile.msisdn, "absentSubscriber") == [Error("messageWaitingListFull")]
    assert route(centre, mobile.msisdn) == [absent(version), informed("sc-AddressNotIncluded", "mnrf-Set")]


def test_a_stranger_is_unknown(centre, vlr):
    unknown = [Error("unknownSubscriber")]
    assert route(centre, STRANGER) == unknown
    assert report(centre, STRANGER, "absentSubscriber") == unknown
    assert ready(vlr, "262109999999999", "ms-Present") == unknown


def test_a_profile_without_messages_or_roaming(centre, foreign_vlr, mobile):
    mobile.set_profile("TS11 TS22", roaming="none")
    assert route(centre, mobile.msisdn) == [Error("teleserviceNotProvisioned")]
    assert ready(foreign_vlr, mobile.imsi, "ms-Present") == [Error("unexpectedDataValue")]


@pytest.mark.parametrize("version", [3])
def test_a_report_about_gprs_is_unexpected(centre, mobile):
    argument = {"msisdn": e164(mobile.msisdn), "serviceCentreAddress": centre.number}
    argument |= {"sm-DeliveryOutcome": "absentSubscriber", "deliveryOutcomeIndicator": NULL}
    assert centre.ask("shortMsgGateway", "reportSM-DeliveryStatus", argument) == [Error("unexpectedDataValue")]
