# mypy: disable-error-code="import-not-found, import-untyped"
"""The STP's end of an M3UA link over TCP on loopback (RFC 4666)."""

import select
import socket

from pycrate_mobile.M3UA import ProtocolData, parse_M3UA
from pycrate_mobile.SIGTRAN import SIGTRAN

from .capture import Capture

STP_POINT_CODE, NODE_POINT_CODE, ROUTING_CONTEXT = 1, 100, 7
# Only a test that fails waits this many seconds.
PATIENCE = 15

# Class and type.
NOTIFY, DATA, ASP_ACTIVE = (0, 1), (1, 1), (4, 1)
ACKNOWLEDGEMENTS = {(3, 1): (3, 4), (3, 3): (3, 6), ASP_ACTIVE: (4, 3)}
CONTEXT_TAG, STATUS_TAG, DATA_TAG = 0x0006, 0x000D, 0x0210
CONTEXT = {CONTEXT_TAG: ROUTING_CONTEXT.to_bytes(4, "big")}
AS_IS_ACTIVE = bytes([0, 1, 0, 3])
NATIONAL_SCCP = {"SI": 3, "NI": 2}


class Stp:
    def __init__(self, capture: Capture) -> None:
        self._capture = capture
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(PATIENCE)
        self._link: socket.socket | None = None
        self.port: int = self._listener.getsockname()[1]

    def close(self) -> None:
        self._listener.close()
        if self._link:
            self._link.close()

    def accept(self) -> None:
        """Waits until the node has connected and become active."""
        self._link = self._listener.accept()[0]
        self._link.settimeout(PATIENCE)
        self._link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._await(ASP_ACTIVE)
        self._write(NOTIFY, {STATUS_TAG: AS_IS_ACTIVE} | CONTEXT)

    def send(self, sccp: bytes) -> None:
        label = {"OPC": STP_POINT_CODE, "DPC": NODE_POINT_CODE} | NATIONAL_SCCP
        self._write(DATA, CONTEXT | {DATA_TAG: ProtocolData(val={**label, "Data": sccp}).to_bytes()})

    def receive(self) -> bytes:
        parameters, data = self._await(DATA), ProtocolData()
        data.from_bytes(parameters.pop(DATA_TAG))
        label = {name: data[name].get_val() for name in ("OPC", "DPC", "SI", "NI")}
        assert label == {"OPC": NODE_POINT_CODE, "DPC": STP_POINT_CODE} | NATIONAL_SCCP, label
        assert parameters == CONTEXT, parameters
        return bytes(data["Data"].get_val())

    def has_input(self) -> bool:
        return bool(select.select([self._link], [], [], 0)[0])

    def _await(self, wanted: tuple[int, int]) -> dict[int, bytes]:
        while True:
            header = self._read(8)
            octets = header + self._read(int.from_bytes(header[4:], "big") - 8)
            self._capture.add(octets)
            assert parse_M3UA(octets)[1] == 0, f"bad M3UA: {octets.hex()}"
            message = SIGTRAN()
            message.from_bytes(octets)
            kind = message[0]["Class"].get_val(), message[0]["Type"].get_val()
            parameters = {it["Tag"].get_val(): it["Val"].get_val() for it in message[1]}
            if kind in ACKNOWLEDGEMENTS:
                self._write(ACKNOWLEDGEMENTS[kind], parameters)
            if kind == wanted:
                return parameters
            assert kind in ACKNOWLEDGEMENTS, f"unexpected M3UA: {octets.hex()}"

    def _read(self, count: int) -> bytes:
        assert self._link
        octets = b""
        while len(octets) < count:
            more = self._link.recv(count - len(octets))
            assert more, "the node has closed the link"
            octets += more
        return octets

    def _write(self, kind: tuple[int, int], parameters: dict[int, bytes]) -> None:
        assert self._link
        fields = [{"Tag": tag, "Val": value} for tag, value in parameters.items()]
        octets = SIGTRAN(val={"Header": {"Class": kind[0], "Type": kind[1]}, "Params": fields}).to_bytes()
        self._capture.add(octets)
        self._link.sendall(octets)
