"""pycrate and tshark do object to a message that is wrong."""

import pytest
from ffnd_interop.capture import Capture
from ffnd_interop.contexts import map_context, syntax_of

# roamingNotAllowed with the parameter of version 2, in a dialogue of version 3.
TCAP = (
    "643f49047e00005b6b2a2828060700118605010101a01d611b80020780a109060704000001000103a203020100a305a103020100"
    "6c0ba3090201010201080a0100"
)
M3UA = (
    "01000101000000800006000800000007021000700000006400000001030200000980030e1a0b12070012043366090000700c120600110494"
    f"81530000000141{TCAP}"
)


def test_pycrate_objects_to_the_parameter_of_another_version():
    with pytest.raises(AssertionError, match=TCAP):
        syntax_of(map_context("networkLocUp", 3)).decode(bytes.fromhex(TCAP))


def test_tshark_objects_to_it_too(tmp_path):
    capture = Capture(tmp_path / "wrong.pcap")
    capture.add(bytes.fromhex(M3UA))
    (objection,) = capture.objections()
    assert "Sequence expected" in objection
