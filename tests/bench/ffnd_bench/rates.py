"""The node's rates and round trip, beside the peers'."""

import os

from .figures import Target
from .node import SCTP_UDP, Load
from .peers import echo_server, measure_disk, osmo_hlr
from .stage import Stage

WINDOW = 64
ROUTING_WINDOW = 1024


def interrogate(stage: Stage) -> None:
    """Interrogations beside osmo-hlr's USSD, which is GSUP and not MAP; 64 in flight over TCP."""
    with stage.node() as node, osmo_hlr(stage) as hlr:
        measurements = {
            "interrogate": lambda: stage.measure_reading(node, Load("interrogate", WINDOW)),
            "osmo_ussd": lambda: hlr.measure_gsup("ussd", WINDOW),
        }
        stage.figures.interleave(stage.runs, measurements, "per_second")
    stage.figures.state_ratio("interrogate_vs_osmo", "interrogate", "osmo_ussd", "per_second", Target(15))


def route(stage: Stage) -> None:
    """sendRoutingInfo beside a bare echo of 170 octets; 1024 in flight over TCP."""
    with stage.node() as node, echo_server(stage) as echo:
        batch = echo.fastest_echo_batch(ROUTING_WINDOW)
        measurements = {
            "route": lambda: stage.measure_reading(node, Load("route", ROUTING_WINDOW)),
            "echo": lambda: echo.measure_echo(ROUTING_WINDOW, batch) | {"batch": batch},
        }
        stage.figures.interleave(stage.runs, measurements, "per_second")
    stage.figures.state_ratio("route_vs_echo", "route", "echo", "per_second", Target(0.12))


def register(stage: Stage) -> None:
    """Durable registrations beside osmo-hlr's location updates (GSUP) and fdatasync; 64 in flight, or in a group."""
    with osmo_hlr(stage) as hlr:
        measurements = {
            "register": lambda: stage.measure_writing(Load("register", WINDOW)),
            "osmo_location_update": lambda: hlr.measure_gsup("location-update", WINDOW),
            "renew": lambda: stage.measure_writing(Load("renew", WINDOW)),
            "fdatasync": lambda: measure_disk(stage, WINDOW),
        }
        stage.figures.interleave(stage.runs, measurements, "per_second")
    stage.figures.state_ratio("register_vs_osmo", "register", "osmo_location_update", "per_second", Target(20))
    stage.figures.state_ratio("renew_vs_osmo", "renew", "osmo_location_update", "per_second")
    stage.figures.state_ratio("register_vs_fdatasync", "register", "fdatasync", "per_second")


def latency(stage: Stage) -> None:
    """The round trip of sendRoutingInfo beside the echo's; one in flight, with all ends on the same core."""
    core = max(os.sched_getaffinity(0))
    with stage.node(core) as node, echo_server(stage, core) as echo:
        measurements = {
            "route_pinned": lambda: stage.measure_reading(node, Load("route", window=1)),
            "echo_pinned": lambda: echo.measure_echo(window=1, batch=1),
        }
        stage.figures.interleave(stage.runs, measurements, "p50_us")
    stage.figures.state_ratio("latency_vs_echo", "route_pinned", "echo_pinned", "p50_us", Target(1.3, is_ceiling=True))


def sctp(stage: Stage) -> None:
    """The same rates over user-space SCTP in UDP."""
    with stage.node() as node:
        measurements = {
            "sctp_interrogate": lambda: stage.measure_reading(node, Load("interrogate", WINDOW, link=SCTP_UDP)),
            "sctp_route": lambda: stage.measure_reading(node, Load("route", ROUTING_WINDOW, link=SCTP_UDP)),
            "sctp_register": lambda: stage.measure_writing(Load("register", WINDOW, link=SCTP_UDP)),
            "sctp_renew": lambda: stage.measure_writing(Load("renew", WINDOW, link=SCTP_UDP)),
        }
        stage.figures.interleave(stage.runs, measurements, "per_second")
