"""How a scenario fails, waits and reports."""

import time
from collections.abc import Callable

# Long enough for an emulated processor on a busy machine. Only a failure waits this long.
PATIENCE = 60.0


class Failure(Exception):
    """The product, or the lab around it, did not do what was expected."""


def require(holds: object, complaint: str) -> None:
    if not holds:
        raise Failure(complaint)


def expect(what: str, found: object, expected: object) -> None:
    require(found == expected, f"{what}: expected {expected!r}, found {found!r}")


def wait_until(what: str, holds: Callable[[], object], limit: float = PATIENCE) -> None:
    end = time.monotonic() + limit
    while not holds():
        require(time.monotonic() < end, f"waited {limit:.0f} s for {what}")
        time.sleep(0.05)


def note(text: str) -> None:
    print(f"    {text}")
