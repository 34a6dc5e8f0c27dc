"""updateLocation, restoreData, purgeMS and cancelLocation."""

from dataclasses import replace

import pytest
from ffnd_interop.components import Error, Invoke, Result
from ffnd_interop.peers import HLR, added_up
from ffnd_interop.values import NULL, e164, tbcd

STRANGER = "262109999999999"


def restore(vlr, imsi):
    return vlr.begin("networkLocUp", "restoreData", {"imsi": tbcd(imsi)})


def purge(vlr, imsi):
    return vlr.ask("msPurging", "purgeMS", {"imsi": tbcd(imsi), "vlr-Number": vlr.number})


def expect_cancellation(vlr, imsi, kind):
    dialogue, invoke = vlr.asked("locationCancellation")
    identity = "imsi", tbcd(imsi)
    argument = {"identity": identity, "cancellationType": kind} if vlr.version == 3 else identity
    assert invoke == Invoke("cancelLocation", argument)
    dialogue.end(Result(id=invoke.id))


def test_a_stranger_is_unknown(vlr):
    unknown = [Error("unknownSubscriber")]
    assert vlr.update_location(STRANGER).outcome() == unknown
    assert restore(vlr, STRANGER).outcome() == unknown
    assert purge(vlr, STRANGER) == unknown


def test_a_roaming_bar_names_its_cause(foreign_vlr, mobile, version):
    mobile.set_profile(roaming="none")
    cause = {2: "plmnRoamingNotAllowed", 3: {"roamingNotAllowedCause": "plmnRoamingNotAllowed"}}[version]
    assert foreign_vlr.update_location(mobile.imsi).outcome() == [Error("roamingNotAllowed", cause)]


def test_an_msc_of_another_network_is_unexpected(vlr, foreign_vlr, mobile):
    assert replace(vlr, msc=foreign_vlr.msc).update_location(mobile.imsi).outcome() == [Error("unexpectedDataValue")]


@pytest.mark.parametrize("begin", [lambda vlr, imsi: vlr.update_location(imsi), restore], ids=["update", "restore"])
def test_data_that_the_vlr_refuses_is_a_system_failure(vlr, mobile, begin):
    vlr.attach(mobile.imsi)
    dialogue = begin(vlr, mobile.imsi)
    (insertion,) = dialogue.receive().components
    dialogue.proceed(Error("unexpectedDataValue", id=insertion.id))
    assert dialogue.outcome() == [Error("systemFailure")]


def test_restoration_gives_the_same_data_again(vlr, mobile):
    data = vlr.attach(mobile.imsi)
    inserted, outcome = restore(vlr, mobile.imsi).serve()
    assert added_up(inserted) == data
    assert outcome == [Result("restoreData", {"hlr-Number": e164(HLR.title)})]


def test_restoration_says_that_messages_wait(vlr, centre, mobile):
    vlr.attach(mobile.imsi)
    report = {"msisdn": e164(mobile.msisdn), "serviceCentreAddress": centre.number}
    report["sm-DeliveryOutcome"] = "absentSubscriber"
    assert centre.ask("shortMsgGateway", "reportSM-DeliveryStatus", report) == [Result()]
    _, outcome = restore(vlr, mobile.imsi).serve()
    assert outcome == [Result("restoreData", {"hlr-Number": e164(HLR.title), "msNotReachable": NULL})]


def test_restoration_from_another_network_is_unexpected(vlr, foreign_vlr, mobile):
    vlr.attach(mobile.imsi)
    assert restore(foreign_vlr, mobile.imsi).outcome() == [Error("unexpectedDataValue")]


def test_only_the_serving_vlr_is_told_to_freeze_the_tmsi(vlr, foreign_vlr, mobile, version):
    vlr.attach(mobile.imsi)
    assert purge(foreign_vlr, mobile.imsi) == [Result("purgeMS", {}) if version == 3 else Result()]
    assert purge(vlr, mobile.imsi) == [Result("purgeMS", {"freezeTMSI": NULL}) if version == 3 else Result()]


def test_a_move_cancels_the_old_location(vlr, foreign_vlr, mobile):
    foreign_vlr.attach(mobile.imsi)
    vlr.attach(mobile.imsi)
    expect_cancellation(foreign_vlr, mobile.imsi, "updateProcedure")


@pytest.mark.parametrize("command", ["cancel-location", "remove"])
def test_the_operator_cancels_a_location(node, vlr, mobile, command):
    vlr.attach(mobile.imsi)
    node.command("subscriber", command, mobile.imsi)
    expect_cancellation(vlr, mobile.imsi, "subscriptionWithdraw")
