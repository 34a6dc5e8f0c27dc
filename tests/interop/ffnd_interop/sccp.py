# mypy: disable-error-code="import-not-found, import-untyped"
"""Connectionless SCCP, routed on global titles (Q.713; reassembly as in Q.714 4.1.1.2)."""

from dataclasses import dataclass
from typing import Any

from pycrate_mobile.SCCP import SCCPExtUnitData, SCCPUnitData, parse_SCCP

from .stp import Stp

# What MTP3 carries after its routing label.
LONGEST_MESSAGE = 268
INTERNATIONAL_E164 = {"TranslationType": 0, "NumberingPlan": 1, "NAI": 4}


@dataclass(frozen=True)
class Address:
    title: str
    ssn: int


@dataclass(frozen=True)
class Unitdata:
    called: Address
    calling: Address
    data: bytes
    segments: int = 1


def send(stp: Stp, unitdata: Unitdata) -> None:
    message = SCCPUnitData(val={"Data": {"Value": unitdata.data}})
    for name, address in (("CalledPartyAddr", unitdata.called), ("CallingPartyAddr", unitdata.calling)):
        message[name]["Value"].set_val({"AddrInd": {"GTInd": 4, "SSNInd": 1}, "SSN": address.ssn})
        title = message[name].get_gt()
        title.set_val(INTERNATIONAL_E164)
        title.set_addr_bcd(address.title)
    stp.send(message.to_bytes())


def receive(stp: Stp) -> Unitdata:
    """The next whole message. Its segments must follow one another."""
    parts = [_parse(stp.receive())]
    if isinstance(parts[0], SCCPExtUnitData):
        first = _segmentation(parts[0])
        parts += [_parse(stp.receive()) for _ in range(first["RemainingSeg"])]
        for index, part in enumerate(parts):
            expected = first | {"F": int(index == 0), "RemainingSeg": len(parts) - 1 - index}
            assert _segmentation(part) == expected, part
            assert part["ProtocolClass"]["Class"].get_val() == 1, f"segments may overtake each other: {part!r}"
    ((called, calling),) = {(_address(part["CalledPartyAddr"]), _address(part["CallingPartyAddr"])) for part in parts}
    return Unitdata(called, calling, b"".join(part["Data"]["Value"].get_val() for part in parts), len(parts))


def _parse(octets: bytes) -> Any:
    message, fault = parse_SCCP(octets, w_scmg=False)
    assert not fault and isinstance(message, SCCPUnitData | SCCPExtUnitData), f"bad SCCP: {octets.hex()}"
    assert len(octets) <= LONGEST_MESSAGE, f"too long for MTP3: {octets.hex()}"
    return message


def _segmentation(message: Any) -> dict[str, int]:
    return {field._name: field.get_val() for field in message["Opt"]["Segmentation"]["Segmentation"]}


def _address(party: Any) -> Address:
    title = party.get_gt()
    assert party["Value"]["AddrInd"]["RoutingInd"].get_val() == 0, f"not routed on its title: {party!r}"
    assert {name: title[name].get_val() for name in INTERNATIONAL_E164} == INTERNATIONAL_E164, party
    return Address(title.get_addr(), party["Value"]["SSN"].get_val())
