"""osmo-hlr, the bare echo and the disk."""

import json
import resource
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from .figures import Sample
from .node import WARM_UP
from .stage import Stage
from .system import WAIT_LIMIT, Command, Process, flush, own_host, run

ECHO_PORT = 12007
GSUP_PORT, VTY_PORT, CTRL_PORT = 4222, 4258, 4259
OSMO_CONFIG = """\
log stderr
 logging filter all 1
 logging level set-all error
line vty
 bind {host}
ctrl
 bind {host}
hlr
 gsup
  bind ip {host}
 ussd route prefix *#100# internal own-msisdn
"""


@dataclass
class Server:
    stage: Stage
    process: Process
    address: str
    core: int | None = None

    def measure(self, client: str, options: Command, seconds: float) -> Sample:
        cpu = self.process.cpu_seconds()
        sample = _run_baseline(self.stage, [client, self.address, *options], seconds, self.core)
        return sample | {"cpu_us": (self.process.cpu_seconds() - cpu) * 1e6 / sample["answered"]}

    def measure_gsup(self, work: str, window: int) -> Sample:
        return self.measure("gsup", [work, "--window", window, *self.stage.population.options()], self.stage.seconds)

    def measure_echo(self, window: int, batch: int) -> Sample:
        return self.measure("echo", ["--window", window, "--batch", batch], self.stage.seconds)

    def fastest_echo_batch(self, window: int) -> int:
        """It depends on the machine, and a slow baseline would flatter the node."""

        def rate(batch: int) -> float:
            return self.measure("echo", ["--window", window, "--batch", batch], 0.3)["per_second"]

        return max([window, window // 2, window // 4] * 2, key=rate)


@contextmanager
def echo_server(stage: Stage, core: int | None = None) -> Iterator[Server]:
    host = own_host([ECHO_PORT])
    with Process([stage.programs.baseline, "echo-server", f"{host}:{ECHO_PORT}"], core) as process:
        process.wait_for_listener(host, ECHO_PORT)
        yield Server(stage, process, f"{host}:{ECHO_PORT}", core)


@contextmanager
def osmo_hlr(stage: Stage) -> Iterator[Server]:
    """With the node's subscribers, and its database on the same disk."""
    program, folder, host = stage.programs.osmo_hlr, stage.new_folder(), own_host([GSUP_PORT, VTY_PORT, CTRL_PORT])
    database, config = folder / "hlr.db", folder / "osmo-hlr.cfg"
    config.write_text(OSMO_CONFIG.format(host=host))
    run([program.with_name("osmo-hlr-db-tool"), "--database", database, "create"])
    with closing(sqlite3.connect(database)) as connection, connection:
        connection.executemany("INSERT INTO subscriber (imsi, msisdn) VALUES (?, ?)", stage.population.rows())
    flush(database)
    with Process([program, "--config-file", config, "--database", database]) as process:
        process.wait_for_listener(host, GSUP_PORT)
        yield Server(stage, process, f"{host}:{GSUP_PORT}")


def measure_disk(stage: Stage, group: int) -> Sample:
    return _run_baseline(stage, ["disk", stage.folder / "appended", "--group", group], stage.seconds, None)


def _run_baseline(stage: Stage, arguments: Command, seconds: float, core: int | None) -> Sample:
    timing: Command = ["--warm-up-ms", round(WARM_UP * 1000), "--duration-ms", round(seconds * 1000)]
    command, cpu = [stage.programs.baseline, *arguments, *timing], _cpu_of_ended_children()
    with Process(command, core) as client:
        report = json.loads(client.finish(2 * WAIT_LIMIT))
    busy = (_cpu_of_ended_children() - cpu) / (time.monotonic() - client.started)
    quantiles = {f"{name}_us": value for name, value in report["latency_us"].items()}
    return {"per_second": report["per_second"], "answered": report["answered"], "generator_busy": busy, **quantiles}


def _cpu_of_ended_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
