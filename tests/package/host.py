"""Commands, users and the packaged node, on the throwaway host that `run` makes."""

import os
import shlex
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
CONFIG = Path("/etc/ffnd/ffnd.toml")
STORE = Path("/var/lib/ffnd/ffnd.db")
UNIT = Path("/usr/lib/systemd/system/ffnd.service")
EXAMPLES = Path("/usr/share/doc/ffnd/examples")
PATIENCE_SECONDS = 120
AS_FFND = ("setpriv", "--reuid=ffnd", "--regid=ffnd", "--clear-groups")
AS_NOBODY = ("setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups")
AS_GROUP_MEMBER = ("setpriv", "--reuid=nobody", "--regid=nogroup", "--groups=ffnd")


def run(*command: str | Path, status: int = 0, given: str = "") -> str:
    """Returns both outputs of a command, which must end with `status`."""
    done = subprocess.run(
        command, input=given, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=PATIENCE_SECONDS
    )
    assert done.returncode == status, f"{shlex.join(map(str, command))} ended with {done.returncode}:\n{done.stdout}"
    return done.stdout


def expect(text: str, *parts: str) -> None:
    for part in parts:
        assert part in text, f"{part!r} is not in:\n{text}"


def simulate(*command: str) -> str:
    return run("ffnd", "sim", *command, "--transport", "tcp", "--listen", "127.0.0.1:2905")


def unit_setting(key: str) -> str:
    (value,) = (line.removeprefix(f"{key}=") for line in UNIT.read_text().splitlines() if line.startswith(f"{key}="))
    return value


@dataclass
class Node:
    process: subprocess.Popen[bytes]
    notifications: socket.socket

    def await_state(self, state: str) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            has_ended = self.process.poll() is not None
            try:
                if state in self.notifications.recv(4096).decode().splitlines():
                    return
            except TimeoutError:
                if has_ended:
                    break
        raise AssertionError(f"the node did not send {state}")


@contextmanager
def running_node() -> Iterator[Node]:
    """Starts the unit's command as systemd would, but for the sandbox."""
    address = Path("/run/notify")
    address.unlink(missing_ok=True)
    log = Path("/run/ffnd.log")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notifications, log.open("w") as errors:
        notifications.bind(str(address))
        notifications.settimeout(0.2)
        address.chmod(0o666)
        # The shell's process id becomes the node's. The watchdog is slow enough never to fill the socket.
        process = subprocess.Popen(
            [*AS_FFND, "sh", "-c", f"WATCHDOG_PID=$$ exec {unit_setting('ExecStart')}"],
            env=os.environ | {"NOTIFY_SOCKET": str(address), "WATCHDOG_USEC": "15000000", "TMPDIR": "/tmp"},
            cwd="/",
            umask=int(unit_setting("UMask"), 8),
            stderr=errors,
        )
        try:
            node = Node(process, notifications)
            node.await_state("READY=1")
            yield node
            process.terminate()
            assert process.wait(PATIENCE_SECONDS) == 0, "the node did not stop cleanly"
        except Exception as error:
            error.add_note(log.read_text())
            raise
        finally:
            process.kill()
            process.wait()
