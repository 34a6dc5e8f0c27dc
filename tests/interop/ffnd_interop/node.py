"""A real node, run and provisioned through its commands."""

import csv
import os
import re
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .stp import NODE_POINT_CODE, PATIENCE, ROUTING_CONTEXT, STP_POINT_CODE, Stp

GLOBAL_TITLE, FOREIGN_FFN = "4918350000001", "33669000001"
SMS_CENTRE, FOREIGN_SMS_CENTRE = "4918350000009", "33669000009"
RELOADED = "reloaded"
CONFIGURATION = f"""
[node]
point_code = {NODE_POINT_CODE}
global_title = "{GLOBAL_TITLE}"
international_code = "049"
roles = {{roles}}

[[link]]
name = "pycrate"
transport = "tcp"
connect = "127.0.0.1:{{stp_port}}"
peer_point_code = {STP_POINT_CODE}
routing_context = {ROUTING_CONTEXT}
heartbeat = "off"

[[network]]
international_code = "049"
plmn = "262-10"
prefixes = "491835"
smsc = "{SMS_CENTRE}"

[[network]]
international_code = "033"
plmn = "208-14"
prefixes = "33669"
ffn = "{FOREIGN_FFN}"
smsc = "{FOREIGN_SMS_CENTRE}"

[api]
listen = "127.0.0.1:{{api_port}}"

[[api.user]]
name = "interop"
role = "admin"
token_file = "interop.token"
create_token = true
"""


def command_line(folder: Path, *words: str) -> list[str]:
    return [os.environ["FFND"], *words, "--config", str(folder / "ffnd.toml")]


def wait_until(condition: Callable[[], bool], failure: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, failure
        time.sleep(0.01)


@dataclass(frozen=True)
class Node:
    folder: Path
    process: subprocess.Popen[bytes]

    def reload(self) -> None:
        def reloads() -> int:
            return (self.folder / "ffnd.log").read_text().count(RELOADED)

        earlier = reloads()
        self.process.send_signal(signal.SIGHUP)
        wait_until(lambda: reloads() > earlier, "the node has not reloaded")

    def command(self, *words: str) -> str:
        done = subprocess.run(command_line(self.folder, *words), capture_output=True, text=True, check=False)
        assert done.returncode == 0, f"ffnd {' '.join(words)}: {done.stderr}"
        return done.stdout

    def wait_for_failed_attempt(self, to: str) -> None:
        """Until then the centre is still busy with a delivery that the switch has refused."""
        pattern = re.compile(r'"failed_attempts": *[1-9]')
        wait_until(lambda: bool(pattern.search(self.command("sms", "list", to, "--json"))), "none has failed")

    def load(self, kind: str, row: dict[str, str]) -> None:
        """Imports a table of one row."""
        path = self.folder / f"{kind}.csv"
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([row.keys(), row.values()])
        self.command("import", kind, str(path))


@contextmanager
def running(
    folder: Path, stp: Stp, further_configuration: str = "", further_roles: Iterable[str] = ()
) -> Iterator[Node]:
    """A node that is in service behind this STP."""
    roles = ["hlr", "ffn", "scp", *further_roles]
    with socket.create_server(("127.0.0.1", 0)) as probe:
        configuration = CONFIGURATION.format(roles=roles, stp_port=stp.port, api_port=probe.getsockname()[1])
    (folder / "ffnd.toml").write_text(configuration + further_configuration)
    with (folder / "ffnd.log").open("wb") as log, subprocess.Popen(command_line(folder, "run"), stderr=log) as process:
        try:
            stp.accept()
            ask = command_line(folder, "errands")
            wait_until(lambda: not subprocess.run(ask, capture_output=True).returncode, "the API does not answer")
            yield Node(folder, process)
            assert process.poll() is None, "the node has stopped"
        finally:
            process.kill()
            print((folder / "ffnd.log").read_text())
