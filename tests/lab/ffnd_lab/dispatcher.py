# mypy: disable-error-code="import-not-found, import-untyped"
"""A dispatcher system, played by smpplib."""

import ssl
from collections import defaultdict, deque
from typing import Any

from smpplib import client, consts, exceptions, gsm, smpp

from .checks import PATIENCE, expect
from .lab import Lab

ACCOUNT, PASSWORD, NUMBER = "desk", "k7Rq2xWp", "04971234501"


class Dispatcher:
    """smpplib's own loop reads, and answers deliver_sm and enquire_link."""

    def __init__(self, lab: Lab, port: int, tls: ssl.SSLContext | None = None) -> None:
        self._client = client.Client("127.0.0.1", port, PATIENCE, ssl_context=tls, allow_unknown_opt_params=False)
        self._client.logger.disabled = True
        self._client.set_message_received_handler(lambda pdu: consts.SMPP_ESME_ROK)
        self._client.connect()
        lab.cleanup.callback(self._client.disconnect)
        self._unread: dict[str, deque[Any]] = defaultdict(deque)
        self._read_pdu, self._client.read_pdu = self._client.read_pdu, self._read_and_keep

    def _read_and_keep(self) -> Any:
        pdu = self._read_pdu()
        self._unread[pdu.command].append(pdu)
        return pdu

    def next(self, command: str) -> Any:
        while not self._unread[command]:
            self._client.read_once(auto_send_enquire_link=False)
        return self._unread[command].popleft()

    def bind(self, password: str = PASSWORD) -> int:
        """Gives the status."""
        try:
            return int(self._client.bind_transceiver(system_id=ACCOUNT, password=password).status)
        except exceptions.PDUError as refusal:
            return int(refusal.args[1])

    def ask(self, command: str) -> None:
        request = smpp.make_pdu(command, client=self._client)
        self._client.send_pdu(request)
        self._answer_to(request)

    def send(self, to: str, text: str) -> list[bytes]:
        """In as many parts as smpplib makes of it, each asking for a receipt. Gives their ids."""
        parts, coding, esm_class = gsm.make_parts(text)
        fields = {"source_addr": NUMBER, "destination_addr": to, "data_coding": coding, "esm_class": esm_class}
        sent = [self._client.send_message(**fields, short_message=it, registered_delivery=1) for it in parts]
        return [self._answer_to(request).message_id for request in sent]

    def _answer_to(self, request: Any) -> Any:
        answer = self.next(f"{request.command}_resp")
        expect(
            f"the sequence number and status of {answer.command}",
            (answer.sequence, answer.status),
            (request.sequence, 0),
        )
        return answer
