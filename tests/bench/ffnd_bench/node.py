"""The real daemon with default settings, and `ffnd sim load` against it."""

import http.client
import json
import shutil
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from .figures import Sample
from .system import WAIT_LIMIT, Command, Failure, Process, flush, own_host, run

WARM_UP = 0.25
API_PORT = 18214
CONFIG = """\
[node]
point_code = 100
global_title = "4918350000001"
international_code = "049"
roles = ["hlr", "ffn"]

[[network]]
international_code = "049"
plmn = "262-10"
prefixes = ["491835"]

[api]
listen = "{api}"

[[api.user]]
name = "bench"
role = "admin"
token_file = "bench.token"
create_token = true
"""
LINK = """
[[link]]
name = "switch-{link.point_code}"
transport = "{link.transport}"
listen = "{host}:{link.port}"
peer_point_code = {link.point_code}
"""


@dataclass(frozen=True)
class Link:
    transport: str
    port: int
    point_code: int


TCP, SECOND_TCP, SCTP_UDP = LINKS = Link("tcp", 12905, 200), Link("tcp", 12906, 201), Link("sctp-udp", 12907, 202)


@dataclass(frozen=True)
class Population:
    """Subscribers whose IMSIs and phone numbers count up. Each holds one train."""

    keys: int
    first_imsi: int = 262101000000000
    first_msisdn: int = 4918351000000

    def options(self) -> Command:
        return ["--keys", self.keys, "--first-imsi", self.first_imsi, "--first-msisdn", self.first_msisdn]

    def rows(self) -> Iterator[tuple[str, str]]:
        return ((str(self.first_imsi + key), str(self.first_msisdn + key)) for key in range(self.keys))


@dataclass(frozen=True)
class Load:
    operation: str
    window: int = 64
    rate: int | None = None
    link: Link = TCP

    def start(self, ffnd: Path, host: str, population: Population, seconds: float, core: int | None) -> Process:
        pace: Command = ["--window", self.window] if self.rate is None else ["--rate", self.rate]
        return Process(
            [
                *(ffnd, "sim", "load", "--json", "--mix", self.operation, *pace, *population.options()),
                *("--warm-up", f"{WARM_UP * 1000:.0f}ms", "--duration", f"{seconds * 1000:.0f}ms"),
                *("--transport", self.link.transport, "--connect", f"{host}:{self.link.port}"),
                *("--point-code", self.link.point_code, "--peer-point-code", 100),
            ],
            core,
        )

    def finish(self, generator: Process) -> Sample:
        report = json.loads(generator.finish(2 * WAIT_LIMIT))
        if faults := {kind: report[kind] for kind in ("wrong", "shed", "unanswered", "not_sent") if report[kind]}:
            raise Failure(f"not every request of {self} was served: {faults}")
        latency = report["operations"][self.operation]["latency_us"]
        quantiles = {f"{name}_us": latency[name] for name in ("p50", "p99", "max")}
        return {"per_second": report["per_second"], "generator_busy": report["generator_busy"], **quantiles}


@dataclass
class Node:
    ffnd: Path
    folder: Path
    host: str
    process: Process
    population: Population
    core: int | None

    def metric(self, prefix: str) -> float:
        """The sum of the series that start so."""
        with closing(http.client.HTTPConnection(self.host, API_PORT, timeout=60)) as connection:
            connection.request("GET", "/metrics")
            lines = connection.getresponse().read().decode().splitlines()
        if not (values := [float(line.rpartition(" ")[2]) for line in lines if line.startswith(prefix)]):
            raise Failure(f"/metrics has no {prefix}")
        return sum(values)

    def served(self) -> float:
        return self.metric("ffnd_operations_total")

    def check_population(self) -> None:
        counts = self.metric("ffnd_subscribers "), self.metric("ffnd_registrations ")
        if counts != (self.population.keys,) * 2:
            raise Failure(f"the node has {counts} subscribers and registrations, not {self.population.keys} of each")

    def import_table(self, kind: str, folder: Path) -> None:
        run([self.ffnd, "import", kind, folder / f"{kind}.csv", "--config", self.folder / "ffnd.toml"])

    @contextmanager
    def under(self, load: Load, seconds: float) -> Iterator[Process]:
        """Yields the generator once the first of its requests is answered."""
        before = self.served()
        with load.start(self.ffnd, self.host, self.population, seconds, self.core) as generator:
            generator.wait_until("got an answer", lambda: self.served() > before)
            yield generator

    def measure(self, load: Load, seconds: float) -> Sample:
        served, cpu = self.served(), self.process.cpu_seconds()
        with load.start(self.ffnd, self.host, self.population, seconds, self.core) as generator:
            sample = load.finish(generator)
        return sample | {"cpu_us": (self.process.cpu_seconds() - cpu) * 1e6 / (self.served() - served)}

    def scrape(self, stopped: threading.Event) -> None:
        while not stopped.wait(1):
            self.served()


def write_config(folder: Path, host: str, store: str) -> Path:
    links, config = "".join(LINK.format(link=link, host=host) for link in LINKS), folder / "ffnd.toml"
    config.write_text(CONFIG.format(api=f"{host}:{API_PORT}") + links + store)
    return config


@contextmanager
def run_node(
    ffnd: Path, folder: Path, population: Population, core: int | None = None, store: str = ""
) -> Iterator[Node]:
    """Runs a node on the store in `folder`, and scrapes it once a second."""
    host = own_host([API_PORT, *(link.port for link in LINKS)])
    config = write_config(folder, host, store)
    with ThreadPoolExecutor(1) as threads, Process([ffnd, "run", "--config", config], core) as process:
        process.wait_for_listener(host, API_PORT)
        node, stopped = Node(ffnd, folder, host, process, population, core), threading.Event()
        scraper = threads.submit(node.scrape, stopped)
        try:
            yield node
        finally:
            stopped.set()
        scraper.result()
        process.stop()


@contextmanager
def copy_of(store: Path) -> Iterator[Path]:
    """A passing folder with the files of a stopped store."""
    with tempfile.TemporaryDirectory(dir=store.parent) as folder:
        for file in store.glob("ffnd.db*"):
            flush(Path(shutil.copy(file, folder)))
        yield Path(folder)
