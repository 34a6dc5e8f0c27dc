"""initialDPSMS, and each answer to it (TS 29.078 12)."""

from dataclasses import replace

import pytest
from ffnd_interop.components import Error, Invoke
from ffnd_interop.node import FOREIGN_SMS_CENTRE, SMS_CENTRE
from ffnd_interop.switch import typed
from ffnd_interop.values import e164

CONFIGURATION = '[[network]]\ninternational_code = "031"\nprefixes = "3184"\nmax_rate = 1\n'
pytestmark = [pytest.mark.usefixtures("railway"), pytest.mark.parametrize("phase", [3, 4])]


@pytest.mark.parametrize(("number", "centre"), [("04921234501", SMS_CENTRE), ("03321234501", FOREIGN_SMS_CENTRE)])
def test_a_functional_number_goes_to_the_centre_of_its_network(switch, number, centre):
    assert switch.send(number).outcome() == [Invoke("connectSMS", {"sMSCAddress": e164(centre)})]


@pytest.mark.parametrize(("code", "address"), [("1200", "+4918357000001#1200"), ("1300", "90004971234502#1300")])
def test_a_short_code_is_rewritten(switch, code, address):
    argument = {"destinationSubscriberNumber": typed(address), "sMSCAddress": e164(SMS_CENTRE)}
    assert switch.send(code).outcome() == [Invoke("connectSMS", argument)]


def test_a_phone_number_continues(switch):
    assert switch.send("+4930123456").outcome() == [Invoke("continueSMS")]


@pytest.mark.parametrize(("number", "cause"), [("04925432101", 1), ("1400", 1), ("03121234501", 21)])
def test_each_cause_of_a_release(switch, number, cause):
    assert switch.send(number).outcome() == [Invoke("releaseSMS", bytes([cause]))]


def test_a_trigger_without_a_number_is_an_error(switch):
    assert switch.send(None).outcome() == [Error("missingParameter")]


def test_a_network_over_its_rate_gets_a_system_failure(switch):
    dialogues = [replace(switch, title="31840000008").send("+4930123456") for _ in range(20)]
    outcomes = [it.outcome() for it in dialogues]
    assert [Error("systemFailure", "unavailableResources")] in outcomes
