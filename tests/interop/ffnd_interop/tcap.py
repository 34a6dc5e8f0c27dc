# mypy: disable-error-code="import-not-found, import-untyped"
"""The dialogues of all peers with one node (Q.773, Q.774)."""

from collections import deque
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from pycrate_asn1dir import TCAP_RAW

from . import sccp
from .components import Component, Invoke, Result
from .contexts import Context, is_named, syntax_of
from .sccp import Address, Unitdata
from .stp import Stp

DIALOGUE_SYNTAX = (0, 0, 17, 773, 1, 1, 1)
ACCEPTED = {"result": 0, "result-source-diagnostic": ("dialogue-service-user", 0)}
CONTEXT_NOT_SUPPORTED = {"result": 1, "result-source-diagnostic": ("dialogue-service-user", 2)}

# Shared by all nodes, so that no two dialogues of a capture have the same id.
_transaction_ids = count(0x7E000001)


@dataclass(frozen=True)
class Message:
    kind: str
    components: list[Component]
    # The fields of its dialogue PDU, if it has one.
    control: dict[str, Any]
    segments: int


def control(context: Context, fields: dict[str, Any]) -> dict[str, Any]:
    return {"protocol-version": (1, 1), "application-context-name": context} | fields


def _portion(kind: str, fields: dict[str, Any]) -> dict[str, Any]:
    return {"direct-reference": DIALOGUE_SYNTAX, "encoding": ("single-ASN1-type", ("DialoguePDU", (kind, fields)))}


def _control_in(fields: dict[str, Any]) -> dict[str, Any]:
    reason, cause = fields.get("reason", (None, None))
    portion = cause if reason == "u-abortCause" else fields.get("dialoguePortion")
    if not portion:
        return {}
    _, (_, (_, pdu)) = portion["encoding"]
    return dict(pdu)


@dataclass
class Dialogue:
    network: "Network"
    peer: Address
    node: Address
    context: Context
    node_id: bytes | None = None
    own_id: bytes = field(default_factory=lambda: next(_transaction_ids).to_bytes(4, "big"))
    is_confirmed: bool = False
    unread: deque[Message] = field(default_factory=deque)
    invoke_ids: set[int] = field(default_factory=set)

    def begin(self, *components: Component, user_information: Any = None) -> None:
        fields: dict[str, Any] = {"otid": self.own_id}
        if is_named(self.context):
            more = {"user-information": user_information} if user_information else {}
            fields["dialoguePortion"] = _portion("dialogueRequest", control(self.context, more))
        self._send("begin", fields, components)

    def proceed(self, *components: Component) -> None:
        self._send("continue", {"otid": self.own_id, "dtid": self.node_id} | self._confirmation(), components)

    def end(self, *components: Component) -> None:
        self._send("end", {"dtid": self.node_id} | self._confirmation(), components)

    def refuse(self, instead: Context) -> None:
        cause = _portion("dialogueResponse", control(instead, CONTEXT_NOT_SUPPORTED))
        self._send("abort", {"dtid": self.node_id, "reason": ("u-abortCause", cause)}, ())

    def receive(self) -> Message:
        while not self.unread:
            self.network.read()
        return self.unread.popleft()

    def outcome(self) -> list[Component]:
        """The components of the End that must come next."""
        message = self.receive()
        assert message.kind == "end", message
        return message.components

    def serve(self) -> tuple[list[Invoke], list[Component]]:
        """Acknowledges each operation until the node ends. Gives them, and the components of the End."""
        served = []
        while (message := self.receive()).kind != "end":
            assert message.kind != "abort" and message.segments == 1, message
            invokes = [it for it in message.components if isinstance(it, Invoke)]
            assert invokes == message.components, message
            served += invokes
            self.proceed(*(Result(id=it.id) for it in invokes))
        return served, message.components

    def take(self, unitdata: Unitdata) -> None:
        assert (unitdata.called, unitdata.calling) == (self.peer, self.node), unitdata
        syntax = syntax_of(self.context)
        kind, fields = syntax.decode(unitdata.data)
        components = [syntax.read_component(it) for it in fields.get("components", [])]
        message = Message(kind, components, _control_in(fields), unitdata.segments)
        assert all(isinstance(it, Invoke) or it.id in self.invoke_ids for it in components), message
        if kind in ("continue", "end"):
            is_due = is_named(self.context) and not self.is_confirmed
            assert message.control == (control(self.context, ACCEPTED) if is_due else {}), message
            self.is_confirmed = True
        self.node_id = self.node_id or fields.get("otid")
        assert fields.get("otid", self.node_id) == self.node_id, fields
        self.unread.append(message)

    def _confirmation(self) -> dict[str, Any]:
        if self.is_confirmed:
            return {}
        self.is_confirmed = True
        return {"dialoguePortion": _portion("dialogueResponse", control(self.context, ACCEPTED))}

    def _send(self, kind: str, fields: dict[str, Any], components: tuple[Component, ...]) -> None:
        syntax = syntax_of(self.context)
        if components:
            fields = fields | {"components": [syntax.write_component(it) for it in components]}
        self.invoke_ids |= {it.id for it in components if isinstance(it, Invoke)}
        sccp.send(self.network.stp, Unitdata(self.node, self.peer, syntax.encode((kind, fields))))


class Network:
    def __init__(self, stp: Stp) -> None:
        self.stp = stp
        self._dialogues: dict[bytes, Dialogue] = {}
        self._offered: list[Dialogue] = []

    def begin(
        self, peer: Address, node: Address, context: Context, *components: Component, user_information: Any = None
    ) -> Dialogue:
        dialogue = Dialogue(self, peer, node, context)
        self._dialogues[dialogue.own_id] = dialogue
        dialogue.begin(*components, user_information=user_information)
        return dialogue

    def accept(self, peer: Address) -> Dialogue:
        """The next dialogue that the node opens with this peer. Its Begin is still to be received."""
        while not (offered := [it for it in self._offered if it.peer == peer]):
            self.read()
        self._offered.remove(offered[0])
        return offered[0]

    def read(self) -> None:
        """Hands the node's next message to its dialogue, whose context says how to read the components."""
        unitdata, envelope = sccp.receive(self.stp), TCAP_RAW.TCAP_Messages.TCAP_Message
        envelope.from_ber(unitdata.data)
        kind, fields = envelope.get_val()
        if kind == "begin":
            context = _control_in(fields)["application-context-name"]
            dialogue = Dialogue(self, unitdata.called, unitdata.calling, context)
            self._dialogues[dialogue.own_id] = dialogue
            self._offered.append(dialogue)
        else:
            dialogue = self._dialogues[fields["dtid"]]
        dialogue.take(unitdata)

    def take_unread(self) -> list[Message]:
        """What has arrived, and nobody has asked for."""
        while self.stp.has_input():
            self.read()
        unread: list[Message] = []
        for dialogue in self._dialogues.values():
            unread += dialogue.unread
            dialogue.unread.clear()
        self._offered.clear()
        return unread
