"""sendRoutingInfo and provideRoamingNumber."""

from dataclasses import replace

import pytest
from ffnd_interop.components import Error, Invoke, Result
from ffnd_interop.contexts import map_context
from ffnd_interop.values import NULL, e164, tbcd

ROAMING_NUMBER = e164("4918359000123")
# The bearer capability of a speech call (Q.931 4.5.5).
SPEECH = {"protocolId": "ets-300102-1", "signalInfo": bytes.fromhex("04038090a3")}


def call(gmsc, number, further=None):
    basic = {"interrogationType": "basicCall", "gmsc-OrGsmSCF-Address": gmsc.number} if gmsc.version == 3 else {}
    return gmsc.begin("locationInfoRetrieval", "sendRoutingInfo", {"msisdn": number} | basic | (further or {}))


def routed(gmsc, imsi, routing):
    field = {"extendedRoutingInfo": ("routingInfo", routing)} if gmsc.version == 3 else {"routingInfo": routing}
    return [Result("sendRoutingInfo", {"imsi": tbcd(imsi)} | field)]


def provide_number(vlr):
    """Gives the argument with which the VLR was asked."""
    dialogue, invoke = vlr.asked("roamingNumberEnquiry")
    value = {"roamingNumber": ROAMING_NUMBER} if vlr.version == 3 else ROAMING_NUMBER
    dialogue.end(Result("provideRoamingNumber", value, invoke.id))
    assert invoke == Invoke("provideRoamingNumber", invoke.argument)
    return invoke.argument


def enquiry(vlr, mobile):
    return {"imsi": tbcd(mobile.imsi), "msc-Number": vlr.msc, "msisdn": e164(mobile.msisdn)}


@pytest.mark.parametrize("gmsc_version", [1, 2, 3], ids="from-v{}".format)
def test_a_call_gets_a_roaming_number(gmsc, vlr, mobile, gmsc_version):
    gmsc = replace(gmsc, version=gmsc_version)
    vlr.attach(mobile.imsi)
    dialogue = call(gmsc, e164(mobile.msisdn), {"networkSignalInfo": SPEECH})
    gateway = {"gmsc-Address": gmsc.number} if gmsc.version == vlr.version == 3 else {}
    assert provide_number(vlr) == enquiry(vlr, mobile) | {"networkSignalInfo": SPEECH} | gateway
    assert dialogue.outcome() == routed(gmsc, mobile.imsi, ("roamingNumber", ROAMING_NUMBER))


def test_the_details_of_a_call_reach_a_vlr_that_knows_them(gmsc, vlr, mobile):
    gmsc = replace(gmsc, version=3)
    details = {
        "callReferenceNumber": bytes(range(8)),
        "suppressionOfAnnouncement": NULL,
        "alertingPattern": b"\x05",
        "additionalSignalInfo": {"ext-ProtocolId": "ets-300356", "signalInfo": bytes.fromhex("1d038090a3")},
        "callPriority": 2,
    }
    vlr.attach(mobile.imsi)
    dialogue = call(gmsc, e164(mobile.msisdn), details)
    passed_on = details | {"gmsc-Address": gmsc.number} if vlr.version == 3 else {}
    assert provide_number(vlr) == enquiry(vlr, mobile) | passed_on
    assert dialogue.outcome() == routed(gmsc, mobile.imsi, ("roamingNumber", ROAMING_NUMBER))


@pytest.mark.parametrize("version", [3])
def test_a_vlr_that_asks_for_version_2_gets_it(gmsc, vlr, mobile):
    vlr.attach(mobile.imsi)
    dialogue = call(gmsc, e164(mobile.msisdn))
    vlr.asked("roamingNumberEnquiry")[0].refuse(map_context("roamingNumberEnquiry", 2))
    assert provide_number(replace(vlr, version=2)) == enquiry(vlr, mobile)
    assert dialogue.outcome() == routed(gmsc, mobile.imsi, ("roamingNumber", ROAMING_NUMBER))


@pytest.mark.parametrize(
    ("of_vlr", "of_hlr"),
    [
        ("absentSubscriber", "absentSubscriber"),
        ("facilityNotSupported", "facilityNotSupported"),
        ("noRoamingNumberAvailable", "systemFailure"),
    ],
)
def test_an_error_of_the_vlr_is_passed_on(gmsc, vlr, mobile, of_vlr, of_hlr):
    vlr.attach(mobile.imsi)
    dialogue = call(gmsc, e164(mobile.msisdn))
    asked, invoke = vlr.asked("roamingNumberEnquiry")
    asked.end(Error(of_vlr, id=invoke.id))
    assert dialogue.outcome() == [Error(of_hlr)]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_calls_that_the_hlr_refuses_itself(gmsc, mobile):
    for number, error in [
        ("4918358999999", "unknownSubscriber"),
        (mobile.msisdn, "absentSubscriber"),
        (mobile.fax, "teleserviceNotProvisioned"),
        (mobile.data, "bearerServiceNotProvisioned"),
    ]:
        assert call(gmsc, e164(number)).outcome() == [Error(error)]


@pytest.mark.parametrize("version", [3])
def test_optimal_routing_is_not_allowed(gmsc, mobile):
    assert call(gmsc, e164(mobile.msisdn), {"or-Interrogation": NULL}).outcome() == [Error("or-NotAllowed")]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_functional_number_is_forwarded_to_its_holder(node, gmsc, mobile, version):
    number = f"04921234{version}01"
    node.command("number", "set", number, mobile.msisdn)
    forwarding = {"forwardedToNumber": e164(mobile.msisdn), "forwardingOptions": b"\x0c"}
    expected = routed(gmsc, "262100000000000", ("forwardingData", forwarding))
    assert call(gmsc, b"\x81" + tbcd(number)).outcome() == expected
