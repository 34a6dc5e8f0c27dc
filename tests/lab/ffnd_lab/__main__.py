"""Plays the scenarios. tests/lab/run starts this as the first process of new namespaces."""

import argparse
import contextlib
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from . import drills, host, main_job, overload, sms
from .checks import Failure, note
from .lab import Lab, Network, host_has_sctp

SCENARIOS: dict[str, Callable[[Lab], None]] = {
    "unprivileged": host.unprivileged,
    "full-disk": host.full_disk,
    "transport-raw-ip": host.raw_ip_tests,
    "overload": overload.registration_flood,
    "deaf-peer": overload.deaf_peer,
    "main-kernel-sctp": main_job.on_kernel_sctp,
    "main-raw-ip": main_job.on_raw_ip,
    "main-udp": main_job.on_udp,
    "sms": sms.between_dispatcher_and_mobile,
    "transport-kernel-sctp": host.kernel_sctp_tests,
    "kill-stp": drills.kill_one_stp,
    "cut-path": drills.cut_path,
    "restart-stp": drills.restart_stp,
}


def parse_arguments() -> argparse.Namespace:
    listing = [f"  {name:23}{play.__doc__}" for name, play in SCENARIOS.items()]
    parser = argparse.ArgumentParser(
        prog="tests/lab/run",
        description="Needs root or sudo. FFND names a binary to test in place of a new"
        " release build.\nLogs and captures go below LAB_RESULTS, or target/lab.",
        epilog="\n".join(["scenarios:", *listing]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="SCENARIO", help="default: all")
    parser.add_argument("--list", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument("--scratch", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--results", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(SCENARIOS):
        parser.error(f"no scenario is called {name}; --help lists them")
    if not arguments.list and os.getpid() != 1:
        parser.error("start the lab with tests/lab/run, which makes its namespaces")
    return arguments


def play(name: str, network: Network, scratch: Path, results: Path) -> bool:
    print(f"{name}: {SCENARIOS[name].__doc__}")
    start, passed = time.monotonic(), False
    (results / name).mkdir()
    try:
        with contextlib.ExitStack() as cleanup:
            SCENARIOS[name](Lab(network, scratch, results / name, scratch / name, cleanup))
        passed = True
    except Failure as failure:
        note(str(failure))
    except Exception:  # noqa: BLE001 - one broken scenario must not hide the others
        traceback.print_exc(file=sys.stdout)
    note(f"{'passed' if passed else 'FAILED'} in {time.monotonic() - start:.0f} s")
    return passed


def main() -> int:
    arguments = parse_arguments()
    names = list(dict.fromkeys(arguments.names or SCENARIOS))
    if arguments.list:
        print(*names)
        return 0
    if host_has_sctp() and not arguments.names:
        print("main-raw-ip is left out: this kernel has SCTP, so the node would use that")
        names.remove("main-raw-ip")
    with contextlib.ExitStack() as cleanup:
        network = Network(arguments.results, cleanup)
        passed = sum(play(it, network, arguments.scratch, arguments.results) for it in names)
    print(f"Logs and captures are in {arguments.results}")
    print(f"{passed} passed, {len(names) - passed} failed")
    return 0 if passed == len(names) else 1


if __name__ == "__main__":
    # Leaving ends every process of the namespaces, so an interrupt has nothing to clean up.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: os._exit(128 + received))
    sys.exit(main())
