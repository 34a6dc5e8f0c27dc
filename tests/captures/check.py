#!/usr/bin/env python3
"""Checks `ffnd decode` against real traffic, which is not part of the project.

FOLDER holds m3ua.tsv, sccp.tsv and tcap.tsv, each with a heading and the columns
`name` and `hex`, and any number of *.pcap files. Every row must decode at its layer.
tcap.tsv also has the expected `type`, `otid`, `dtid`, `ac`, `codes` and `ussd`.
The CAP arguments in the pcap files must have the values that tshark reads.
"""

import argparse
import csv
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any

import tshark_cap
import uus

LAYERS = ("m3ua", "sccp", "tcap")
TIMEOUT_SECONDS = 60
# Whether a file holds SIGTRAN is not left to the decoder under test. This finds
# an SCTP DATA chunk of M2UA or M3UA, or the header of a pcap file of MTP3.
SIGNALLING = re.compile(
    rb"\x00[\x00-\x0f].{10}\x00\x00\x00[\x02\x03]\x01\x00"
    rb"|\A\xd4\xc3\xb2\xa1.{16}\x8d\x00\x00\x00"
    rb"|\A\xa1\xb2\xc3\xd4.{16}\x00\x00\x00\x8d",
    re.DOTALL,
)

Message = dict[str, Any]
# The name of a check, and what is wrong if it failed.
Verdict = tuple[str, str | None]


class DecodeError(Exception):
    """The command failed, or printed something other than JSON."""


def decode(ffnd: Path, *arguments: str) -> list[Message]:
    try:
        done = subprocess.run(
            [ffnd, "decode", *arguments, "--json"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=TIMEOUT_SECONDS,
            check=False,
        )
        if done.returncode != 0:
            complaint = done.stderr.decode(errors="replace").strip()
            raise DecodeError(f"exit status {done.returncode}: {complaint}")
        printed = [json.loads(line) for line in done.stdout.splitlines()]
    except (OSError, subprocess.TimeoutExpired, ValueError) as error:
        raise DecodeError(str(error)) from error
    messages = [message for message in printed if "totals" not in message]
    for message in messages:
        if message.get("fault"):
            raise DecodeError(message["fault"])
    return messages


def tcap_columns(tcap: Message) -> dict[str, str]:
    components = tcap.get("components", [])
    return {
        "type": tcap.get("type", ""),
        "otid": tcap.get("otid", ""),
        "dtid": tcap.get("dtid", ""),
        "ac": tcap.get("context", ""),
        "codes": ",".join(f"{c['type']}:{c.get('code', '-')}" for c in components),
        "ussd": ",".join(c["ussd"] for c in components if "ussd" in c),
    }


def check_row(ffnd: Path, layer: str, row: dict[str, str]) -> str | None:
    try:
        messages = decode(ffnd, row.get("hex", ""), "--layer", layer)
    except DecodeError as error:
        return str(error)
    if len(messages) != 1 or layer not in messages[0]:
        return f"expected one message with the layer {layer}"
    if layer != "tcap":
        return None
    differences = [
        f"{column} is {found!r}, not {row.get(column)!r}"
        for column, found in tcap_columns(messages[0]["tcap"]).items()
        if found != row.get(column)
    ]
    return "; ".join(differences) or None


def check_table(ffnd: Path, folder: Path, layer: str) -> Iterator[Verdict]:
    table = folder / f"{layer}.tsv"
    try:
        lines = table.read_text(encoding="utf-8").splitlines()
    except (OSError, UnicodeDecodeError) as error:
        yield table.name, str(error)
        return
    reader = csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE, restval="")
    rows = list(reader)
    if not rows:
        yield table.name, "it has no rows"
    for row in rows:
        yield f"{table.name} {row.get('name')}", check_row(ffnd, layer, row)


def check_captures(ffnd: Path, folder: Path) -> Iterator[Verdict]:
    for capture in sorted(folder.glob("*.pcap")):
        try:
            if decode(ffnd, str(capture)):
                yield capture.name, None
            elif SIGNALLING.search(capture.read_bytes()):
                yield capture.name, "none of its messages was found"
            else:
                print(f"{capture.name} holds no SIGTRAN")
        except DecodeError as error:
            yield capture.name, str(error)


def cap_arguments(messages: list[Message]) -> list[dict[str, str]]:
    keys = {"name", *tshark_cap.FIELDS}
    return [
        {key: str(value) for key, value in component.items() if key in keys}
        for message in messages
        for component in message.get("tcap", {}).get("components", [])
        if component.get("name") in tshark_cap.OPERATIONS.values()
    ]


def check_cap(ffnd: Path, folder: Path) -> Iterator[Verdict]:
    for capture in sorted(folder.glob("*.pcap")):
        try:
            ours = cap_arguments(decode(ffnd, str(capture)))
            theirs = tshark_cap.arguments(capture)
        except (DecodeError, OSError, subprocess.SubprocessError) as error:
            yield f"{capture.name} CAP", str(error)
            continue
        for place, (found, expected) in enumerate(zip_longest(ours, theirs), 1):
            fault = None if found == expected else f"{found}, but tshark reads {expected}"
            yield f"{capture.name} CAP argument {place}", fault


def check_elements(ffnd: Path, folder: Path) -> Iterator[Verdict]:
    def read(capture: Path) -> list[Message]:
        return decode(ffnd, str(capture))

    try:
        yield "the library's user-to-user elements", uus.compare_made(read)
        for capture in sorted(folder.glob("*.pcap")):
            yield f"user-to-user elements of {capture.name}", uus.compare(read, capture)
    except DecodeError as error:
        yield "user-to-user elements", str(error)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ffnd", type=Path, metavar="PATH/TO/ffnd")
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    ffnd, folder = arguments.ffnd.absolute(), arguments.folder.absolute()

    verdicts = [v for layer in LAYERS for v in check_table(ffnd, folder, layer)]
    verdicts += check_captures(ffnd, folder)
    verdicts += check_cap(ffnd, folder)
    verdicts += check_elements(ffnd, folder)
    failures = [(name, fault) for name, fault in verdicts if fault is not None]
    for name, fault in failures:
        print(f"FAIL {name}: {fault}")
    print(f"{len(verdicts) - len(failures)} passed, {len(failures)} failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
