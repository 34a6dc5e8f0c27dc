"""The SMS centre towards another network: sendRoutingInfoForSM, reportSM-DeliveryStatus and alertServiceCentre."""

from dataclasses import dataclass

import pytest
from ffnd_interop.components import Error, Invoke, Reject, Result
from ffnd_interop.contexts import map_context
from ffnd_interop.msc import CENTRE, Msc, accept_from_centre
from ffnd_interop.node import SMS_CENTRE
from ffnd_interop.peers import HLR, MSC_SSN, MapPeer
from ffnd_interop.sccp import Address
from ffnd_interop.tpdus import Content, Deliver, StatusReport, submit
from ffnd_interop.values import bits, e164, tbcd, ussd

ROLES = ["smsc"]
# Within a test, only an alert brings a second attempt.
CONFIGURATION = '[smsc]\nretry = "1h"\n'
HALT, TAKEN, IMSI = Content("Halt at signal 12"), [Result()], "208140000000001"


@dataclass(frozen=True)
class Hlr(MapPeer):
    """Reached by the number of its one subscriber."""

    msc: Msc

    @property
    def subscriber(self):
        return f"+{self.address.title}"

    @property
    def parties(self):
        return {"msisdn": self.number, "serviceCentreAddress": e164(SMS_CENTRE)}

    def expect(self, operation, further):
        dialogue = accept_from_centre(self, "shortMsgGateway")
        (invoke,) = dialogue.receive().components
        assert invoke == Invoke(operation, self.parties | further)
        return dialogue, invoke.id

    def route(self, priority=False):
        dialogue, invoke_id = self.expect("sendRoutingInfoForSM", {"sm-RP-PRI": priority})
        msc = self.msc.number
        location = {"networkNode-Number": msc} if self.version == 3 else {"locationInfo": ("msc-Number", msc)}
        value = {"imsi": tbcd(IMSI), "locationInfoWithLMSI": location}
        dialogue.end(Result("sendRoutingInfoForSM", value, invoke_id))

    def refuse(self, error, *further):
        dialogue, invoke_id = self.expect("sendRoutingInfoForSM", {"sm-RP-PRI": False})
        dialogue.end(Error(error.name, id=invoke_id), *further)

    def hear(self, outcome):
        dialogue, invoke_id = self.expect("reportSM-DeliveryStatus", {"sm-DeliveryOutcome": outcome})
        dialogue.end(Result(id=invoke_id))

    def alert(self):
        invoke = Invoke("alertServiceCentre", self.parties)
        assert self.network.begin(self.address, CENTRE, map_context("shortMsgAlert", 2), invoke).outcome() == [Result()]


@pytest.fixture
def hlr(network, version, sender):
    msc = Msc(network, Address("336690000017", MSC_SSN), version)
    return Hlr(network, Address(f"336698{sender.msisdn[-5:]}", HLR.ssn), version, msc)


def test_the_hlr_says_where_to_deliver(msc, hlr, sender):
    assert msc.send(sender.msisdn, submit(hlr.subscriber, HALT)) == TAKEN
    hlr.route()
    assert hlr.msc.receive(IMSI) == Deliver(f"+{sender.msisdn}", HALT)


@pytest.mark.parametrize("outcome", ["absentSubscriber", "memoryCapacityExceeded"])
def test_the_hlr_is_told_of_a_failure_and_its_alert_brings_the_message(msc, hlr, sender, outcome):
    assert msc.send(sender.msisdn, submit(hlr.subscriber, HALT)) == TAKEN
    hlr.route()
    hlr.msc.attempt(IMSI).fail(msc.absence if outcome == "absentSubscriber" else msc.failure(outcome))
    hlr.hear(outcome)
    hlr.alert()
    hlr.route(priority=True)
    assert hlr.msc.receive(IMSI).content == HALT
    hlr.hear("successfulTransfer")


def test_a_mobile_that_its_hlr_knows_to_be_absent_gets_the_message_after_the_alert(msc, hlr, sender):
    assert msc.send(sender.msisdn, submit(hlr.subscriber, HALT)) == TAKEN
    hlr.refuse(msc.absence, Invoke("informServiceCentre", {"mw-Status": bits("010000")}, id=2))
    hlr.alert()
    hlr.route(priority=True)
    assert hlr.msc.receive(IMSI).content == HALT
    hlr.hear("successfulTransfer")


def test_an_unknown_subscriber_is_reported(msc, vlr, hlr, sender):
    vlr.attach(sender.imsi)
    assert msc.send(sender.msisdn, submit(hlr.subscriber, HALT, report_as=5)) == TAKEN
    hlr.refuse(Error("unknownSubscriber"))
    assert msc.receive(sender.imsi) == StatusReport(5, hlr.subscriber, 0x43)


def answer_for_train(ffn, finding):
    dialogue, invoke = ffn.asked("networkUnstructuredSs")
    assert invoke == Invoke("unstructuredSS-Request", ussd("*#214*FN:03321234501***#"))
    dialogue.end(
        Result(invoke.operation, ussd(finding), invoke.id) if finding else Error("systemFailure", id=invoke.id)
    )


def test_a_foreign_train_is_found_by_its_ffn(msc, ffn, hlr, sender):
    dialogue, finding = msc.open(msc.forward(sender.msisdn, submit("90003321234501", HALT))), hlr.address.title
    answer_for_train(ffn, f"03 DN:{finding}")
    assert dialogue.outcome() == TAKEN
    answer_for_train(ffn, f"03 DN:{finding}")
    hlr.route()
    assert hlr.msc.receive(IMSI).content == HALT


@pytest.mark.parametrize("finding", ["42", None])
def test_a_foreign_train_that_is_not_found_is_refused(msc, ffn, sender, finding):
    dialogue = msc.open(msc.forward(sender.msisdn, submit("90003321234501", HALT)))
    answer_for_train(ffn, finding)
    assert dialogue.outcome() == [msc.failure("invalidSME-Address") if finding else Error("systemFailure")]


@pytest.mark.parametrize("version", [2])
def test_an_alert_of_version_1_is_rejected(hlr):
    invoke = Invoke("alertServiceCentreWithoutResult", hlr.parties)
    dialogue = hlr.network.begin(hlr.address, CENTRE, map_context("shortMsgAlert", 1), invoke)
    assert dialogue.outcome() == [Reject(("invoke", 1))]
