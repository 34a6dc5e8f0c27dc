"""Captures packets on the wire, and reads them with tshark."""

from pathlib import Path

from .checks import expect
from .lab import Lab
from .machine import Machine, Process

UDP_PORT = 9899
OUR_PORTS = f"(sctp port 2905) or (udp port {UDP_PORT})"
# Bundled messages share a packet, so a field can have several values.
VALUE_SEPARATOR = "|"


def start_capture(machine: Machine, device: str, path: Path) -> Process:
    # Through the shell, because dumpcap gives up the right to write in other users' folders.
    command = f'exec dumpcap -q -P -i {device} -f "{OUR_PORTS}" -w - >"$0"'
    capture = machine.start("dumpcap", "bash", "-c", command, path)
    capture.wait_for("^File: ")
    return capture


def read_fields(lab: Lab, path: Path, *fields: str) -> list[dict[str, list[str]]]:
    """For each packet, the values of each field."""
    options = ["-o", "sctp.tsn_analysis:FALSE", "-E", f"aggregator={VALUE_SEPARATOR}"]
    options += [word for field in ("frame.number", *fields) for word in ("-e", field)]
    tshark = lab.near.start("tshark", "tshark", "-n", "-r", path, "-Tfields", *options)
    rows = [line.split("\t")[1:] for line in tshark.output() if "\t" in line]
    return [
        {field: cell.split(VALUE_SEPARATOR) if cell else [] for field, cell in zip(fields, row, strict=True)}
        for row in rows
    ]


def values(packets: list[dict[str, list[str]]], field: str) -> set[str]:
    return {value for packet in packets for value in packet[field]}


def expect_well_formed(lab: Lab, path: Path) -> None:
    """No packet is malformed, and no layer above SCTP draws a warning."""
    faulty = "_ws.malformed or (m3ua and _ws.expert.severity >= warning)"
    lines = lab.near.start(
        "tshark", "tshark", "-n", "-r", path, "-o", "sctp.tsn_analysis:FALSE",
        "-Y", faulty, "-Tfields", "-e", "frame.number", "-e", "_ws.expert.message",
    ).output()  # fmt: skip
    expect(f"faulty packets in {path}", [line for line in lines if "\t" in line], [])
