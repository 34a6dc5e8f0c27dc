"""What the store's work does to the latency of call routing."""

import time

from .figures import Sample
from .node import SECOND_TCP, WARM_UP, Load, Population
from .stage import Stage
from .system import Failure, remark

REGISTERING = Load("register", link=SECOND_TCP)
# Lets the second generator start and end within the time of the first.
MARGIN = 0.75
MAX_ATTEMPTS = 6
# Quiet time after an import would flatter the percentiles.
LEAST_IMPORT_SHARE = 0.65


def tails(stage: Stage) -> None:
    """Routing at a fixed --rate: when quiet, and while a second association registers at full speed."""
    routing = Load("route", rate=stage.rate)

    def registering() -> Sample:
        with stage.node() as node, node.under(REGISTERING, stage.seconds + MARGIN) as registrar:
            with routing.start(node.ffnd, node.host, node.population, stage.seconds, None) as router:
                sample = routing.finish(router)
            if not registrar.is_running():
                REGISTERING.finish(registrar)
                raise Failure("the registrations ended before the routing did: the machine is too busy")
            return sample | {"registrations_per_second": REGISTERING.finish(registrar)["per_second"]}

    with stage.node() as quiet:
        measurements = {"route_quiet": lambda: stage.measure_reading(quiet, routing), "route_registering": registering}
        stage.figures.interleave(stage.runs, measurements, "p99_us")
    stage.figures.state_median("registrations_beside_routing", "route_registering", "registrations_per_second")


def importing(stage: Stage) -> None:
    """Routing at a fixed --rate while --large-keys further subscribers are imported."""
    tables = stage.write_tables(Population(stage.large_keys, first_imsi=262102000000000, first_msisdn=4918355000000))
    routing, seconds = Load("route", rate=stage.rate), stage.seconds

    def attempt() -> Sample:
        with stage.node() as node, node.under(routing, seconds) as router:
            time.sleep(WARM_UP)
            began = time.monotonic()
            node.import_table("subscribers", tables)
            took = time.monotonic() - began
            if node.metric("ffnd_subscribers ") != stage.population.keys + stage.large_keys:
                raise Failure("the import did not add every subscriber")
            cost = {"import_seconds": took, "import_share": took / seconds, "peak_rss_mib": node.process.peak_rss_mib()}
            return routing.finish(router) | cost

    def measure() -> Sample:
        """The generator's time is set beforehand, so it is fitted to the import by trial."""
        nonlocal seconds
        for _ in range(MAX_ATTEMPTS):
            sample = attempt()
            if LEAST_IMPORT_SHARE <= sample["import_share"] < 1:
                return sample
            seconds = sample["import_seconds"] * 1.2
            remark(f"the import took {sample['import_seconds']:.1f} s; routing for {seconds:.1f} s next")
        raise Failure("the import's duration varies too much to measure the routing beside it")

    stage.figures.interleave(stage.import_runs, {"route_importing": measure}, "p99_us")
    stage.figures.state_median("import_seconds", "route_importing", "import_seconds")
    stage.figures.state_median("import_share_of_routing_time", "route_importing", "import_share")
    stage.figures.state_median("import_peak_rss_mib", "route_importing", "peak_rss_mib")
