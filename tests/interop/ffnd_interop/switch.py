# mypy: disable-error-code="import-not-found, import-untyped"
"""A switch that speaks CAP to the node's SCP, and the ISUP values inside CAP (Q.763 3.9, 3.39; Q.850)."""

from dataclasses import dataclass
from typing import Any

from pycrate_mobile import ISUP
from pycrate_mobile.TS24008_IE import PLMN

from .components import Invoke
from .contexts import CAP_CALLS, CAP_SMS, Context
from .node import GLOBAL_TITLE
from .sccp import Address
from .tcap import Dialogue, Network
from .values import e164, tbcd

CAP_SSN = 146
SCP = Address(GLOBAL_TITLE, CAP_SSN)
CALLER = "4918358999999"
LAC, CI = 0x1A2B, 0x3C4D


def typed(number: str) -> bytes:
    """As a mobile sends it: international with `+`, or else of no known type."""
    return e164(number[1:]) if number.startswith("+") else b"\x81" + tbcd(number)


def isup_number(kind: str, octets: bytes) -> dict[str, Any]:
    """`kind` is pycrate's name of the parameter."""
    number = getattr(ISUP, kind)()
    number.from_bytes(octets)
    fields = {it._name: it.get_val() for it in number if it._name != "spare"}
    # pycrate leaves the filler after an odd number of digits.
    return fields | {"Num": number["Num"].decode().removesuffix("0" * fields["OE"])}


def isup_cause(octets: bytes) -> int:
    cause = ISUP.CauseInd()
    cause.from_bytes(octets)
    assert cause.to_bytes() == octets and cause["CodingStd"].get_val() == 0, cause
    assert [it.get_val() for it in cause if it._name == "ext"] == [1, 1], cause
    return int(cause["Class"].get_val() << 4 | cause["Cause"].get_val())


@dataclass(frozen=True)
class Switch:
    network: Network
    title: str
    plmn: str
    phase: int

    def call(self, dialled: str | None) -> Dialogue:
        calling = ISUP.CallingPartyNum(val={"OE": len(CALLER) % 2, "NAI": 4, "NumPlan": 1})
        calling["Num"].encode(CALLER)
        argument = {
            "callingPartyNumber": calling.to_bytes(),
            "eventTypeBCSM": "collectedInfo",
            "locationInformation": self._location(),
        }
        number = {"calledPartyBCDNumber": typed(dialled)} if dialled else {}
        return self.begin(CAP_CALLS, "initialDP", argument | number)

    def send(self, destination: str | None) -> Dialogue:
        argument = {
            "callingPartyNumber": e164(CALLER),
            "eventTypeSMS": "sms-CollectedInfo",
            "locationInformationMSC": self._location(),
        }
        number = {"destinationSubscriberNumber": typed(destination)} if destination else {}
        return self.begin(CAP_SMS, "initialDPSMS", argument | number)

    def begin(self, contexts: dict[int, Context], operation: str, argument: dict[str, Any]) -> Dialogue:
        invoke = Invoke(operation, {"serviceKey": 1} | argument)
        return self.network.begin(Address(self.title, CAP_SSN), SCP, contexts[self.phase], invoke)

    def _location(self) -> dict[str, Any]:
        cell = PLMN(val=self.plmn).to_bytes() + LAC.to_bytes(2, "big") + CI.to_bytes(2, "big")
        return {"cellGlobalIdOrServiceAreaIdOrLAI": ("cellGlobalIdOrServiceAreaIdFixedLength", cell)}
