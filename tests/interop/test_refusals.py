"""Dialogues and operations that the node does not serve, and peers that do not answer."""

from dataclasses import replace

import pytest
from ffnd_interop.components import Error, Reject
from ffnd_interop.contexts import map_context
from ffnd_interop.tcap import CONTEXT_NOT_SUPPORTED, control
from ffnd_interop.values import tbcd

CONFIGURATION = '[follow_me]\nanswer_timeout = "300ms"\n'
UNRECOGNISED_OPERATION = "invoke", 1


@pytest.mark.parametrize("version", [2])
def test_an_unknown_context_is_refused(vlr):
    answer = vlr.begin("networkFunctionalSs", "interrogateSS", {"ss-Code": b"\x21"}).receive()
    refusal = control(map_context("networkFunctionalSs", 2), CONTEXT_NOT_SUPPORTED)
    assert (answer.kind, answer.control) == ("abort", refusal)


@pytest.mark.parametrize("version", [3])
def test_a_later_version_is_offered_version_3(vlr, mobile):
    answer = replace(vlr, version=4).update_location(mobile.imsi).receive()
    assert (answer.kind, answer.control) == ("abort", control(map_context("networkLocUp", 3), CONTEXT_NOT_SUPPORTED))


def test_an_operation_of_another_context_is_rejected(vlr, mobile):
    assert vlr.ask("msPurging", "restoreData", {"imsi": tbcd(mobile.imsi)}) == [Reject(UNRECOGNISED_OPERATION)]


def test_a_vlr_that_does_not_answer_gets_a_system_failure(vlr, mobile):
    dialogue = vlr.update_location(mobile.imsi)
    assert [it.operation for it in dialogue.receive().components] == ["insertSubscriberData"]
    assert dialogue.outcome() == [Error("systemFailure")]
