"""Floods on loopback TCP, while a second link keeps asking for calls."""

import contextlib
import re
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event

from . import examples, messages
from .checks import PATIENCE, expect, note, require
from .lab import Lab
from .parts import FIRST_DRIVER, Node
from .peer import Flood, Peer

FLOODED_PORT, QUIET_PORT = 2905, 2906
QUIET_LINK = f"""
[[link]]
name = "quiet"
transport = "tcp"
listen = ["127.0.0.1:{QUIET_PORT}"]
peer_point_code = 200
"""
NUMBERS = [f"0492{train}01" for train in range(10000, 11024)]
CALLED, FRESH = "04927000001", "04927000101"

# Enough to keep the store busy, and too few for it to refuse any.
IN_FLIGHT = 4096
# What the store's queue holds.
MAX_QUEUED = 16_384
# Each leaves a history record, and these fill SQLite's page cache before memory is watched.
MEASURED = 200_000
FLOOD_SECONDS, DEAF_SECONDS = 30.0, 6.0
OVERLOAD, ATTEMPTS = 4, 3
MAX_DEAF_CALLS = 2_000_000
# "Flat": what a third of a flood may add to the peak of the third before, in MiB.
# A leak exceeds it twice. Once is allowed, for a single step whose time depends on the machine.
MAX_CREEP = 4.0
# What a flood may add in all. The node's queues and tables fill, and no more.
MAX_GROWTH = 96.0
# "At once", in seconds, with room for a busy machine.
PROMPT = 1.0


@dataclass
class Samples:
    """Taken twenty times a second."""

    resident: list[float] = field(default_factory=list)
    call_seconds: list[float] = field(default_factory=list)


class Bench:
    def __init__(self, lab: Lab) -> None:
        config = examples.node_listening_on_tcp(FLOODED_PORT) + QUIET_LINK
        self._node = Node(lab, lab.near, config)
        self.flooded = Peer(FLOODED_PORT, lab.cleanup)
        self._quiet = Peer(QUIET_PORT, lab.cleanup)
        _register(self._quiet, CALLED)

    @contextlib.contextmanager
    def watched(self) -> Iterator[None]:
        """Meanwhile every call on the other link must be routed, and memory must stay flat."""
        before, done = self._resident(), Event()
        with ThreadPoolExecutor(1) as pool:
            sampling = pool.submit(self._sample, done)
            try:
                yield
            finally:
                done.set()
        samples = sampling.result()
        third = len(samples.resident) // 3
        require(third >= 5, f"only {len(samples.call_seconds)} calls were routed")
        early, middle = max(samples.resident[:third]), max(samples.resident[third : 2 * third])
        late = max(samples.resident[2 * third :])
        note(f"resident memory: {before:.1f} MiB before, then at most {early:.1f}, {middle:.1f} and {late:.1f}")
        slowest = max(samples.call_seconds)
        note(
            f"{len(samples.call_seconds)} calls on another link were all routed, the slowest in {1000 * slowest:.0f} ms"
        )
        require(min(middle - early, late - middle) <= MAX_CREEP, "memory keeps growing")
        require(max(samples.resident) - before <= MAX_GROWTH, "memory grew too far")
        require(slowest <= PROMPT, "a call waited too long")

    def _sample(self, done: Event) -> Samples:
        samples, request = Samples(), messages.call(0, CALLED)
        holder = messages.address_string(FIRST_DRIVER.msisdn)
        while not done.wait(0.05):
            start = time.monotonic()
            answer = self._quiet.ask(request)
            samples.call_seconds.append(time.monotonic() - start)
            require(holder in answer, f"a call was not routed: {answer.hex()}")
            samples.resident.append(self._resident())
        return samples

    def _resident(self) -> float:
        status = Path(f"/proc/{self._node.process.pid}/status").read_text()
        return int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) / 1024


def registration_flood(lab: Lab) -> None:
    """Four times the registrations that the node can serve"""
    bench = Bench(lab)
    requests = [
        messages.registration(index, FIRST_DRIVER, NUMBERS[index % len(NUMBERS)])
        for index in range(messages.MAX_TRANSACTIONS)
    ]
    overloaded = any(_overload(bench, requests) for _ in range(ATTEMPTS))
    require(overloaded, f"no flood was {OVERLOAD} times the capacity")

    bench.flooded.socket.settimeout(PATIENCE)
    seconds = _register(bench.flooded, FRESH)
    note(f"the first registration afterwards succeeded in {1000 * seconds:.1f} ms")
    require(seconds <= PROMPT, "that is not at once")


def _capacity(peer: Peer, requests: list[bytes]) -> float:
    steady, start = Flood(peer, requests), time.monotonic()
    while steady.answered < MEASURED and time.monotonic() < start + PATIENCE:
        steady.run(0.1, lambda _: steady.answered + IN_FLIGHT)
    steady.drain()
    expect("refusals within the node's capacity", steady.refused, 0)
    return steady.registered / (time.monotonic() - start)


def _overload(bench: Bench, requests: list[bytes]) -> bool:
    """Whether the flood kept its rate and was too much, which other work on the machine can spoil."""
    capacity = _capacity(bench.flooded, requests)
    note(f"the node serves {capacity:,.0f} repeated registrations a second")
    flood = Flood(bench.flooded, requests)
    with bench.watched():
        flood.run(FLOOD_SECONDS, lambda elapsed: OVERLOAD * capacity * elapsed)
    flood.drain()
    offered = flood.sent / FLOOD_SECONDS
    note(
        f"offered {offered:,.0f} a second ({offered / capacity:.1f} times) for"
        f" {FLOOD_SECONDS:.0f} s; all were answered: {flood.registered:,} with 01,"
        f" {flood.refused:,} with systemFailure"
    )
    require(flood.registered > MAX_QUEUED, "the node stopped serving registrations")
    return offered >= 0.98 * OVERLOAD * capacity and flood.refused > 0


def deaf_peer(lab: Lab) -> None:
    """A flood of sendRoutingInfo from a peer that reads no answer"""
    bench = Bench(lab)
    request = messages.call(0, CALLED)
    batch, written = memoryview(request * 1024), 0
    bench.flooded.socket.settimeout(0.1)
    with bench.watched():
        end = time.monotonic() + DEAF_SECONDS
        while time.monotonic() < end:
            with contextlib.suppress(TimeoutError):
                written += bench.flooded.socket.send(batch[written % len(batch) :])
            require(written < MAX_DEAF_CALLS * len(request), "it is never held back")
    note(f"the peer was held back after {written // len(request):,} requests")


def _register(peer: Peer, number: str) -> float:
    """How long it took."""
    start = time.monotonic()
    answer = peer.ask(messages.registration(0, FIRST_DRIVER, number))
    require(messages.REGISTERED in answer, f"{number} was refused: {answer.hex()}")
    return time.monotonic() - start
