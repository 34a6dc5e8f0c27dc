"""The parts that run the crates without the daemon."""

import json

from .figures import Target
from .node import TCP, Load, copy_of
from .rates import ROUTING_WINDOW, WINDOW
from .stage import Stage
from .system import Failure, Process, own_host, run

# Outlasts the warm-up and the counting in benches/allocations.rs.
LOAD_SECONDS = 2


def codecs(stage: Stage) -> None:
    """How many times faster our codecs are than the crates m3ua, sccp, tcap and gsm_map (criterion's medians)."""
    home = stage.new_folder()
    run([stage.programs.codecs, "--bench", "--noplot"], CRITERION_HOME=str(home))
    if not (cases := sorted(path.parent for path in home.glob("*/ours"))):
        raise Failure("criterion left no results")
    for case in cases:
        ours, peer = (
            json.loads((case / side / "new/estimates.json").read_text())["median"]["point_estimate"]
            for side in ("ours", "peer")
        )
        stage.figures.samples[case.name] = [{"ours_ns": ours, "peer_ns": peer}]
        stage.figures.state(f"{case.name}_speedup", peer / ours, Target(5), f"{ours:,.0f} ns against {peer:,.0f} ns")
    print("Not compared: the result of sendRoutingInfo, whose routing information gsm_map leaves opaque.")


def allocations(stage: Stage) -> None:
    """Allocations on the signalling thread for each sendRoutingInfo, in steady state over TCP."""
    program, counts = stage.programs.allocations, []
    for window in (1, WINDOW, ROUTING_WINDOW):
        host, load = own_host([TCP.port]), Load("route", window)
        with (
            copy_of(stage.warmed_store) as folder,
            Process([program, folder / "ffnd.db", f"{host}:{TCP.port}"]) as node,
        ):
            node.wait_for_listener(host, TCP.port)
            with load.start(stage.programs.ffnd, host, stage.population, LOAD_SECONDS, None) as generator:
                load.finish(generator)
            count = json.loads(node.finish())
        line = "{allocations:,} allocations in a second with {requests:,} requests, {when_idle:,} in an idle one"
        print(f"{window:>5} in flight: {line.format_map(count)}")
        stage.figures.samples[f"allocations_window_{window}"] = [count]
        counts.append(max(0, count["allocations"] - count["when_idle"]) / count["requests"])
    stage.figures.state("allocations_per_route", max(counts), Target(0, is_ceiling=True), "beyond idle, at worst")
