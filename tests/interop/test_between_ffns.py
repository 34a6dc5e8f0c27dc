"""unstructuredSS-Request, from and to another FFN (TS 103 418 6.1)."""

import pytest
from ffnd_interop.components import Error, Invoke, Result
from ffnd_interop.contexts import map_open
from ffnd_interop.node import FOREIGN_SMS_CENTRE
from ffnd_interop.peers import HLR
from ffnd_interop.switch import isup_number, typed
from ffnd_interop.values import e164, ussd

pytestmark = pytest.mark.usefixtures("railway")
CONTEXT, REQUEST = "networkUnstructuredSs", "unstructuredSS-Request"


def ask(ffn, argument):
    return ffn.begin(CONTEXT, REQUEST, argument, map_open(e164(HLR.title), ffn.number)).outcome()


def take_question(ffn):
    """For 1200 in the foreign switch's cell. Gives the dialogue and the invoke id."""
    dialogue = ffn.accept(CONTEXT)
    begin = dialogue.receive()
    assert begin.control["user-information"] == map_open(ffn.number, e164(HLR.title))
    assert begin.components == [Invoke(REQUEST, ussd("*#214*FN:1200***CGI:D0,E,1A2B,3C4D#"))]
    return dialogue, begin.components[0].id


def answer(ffn, text):
    dialogue, invoke_id = take_question(ffn)
    dialogue.end(Result(REQUEST, ussd(text), invoke_id))


@pytest.mark.parametrize(
    ("question", "finding"),
    [
        ("FN:1200***CGI:106,A,1A2B,3C4D", "03 DN:4918357000001"),
        ("FN:1300***CGI:106,A,1A2B,3C4D", "03 FN:04971234502"),
        ("FN:1400***CGI:106,A,1A2B,3C4D", "41"),
        ("FN:04921234501***", "03 DN:491835900001"),
        ("FN:04925432101***", "42"),
        ("DN:491835900001***", "03 FN:04921234501"),
    ],
)
def test_the_node_answers(ffn, question, finding):
    assert ask(ffn, ussd(f"*#214*{question}#")) == [Result(REQUEST, ussd(finding))]


def test_questions_that_are_not_served(ffn):
    text = ussd("*#214*FN:04921234501***#")
    assert ask(ffn, ussd("*#100#")) == [Error("unexpectedDataValue")]
    assert ask(ffn, text | {"ussd-DataCodingScheme": b"\x44"}) == [Error("unknownAlphabet")]


@pytest.mark.parametrize("phase", [2, 3, 4])
def test_the_node_asks_for_a_roamers_call(ffn, foreign_switch):
    call = foreign_switch.call("1200")
    answer(ffn, "03 DN:33669700001")
    (invoke,) = call.outcome()
    (destination,) = invoke.argument["destinationRoutingAddress"]
    assert (invoke.operation, isup_number("CalledPartyNum", destination)["Num"]) == ("connect", "33669700001")


@pytest.mark.parametrize("phase", [3, 4])
def test_the_node_asks_for_a_roamers_short_message(ffn, foreign_switch):
    message = foreign_switch.send("1200")
    answer(ffn, "03 DN:33669700001")
    argument = {"destinationSubscriberNumber": typed("+33669700001#1200"), "sMSCAddress": e164(FOREIGN_SMS_CENTRE)}
    assert message.outcome() == [Invoke("connectSMS", argument)]


@pytest.mark.parametrize("phase", [3, 4])
def test_a_failing_ffn_releases_the_short_message(ffn, foreign_switch):
    message = foreign_switch.send("1200")
    dialogue, invoke_id = take_question(ffn)
    dialogue.end(Error("systemFailure", id=invoke_id))
    assert message.outcome() == [Invoke("releaseSMS", bytes([41]))]
