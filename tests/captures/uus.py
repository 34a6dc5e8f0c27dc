"""Compares the user-to-user elements that `ffnd decode` finds in a capture with tshark's reading."""

import random
import struct
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

# A test of the library asserts that it makes exactly these.
MADE = Path(__file__).parents[2] / "crates/presentation/src/tests/elements.txt"
RANDOM_POSITIONS = 200
LINK_TYPE_MTP3 = 141
TIMEOUT_SECONDS = 60

# tshark's fields, and the keys of an item that must say the same.
PLAIN = {
    "elem_tag": "tag",
    "pfn.digits": "digits",
    "chpc.pl_call": "priority",
    "chpc.ack_cause": "code",
    "elda.height": "height_metres",
    "elda.speed": "speed_kmh",
    "elda.heading": "heading_degrees",
    "elda.e_time": "elapsed_seconds",
    "elda.distance": "distance",
    "present_dsd_alarm.loco_number": "engine",
}
LATITUDE = ("elda.lat.deg", "elda.lat.min", "elda.lat.sec", "elda.lat.hem")
LONGITUDE = ("elda.long.deg", "elda.long.min", "elda_long.sec", "elda_long.hem")
OTHERS = ("chpc.t_dur", "chpc.t_rel", "chpc.cause", "chpc.gref", "alert_controller.gref", "elda.scale")
FIELDS = (*PLAIN, *LATITUDE, *LONGITUDE, *OTHERS)
SCALES = ("10 cm", "1 m", "10 m", "no odometry")

# For each key, its values in the items of one frame.
Reading = dict[str, list[str]]
Decode = Callable[[Path], list[dict[str, Any]]]


def angles(row: Reading, fields: tuple[str, ...], if_set: str, if_clear: str) -> list[str]:
    return [
        f"{degrees}°{int(minutes):02}'{int(hundredths) / 100:05.2f}\"{if_set if bit in ('1', 'True') else if_clear}"
        for degrees, minutes, hundredths, bit in zip(*(row[field] for field in fields), strict=True)
    ]


def in_our_terms(row: Reading) -> Reading:
    return {key: row[field] for field, key in PLAIN.items()} | {
        "latitude": angles(row, LATITUDE, "N", "S"),
        "longitude": angles(row, LONGITUDE, "W", "E"),
        "scale": [SCALES[int(scale)] for scale in row["elda.scale"]],
        "duration_ms": [str(int(ticks) * 100) for ticks in row["chpc.t_dur"]],
        "since_end_ms": [str(int(ticks) * 100) for ticks in row["chpc.t_rel"]],
        "cause": [str(int(cause, 16)) for cause in row["chpc.cause"]],
        "group_call": row["chpc.gref"] + row["alert_controller.gref"],
    }


def read_by_tshark(capture: Path) -> dict[int, Reading]:
    command = ["tshark", "-n", "-r", str(capture), "-Y", "gsm-r-uus1", "-Tfields", "-eframe.number"]
    command += [f"-egsm-r-uus1.{field}" for field in FIELDS]
    done = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT_SECONDS, check=True)
    readings = {}
    for line in done.stdout.splitlines():
        frame, *cells = line.split("\t")
        row = {field: cell.split(",") if cell else [] for field, cell in zip(FIELDS, cells, strict=True)}
        readings[int(frame)] = in_our_terms(row)
    return readings


def differences(messages: list[dict[str, Any]], theirs: dict[int, Reading]) -> Iterator[str]:
    ours = {message["frame"]: message["uus"]["items"] for message in messages if "items" in message.get("uus", {})}
    if ours.keys() != theirs.keys():
        yield f"elements are in frames {sorted(ours)}, but for tshark in {sorted(theirs)}"
        return
    for frame, reading in theirs.items():
        for key, expected in reading.items():
            found = [str(item[key]) for item in ours[frame] if key in item]
            if found != expected:
                yield f"frame {frame}: {key} is {found}, but for tshark {expected}"


def compare(decode: Decode, capture: Path, at_least: int = 0) -> str | None:
    """What is wrong, if anything."""
    try:
        theirs = read_by_tshark(capture)
    except (OSError, subprocess.SubprocessError) as error:
        return f"tshark is needed, and failed: {error}"
    if len(theirs) < at_least:
        return f"tshark finds {len(theirs)} of {at_least} elements"
    return "; ".join(differences(decode(capture), theirs)) or None


def pcap_record(element: bytes) -> bytes:
    """A CONNECT, in BSSAP, in an SCCP DT1, in MTP3."""
    connect = b"\x83\x07" + element
    bssap = bytes([1, 0, len(connect)]) + connect
    frame = bytes.fromhex("03 02400000 06 000001 00 01") + bytes([len(bssap)]) + bssap
    return struct.pack("<4I", 0, 0, len(frame), len(frame)) + frame


def compare_made(decode: Decode) -> str | None:
    """The library's own elements, and positions of random bits."""
    bits = random.Random(6003)
    elements = [bytes.fromhex(line) for line in MADE.read_text(encoding="ascii").splitlines()]
    elements += [bytes.fromhex("7e 11 00 06 0e") + bits.randbytes(14) for _ in range(RANDOM_POSITIONS)]
    header = struct.pack("<IHH4I", 0xA1B2C3D4, 2, 4, 0, 0, 0xFFFF, LINK_TYPE_MTP3)
    with tempfile.TemporaryDirectory() as folder:
        capture = Path(folder) / "made.pcap"
        capture.write_bytes(header + b"".join(map(pcap_record, elements)))
        return compare(decode, capture, at_least=len(elements))
