"""The node, osmo-stp, and the simulated switches and radios."""

import json
from dataclasses import dataclass
from typing import Any

from . import examples
from .checks import expect
from .lab import Lab
from .machine import Machine, Process, Word


@dataclass(frozen=True)
class Subscriber:
    imsi: str
    msisdn: str

    def options(self) -> tuple[str, ...]:
        return ("--imsi", self.imsi, "--msisdn", self.msisdn)


# The cab radios of config/subscribers.csv.
FIRST_DRIVER = Subscriber("262100000000001", "4918358000001")
SECOND_DRIVER = Subscriber("262100000000002", "4918358000002")


class Node:
    """A running node with the example's subscribers."""

    def __init__(self, lab: Lab, machine: Machine, config: str) -> None:
        self._ffnd, self._machine = lab.ffnd, machine
        self._config = lab.state / "node.toml"
        machine.run("install", "-D", lab.write("node.toml", config), self._config)
        self.start()
        table = ("subscribers", examples.SUBSCRIBERS, "--config", self._config)
        imported = machine.run(lab.ffnd, "import", *table)
        expect("the import", imported[0].split(",")[0], "subscribers: 4 added")

    def start(self) -> None:
        self.process = self._machine.start("node", self._ffnd, "run", "--config", self._config)
        self.process.wait_for("INFO started")

    def wait_until_active(self, link: str = "stp-a") -> None:
        self.process.wait_for(f'now ASP-ACTIVE link="{link}"')


def start_stp(lab: Lab, machine: Machine, config: str, name: str = "stp") -> Process:
    stp = machine.start(name, "osmo-stp", "-c", lab.write(f"{name}.cfg", config))
    # Its console opens after its SCTP port.
    stp.wait_for("Available via telnet")
    return stp


@dataclass(frozen=True)
class Switch:
    """`ffnd sim` with the options that put it into the network."""

    lab: Lab
    machine: Machine
    link: tuple[Word, ...]

    def start(self, name: str, *command: Word) -> Process:
        return self.machine.start(name, self.lab.ffnd, "sim", *command, *self.link)

    def _ask(self, *command: Word) -> dict[str, Any]:
        answer: dict[str, Any] = json.loads(self.start("switch", *command, "--json").output()[-1])
        return answer

    def ussd(self, subscriber: Subscriber, text: str) -> str:
        """The answer's text, or the name of the MAP error."""
        answer = self._ask("ussd", text, "--imsi", subscriber.imsi)
        return str(answer["answer"] or answer["map_error"])

    def call(self, number: str, version: int = 3) -> str:
        """The forwarded-to number, or the name of the MAP error."""
        answer = self._ask("call", number, "--map-version", version)
        if answer["forwarded_to"]:
            expect("the MAP version", answer["map_version"], version)
        return str(answer["forwarded_to"] or answer["map_error"])


class Radio:
    """A cab radio that stays in coverage until `switch_off`."""

    def __init__(self, switch: Switch, subscriber: Subscriber) -> None:
        name = f"radio-{subscriber.msisdn}"
        self._process = switch.start(name, "radio", *subscriber.options(), "--json")
        self._process.wait_for('"ready"')
        self._seen = len(self._process.lines)

    def do(self, order: str) -> list[str]:
        """What happened since the last order, ending with the SIM's list."""
        self._process.send(f"{order}\nsim")
        self._process.wait_for('"event":"sim"', self._seen)
        lines = self._process.lines[self._seen :]
        self._seen += len(lines)
        return [_describe(json.loads(line)) for line in lines]

    def switch_off(self) -> None:
        self._process.send("quit")
        self._process.output()


def _describe(event: dict[str, Any]) -> str:
    if event["event"] == "ussd":
        return f"{event['request']} -> {event['answer'] or event['map_error']}"
    if event["event"] == "notification":
        return f"notified {event['text']}"
    return " ".join(["SIM", *event["numbers"]])
