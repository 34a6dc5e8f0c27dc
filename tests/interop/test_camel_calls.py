"""initialDP, and each answer to it (TS 29.078 11)."""

from dataclasses import replace

import pytest
from ffnd_interop.components import Error, Invoke, Reject
from ffnd_interop.contexts import CAP_CALLS
from ffnd_interop.switch import isup_cause, isup_number
from ffnd_interop.tcap import CONTEXT_NOT_SUPPORTED, control

CONFIGURATION = """
[[network]]
international_code = "031"
prefixes = "3184"
max_rate = 1

[scp.access]
open = "never"
rule = [{ from = "unregistered", to = "chief_conductor", allow = "never" }]
"""
pytestmark = pytest.mark.usefixtures("railway")
UNKNOWN, INTERNATIONAL = 2, 4
UNRECOGNISED_OPERATION = "invoke", 1


@pytest.fixture(params=[2, 3, 4])
def phase(request):
    return request.param


def number(digits, nature):
    return {"OE": len(digits) % 2, "NAI": nature, "NumPlan": 1, "Num": digits}


def instruction(switch, dialled, operation):
    (invoke,) = switch.call(dialled).outcome()
    assert invoke.operation == operation
    return invoke.argument


def destination(argument):
    (octets,) = argument.pop("destinationRoutingAddress")
    return isup_number("CalledPartyNum", octets)


def test_a_short_code_is_connected_to_a_phone(switch):
    argument = instruction(switch, "1200", "connect")
    assert destination(argument) == number("4918357000001", INTERNATIONAL) | {"INN": 0}
    assert argument == {}


@pytest.mark.parametrize(
    ("dialled", "to", "nature", "function"),
    [("21234501", "491835900001", INTERNATIONAL, "04921234501"), ("1300", "04971234502", UNKNOWN, "04971234502")],
    ids=["held", "free"],
)
def test_a_functional_number_is_the_original_called_party(switch, dialled, to, nature, function):
    argument = instruction(switch, dialled, "connect")
    assert destination(argument) == number(to, nature) | {"INN": 0}
    original = isup_number("OriginalCalledNum", argument.pop("originalCalledPartyID"))
    assert original == number(function, UNKNOWN) | {"AddrPresInd": 0}
    assert argument == {}


def test_a_phone_number_continues(switch):
    assert switch.call("+4930123456").outcome() == [Invoke("continue")]


def test_each_cause_of_a_release(node, switch):
    node.load("numbers", {"functional_number": "04921234510", "msisdn": "491835900001"})
    for dialled, cause in [("04925432101", 1), ("1400", 3), ("04921234510", 21)]:
        choice, octets = instruction(switch, dialled, "releaseCall")
        assert (choice, isup_cause(octets)) == ("allCallSegments", cause)


def test_a_trigger_without_a_number_is_an_error(switch):
    assert switch.call(None).outcome() == [Error("missingParameter")]


def test_a_network_over_its_rate_gets_a_system_failure(switch):
    dialogues = [replace(switch, title="31840000008").call("+4930123456") for _ in range(20)]
    outcomes = [it.outcome() for it in dialogues]
    assert [Error("systemFailure", "unavailableResources")] in outcomes


def test_an_operation_for_short_messages_is_rejected(switch):
    assert switch.begin(CAP_CALLS, "initialDPSMS", {}).outcome() == [Reject(UNRECOGNISED_OPERATION)]


def test_a_stranger_is_aborted(switch):
    answer = replace(switch, title="15550000008").call("1200").receive()
    assert (answer.kind, answer.control) == ("abort", {"abort-source": 0})


@pytest.mark.parametrize("phase", [1])
def test_phase_1_is_offered_phase_2(switch):
    answer = switch.call("1200").receive()
    assert (answer.kind, answer.control) == ("abort", control(CAP_CALLS[2], CONTEXT_NOT_SUPPORTED))
