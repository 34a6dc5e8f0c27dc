"""Every configuration of the lab is an edit of the examples in config/."""

from .checks import require
from .lab import CHECKOUT, FAR_ADDRESS, NEAR_ADDRESS

SUBSCRIBERS = CHECKOUT / "config/subscribers.csv"
NODE = (CHECKOUT / "config/combined.toml").read_text()
STP = (CHECKOUT / "config/osmo-stp.cfg").read_text()
SECOND_SWITCH_TITLE = "4918350000008"
# The changes that put the STP on the far machine, and its peers on the near one.
STP_ACROSS_THE_WIRE = {
    "remote-ip 127.0.0.1": f"remote-ip {NEAR_ADDRESS}",
    "local-ip 127.0.0.1": f"local-ip {FAR_ADDRESS}",
}
NODE_ACROSS_THE_WIRE = {"127.0.0.1:2905": f"{FAR_ADDRESS}:2905", "127.0.0.1:2906": f"{NEAR_ADDRESS}:2906"}


def edit(text: str, changes: dict[str, str]) -> str:
    for old, new in changes.items():
        require(old in text, f"the example in config/ no longer has {old!r}")
        text = text.replace(old, new)
    return text


def node_behind_stp() -> str:
    """The node as osmo-stp.cfg says to set it up, with the route to the second switch."""
    commented = ["bind = ", "[[route]]", "prefix = ", "point_code = "]
    text = edit(NODE, {f"\n# {line}": f"\n{line}" for line in commented})
    return f'{text}\n[[route]]\nprefix = "{SECOND_SWITCH_TITLE}"\npoint_code = 201\n'


def node_listening_on_tcp(port: int) -> str:
    """The node with no STP: a switch of point code 200 connects to it."""
    changes = {
        'transport = "sctp"': 'transport = "tcp"',
        'connect = ["127.0.0.1:2905"]': f'listen = ["127.0.0.1:{port}"]',
        "peer_point_code = 1 ": "peer_point_code = 200 ",
        "routing_context = 100\n": "",
    }
    return edit(NODE, changes)
