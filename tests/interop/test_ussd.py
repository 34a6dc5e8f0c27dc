"""processUnstructuredSS-Request and unstructuredSS-Notify, which have only version 2."""

from dataclasses import replace

import pytest
from ffnd_interop.components import Error, Invoke, Result
from ffnd_interop.contexts import map_open
from ffnd_interop.peers import HLR
from ffnd_interop.values import e164, e212, ussd

pytestmark = pytest.mark.parametrize("version", [2])
CONTEXT, REQUEST, NOTIFY = "networkUnstructuredSs", "processUnstructuredSS-Request", "unstructuredSS-Notify"


def begin_request(vlr, mobile, argument):
    return vlr.begin(CONTEXT, REQUEST, argument, map_open(e212(mobile.imsi), vlr.number))


def take_operation(peer, destination, expected):
    """Gives the dialogue and the invoke id."""
    dialogue = peer.accept(CONTEXT)
    begin = dialogue.receive()
    assert begin.control["user-information"] == map_open(destination, e164(HLR.title))
    assert begin.components == [expected]
    return dialogue, begin.components[0].id


def take_notification(vlr, mobile, text):
    dialogue, invoke_id = take_operation(vlr, e212(mobile.imsi), Invoke(NOTIFY, ussd(text)))
    dialogue.end(Result(id=invoke_id))


def request(vlr, mobile, argument):
    return begin_request(vlr, mobile, argument).outcome()


def test_follow_me_is_answered(vlr, mobile):
    for text, answer in [
        ("**214*04921234501***#", "01"),
        ("*#214*04921234501***#", f"03 {mobile.msisdn}"),
        ("##214*04921234501***#", "02"),
        ("*#214*04921234501***#", "62"),
    ]:
        assert request(vlr, mobile, ussd(text)) == [Result(REQUEST, ussd(answer))]


def test_requests_that_are_not_served(vlr, mobile):
    text = ussd("*#214*04921234501***#")
    assert request(vlr, mobile, ussd("*#100#")) == [Error("unexpectedDataValue")]
    assert request(vlr, mobile, text | {"ussd-DataCodingScheme": b"\x44"}) == [Error("unknownAlphabet")]
    assert vlr.ask(CONTEXT, REQUEST, text) == [Error("dataMissing")]


def test_a_mobile_is_told_that_it_has_lost_a_number(node, vlr, mobile):
    vlr.attach(mobile.imsi)
    assert request(vlr, mobile, ussd("**214*04925432101***#")) == [Result(REQUEST, ussd("01"))]
    node.command("number", "remove", "04925432101")
    take_notification(vlr, mobile, "##214*04925432101*88**#")


def test_the_notification_of_another_ffn_is_passed_on(ffn, vlr, mobile):
    text = "##214*03321234501*88**#"

    def notify():
        return ffn.begin(CONTEXT, NOTIFY, ussd(text), map_open(e164(mobile.msisdn), ffn.number))

    assert notify().outcome() == [Error("absentSubscriber")]
    vlr.attach(mobile.imsi)
    dialogue = notify()
    take_notification(vlr, mobile, text)
    assert dialogue.outcome() == [Result()]


@pytest.mark.parametrize("answer", [Result(REQUEST, ussd("01")), Error("systemFailure")], ids=["result", "error"])
def test_a_foreign_number_goes_to_its_ffn(ffn, vlr, mobile, answer):
    text, initiator = ussd("**214*03321234501***#"), e164(mobile.msisdn)
    dialogue = begin_request(vlr, mobile, text)
    relayed, invoke_id = take_operation(ffn, initiator, Invoke(REQUEST, text | {"msisdn": initiator}))
    relayed.end(replace(answer, id=invoke_id))
    assert dialogue.outcome() == [answer]
