"""The lab's two machines and the wire between them.

The near one is this kernel, in the lab's network namespace. The far one has kernel SCTP:
it is a second namespace if this kernel has SCTP, and else a QEMU guest.
"""

import contextlib
import socket
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from .checks import require, wait_until
from .machine import Machine, Process, local_shell

CHECKOUT = Path(__file__).resolve().parents[3]
WITH_KERNEL_SCTP = CHECKOUT / "tests/lab/with-kernel-sctp"
WIRE = "wire"
NEAR_ADDRESS = "10.99.0.1"
FAR_ADDRESS = "10.99.0.2"
# Only the lab's own namespaces can reach it.
SHELL_PORT = 2323
BOOT_LIMIT = 180.0


def host_has_sctp() -> bool:
    try:
        socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_SCTP).close()
    except OSError:
        return False
    return True


def far_shell() -> socket.socket:
    return socket.create_connection((FAR_ADDRESS, SHELL_PORT), timeout=10)


class Network:
    def __init__(self, results: Path, cleanup: contextlib.ExitStack) -> None:
        self._near = Machine(local_shell, results, cleanup)
        self._near.script("ip link set lo up; mount -t tmpfs run /run")
        self._far: Process | None = None

    def reach_far(self) -> None:
        """Starts the far machine at its first use."""
        far = self._far = self._far or self._start_far()

        def answers() -> bool:
            require(far.status is None, f"the far machine ended: {far.lines[-3:]}")
            with contextlib.suppress(OSError), far_shell():
                return True
            return False

        wait_until("the far machine", answers, BOOT_LIMIT)

    def _start_far(self) -> Process:
        near = self._near
        if host_has_sctp():
            near.script(f"""
                ip netns add far
                ip link add {WIRE} type veth peer name eth0 netns far
                ip -n far address add {FAR_ADDRESS}/24 dev eth0
                ip -n far link set eth0 up
                ip -n far link set lo up""")
            far = near.under("ip", "netns", "exec", "far")
        else:
            near.run("ip", "tuntap", "add", WIRE, "mode", "tap")
            far = near.under(WITH_KERNEL_SCTP, "--tap", WIRE, "--share", near.logs)
            far = far.under("--address", f"{FAR_ADDRESS}/24", "--")
        near.script(f"ip address add {NEAR_ADDRESS}/24 dev {WIRE}; ip link set {WIRE} up")
        return far.start("far", "busybox", "nc", "-ll", "-p", SHELL_PORT, "-e", "bash")


@dataclass
class Lab:
    """What one scenario works with."""

    network: Network
    programs: Path
    # Kept after the run. Both machines see the same files in it.
    results: Path
    # For stores. Each machine makes its own.
    state: Path
    cleanup: contextlib.ExitStack

    @property
    def ffnd(self) -> Path:
        return self.programs / "ffnd"

    @cached_property
    def near(self) -> Machine:
        return Machine(local_shell, self.results, self.cleanup)

    @cached_property
    def far(self) -> Machine:
        self.network.reach_far()
        return Machine(far_shell, self.results, self.cleanup)

    @cached_property
    def without_sctp(self) -> Machine:
        """A kernel with no SCTP. Each command may get a guest of its own."""
        return self.near.under(WITH_KERNEL_SCTP, "--without-sctp", "--")

    def write(self, name: str, text: str) -> Path:
        path = self.results / name
        path.write_text(text)
        return path
