"""The switches, registers and centres that speak MAP to the node's HLR."""

from dataclasses import dataclass
from typing import Any

from .components import Component, Invoke, Result
from .contexts import map_context
from .node import GLOBAL_TITLE
from .sccp import Address
from .tcap import Dialogue, Network
from .values import e164, tbcd

HLR = Address(GLOBAL_TITLE, 6)
VLR_SSN, MSC_SSN = 7, 8


@dataclass(frozen=True)
class MapPeer:
    network: Network
    address: Address
    version: int

    @property
    def number(self) -> bytes:
        return e164(self.address.title)

    def begin(self, context: str, operation: str, argument: Any, user_information: Any = None) -> Dialogue:
        name, invoke = map_context(context, self.version), Invoke(operation, argument)
        return self.network.begin(self.address, HLR, name, invoke, user_information=user_information)

    def ask(self, context: str, operation: str, argument: Any) -> list[Component]:
        return self.begin(context, operation, argument).outcome()

    def accept(self, context: str, version: int | None = None) -> Dialogue:
        """The HLR's next dialogue with this peer, which must be in this context."""
        dialogue = self.network.accept(self.address)
        assert (dialogue.node, dialogue.context) == (HLR, map_context(context, version or self.version)), dialogue
        return dialogue

    def asked(self, context: str, version: int | None = None) -> tuple[Dialogue, Invoke]:
        """The same, with the one operation in its Begin."""
        dialogue = self.accept(context, version)
        (invoke,) = dialogue.receive().components
        assert isinstance(invoke, Invoke), invoke
        return dialogue, invoke


@dataclass(frozen=True)
class Vlr(MapPeer):
    msc: bytes

    def update_location(self, imsi: str, further: dict[str, Any] | None = None) -> Dialogue:
        choice = "msc-Number", self.msc
        msc: dict[str, Any] = dict([choice]) if self.version >= 3 else {"locationInfo": choice}
        argument = {"imsi": tbcd(imsi), **msc, "vlr-Number": self.number, **(further or {})}
        return self.begin("networkLocUp", "updateLocation", argument)

    def attach(self, imsi: str, further: dict[str, Any] | None = None) -> dict[str, Any]:
        """A location update that must succeed. Gives the subscriber's data."""
        inserted, outcome = self.update_location(imsi, further).serve()
        fields = {"hlr-Number": e164(HLR.title)}
        value = fields if self.version >= 3 else ("extensibleUpdateLocationRes", fields)
        assert outcome == [Result("updateLocation", value)], outcome
        return added_up(inserted)


def added_up(invokes: list[Invoke]) -> dict[str, Any]:
    """What a VLR holds after these insertSubscriberData of one dialogue: lists grow, and nothing else may change."""
    data: dict[str, Any] = {}
    for invoke in invokes:
        assert invoke.operation == "insertSubscriberData", invoke
        for name, value in invoke.argument.items():
            if isinstance(value, list):
                data[name] = data.get(name, []) + value
            else:
                assert data.setdefault(name, value) == value, invoke
    return data
