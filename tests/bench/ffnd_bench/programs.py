"""Installs and builds the programs, each when it is first needed."""

import json
import os
import shutil
import subprocess
from functools import cached_property
from pathlib import Path

from .system import Failure, remark

PACKAGE = Path(__file__).resolve().parents[1]
CHECKOUT = PACKAGE.parents[1]


class Programs:
    """They are copies, so that another build cannot change them."""

    def __init__(self, folder: Path, profile: str) -> None:
        self._folder, self._profile = folder, profile

    @cached_property
    def ffnd(self) -> Path:
        if named := os.environ.get("FFND"):
            return Path(shutil.copy(shutil.which(named) or named, self._folder / "ffnd"))
        return self._build(CHECKOUT, "--bin", "ffnd")

    @cached_property
    def baseline(self) -> Path:
        return self._build(PACKAGE, "--bin", "baseline")

    @cached_property
    def codecs(self) -> Path:
        return self._build(PACKAGE, "--bench", "codecs")

    @cached_property
    def allocations(self) -> Path:
        return self._build(PACKAGE, "--bench", "allocations")

    @cached_property
    def osmo_hlr(self) -> Path:
        if not shutil.which("osmo-hlr"):
            _install("osmo-hlr")
            # The package starts an HLR that nobody asked for.
            if Path("/run/systemd/system").is_dir():
                _as_root("systemctl", "disable", "--now", "osmo-hlr")
        return Path(shutil.which("osmo-hlr") or "osmo-hlr")

    def _build(self, package: Path, kind: str, name: str) -> Path:
        if not shutil.which("cargo"):
            raise Failure("cargo is missing: install Rust with rustup")
        if not shutil.which("cc"):
            _install("gcc", "libc6-dev")
        command = ["cargo", "build", "--profile", self._profile, kind, name, "--message-format=json-render-diagnostics"]
        messages = subprocess.run(command, cwd=package, stdout=subprocess.PIPE, check=True).stdout.splitlines()
        built = next(it for it in map(json.loads, messages) if it.get("executable") and it["target"]["name"] == name)
        return Path(shutil.copy(built["executable"], self._folder / name))


def _install(*packages: str) -> None:
    remark(f"installing {' '.join(packages)}")
    _as_root("apt-get", "-qq", "update")
    _as_root("env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "install", "--no-install-recommends", *packages)


def _as_root(*command: str) -> None:
    subprocess.run(command if os.geteuid() == 0 else ("sudo", *command), stdout=2, check=True)
