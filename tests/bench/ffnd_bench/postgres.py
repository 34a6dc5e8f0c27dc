"""Two nodes on one PostgreSQL database."""

import itertools
import os
from collections.abc import Iterator
from contextlib import contextmanager

from .figures import Sample
from .node import Load, Node, copy_of, run_node, write_config
from .rates import ROUTING_WINDOW, WINDOW
from .stage import Stage
from .system import Failure, run
from .tails import MARGIN

NAMES = (f"bench_{os.getpid()}_{count}" for count in itertools.count())


@contextmanager
def pair(stage: Stage) -> Iterator[tuple[Node, Node]]:
    """On a new database with a copy of the warmed store."""
    if not (server := os.environ.get("FFND_TEST_POSTGRES")):
        raise Failure("this part needs a server: tests/postgres/run tests/bench/run --only postgres")
    name, ffnd = next(NAMES), stage.programs.ffnd
    run(["psql", f"postgres://{server}/postgres", "-Xqc", f"CREATE DATABASE {name}"])
    store = f'\n[store]\nurl = "postgres://{server}/{name}?sslmode=require"\n'
    with copy_of(stage.warmed_store) as folder:
        run([ffnd, "copy-store", folder / "ffnd.db", "--config", write_config(folder, "127.0.0.1", store)])
    run(["psql", f"postgres://{server}/{name}", "-Xqc", "VACUUM ANALYZE", "-c", "CHECKPOINT"])
    with (
        run_node(ffnd, stage.new_folder(), stage.population, store=store) as first,
        run_node(ffnd, stage.new_folder(), stage.population, store=store) as second,
    ):
        second.check_population()
        yield first, second
    run(["psql", f"postgres://{server}/postgres", "-Xqc", f"DROP DATABASE {name} WITH (FORCE)"])


def postgres(stage: Stage) -> None:
    """Rates at one of two nodes on PostgreSQL, over TLS and with no standby. Only under tests/postgres/run."""
    registering, routing = Load("register", WINDOW), Load("route", rate=stage.rate)

    def register() -> Sample:
        with pair(stage) as (node, _):
            return node.measure(registering, stage.seconds)

    def beside_registrations() -> Sample:
        with pair(stage) as (node, other), other.under(registering, stage.seconds + MARGIN) as registrar:
            sample = node.measure(routing, stage.seconds)
            return sample | {"registrations_per_second": registering.finish(registrar)["per_second"]}

    with pair(stage) as (quiet, _):
        measurements = {
            "postgres_route": lambda: stage.measure_reading(quiet, Load("route", ROUTING_WINDOW)),
            "postgres_route_singly": lambda: stage.measure_reading(quiet, Load("route", window=1)),
            "postgres_interrogate": lambda: stage.measure_reading(quiet, Load("interrogate", WINDOW)),
            "postgres_register": register,
            "postgres_route_registering": beside_registrations,
        }
        stage.figures.interleave(stage.runs, measurements, "per_second")
    stage.figures.state_median(
        "postgres_registrations_beside", "postgres_route_registering", "registrations_per_second"
    )
