"""mo-forwardSM, mt-forwardSM and forwardSM between the node's own subscribers (TS 103 418 5.4)."""

from datetime import UTC, datetime

import pytest
from ffnd_interop.components import Error, Result
from ffnd_interop.tpdus import CLASS, GSM7, OCTETS, UCS2, Content, Deliver, StatusReport, submit
from ffnd_interop.values import e164, tbcd

ROLES = ["smsc"]
# Within a test, only an alert brings a second attempt.
CONFIGURATION = '[smsc]\nretry = "1h"\nmax_for_a_number = 3\n'
HALT, TAKEN = Content("Halt at signal 12"), [Result()]
# TP-ST.
RECEIVED, NOT_OBTAINABLE, EXPIRED = 0x00, 0x43, 0x46


@pytest.fixture
def to(vlr, mobile, sender):
    """The number of `mobile`. Both mobiles are attached."""
    vlr.attach(mobile.imsi)
    vlr.attach(sender.imsi)
    return f"+{mobile.msisdn}"


def drive(mobile):
    """Makes it the driver of a train of its own. Gives the number without the international code."""
    number = f"2{mobile.msisdn[-5:]}01"
    mobile.node.load("numbers", {"functional_number": f"049{number}", "msisdn": mobile.msisdn})
    return number


def test_a_sender_without_a_function_is_shown_by_its_phone_number(msc, sender, mobile, to, version):
    before = datetime.now(UTC).replace(microsecond=0)
    assert msc.send(sender.msisdn, submit(to, HALT), {"imsi": tbcd(sender.imsi)} if version == 3 else {}) == TAKEN
    attempt = msc.attempt(mobile.imsi)
    delivered = attempt.succeed()
    assert delivered == Deliver(f"+{sender.msisdn}", HALT) and not attempt.follows_empty_begin
    assert before <= delivered.submitted <= datetime.now(UTC)


@pytest.mark.usefixtures("to")
def test_a_driver_is_shown_as_900_and_its_international_number_of_unknown_type(msc, sender, mobile):
    calling, called = drive(sender), drive(mobile)
    for dialled in (called, f"049{called}", f"900049{called}"):
        assert msc.send(sender.msisdn, submit(dialled, HALT)) == TAKEN
        assert msc.receive(mobile.imsi) == Deliver(f"900049{calling}", HALT)


@pytest.mark.parametrize(
    ("alphabet", "body"), [(GSM7, "Zug hält @ Gleis [3]"), (OCTETS, b"\x00\x1b\x7f\x80\xff"), (UCS2, "Поезд 列車")]
)
def test_each_alphabet_passes_unchanged_in_each_class(msc, sender, mobile, to, alphabet, body):
    schemes = [alphabet, *(alphabet | CLASS | it for it in range(4))]
    schemes += [0xF0 | alphabet | it for it in range(4) if alphabet != UCS2]
    for content in (Content(body, scheme, protocol=0x41) for scheme in schemes):
        assert msc.send(sender.msisdn, submit(to, content)) == TAKEN
        assert msc.receive(mobile.imsi) == Deliver(f"+{sender.msisdn}", content)


@pytest.mark.parametrize(("scheme", "unit", "room"), [(GSM7, "ä", 153), (OCTETS, b"\xa5", 134), (UCS2, "Ж", 67)])
def test_concatenated_parts_pass_unchanged_and_in_order(msc, sender, mobile, to, scheme, unit, room):
    parts = [Content(unit * length, scheme, (0xA7, 3, number)) for number, length in enumerate([room, room, 4], 1)]
    tpdus = [submit(to, part) for part in parts]
    assert [msc.send(sender.msisdn, tpdu) for tpdu in tpdus] == [TAKEN] * 3
    for part, tpdu, octets in zip(parts, tpdus, [140, 140, 10], strict=True):
        attempt = msc.attempt(mobile.imsi)
        assert attempt.succeed() == Deliver(f"+{sender.msisdn}", part)
        assert attempt.octets[-octets:] == tpdu[-octets:]


def test_140_octets_follow_an_empty_begin_in_both_directions(msc, sender, mobile, to):
    content, dialogue = Content(bytes(range(140)), OCTETS), msc.open()
    confirmation = dialogue.receive()
    assert (confirmation.kind, confirmation.components) == ("continue", [])
    dialogue.proceed(msc.forward(sender.msisdn, submit(to, content)))
    assert dialogue.outcome() == TAKEN
    attempt = msc.attempt(mobile.imsi)
    assert attempt.succeed() == Deliver(f"+{sender.msisdn}", content) and attempt.follows_empty_begin


@pytest.mark.parametrize("version", [3])
def test_no_length_needs_segments(msc, sender, mobile, to):
    for content in (Content(bytes(length), OCTETS) for length in range(90, 141)):
        assert msc.send(sender.msisdn, submit(to, content)) == TAKEN
        assert msc.receive(mobile.imsi).content == content


@pytest.mark.parametrize("dialled", ["29999901", "1200", "+15550100", "900"])
def test_a_free_number_a_short_code_and_a_number_of_no_network_are_refused(msc, sender, dialled):
    assert msc.send(sender.msisdn, submit(dialled, HALT)) == [msc.failure("invalidSME-Address")]


@pytest.mark.parametrize("stranger", ["4918358999999", "15550100"])
def test_a_stranger_is_refused(msc, to, stranger):
    assert msc.send(stranger, submit(to, HALT)) == [msc.failure("subscriberNotSC-Subscriber")]


def test_a_sender_that_is_attached_in_another_network_is_refused(msc, foreign_vlr, sender, mobile):
    foreign_vlr.attach(sender.imsi)
    assert msc.send(sender.msisdn, submit(f"+{mobile.msisdn}", HALT)) == [msc.failure("subscriberNotSC-Subscriber")]


def test_a_message_for_another_centre_is_refused(msc, sender, to):
    other = {"sm-RP-DA": ("serviceCentreAddressDA", e164("4918350000099"))}
    assert msc.send(sender.msisdn, submit(to, HALT), other) == [msc.failure("unknownServiceCentre")]


def test_a_message_without_a_sender_is_refused(msc, sender, to):
    assert msc.send(sender.msisdn, submit(to, HALT), {"sm-RP-OA": ("noSM-RP-OA", 0)}) == [Error("unexpectedDataValue")]


def test_a_command_is_refused(msc, sender):
    # SMS-COMMAND: an enquiry about message 7 to 123.
    assert msc.send(sender.msisdn, bytes.fromhex("02 08 00 00 07 038121f3 00")) == [Error("facilityNotSupported")]


def test_a_full_mailbox_refuses_more_and_empties_when_the_mobile_attaches(msc, vlr, sender, mobile):
    contents = [Content(f"Order {number}") for number in range(4)]
    outcomes = [msc.send(sender.msisdn, submit(f"+{mobile.msisdn}", it)) for it in contents]
    assert outcomes == [TAKEN] * 3 + [[msc.failure("sc-Congestion")]]
    vlr.attach(mobile.imsi)
    assert [msc.receive(mobile.imsi).content for _ in range(3)] == contents[:3]


@pytest.mark.usefixtures("to")
def test_the_sender_gets_a_status_report(msc, sender, mobile):
    dialled = drive(mobile)
    assert msc.send(sender.msisdn, submit(dialled, HALT, report_as=201)) == TAKEN
    delivered, report = msc.receive(mobile.imsi), msc.receive(sender.imsi)
    assert delivered == Deliver(f"+{sender.msisdn}", HALT, is_reported=True)
    assert (report, report.submitted) == (StatusReport(201, dialled, RECEIVED), delivered.submitted)


def test_a_final_failure_is_reported(msc, sender, mobile, to):
    for reference, error in enumerate([Error("illegalSubscriber"), Error("illegalEquipment")]):
        assert msc.send(sender.msisdn, submit(to, HALT, report_as=reference)) == TAKEN
        msc.attempt(mobile.imsi).fail(error)
        assert msc.receive(sender.imsi) == StatusReport(reference, to, NOT_OBTAINABLE)


def test_expiry_is_reported(msc, vlr, sender, mobile):
    vlr.attach(sender.imsi)
    assert msc.send(sender.msisdn, submit(f"+{mobile.msisdn}", HALT, report_as=9, seconds=1)) == TAKEN
    assert msc.receive(sender.imsi) == StatusReport(9, f"+{mobile.msisdn}", EXPIRED)


@pytest.mark.parametrize("reason", ["ms-Present", "memoryAvailable"])
def test_the_nodes_own_hlr_alerts_its_centre(msc, vlr, sender, mobile, to, reason):
    assert msc.send(sender.msisdn, submit(to, HALT)) == TAKEN
    msc.attempt(mobile.imsi).fail(msc.absence if reason == "ms-Present" else msc.failure("memoryCapacityExceeded"))
    mobile.node.wait_for_failed_attempt(to)
    assert vlr.ask("mwdMngt", "readyForSM", {"imsi": tbcd(mobile.imsi), "alertReason": reason}) == [Result()]
    assert msc.receive(mobile.imsi).content == HALT
