"""A day's timetable: its import, and what its activations do to the latency of call routing."""

import time
from collections.abc import Iterable
from datetime import UTC, datetime

from .figures import Sample
from .node import WARM_UP, Load, Node
from .stage import Stage
from .system import Failure, flush, remark
from .tails import MAX_ATTEMPTS

TRAINS = 40_000
# Apart from the trains that are called, and from their holders.
FIRST_TRAIN, FIRST_MSISDN = 100_000, 4918359000000
HOUR, DAY = 3600, 86_400
# Lets the generator connect before its warm-up.
MARGIN = 0.15
# Asking more often would be a load of its own.
POLL = 0.1


def timetable(stage: Stage) -> None:
    """The import of a day of 40,000 trains, and routing at a fixed --rate while all start at one instant."""
    routing, seconds, margin = Load("route", rate=stage.rate), stage.seconds, MARGIN

    def attempt() -> Sample | None:
        """The instant and the generator's time are set beforehand, so they are fitted by trial."""
        nonlocal seconds, margin
        with stage.node() as node:
            later = time.time() + 2 * HOUR
            took = _import_runs(node, (later + DAY * train / TRAINS for train in range(TRAINS)))
            instant = time.time() + 2 * took + margin + 1
            _import_runs(node, [instant] * TRAINS)
            time.sleep(max(0, instant - WARM_UP - margin - time.time()))
            with node.under(routing, margin + seconds) as router:
                measured_from = time.time() + WARM_UP
                ended = _all_active(node)
                sample = routing.finish(router)
        if measured_from > instant:
            margin *= 2
        elif ended > measured_from + margin + seconds:
            seconds = (ended - instant) * 1.2
        else:
            share = (ended - instant) / (margin + seconds)
            return sample | {"import_seconds": took, "activation_seconds": ended - instant, "activation_share": share}
        remark(f"the routing missed part of the activations; next from {margin:.2f} s before to {seconds:.1f} s after")
        return None

    def measure() -> Sample:
        for _ in range(MAX_ATTEMPTS):
            if sample := attempt():
                return sample
        raise Failure("the activations' duration varies too much to measure the routing beside them")

    stage.figures.interleave(stage.import_runs, {"route_activating": measure}, "p99_us")
    stage.figures.state_median("timetable_import_seconds", "route_activating", "import_seconds")
    stage.figures.state_median("timetable_activation_seconds", "route_activating", "activation_seconds")
    stage.figures.state_median("activation_share_of_routing_time", "route_activating", "activation_share")


def _import_runs(node: Node, starts: Iterable[float]) -> float:
    """Gives each train a further run of an hour. Returns how long the import took."""
    rows = (
        f"0492{FIRST_TRAIN + train}01,{_rfc_3339(start)},{_rfc_3339(start + HOUR)},{FIRST_MSISDN + train}\n"
        for train, start in enumerate(starts)
    )
    table, before = node.folder / "timetable.csv", node.metric("ffnd_timetable_runs ")
    table.write_text("functional_number,from,until,msisdn\n" + "".join(rows))
    flush(table)
    began = time.monotonic()
    node.import_table("timetable", node.folder)
    took = time.monotonic() - began
    if node.metric("ffnd_timetable_runs ") != before + TRAINS:
        raise Failure("the import did not add every run")
    return took


def _all_active(node: Node) -> float:
    """Waits, and returns the time."""

    def is_done() -> bool:
        time.sleep(POLL)
        return node.metric("ffnd_timetable_active ") == TRAINS

    node.process.wait_until("activated every run", is_done)
    return time.time()


def _rfc_3339(moment: float) -> str:
    return datetime.fromtimestamp(moment, UTC).isoformat(timespec="milliseconds")
