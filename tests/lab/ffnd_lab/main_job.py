"""Follow Me through osmo-stp, on each carrier of SCTP."""

import re
from pathlib import Path

from . import capture, examples
from .capture import UDP_PORT
from .checks import expect, note, wait_until
from .examples import edit
from .lab import FAR_ADDRESS, NEAR_ADDRESS, WIRE, Lab
from .machine import Machine
from .messages import address_string
from .parts import FIRST_DRIVER, SECOND_DRIVER, Node, Radio, Switch, start_stp

DRIVER, INTERCOM, ADDRESS_SYSTEM = "04921234501", "04921234507", "04921234508"
FIRST, SECOND = FIRST_DRIVER.msisdn, SECOND_DRIVER.msisdn
BULK, BULK_ANSWER = f"**214*{DRIVER}***BULK 02 07 08#", "11 03 01 07 08 00"
REGISTER = f"**214*{DRIVER}***#"
FORCE_OUT = f"##214*{DRIVER}*88*{FIRST}*#"
NOTIFICATION = f"##214*{DRIVER}*88*{SECOND}*#"
# The last question of all. Once its answer is in the capture, everything is.
LAST_NUMBER = "04929999901"


def on_kernel_sctp(lab: Lab) -> None:
    """The main job on kernel SCTP, with config/osmo-stp.cfg and config/combined.toml"""
    start_stp(lab, lab.far, examples.STP)
    config = examples.node_behind_stp()
    _prove(lab, lab.far, "lo", config, "kernel SCTP", "127.0.0.1", "127.0.0.1")


def on_raw_ip(lab: Lab) -> None:
    """The main job on user-space SCTP on raw IP"""
    _across_the_wire(lab, "user-space SCTP on raw IP", {})


def on_udp(lab: Lab) -> None:
    """The main job on user-space SCTP on UDP, against the kernel's encapsulation"""
    setting = "/proc/sys/net/sctp/udp_port"
    lab.far.script(f"echo {UDP_PORT} >{setting}")
    lab.cleanup.callback(lab.far.script, f"echo 0 >{setting}")
    changes = {
        'transport = "sctp"': 'transport = "sctp-udp"',
        ':2905"]': f':{UDP_PORT}"]',
        ':2906"]': f':{UDP_PORT}"]',
        "routing_context = 100": "routing_context = 100\nsctp = { local_port = 2906, peer_port = 2905 }",
    }
    _across_the_wire(lab, "user-space SCTP on UDP", changes)


def _across_the_wire(lab: Lab, carrier: str, changes: dict[str, str]) -> None:
    start_stp(lab, lab.far, edit(examples.STP, examples.STP_ACROSS_THE_WIRE))
    config = edit(examples.node_behind_stp(), examples.NODE_ACROSS_THE_WIRE | changes)
    _prove(lab, lab.near, WIRE, config, carrier, NEAR_ADDRESS, FAR_ADDRESS)


def _prove(
    lab: Lab,
    machine: Machine,
    device: str,
    config: str,
    carrier: str,
    own_address: str,
    stp_address: str,
) -> None:
    pcap = lab.results / "wire.pcap"
    dumpcap = capture.start_capture(machine, device, pcap)
    node = Node(lab, machine, config)
    node.wait_until_active()
    logged = node.process.wait_for("association up over ")
    expect("the carrier", logged.split(" over ")[1].split(" link=")[0], carrier)
    note(f"the node runs on {carrier}")

    link = ("--connect", f"{stp_address}:2905", "--node-point-code", 100)
    first = Switch(lab, machine, (*link, "--bind", f"{own_address}:2907"))
    other = ("--point-code", 201, "--global-title", examples.SECOND_SWITCH_TITLE)
    second = Switch(lab, machine, (*link, "--bind", f"{own_address}:2908", *other))
    _play(node, first, second)

    wait_until("the capture's last packet", lambda: _has_unknown_subscriber(pcap))
    node.process.stop()
    dumpcap.stop()
    _read_back(lab, pcap)


def _play(node: Node, first_switch: Switch, second_switch: Switch) -> None:
    first = Radio(first_switch, FIRST_DRIVER)
    expect(
        "the bulk registration",
        first.do(f"bulk {DRIVER} 07 08"),
        [f"{BULK} -> {BULK_ANSWER}", f"SIM {DRIVER} {INTERCOM} {ADDRESS_SYSTEM}"],
    )
    for version in (1, 2, 3):
        expect(f"a call in MAP v{version}", second_switch.call(DRIVER, version), FIRST)

    second = Radio(second_switch, SECOND_DRIVER)
    refused = second.do(f"register {DRIVER}")
    expect("the second driver", refused, [f"{REGISTER} -> 61", "SIM"])
    expect(
        "the take-over",
        second.do(f"take-over {DRIVER}"),
        [
            f"*#214*{DRIVER}***# -> 03 {FIRST}",
            f"{FORCE_OUT} -> 02",
            f"{REGISTER} -> 01",
            f"SIM {DRIVER}",
        ],
    )
    # What the radio's interrogations find in between depends on how far the take-over has come.
    heard = first.do("wait-for-notification 30s")
    expect(
        "the displaced radio",
        [heard[0], heard[-1]],
        [f"notified {NOTIFICATION}", f"SIM {INTERCOM} {ADDRESS_SYSTEM}"],
    )
    second.switch_off()

    node.process.kill()
    node.start()
    node.wait_until_active()
    for number, holder in {
        DRIVER: SECOND,
        INTERCOM: FIRST,
        ADDRESS_SYSTEM: FIRST,
        LAST_NUMBER: "unknownSubscriber",
    }.items():
        expect(f"a call to {number} after SIGKILL", second_switch.call(number), holder)
    first.switch_off()


def _has_unknown_subscriber(pcap: Path) -> bool:
    return re.search(rb"(?s)\xa3\x06\x02\x01.\x02\x01\x01", pcap.read_bytes()) is not None


def _read_back(lab: Lab, pcap: Path) -> None:
    capture.expect_well_formed(lab, pcap)
    texts, numbers, contexts = (
        "gsm_map.ussd_string",
        "gsm_map.ch.forwardedToNumber",
        "tcap.application_context_name",
    )
    packets = capture.read_fields(lab, pcap, texts, numbers, contexts)
    sent = {BULK, REGISTER, FORCE_OUT, NOTIFICATION}
    answered = {BULK_ANSWER, "61", f"03 {FIRST}", "02", "01"}
    # tshark shows the CR that pads a string of 8n-1 characters.
    found = {text.removesuffix("\\r") for text in capture.values(packets, texts)}
    expect("USSD texts that tshark misses", (sent | answered) - found, set())
    forwarded = capture.values(packets, numbers)
    holders = {address_string(it).hex() for it in (FIRST, SECOND)}
    expect("tshark's forwarded-to numbers", forwarded, holders)
    ussd_v2, routing_v2, routing_v3 = (f"0.4.0.0.1.0.{it}" for it in ("19.2", "5.2", "5.3"))
    named = capture.values(packets, contexts)
    expect("tshark's contexts", named, {ussd_v2, routing_v2, routing_v3})
    note(f"tshark read {len(packets)} packets and {len(found)} USSD texts, none malformed")
