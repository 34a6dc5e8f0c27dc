# mypy: disable-error-code="import-not-found, import-untyped"
"""The TPDUs of short messages (TS 23.040 9.2.2). A number is international with `+`, or else of no known type."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from typing import Any

from pycrate_mobile.TS23038 import encode_7b
from pycrate_mobile.TS23040_SMS import SMS_DELIVER, SMS_STATUS_REPORT, SMS_SUBMIT

# TP-DCS. A class is added to CLASS, and that to an alphabet.
GSM7, OCTETS, UCS2, CLASS = 0x00, 0x04, 0x08, 0x10
UNKNOWN, INTERNATIONAL, E164 = 0, 1, 1
CONCATENATION = 0
# TP-VPF 1, and in it the format that counts seconds.
ENHANCED, SECONDS = 1, 2


@dataclass(frozen=True)
class Content:
    body: str | bytes
    scheme: int = GSM7
    # The reference, the count of parts, and the number of this one.
    part: tuple[int, ...] | None = None
    protocol: int = 0


@dataclass(frozen=True)
class Deliver:
    originator: str
    content: Content
    is_reported: bool = False
    submitted: datetime | None = field(default=None, compare=False)


@dataclass(frozen=True)
class StatusReport:
    reference: int
    recipient: str
    status: int
    submitted: datetime | None = field(default=None, compare=False)


def submit(to: str, content: Content, report_as: int | None = None, seconds: int | None = None) -> bytes:
    """With `report_as`, it has this reference and asks for a status report. `seconds` is its validity."""
    flags = {"TP_UDHI": bool(content.part), "TP_SRR": report_as is not None, "TP_VPF": ENHANCED if seconds else 0}
    tpdu = SMS_SUBMIT(val={name: int(value) for name, value in flags.items()} | {"TP_MR": report_as or 0})
    tpdu["TP_DA"]["Type"].set_val(INTERNATIONAL if to.startswith("+") else UNKNOWN)
    tpdu["TP_DA"]["Num"].encode(to.removeprefix("+"))
    tpdu["TP_PID"].from_bytes(bytes([content.protocol]))
    tpdu["TP_DCS"].from_bytes(bytes([content.scheme]))
    if seconds:
        tpdu["TP_VPe"].from_bytes(bytes([SECONDS, seconds]).ljust(7, b"\0"))
    data = tpdu["TP_UD"]
    if content.part:
        data["UDH"]["UDH"].set_val([{"T": CONCATENATION, "V": list(content.part)}])
    data["UD"].set_val(content.body)
    if isinstance(content.body, str) and not content.scheme & UCS2:
        # pycrate would count seven spare bits as a character.
        data["UDL"].set_val(encode_7b(content.body)[1] + 7 * bool(content.part))
    return bytes(tpdu.to_bytes())


def read(octets: bytes) -> Deliver | StatusReport:
    tpdu = {0: SMS_DELIVER, 2: SMS_STATUS_REPORT}[octets[0] & 3]()
    tpdu.from_bytes(octets)
    assert tpdu.to_bytes() == octets, f"pycrate reads {octets.hex()} as {tpdu!r}"
    submitted = _time(tpdu["TP_SCTS"])
    if isinstance(tpdu, SMS_STATUS_REPORT):
        assert submitted <= _time(tpdu["TP_DT"]), tpdu
        return StatusReport(tpdu["TP_MR"].get_val(), _number(tpdu["TP_RA"]), tpdu["TP_ST"].get_val(), submitted)
    data, part = tpdu["TP_UD"], None
    if tpdu["TP_UDHI"].get_val():
        ((kind, _, values),) = data["UDH"]["UDH"].get_val()
        assert kind == CONCATENATION, tpdu
        part = tuple(values)
    content = Content(data["UD"].decode(), tpdu["TP_DCS"].to_bytes()[0], part, tpdu["TP_PID"].to_bytes()[0])
    return Deliver(_number(tpdu["TP_OA"]), content, bool(tpdu["TP_SRI"].get_val()), submitted)


def _number(address: Any) -> str:
    assert address["NumberingPlan"].get_val() == E164, address
    return {UNKNOWN: "", INTERNATIONAL: "+"}[address["Type"].get_val()] + str(address["Num"].decode())


def _time(stamp: Any) -> datetime:
    (year, month, day, hour, minute, second, *_), hours = stamp.decode()
    return datetime(year, month, day, hour, minute, second, tzinfo=timezone(timedelta(hours=hours)))
