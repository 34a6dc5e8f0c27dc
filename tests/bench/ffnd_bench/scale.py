"""Memory, start-up and rates with a large store."""

import sqlite3
import time
from contextlib import closing
from pathlib import Path

from .figures import Sample, Target
from .node import Load, Population, run_node
from .rates import ROUTING_WINDOW, WINDOW
from .stage import Stage

# The global title of `ffnd sim load`.
VLR = "4918350000007"
MEMORY = Target(400, is_ceiling=True)
SHARE = Target(0.7)


def scale(stage: Stage) -> None:
    """--large-keys subscribers and as many registrations. The store's file is in the page cache at each start."""
    figures, large = stage.figures, Population(stage.large_keys)
    folder = stage.write_tables(large)
    with run_node(stage.programs.ffnd, folder, large) as node:
        time.sleep(2)
        figures.state("idle_rss_mib", node.process.rss_mib(), Target(20, is_ceiling=True), "empty, and scraped")
        began = time.monotonic()
        node.import_table("subscribers", folder)
        node.import_table("numbers", folder)
        figures.state("scale_imports_seconds", time.monotonic() - began)
        figures.state("scale_rss_imported_mib", node.process.rss_mib(), MEMORY)
        figures.state("scale_peak_rss_mib", node.process.peak_rss_mib())

    figures.samples["scale_restart"] = [_restart(stage, folder, large)]
    figures.state("scale_rss_restarted_mib", figures.median("scale_restart", "rss_mib"), MEMORY)
    with closing(sqlite3.connect(folder / "ffnd.db")) as store, store:
        store.execute("INSERT INTO locations SELECT imsi, ? FROM subscribers", [VLR])
    figures.samples["scale_restart_located"] = [_restart(stage, folder, large) for _ in range(stage.runs)]
    figures.state_median("scale_rss_located_mib", "scale_restart_located", "rss_mib", MEMORY)
    figures.state_median("scale_ready_seconds", "scale_restart_located", "ready_seconds", Target(5, is_ceiling=True))

    routing, interrogating = Load("route", ROUTING_WINDOW), Load("interrogate", WINDOW)
    with run_node(stage.programs.ffnd, folder, large) as large_node, stage.node() as usual_node:
        measurements = {
            "scale_route_large": lambda: stage.measure_reading(large_node, routing),
            "scale_route_usual": lambda: stage.measure_reading(usual_node, routing),
            "scale_interrogate_large": lambda: stage.measure_reading(large_node, interrogating),
            "scale_interrogate_usual": lambda: stage.measure_reading(usual_node, interrogating),
        }
        figures.interleave(stage.runs, measurements, "per_second")
    for name in ("scale_route", "scale_interrogate"):
        figures.state_ratio(f"{name}_share", f"{name}_large", f"{name}_usual", "per_second", SHARE)


def _restart(stage: Stage, folder: Path, population: Population) -> Sample:
    """Times from exec to the first sendRoutingInfo that is answered, and then checks the answers."""
    load = Load("route", window=1)
    with run_node(stage.programs.ffnd, folder, population) as node, node.under(load, 0.2) as generator:
        ready = time.monotonic() - node.process.started
        load.finish(generator)
        node.check_population()
        return {"ready_seconds": ready, "rss_mib": node.process.rss_mib()}
