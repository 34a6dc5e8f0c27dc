"""A switch on TCP, which asks one question at a time or floods."""

import contextlib
import select
import socket
import time
from collections import Counter
from collections.abc import Callable

from . import messages
from .checks import PATIENCE, expect, require

DATA_HEADER = bytes.fromhex("01000101 0000")
BATCH = 256


class Peer:
    """An ASP that is active once this is made."""

    def __init__(self, port: int, cleanup: contextlib.ExitStack, host: str = "127.0.0.1") -> None:
        self.socket = socket.create_connection((host, port), timeout=PATIENCE)
        cleanup.enter_context(self.socket)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.ask(messages.ASP_UP, messages.ASP_UP_ACK)
        self.ask(messages.ASP_ACTIVE, messages.ASP_ACTIVE_ACK)

    def ask(self, request: bytes, header: bytes = DATA_HEADER) -> bytes:
        """The next message that begins with `header`."""
        self.socket.sendall(request)
        while True:
            message = self._read(8)
            message += self._read(int.from_bytes(message[4:]) - 8)
            if message.startswith(header):
                return message

    def send(self, sccp: bytes) -> None:
        """With `receive`, this lets it carry the dialogues of tests/interop."""
        self.socket.sendall(messages.transfer(sccp))

    def receive(self) -> bytes:
        return messages.transferred(self.ask(b""))

    def _read(self, count: int) -> bytes:
        octets = b""
        while len(octets) < count:
            more = self.socket.recv(count - len(octets))
            require(more, "the node closed the link")
            octets += more
        return octets


class Flood:
    """Writes the same registrations round and round in batches, and tallies the answers."""

    def __init__(self, peer: Peer, requests: list[bytes]) -> None:
        self.sent = self.registered = self.refused = 0
        self._socket = peer.socket
        self._socket.setblocking(False)
        self._transactions = len(requests)
        starts = range(0, len(requests), BATCH)
        self._batches = [b"".join(requests[at : at + BATCH]) for at in starts]
        self._unsent = memoryview(b"")
        self._unread = b""
        self._answers: Counter[bytes] = Counter()

    @property
    def answered(self) -> int:
        return self.registered + self.refused

    def run(self, seconds: float, allowance: Callable[[float], float]) -> None:
        """`allowance` says how many requests may have been sent after so many seconds."""
        start = time.monotonic()
        while (elapsed := time.monotonic() - start) < seconds:
            while self._flush() and self.sent + BATCH <= allowance(elapsed):
                turn = self.sent // BATCH % len(self._batches)
                self._unsent = memoryview(self._batches[turn])
                self.sent += BATCH
            self._receive()

    def drain(self) -> None:
        """Waits until each request has had one answer, 01 or systemFailure."""
        end = time.monotonic() + PATIENCE
        while self.answered < self.sent and time.monotonic() < end:
            self._flush()
            self._receive()
        expect("answers that are 01 or systemFailure", self.answered, self.sent)
        rounds, rest = divmod(self.sent, self._transactions)
        for index in range(self._transactions):
            answers = self._answers[messages.transaction(index)]
            expect(f"answers to transaction {index}", answers, rounds + (index < rest))

    def _flush(self) -> bool:
        with contextlib.suppress(BlockingIOError):
            if self._unsent:
                self._unsent = self._unsent[self._socket.send(self._unsent) :]
        return not self._unsent

    def _receive(self) -> None:
        writers = [self._socket] if self._unsent else []
        if not select.select([self._socket], writers, [], 0.002)[0]:
            return
        more = self._socket.recv(1 << 20)
        require(more, "the node closed the link")
        octets = self._unread + more
        last = max(octets.rfind(DATA_HEADER), 0)
        is_whole = len(octets) - last == int.from_bytes(octets[last + 4 : last + 8])
        end = len(octets) if is_whole else last
        self._unread = octets[end:]
        self.registered += octets.count(messages.REGISTERED, 0, end)
        self.refused += octets.count(messages.SYSTEM_FAILURE, 0, end)
        self._answers.update(messages.ANSWERED_TRANSACTION.findall(octets, 0, end))
