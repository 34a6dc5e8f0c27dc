"""Repeated measurements, their medians, and the report."""

import statistics
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from .system import remark

Sample = dict[str, float]

COLUMNS = {
    "per_second": "a second",
    "p50_us": "p50 µs",
    "p99_us": "p99 µs",
    "max_us": "max µs",
    "cpu_us": "server CPU µs",
    "generator_busy": "generator busy",
}


@dataclass(frozen=True)
class Target:
    bound: float
    is_ceiling: bool = False

    def judge(self, value: float) -> str:
        is_met = value <= self.bound if self.is_ceiling else value >= self.bound
        return f"target {'at most' if self.is_ceiling else 'at least'} {self.bound:g}: {'met' if is_met else 'MISSED'}"


@dataclass
class Figures:
    """`results` are the top level of the JSON object, and `samples` every run behind them."""

    results: dict[str, float] = field(default_factory=dict)
    samples: dict[str, list[Sample]] = field(default_factory=dict)

    def interleave(self, runs: int, measurements: Mapping[str, Callable[[], Sample]], spread: str) -> None:
        """Takes turns, so that the machine's drift hits all alike. Prints the medians, and the range of `spread`."""
        for run in range(runs):
            remark(f"run {run + 1} of {runs}")
            for name, measure in measurements.items():
                self.samples.setdefault(name, []).append(measure())
        print(f"{'':28}{''.join(f'{title:>16}' for title in COLUMNS.values())}   range of '{COLUMNS[spread]}'")
        for name in measurements:
            known = self.samples[name][0]
            cells = (_number(self.median(name, key)) if key in known else "" for key in COLUMNS)
            print(f"{name:28}{''.join(f'{cell:>16}' for cell in cells)}   {_range(self.values(name, spread))}")

    def values(self, name: str, key: str) -> list[float]:
        return [sample[key] for sample in self.samples[name]]

    def median(self, name: str, key: str) -> float:
        return statistics.median(self.values(name, key))

    def state(self, name: str, value: float, target: Target | None = None, note: str = "") -> None:
        self.results[name] = value
        remarks = "; ".join(filter(None, [note, target.judge(value) if target else ""]))
        print(f"{name:38}{_number(value):>12}   {remarks}".rstrip())

    def state_median(self, name: str, of: str, key: str, target: Target | None = None) -> None:
        self.state(name, self.median(of, key), target, f"runs {_range(self.values(of, key))}")

    def state_ratio(self, name: str, over: str, under: str, key: str, target: Target | None = None) -> None:
        pairs = [a / b for a, b in zip(self.values(over, key), self.values(under, key), strict=True)]
        self.state(name, self.median(over, key) / self.median(under, key), target, f"run by run {_range(pairs)}")

    def raw(self) -> dict[str, dict[str, dict[str, float | list[float]]]]:
        return {
            name: {key: {"median": self.median(name, key), "runs": self.values(name, key)} for key in samples[0]}
            for name, samples in self.samples.items()
        }


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _range(values: list[float]) -> str:
    return f"{_number(min(values))} to {_number(max(values))}"
