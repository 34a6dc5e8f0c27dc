"""A switch that relays short messages between its mobiles and the node's SMS centre (TS 29.002 23.2, 23.3)."""

from dataclasses import dataclass
from typing import Any

from . import tpdus
from .components import Component, Error, Invoke, Result
from .contexts import map_context
from .node import GLOBAL_TITLE, SMS_CENTRE
from .peers import MSC_SSN, MapPeer
from .sccp import Address
from .tcap import Dialogue
from .values import e164, tbcd

FROM_MOBILE, TO_MOBILE = "shortMsgMO-Relay", "shortMsgMT-Relay"
CENTRE = Address(GLOBAL_TITLE, MSC_SSN)


@dataclass(frozen=True)
class Attempt:
    """A delivery that waits for its answer."""

    dialogue: Dialogue
    invoke_id: int
    octets: bytes
    follows_empty_begin: bool

    def succeed(self) -> tpdus.Deliver | tpdus.StatusReport:
        self.dialogue.end(Result(id=self.invoke_id))
        return tpdus.read(self.octets)

    def fail(self, error: Error) -> None:
        self.dialogue.end(Error(error.name, error.parameter, self.invoke_id))


def accept_from_centre(peer: MapPeer, context: str) -> Dialogue:
    """The centre's next dialogue with this peer. It offers version 3, which an older peer refuses."""
    dialogue = peer.network.accept(peer.address)
    if peer.version < 3:
        assert (dialogue.receive().kind, dialogue.context) == ("begin", map_context(context, 3)), dialogue
        dialogue.refuse(map_context(context, peer.version))
        dialogue = peer.network.accept(peer.address)
    assert (dialogue.node, dialogue.context) == (CENTRE, map_context(context, peer.version)), dialogue
    return dialogue


@dataclass(frozen=True)
class Msc(MapPeer):
    def forward(self, msisdn: str, tpdu: bytes, further: dict[str, Any] | None = None) -> Invoke:
        parties = {"sm-RP-DA": ("serviceCentreAddressDA", e164(SMS_CENTRE)), "sm-RP-OA": ("msisdn", e164(msisdn))}
        operation = "mo-ForwardSM" if self.version >= 3 else "forwardSM"
        return Invoke(operation, parties | {"sm-RP-UI": tpdu} | (further or {}))

    def open(self, *components: Component) -> Dialogue:
        return self.network.begin(self.address, CENTRE, map_context(FROM_MOBILE, self.version), *components)

    def send(self, msisdn: str, tpdu: bytes, further: dict[str, Any] | None = None) -> list[Component]:
        return self.open(self.forward(msisdn, tpdu, further)).outcome()

    def attempt(self, imsi: str) -> Attempt:
        """The next delivery, which must be for this mobile and fit unsegmented messages."""
        dialogue = accept_from_centre(self, TO_MOBILE)
        message = begin = dialogue.receive()
        if not begin.components:
            dialogue.proceed()
            message = dialogue.receive()
        (invoke,) = message.components
        assert isinstance(invoke, Invoke) and message.segments == 1, message
        octets = invoke.argument["sm-RP-UI"]
        parties = {"sm-RP-DA": ("imsi", tbcd(imsi)), "sm-RP-OA": ("serviceCentreAddressOA", e164(SMS_CENTRE))}
        operation = "mt-ForwardSM" if self.version >= 3 else "forwardSM"
        assert invoke == Invoke(operation, parties | {"sm-RP-UI": octets}), invoke
        return Attempt(dialogue, invoke.id, octets, message is not begin)

    def receive(self, imsi: str) -> tpdus.Deliver | tpdus.StatusReport:
        return self.attempt(imsi).succeed()

    def failure(self, cause: str) -> Error:
        fields = {"sm-EnumeratedDeliveryFailureCause": cause}
        parameter = fields if self.version >= 3 else ("sm-DeliveryFailureCauseWithDiagnostic", fields)
        return Error("sm-DeliveryFailure", parameter)

    @property
    def absence(self) -> Error:
        return Error("absentSubscriberSM" if self.version >= 3 else "absentSubscriber")
