"""sendAuthenticationInfo, with every vector computed again by a card."""

import pytest
from ffnd_interop.components import Error, Result
from ffnd_interop.milenage import Card
from ffnd_interop.values import tbcd

# TS 35.208, test set 1.
CARD = Card(bytes.fromhex("465b5ce8b199b49faa5f0a2ee238a6bc"), bytes.fromhex("cd63cb71954a9f4e48a5994e37a02baf"))
KEYS = {"k": CARD.k.hex(), "opc": CARD.opc.hex()}
INDEX_BITS = 5
only_in_version_3 = pytest.mark.parametrize("version", [3])


def request(vlr, imsi, count=1, further=None):
    argument = {"imsi": tbcd(imsi), "numberOfRequestedVectors": count} | (further or {})
    return vlr.begin("infoRetrieval", "sendAuthenticationInfo", argument if vlr.version == 3 else tbcd(imsi))


def sequence_numbers(components):
    """Of a result's quintuplets, each of which must be the card's."""
    (result,) = components
    kind, quintuplets = result.value["authenticationSetList"]
    numbers = [CARD.sqn_in(it["rand"], it["autn"]) for it in quintuplets]
    assert kind == "quintupletList"
    assert quintuplets == [CARD.quintuplet(it["rand"], sqn) for it, sqn in zip(quintuplets, numbers, strict=True)]
    assert len({it["rand"] for it in quintuplets}) == len(quintuplets)
    return numbers


def test_the_card_gives_the_published_values():
    rand, sqn, amf = bytes.fromhex("23553cbe9637a89d218ae64dae47bf35"), 0xFF9BB4D0B607, b"\xb9\xb9"
    assert {name: value.hex() for name, value in CARD.quintuplet(rand, sqn, amf).items()} == {
        "rand": rand.hex(),
        "xres": "a54211d5e3ba50bf",
        "ck": "b40ba9a3c58b2a05bbf0d987b21bf8cb",
        "ik": "f769bcd751044604127672711c6d3441",
        "autn": f"{sqn ^ 0xAA689C648370:012x}b9b94a9ffac354dfafb3",
    }
    assert CARD.out1(rand, sqn, amf)[8:].hex() == "01cfaf9ec4e871e9"
    assert CARD.auts(rand, 0)[:6].hex() == "451e8beca43b"


@only_in_version_3
@pytest.mark.parametrize("count", range(1, 6))
def test_quintuplets_come_in_segments_if_there_are_several(vlr, mobile, count):
    mobile.provision(**KEYS)
    answer = request(vlr, mobile.imsi, count).receive()
    numbers = sequence_numbers(answer.components)
    assert (answer.kind, answer.segments > 1, len(numbers)) == ("end", count > 1, count)
    numbers += sequence_numbers(request(vlr, mobile.imsi).outcome())
    counters = [sqn >> INDEX_BITS for sqn in numbers]
    assert counters == sorted(set(counters)) and counters[0] > 0


@only_in_version_3
def test_only_the_card_can_resynchronise(vlr, mobile):
    mobile.provision(**KEYS)
    rand, ahead = bytes(range(16)), 1_000_000

    def counter_after(card):
        token = {"re-synchronisationInfo": {"rand": rand, "auts": card.auts(rand, ahead << INDEX_BITS)}}
        (sqn,) = sequence_numbers(request(vlr, mobile.imsi, further=token).outcome())
        return sqn >> INDEX_BITS

    assert counter_after(Card(bytes(16), CARD.opc)) < ahead
    assert counter_after(CARD) == ahead + 1


@pytest.mark.parametrize(("version", "card", "count"), [(2, "usim", 4), (2, "sim", 4), (3, "sim", 5)])
def test_triplets(vlr, mobile, version, card, count):
    mobile.provision(**KEYS)
    mobile.set_profile(card=card)
    answer = request(vlr, mobile.imsi, 5).receive()
    (result,) = answer.components
    kind, triplets = result.value["authenticationSetList"] if version == 3 else ("tripletList", result.value)
    assert (answer.kind, kind, len({it["rand"] for it in triplets})) == ("end", "tripletList", count)
    assert triplets == [CARD.triplet(it["rand"]) for it in triplets]
    assert version == 3 or answer.segments == 1


def test_a_subscriber_without_keys_gets_no_vectors(vlr, mobile, version):
    expected = Result("sendAuthenticationInfo", {}) if version == 3 else Result()
    assert request(vlr, mobile.imsi).outcome() == [expected]


def test_a_stranger_is_unknown(vlr):
    assert request(vlr, "262109999999999").outcome() == [Error("unknownSubscriber")]


def test_a_barred_network_gets_no_vectors(foreign_vlr, mobile):
    mobile.provision(**KEYS)
    mobile.set_profile(roaming="none")
    assert request(foreign_vlr, mobile.imsi).outcome() == [Error("unexpectedDataValue")]


@only_in_version_3
def test_an_sgsn_gets_no_vectors(vlr, mobile):
    mobile.provision(**KEYS)
    answer = request(vlr, mobile.imsi, further={"requestingNodeType": "sgsn"})
    assert answer.outcome() == [Error("unexpectedDataValue")]


def test_another_key_file_is_a_system_failure(node, vlr, mobile):
    mobile.provision(**KEYS)
    key_file = node.folder / "ffnd.key"
    hidden = key_file.rename(node.folder / "hidden.key")
    try:
        key_file.write_text("ab" * 32)
        node.reload()
        assert request(vlr, mobile.imsi).outcome() == [Error("systemFailure")]
    finally:
        hidden.rename(key_file)
        node.reload()
