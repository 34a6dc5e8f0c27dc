"""`ffnd sim traffic` during a drill, and when it was served. Times are the far machine's."""

import json
import math
from dataclasses import dataclass
from datetime import datetime

from . import capture
from .checks import Failure, expect, note, require, wait_until
from .parts import FIRST_DRIVER, Switch

RATE = 10
RESUME_LIMIT = 2.0
# About twenty dialogues.
FLOWING_OCTETS = 8192


@dataclass(frozen=True)
class Dialogue:
    asked: float
    stp_port: str
    # When its result came. Infinite after silence or an error.
    served: float


class Traffic:
    """Registrations and calls, which are flowing once this is made."""

    def __init__(self, switch: Switch, seconds: int = 15) -> None:
        self._lab = switch.lab
        self._pcap = switch.lab.results / "traffic.pcap"
        self._pcap.touch()
        plan = ("--rate", RATE, "--duration", f"{seconds}s", "--timeout", "5s")
        output = ("--json", "--pcap", self._pcap)
        self._process = switch.start("traffic", "traffic", *FIRST_DRIVER.options(), *plan, *output)
        wait_until("traffic", lambda: self._pcap.stat().st_size >= FLOWING_OCTETS)

    def judge(self, cause: float, detected: float, event: str) -> list[Dialogue]:
        """Waits for the end. Service must have resumed within the limit after `detected`.

        `cause` is when the fault had surely taken effect. Gives the dialogues served before it.
        """
        report = json.loads(self._process.output()[-1])
        for count in ("lost", "wrong", "unverified"):
            expect(count, report[count], 0)
        dialogues = self._dialogues()
        before = [it for it in dialogues if it.served < cause]
        require(before, "nothing was served before the fault")

        resumed = _resumption([it for it in dialogues if it.asked >= cause])
        delay = max(resumed - detected, 0)
        unserved = report["registrations"]["unserved"] + report["calls"]["unserved"]
        note(
            f"service resumed {delay:.2f} s after {event}; {report['verified']}"
            f" registrations acknowledged, none lost; {unserved} requests unserved"
        )
        require(delay <= RESUME_LIMIT, f"the limit is {RESUME_LIMIT} s")
        # A switch with no link sends nothing, which only the report shows.
        for kind in ("registrations", "calls"):
            gap = report[kind]["longest_gap"]
            is_late = epoch(gap["until"]) > detected + RESUME_LIMIT
            is_long = gap["milliseconds"] > 1000 * RESUME_LIMIT
            require(not (is_late and is_long), f"a late gap in {kind}: {gap}")
        return before

    def _dialogues(self) -> list[Dialogue]:
        time, port = "frame.time_epoch", "sctp.dstport"
        asks, answers, result = (
            "tcap.otid",
            "tcap.dtid",
            "gsm_old.returnResultLast_element",
        )
        capture.expect_well_formed(self._lab, self._pcap)
        # The simulator writes one message in each packet.
        packets = capture.read_fields(self._lab, self._pcap, time, port, asks, answers, result)
        served = {it[answers][0]: float(it[time][0]) for it in packets if it[result]}
        return [
            Dialogue(float(it[time][0]), it[port][0], served.get(it[asks][0], math.inf)) for it in packets if it[asks]
        ]


def _resumption(dialogues: list[Dialogue]) -> float:
    """When the backlog was served, after the last request that failed or waited too long."""
    good: list[Dialogue] = []
    for dialogue in dialogues:
        is_prompt = dialogue.served - dialogue.asked <= RESUME_LIMIT
        good = [*good, dialogue] if is_prompt else []
    if not good or good[-1].asked - good[0].asked < RESUME_LIMIT:
        raise Failure("service did not resume for long enough before the traffic ended")
    return max(it.served for it in good if it.asked <= good[0].served)


def epoch(timestamp: str) -> float:
    """The time at the start of a line of the node's log, or in a report."""
    return datetime.fromisoformat(timestamp.split()[0]).timestamp()
