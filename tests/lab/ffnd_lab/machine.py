"""Runs commands alike on this machine and in the guest, each through a shell on a socket."""

import contextlib
import re
import shlex
import socket
import subprocess
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from .checks import PATIENCE, Failure, require, wait_until

Word = str | int | Path
EXIT_MARK = "lab: exit status "


def local_shell() -> socket.socket:
    ours, theirs = socket.socketpair()
    with theirs:
        subprocess.Popen(["bash"], stdin=theirs.fileno(), stdout=theirs.fileno())
    return ours


@dataclass(frozen=True)
class Machine:
    """What it starts is logged in the folder `logs`, and ended by `cleanup`."""

    open_shell: Callable[[], socket.socket]
    logs: Path
    cleanup: contextlib.ExitStack
    prefix: tuple[Word, ...] = ()

    def under(self, *prefix: Word) -> "Machine":
        return replace(self, prefix=self.prefix + prefix)

    def start(self, name: str, *command: Word) -> "Process":
        process = Process(self, name, self.prefix + command)
        self.cleanup.callback(process.kill)
        return process

    def run(self, *command: Word, limit: float = PATIENCE) -> list[str]:
        return self.start("commands", *command).output(limit)

    def script(self, text: str) -> list[str]:
        return self.run("bash", "-ec", text)


class Process:
    """`lines` holds its output and errors so far. `status` is set when it has ended."""

    def __init__(self, machine: Machine, name: str, command: tuple[Word, ...]) -> None:
        self.name = name
        self.lines: list[str] = []
        self.status: int | None = None
        self._machine = machine
        self._command = shlex.join(map(str, command))
        self._shell = machine.open_shell()
        self._shell.settimeout(PATIENCE)
        self.send(f'exec 2>/dev/null; (echo $BASHPID; exec {self._command}) 2>&1; echo "{EXIT_MARK}$?"; exit')
        self._input = self._shell.makefile(errors="replace")
        self.pid = int(self._input.readline())
        self._shell.settimeout(None)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self) -> None:
        path = self._machine.logs / f"{self.name}.log"
        with path.open("a", buffering=1) as log, self._shell, self._input:
            log.write(f"$ {self._command}\n")
            for line in self._input:
                log.write(line)
                text, ended, status = line.rstrip("\n").partition(EXIT_MARK)
                if text:
                    self.lines.append(text)
                if ended:
                    self.status = int(status)
                    return

    def send(self, line: str) -> None:
        self._shell.sendall(f"{line}\n".encode())

    def find(self, pattern: str, start: int = 0) -> str | None:
        return next((it for it in self.lines[start:] if re.search(pattern, it)), None)

    def wait_for(self, pattern: str, start: int = 0) -> str:
        """The first line from index `start` on that matches."""
        what = f"{pattern!r} from {self.name}"
        wait_until(what, lambda: self.find(pattern, start) or not self._reader.is_alive())
        line = self.find(pattern, start)
        if line is None:
            raise Failure(f"no {what}, which ended with {self.lines[-3:]}")
        return line

    def wait(self, limit: float = PATIENCE) -> int:
        self._reader.join(limit)
        if self.status is None:
            raise Failure(f"not ended after {limit:.0f} s: {self._command}")
        return self.status

    def output(self, limit: float = PATIENCE) -> list[str]:
        """All its lines, if it ends with success."""
        status = self.wait(limit)
        require(status == 0, f"status {status} from {self._command}: {self.lines[-5:]}")
        return self.lines

    def signal(self, name: str) -> None:
        with self._machine.open_shell() as shell:
            shell.sendall(f"kill -{name} {self.pid} 2>/dev/null; exit\n".encode())
            shell.settimeout(PATIENCE)
            shell.recv(1)

    def stop(self) -> None:
        self.signal("TERM")
        self.output()

    def kill(self) -> None:
        if self.status is None:
            self.signal("KILL")
            self.wait()
