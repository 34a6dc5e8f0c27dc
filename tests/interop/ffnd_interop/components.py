"""TCAP components. Operations and errors go by their ASN.1 names, and values are pycrate's. Ids are not compared."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Invoke:
    operation: str
    argument: Any = None
    id: int = field(default=1, compare=False)


@dataclass(frozen=True)
class Result:
    """One without a value names no operation."""

    operation: str | None = None
    value: Any = None
    id: int = field(default=1, compare=False)


@dataclass(frozen=True)
class Error:
    name: str
    parameter: Any = None
    id: int = field(default=1, compare=False)


@dataclass(frozen=True)
class Reject:
    problem: tuple[str, int]
    id: int = field(default=1, compare=False)


Component = Invoke | Result | Error | Reject
