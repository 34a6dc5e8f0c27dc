"""Captures packets on the wire, and reads them with tshark."""

import re
from pathlib import Path

from .checks import expect
from .lab import Lab
from .machine import Machine, Process

UDP_PORT = 9899
SMPP_PORT, SMPP_TLS_PORT = 2775, 3550
OUR_PORTS = f"(sctp port 2905) or (udp port {UDP_PORT}) or (tcp port {SMPP_PORT}) or (tcp port {SMPP_TLS_PORT})"
# Bundled messages share a packet, so a field can have several values.
VALUE_SEPARATOR = "|"


def start_capture(machine: Machine, device: str, path: Path) -> Process:
    # Through the shell, because dumpcap gives up the right to write in other users' folders.
    command = f'exec dumpcap -q -P -i {device} -f "{OUR_PORTS}" -w - >"$0"'
    capture = machine.start("dumpcap", "bash", "-c", command, path)
    capture.wait_for("^File: ")
    return capture


def _tshark(lab: Lab, path: Path, *options: str) -> list[str]:
    """The lines that have several fields."""
    settings = ["-o", "sctp.tsn_analysis:FALSE", "-o", "smpp.decode_sms_over_smpp:ASCII"]
    tshark = lab.near.start("tshark", "tshark", "-n", "-r", path, *settings, "-Tfields", "-e", "frame.number", *options)
    return [line for line in tshark.output() if "\t" in line]


def extract_signalling(lab: Lab, path: Path) -> Path:
    signalling = lab.results / "signalling.pcap"
    lab.near.run("tshark", "-nr", path, "-Y", "not tcp", "-w", signalling)
    return signalling


def extract_smpp(lab: Lab, path: Path, keys: Path) -> Path:
    """A capture of what the TCP connections carried: decrypted, in order, and each byte once.

    On the wire, tshark 4.0 looks for no SMPP in TLS, in a retransmission, or at a client's port of another protocol.
    """
    options = ["-d", f"tcp.port=={SMPP_TLS_PORT},tls", "-o", f"tls.keylog_file:{keys}"]
    options += ["-o", "tcp.reassemble_out_of_order:TRUE"]
    for port, layer in ((SMPP_PORT, "tcp"), (SMPP_TLS_PORT, "tls")):
        rows = _tshark(lab, path, "-Y", f"tcp.port == {port}", "-e", "tcp.stream")
        for stream in sorted({int(row.split()[1]) for row in rows}):
            options += ["-z", f"follow,{layer},raw,{stream}"]
    lines = lab.near.run("tshark", "-nqr", path, *options)
    records = [bytes.fromhex(line) for line in lines if re.fullmatch(r"\s*[0-9a-f]+", line)]
    dump, smpp = lab.write("smpp.txt", "".join(f"0000 {it.hex(' ')}\n" for it in records)), lab.results / "smpp.pcap"
    lab.near.run("text2pcap", "-q", "-T", f"{SMPP_TLS_PORT},{SMPP_PORT}", dump, smpp)
    return smpp


def read_fields(lab: Lab, path: Path, *fields: str) -> list[dict[str, list[str]]]:
    """For each packet, the values of each field."""
    options = [word for field in fields for word in ("-e", field)]
    rows = [line.split("\t")[1:] for line in _tshark(lab, path, "-E", f"aggregator={VALUE_SEPARATOR}", *options)]
    return [
        {field: cell.split(VALUE_SEPARATOR) if cell else [] for field, cell in zip(fields, row, strict=True)}
        for row in rows
    ]


def values(packets: list[dict[str, list[str]]], field: str) -> set[str]:
    return {value for packet in packets for value in packet[field]}


def expect_well_formed(lab: Lab, path: Path) -> None:
    """No packet is malformed, and no layer above SCTP or TCP draws a warning."""
    faulty = "_ws.malformed or ((m3ua or smpp) and _ws.expert.severity >= warning)"
    expect(f"faulty packets in {path}", _tshark(lab, path, "-Y", faulty, "-e", "_ws.expert.message"), [])
