"""Processes, addresses and the machine."""

import os
import platform
import random
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Self

Command = Sequence[str | int | Path]
WAIT_LIMIT = 600.0
# These may name a real node, or bury an error under a backtrace.
UNINHERITED = ("FFND_", "NOTIFY_SOCKET", "RUST_BACKTRACE")


class Failure(Exception):
    """Ends the benchmark without figures."""


def remark(text: str) -> None:
    print(f"bench: {text}", file=sys.stderr)


class Process:
    """A child that ends with its `with` block, and at the latest with this program."""

    def __init__(self, command: Command, core: int | None = None, **variables: str) -> None:
        self.name = f"{Path(str(command[0])).name} {' '.join(map(str, command[1:3]))}"
        self._output, self._errors = tempfile.TemporaryFile(), tempfile.TemporaryFile()
        pinning: Command = [] if core is None else ["taskset", "--cpu-list", core]
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(UNINHERITED)}
        self.started = time.monotonic()
        self._child = subprocess.Popen(
            [str(word) for word in ("setpriv", "--pdeathsig", "KILL", *pinning, *command)],
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._errors,
            env=inherited | variables,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._child.kill()
        self._child.wait()
        self._output.close()
        self._errors.close()

    def is_running(self) -> bool:
        return self._child.poll() is None

    def finish(self, limit: float = WAIT_LIMIT) -> str:
        """Waits for a successful end, and returns the output."""
        try:
            status = self._child.wait(limit)
        except subprocess.TimeoutExpired:
            raise self._failure(f"did not end within {limit:.0f} s") from None
        if status != 0:
            raise self._failure(f"ended with status {status}")
        self._output.seek(0)
        return self._output.read().decode()

    def stop(self) -> None:
        self._child.terminate()
        self.finish()

    def wait_until(self, what: str, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + WAIT_LIMIT
        while True:
            was_running = self.is_running()
            if condition():
                return
            if not was_running or time.monotonic() > deadline:
                raise self._failure(f"never {what}")
            time.sleep(0.01)

    def wait_for_listener(self, host: str, port: int) -> None:
        """Does not connect, which the server would take for a peer."""
        entry = f"{int.from_bytes(socket.inet_aton(host), sys.byteorder):08X}:{port:04X} 00000000:0000 0A"
        self.wait_until(f"listened on {host}:{port}", lambda: entry in Path("/proc/net/tcp").read_text())

    def cpu_seconds(self) -> float:
        """User and system time of all threads."""
        fields = Path(f"/proc/{self._child.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def rss_mib(self) -> float:
        return int(_field(f"/proc/{self._child.pid}/status", "VmRSS").split()[0]) / 1024

    def peak_rss_mib(self) -> float:
        return int(_field(f"/proc/{self._child.pid}/status", "VmHWM").split()[0]) / 1024

    def _failure(self, what: str) -> Failure:
        errors = os.pread(self._errors.fileno(), 4000, max(0, os.fstat(self._errors.fileno()).st_size - 4000))
        return Failure(f"{self.name} {what}\n{errors.decode(errors='replace')}".strip())


def run(command: Command, **variables: str) -> str:
    with Process(command, None, **variables) as process:
        return process.finish()


def own_host(ports: Iterable[int]) -> str:
    """A loopback address on which these ports are free. osmo-hlr's ports cannot be changed, but its address can."""
    host = "127." + ".".join(str(random.randrange(1, 255)) for _ in range(3))
    for port in ports:
        with socket.socket() as probe:
            try:
                probe.bind((host, port))
            except OSError as error:
                raise Failure(f"cannot use {host}:{port}: {error.strerror}") from None
    return host


def flush(path: Path) -> None:
    """Keeps the writing back of a file out of the next measurement."""
    with path.open("rb") as file:
        os.fsync(file.fileno())


def describe_machine(folder: Path) -> dict[str, str | float]:
    mount = run(["findmnt", "--noheadings", "--output", "FSTYPE,SOURCE", "--target", folder])
    file_system, device = mount.splitlines()[-1].split(maxsplit=1)
    if file_system in ("tmpfs", "ramfs"):
        raise Failure(f"{folder.parent} is on {file_system}, where a sync costs nothing: name a disk with --folder")
    return {
        "processor": _field("/proc/cpuinfo", "model name") or platform.machine(),
        "cores": len(os.sched_getaffinity(0)),
        "memory_gib": round(int(_field("/proc/meminfo", "MemTotal").split()[0]) / 2**20, 1),
        "kernel": platform.release(),
        "file_system": file_system,
        "device": device,
        "load_average_at_start": round(os.getloadavg()[0], 2),
    }


def _field(path: str, name: str) -> str:
    lines = (line.partition(":") for line in Path(path).read_text().splitlines())
    return next((value.strip() for key, _, value in lines if key.strip() == name), "")
