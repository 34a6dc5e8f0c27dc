"""reset goes to every VLR that the node knows, so it has a node of its own."""

from ffnd_interop.components import Invoke
from ffnd_interop.peers import HLR
from ffnd_interop.values import e164


def test_a_reset_is_in_version_2_for_any_vlr(node, vlr, mobile):
    vlr.attach(mobile.imsi)
    node.command("reset")
    dialogue, invoke = vlr.asked("reset", version=2)
    assert invoke == Invoke("reset", {"hlr-Number": e164(HLR.title)})
    dialogue.end()
