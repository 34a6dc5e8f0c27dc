"""Reads the CAP arguments of a capture with tshark, in the words of `ffnd decode`."""

import subprocess
from collections.abc import Callable
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

TIMEOUT_SECONDS = 60
# Old switches speak CAP on other subsystems than 146.
SUBSYSTEMS = "146,152,200"
OPERATIONS = {"0": "initialDP", "20": "connect", "22": "releaseCall"}
ISUP_NATURES = {"1": "subscriber", "2": "unknown", "3": "national", "4": "international"}
ADDRESS_NATURES = {0: "unknown", 1: "international", 2: "national"}
PLANS = {0: "unknown", 1: "E.164"}
EVENTS = {"2": "collectedInfo", "3": "analyzedInformation", "12": "termAttemptAuthorized"}


def find(parent: Element, name: str) -> Element | None:
    return parent.find(f".//field[@name='{name}']")


def shown(field: Element) -> str:
    return field.get("show", "")


def nibbles(field: Element) -> str:
    """The digits of the field's octets, the low one of each first."""
    return "".join(octet[::-1] for octet in shown(field).split(":"))


def isup_number(field: Element) -> str:
    parts = {part.get("name", ""): shown(part) for part in field}
    (nature,) = (value for name, value in parts.items() if "nature_of_address" in name)
    digits = list(parts.values())[-1].removesuffix("F")
    return f"{digits} ({ISUP_NATURES.get(nature)})"


def address(field: Element) -> str:
    # From the octets: if the extension bit is clear, tshark takes the first two digits
    # of a called party BCD number for an octet 3a, which TS 24.008 10.5.4.7 has not.
    plan, nature, *digits = list(nibbles(field))
    kind = f"{ADDRESS_NATURES.get(int(nature, 16) & 7)}, {PLANS.get(int(plan, 16))}"
    return f"{''.join(digits).rstrip('f')} ({kind})"


def cell(field: Element) -> str:
    digits, octets = nibbles(field), shown(field).replace(":", "")
    mnc = (digits[4:6] + digits[3]).rstrip("f")
    return f"{digits[:3]}-{mnc}-{int(octets[6:10], 16)}-{int(octets[10:], 16)}"


# Our name of each field, tshark's, and how to word its value.
FIELDS: dict[str, tuple[str, Callable[[Element], str]]] = {
    "service_key": ("camel.serviceKey", shown),
    "event": ("camel.eventTypeBCSM", lambda field: str(EVENTS.get(shown(field)))),
    "called": ("camel.calledPartyNumber", isup_number),
    "called_bcd": ("camel.calledPartyBCDNumber", address),
    "calling": ("camel.callingPartyNumber", isup_number),
    "original_called": ("camel.originalCalledPartyID", isup_number),
    "redirecting": ("camel.redirectingPartyID", isup_number),
    "imsi": ("e212.imsi", shown),
    "cell": ("gsm_map.cellGlobalIdOrServiceAreaIdFixedLength", cell),
    "vlr": ("gsm_map.ms.vlr_number", address),
    "msc": ("camel.mscAddress", address),
    "destination": ("camel.CalledPartyNumber", isup_number),
    "cause": ("camel.cause_indicator", shown),
}


def arguments(capture: Path) -> list[dict[str, str]]:
    """The name and the fields of each invoke of OPERATIONS, in the order of the file."""
    command = ["tshark", "-n", "-Tpdml", "-o", f"camel.tcap.ssn:{SUBSYSTEMS}", "-r", str(capture)]
    done = subprocess.run(command, capture_output=True, timeout=TIMEOUT_SECONDS, check=True)
    found = []
    for invoke in fromstring(done.stdout).iterfind(".//field[@name='camel.invoke_element']"):
        code = find(invoke, "camel.local")
        if code is None or shown(code) not in OPERATIONS:
            continue
        fields = {"name": OPERATIONS[shown(code)]}
        for ours, (theirs, word) in FIELDS.items():
            if (field := find(invoke, theirs)) is not None:
                fields[ours] = word(field)
        found.append(fields)
    return found
