"""What the parts of the benchmark share: the settings, the programs and the warmed store."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from .figures import Figures, Sample
from .node import Load, Node, Population, copy_of, run_node
from .programs import Programs
from .system import Failure, flush, remark, run

MAX_WARMING_ROUNDS = 100


@dataclass
class Stage:
    folder: Path
    programs: Programs
    figures: Figures
    population: Population
    large_keys: int
    runs: int
    import_runs: int
    seconds: float
    rate: int

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.folder))

    def write_tables(self, population: Population) -> Path:
        folder = self.new_folder()
        run([self.programs.ffnd, "sim", "load", *population.options(), "--write-tables", folder])
        for table in folder.iterdir():
            flush(table)
        return folder

    @cached_property
    def warmed_store(self) -> Path:
        """A subscriber's first USSD stores its VLR. In this store each has had it, so an interrogation only reads."""
        remark(f"importing and warming up {self.population.keys:,} subscribers")
        folder = self.write_tables(self.population)
        with run_node(self.programs.ffnd, folder, self.population) as node:
            node.import_table("subscribers", folder)
            node.import_table("numbers", folder)
        for _ in range(MAX_WARMING_ROUNDS):
            with run_node(self.programs.ffnd, folder, self.population) as node:
                node.measure(Load("interrogate"), 2)
                node.process.wait_until("emptied its queue", lambda: node.metric("ffnd_store_queued_changes") == 0)
            with closing(sqlite3.connect(folder / "ffnd.db")) as store:
                if store.execute("SELECT count(*) FROM locations").fetchone()[0] == self.population.keys:
                    return folder
        raise Failure("the interrogations did not reach every subscriber")

    @contextmanager
    def node(self, core: int | None = None) -> Iterator[Node]:
        """A node on its own copy of the warmed store."""
        with copy_of(self.warmed_store) as folder, run_node(self.programs.ffnd, folder, self.population, core) as node:
            node.check_population()
            yield node

    def measure_reading(self, node: Node, load: Load) -> Sample:
        commits = node.metric("ffnd_store_commits_total")
        sample = node.measure(load, self.seconds)
        if node.metric("ffnd_store_commits_total") != commits:
            raise Failure(f"the node wrote to its store during {load}")
        return sample

    def measure_writing(self, load: Load) -> Sample:
        with self.node() as node:
            return node.measure(load, self.seconds)
