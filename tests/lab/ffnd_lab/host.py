"""What depends on the host: the carriers that need root, a full disk and a missing privilege."""

import re

from . import examples
from .checks import expect, note, require
from .lab import Lab
from .machine import Machine, Process
from .parts import FIRST_DRIVER, SECOND_DRIVER, Node, Switch

TESTS_LIMIT = 300.0
GUEST_LIMIT = 180.0


def kernel_sctp_tests(lab: Lab) -> None:
    """The transport crate's ignored tests of kernel SCTP"""
    _run_ignored_tests(lab, lab.far, "kernel_sctp")


def raw_ip_tests(lab: Lab) -> None:
    """The transport crate's ignored tests of user-space SCTP on raw IP"""
    _run_ignored_tests(lab, lab.without_sctp, "raw_ip")


def _run_ignored_tests(lab: Lab, machine: Machine, program: str) -> None:
    script = 'ip link set lo up && exec "$0" --ignored --color never'
    command = ("unshare", "--net", "sh", "-c", script, lab.programs / program)
    output = "\n".join(machine.start("tests", *command).output(TESTS_LIMIT))
    passed = re.findall(r"test result: ok\. ([1-9]\d*) passed", output)
    require(passed, "no test ran")
    note(f"{passed[-1]} tests passed")


def full_disk(lab: Lab) -> None:
    """A full disk gives systemFailure while calls route, and the node recovers"""
    lab.state.mkdir()
    lab.near.run("mount", "-t", "tmpfs", "-o", "size=8m", "small", lab.state)
    lab.cleanup.callback(lab.near.run, "umount", lab.state)
    node = Node(lab, lab.near, examples.node_listening_on_tcp(2905))
    link = ("--transport", "tcp", "--peer-point-code", 100, "--routing-context", "none")
    switch = Switch(lab, lab.near, link)
    held, refused = "04921000101", "04921000201"
    expect("a registration", switch.ussd(FIRST_DRIVER, f"**214*{held}***#"), "01")

    filler = lab.state / "filler"
    fill = lab.near.start("fill", "dd", "if=/dev/zero", f"of={filler}", "bs=4k", "count=4k")
    fill.wait_for("No space left on device")
    for subscriber, text, answer in [
        (SECOND_DRIVER, f"**214*{refused}***#", "systemFailure"),
        (FIRST_DRIVER, f"##214*{held}***#", "systemFailure"),
        (SECOND_DRIVER, f"*#214*{held}***#", f"03 {FIRST_DRIVER.msisdn}"),
    ]:
        expect(f"{text} on a full disk", switch.ussd(subscriber, text), answer)
    node.process.wait_for("the store cannot be written")
    expect("a call on a full disk", switch.call(held), FIRST_DRIVER.msisdn)
    expect("a call to the refused number", switch.call(refused), "unknownSubscriber")

    for stop, end in (("SIGTERM", Process.stop), ("SIGKILL", Process.kill)):
        end(node.process)
        top_up = ("dd", "if=/dev/zero", f"of={filler}", "bs=4k", "oflag=append", "conv=notrunc")
        lab.near.start(f"fill-{stop}", *top_up).wait_for("No space left on device")
        node.start()
        expect(f"a call after {stop} on a full disk", switch.call(held), FIRST_DRIVER.msisdn)
    filler.unlink()
    expect("the retry", switch.ussd(SECOND_DRIVER, f"**214*{refused}***#"), "01")
    node.process.kill()
    node.start()
    expect("a call after SIGKILL", switch.call(held), FIRST_DRIVER.msisdn)
    expect("a call after SIGKILL", switch.call(refused), SECOND_DRIVER.msisdn)


def unprivileged(lab: Lab) -> None:
    """With neither kernel SCTP nor a privilege, the node ends and says what to do"""
    lab.state.mkdir()
    lab.state.chmod(0o777)
    config = lab.state / "node.toml"
    config.write_text(examples.NODE)
    config.chmod(0o644)
    nobody = ("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups")
    # A node that kept trying would end with timeout's status, 124.
    command = (*nobody, "timeout", 10, lab.ffnd, "run", "--config", config)
    node = lab.without_sctp.start("node", *command)
    expect("the exit status", node.wait(GUEST_LIMIT), 1)
    error = node.wait_for("this kernel has no SCTP")
    for advice in ("modprobe sctp", "CAP_NET_RAW", "sctp-udp"):
        require(advice in error, f"the error does not name {advice}: {error}")
    note(error)
