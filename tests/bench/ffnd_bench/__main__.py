"""The command line."""

import argparse
import json
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from . import in_process, postgres, rates, scale, tails, timetable
from .figures import Figures
from .node import Population
from .programs import Programs
from .stage import Stage
from .system import Failure, describe_machine, remark, run

Number = TypeVar("Number", int, float)

# Each part with the programs that it needs.
PARTS: dict[str, tuple[Callable[[Stage], None], list[str]]] = {
    "interrogate": (rates.interrogate, ["ffnd", "baseline", "osmo_hlr"]),
    "route": (rates.route, ["ffnd", "baseline"]),
    "register": (rates.register, ["ffnd", "baseline", "osmo_hlr"]),
    "latency": (rates.latency, ["ffnd", "baseline"]),
    "sctp": (rates.sctp, ["ffnd"]),
    "tails": (tails.tails, ["ffnd"]),
    "import": (tails.importing, ["ffnd"]),
    "timetable": (timetable.timetable, ["ffnd"]),
    "scale": (scale.scale, ["ffnd"]),
    "codecs": (in_process.codecs, ["codecs"]),
    "allocations": (in_process.allocations, ["ffnd", "allocations"]),
    "postgres": (postgres.postgres, ["ffnd"]),
}
RATIOS = ["interrogate", "route", "register", "latency"]
# More would make the phone numbers of the imported subscribers meet those of the others.
MAX_KEYS = 4_000_000


def part_names(text: str) -> list[str]:
    names = [name for word in text.split(",") for name in (RATIOS if word == "ratios" else [word])]
    if unknown := [name for name in names if name not in PARTS]:
        raise argparse.ArgumentTypeError(f"{unknown[0]!r} is none of ratios, {', '.join(PARTS)}")
    return list(dict.fromkeys(names))


def between(least: Number, most: Number) -> Callable[[str], Number]:
    def number(text: str) -> Number:
        value = type(least)(text)
        if not least <= value <= most:
            raise argparse.ArgumentTypeError(f"give a number from {least} to {most}")
        return value

    return number


def parse_arguments() -> argparse.Namespace:
    parts = "".join(f"  {name:13}{part.__doc__}\n" for name, (part, _) in PARTS.items())
    parser = argparse.ArgumentParser(
        prog="tests/bench/run",
        description="Measures the node beside its peers, on loopback. FFND may name the binary to measure.\n"
        "A wrong, shed or unanswered request gives exit status 1; a missed target does not.",
        epilog=f"parts:\n{parts}  {'ratios':13}Short for {','.join(RATIOS)}.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )

    def option(name: str, metavar: str, kind: Callable[[str], object], default: object, meaning: str) -> None:
        parser.add_argument(name, metavar=metavar, type=kind, default=default, help=f"{meaning} (default: {default})")

    parser.add_argument("--json", action="store_true", help="end with one line that holds every figure")
    usual = [name for name in PARTS if name != "postgres"]
    parser.add_argument("--only", metavar="NAME,...", type=part_names, default=usual, help="run only these parts")
    option("--runs", "N", between(1, 100), 5, "runs of each measurement")
    option("--import-runs", "N", between(1, 100), 1, "runs of the parts import and timetable")
    option("--seconds", "S", between(0.1, 600.0), 1.5, "measured time of a run")
    option("--rate", "N", between(1, 1_000_000), 10_000, "calls routed a second in tails, import and timetable")
    option("--keys", "N", between(rates.WINDOW, MAX_KEYS), 100_000, "subscribers, and registrations")
    option("--large-keys", "N", between(1, MAX_KEYS), 1_000_000, "the same for the parts import and scale")
    option("--folder", "PATH", Path, "/var/tmp", "where the stores go for the time of the run; on a real disk")
    option("--profile", "NAME", str, "release", "Cargo's profile for whatever is built")
    return parser.parse_args()


def benchmark(arguments: argparse.Namespace, folder: Path) -> None:
    machine = describe_machine(folder)
    programs, figures = Programs(folder, arguments.profile), Figures()
    # Everything is built first, so that no compiler runs between measurements.
    paths = {need: getattr(programs, need) for name in arguments.only for need in PARTS[name][1]}
    versions = {name: run([paths[name], "--version"]).splitlines()[0] for name in ("ffnd", "osmo_hlr") if name in paths}
    counts = {name: getattr(arguments, name) for name in ("large_keys", "runs", "import_runs", "seconds", "rate")}
    settings = {"keys": arguments.keys, **counts, "profile": arguments.profile}
    setup: dict[str, dict[str, object]] = {"hardware": {**machine}, "versions": {**versions}, "settings": settings}
    for title, facts in setup.items():
        print(f"{title}: {', '.join(f'{name} {value}' for name, value in facts.items())}")

    stage = Stage(folder, programs, figures, Population(arguments.keys), **counts)
    for name in arguments.only:
        part, began = PARTS[name][0], time.monotonic()
        print(f"\n== {name}: {part.__doc__}")
        part(stage)
        remark(f"{name} took {time.monotonic() - began:.0f} s")
    if arguments.json:
        print(json.dumps({**figures.results, **setup, "raw": figures.raw()}))


def main() -> None:
    arguments = parse_arguments()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        with tempfile.TemporaryDirectory(prefix="ffnd-bench.", dir=arguments.folder.resolve()) as folder:
            benchmark(arguments, Path(folder))
    except (Failure, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"bench: {error}")


main()
