"""Failures of osmo-stp and of the network under traffic, on kernel SCTP and default timers."""

import re
import time

from . import examples
from .checks import expect, note, require, wait_until
from .examples import edit
from .lab import Lab
from .machine import Machine, Process
from .parts import Node, Switch, start_stp
from .traffic import Traffic, epoch

LOSS = "lost the association"
# Long enough for the node's pauses between attempts to reach their longest.
OUTAGE = 2.0
# Linux's states of a path, in the last column of /proc/net/sctp/remaddr.
PATH_ACTIVE = "2"
SECOND_LINK = """
[[link]]
name = "stp-b"
transport = "sctp"
connect = ["127.0.0.1:2915"]
bind = ["127.0.0.1:2916"]
peer_point_code = 2
routing_context = 100
"""
DEVICES = ("path0", "path1")
# How far ahead a cut is planned, so that its time is known exactly.
CUT_NOTICE = 4
FILTER = """
table ip lab {
    counter path0 { }
    counter path1 { }
    counter lost { }
    chain cut { sctp chunk data exists counter name lost; drop; }
    chain leaving { type filter hook postrouting priority 0; }
    chain arriving {
        type filter hook prerouting priority 0
        iifname path0 sctp chunk data exists counter name path0
        iifname path1 sctp chunk data exists counter name path1
    }
}
"""


def kill_one_stp(lab: Lab) -> None:
    """One of two osmo-stp is killed"""
    # The switch has a link to each, from a port that the kernel picks.
    config = edit(examples.STP, {"asp switch-a 2907": "asp switch-a 0"})
    twin = {
        "2905": "2915",
        "2906": "2916",
        "point-code 1": "point-code 2",
        "bind 127.0.0.1": "bind 127.0.0.2",
    }
    doomed = start_stp(lab, lab.far, config, "stp-a")
    start_stp(lab, lab.far, edit(config, twin), "stp-b")
    node = Node(lab, lab.far, examples.node_behind_stp() + SECOND_LINK)
    node.wait_until_active("stp-a")
    node.wait_until_active("stp-b")
    links = ("--connect", "127.0.0.1:2905", "--peer-point-code", "1")
    more = ("--connect", "127.0.0.1:2915", "--peer-point-code", "2")
    shared = ("--bind", "127.0.0.1:0", "--node-point-code", 100)
    traffic = Traffic(Switch(lab, lab.far, (*links, *more, *shared)))

    killed, detected = _kill(lab.far, doomed, node)
    before = traffic.judge(killed, detected, "that")
    expect("the STPs in use before", {it.stp_port for it in before}, {"2905", "2915"})
    expect("the other link's loss", node.process.find(f'{LOSS}.*"stp-b"'), None)


def restart_stp(lab: Lab) -> None:
    """The only osmo-stp is killed, and started again"""
    stp = start_stp(lab, lab.far, examples.STP)
    node = Node(lab, lab.far, examples.node_behind_stp())
    node.wait_until_active()
    link = ("--bind", "127.0.0.1:2907", "--node-point-code", 100)
    traffic = Traffic(Switch(lab, lab.far, link))

    killed, _ = _kill(lab.far, stp, node)
    listens = _watch(lab.far, "eps", " 2905 ")
    time.sleep(OUTAGE)
    start_stp(lab, lab.far, examples.STP)
    traffic.judge(killed, float(listens.output()[-1]), "the STP listened again")


def cut_path(lab: Lab) -> None:
    """The path in use of a multi-homed association drops every packet"""
    far, (near_ends, stp_ends) = lab.far, _two_paths(lab)
    beyond = far.under("ip", "netns", "exec", "stp")
    start_stp(lab, beyond, _multi_homed_stp(near_ends, stp_ends))
    addresses = {
        '"127.0.0.1:2905"': ", ".join(f'"{it}:2905"' for it in stp_ends),
        '"127.0.0.1:2906"': ", ".join(f'"{it}:2906"' for it in near_ends),
    }
    node = Node(lab, far, edit(examples.node_behind_stp(), addresses))
    node.wait_until_active()
    confirmed = dict.fromkeys(stp_ends, PATH_ACTIVE)
    wait_until("both paths at the node", lambda: _paths(far) == confirmed)
    confirmed_back = dict.fromkeys(near_ends, PATH_ACTIVE)
    wait_until("both paths at the STP", lambda: _paths(beyond) == confirmed_back)
    link = ("--connect", "127.0.0.1:2915", "--bind", "127.0.0.1:2907")
    traffic = Traffic(Switch(lab, beyond, (*link, "--node-point-code", 100)), 25)

    in_use = _path_in_use(far)
    fails = _watch(far, "remaddr", f"{stp_ends[in_use]}( +[0-9]+){{6}} [01]")
    cut = _cut(far, DEVICES[in_use])
    detected = float(fails.output()[-1])
    note(f"the kernel gave up the path {detected - cut:.2f} s after the cut")
    traffic.judge(cut, detected, "that")
    expect("the association's loss", node.process.find(LOSS), None)
    require(_counted(far, "lost"), "no message was lost: the wrong path was cut")


def _kill(machine: Machine, stp: Process, node: Node) -> tuple[float, float]:
    """When the STP was killed, and when the node's log said so."""
    killed = float(machine.script(f"echo $EPOCHREALTIME; kill -KILL {stp.pid}")[0])
    detected = epoch(node.process.wait_for(LOSS))
    note(f"the node logged the loss {detected - killed:.2f} s after SIGKILL")
    return killed, detected


def _watch(machine: Machine, table: str, pattern: str) -> Process:
    """Ends when the kernel's table matches, with the last time at which it did not."""
    script = f"""
        exec 3<> <(:)
        echo watching
        while now=$EPOCHREALTIME; [[ ! $(</proc/net/sctp/{table}) =~ $0 ]]; do
            last=$now; read -ru3 -t 0.02 || true
        done
        echo "${{last:?it matched from the start}}" """
    watcher = machine.start("watch", "bash", "-ec", script, pattern)
    watcher.wait_for("^watching")
    return watcher


def _two_paths(lab: Lab) -> tuple[list[str], list[str]]:
    """Joins the namespace `stp` to the far machine twice. Gives each side's addresses."""
    near_ends, stp_ends = ["10.98.0.1", "10.98.1.1"], ["10.98.0.2", "10.98.1.2"]
    lab.far.script("ip netns add stp; ip -n stp link set lo up")
    lab.cleanup.callback(lab.far.run, "ip", "netns", "delete", "stp")
    for device, near_end, stp_end in zip(DEVICES, near_ends, stp_ends, strict=True):
        lab.far.script(f"""
            ip link add {device} up type veth peer name {device} netns stp
            ip address add {near_end}/24 dev {device}
            ip -n stp address add {stp_end}/24 dev {device}
            ip -n stp link set {device} up""")
    lab.far.run("nft", "-f", lab.write("paths.nft", FILTER))
    lab.cleanup.callback(lab.far.run, "nft", "delete table ip lab")
    return near_ends, stp_ends


def _counted(machine: Machine, counter: str) -> int:
    listing = "".join(machine.run("nft", f"list counter ip lab {counter}"))
    return int(re.findall(r"packets (\d+)", listing)[0])


def _path_in_use(machine: Machine) -> int:
    """The one on which the STP's messages arrive, which the node's log need not name."""
    counts = [_counted(machine, device) for device in DEVICES]
    return counts.index(max(counts))


def _cut(machine: Machine, device: str) -> float:
    """When the device begins to lose every packet. Setting it down would tell both ends."""
    cut, planned = machine.script(f"""
        cut=$((EPOCHSECONDS + {CUT_NOTICE})); echo $cut
        nft "add rule ip lab arriving iifname {device} meta time >= $cut goto cut
             add rule ip lab leaving oifname {device} meta time >= $cut goto cut"
        echo $EPOCHREALTIME""")
    return max(float(cut), float(planned))


def _multi_homed_stp(near_ends: list[str], stp_ends: list[str]) -> str:
    """The node comes in on both paths, and the switch on a loopback listener of its own."""
    local = "".join(f"  local-ip {it}\n" for it in stp_ends)
    remote = "".join(f"  remote-ip {it}\n" for it in near_ends)
    loopback = "  remote-ip 127.0.0.1\n  local-ip 127.0.0.1\n"
    changes = {
        f"asp ffnd 2906 2905 m3ua\n{loopback}": f"asp ffnd 2906 2905 m3ua\n{remote}{local}",
        "listen m3ua 2905\n  local-ip 127.0.0.1\n": f"listen m3ua 2905\n{local}",
        "2907 2905": "2907 2915",
    }
    listener = " listen m3ua 2915\n  local-ip 127.0.0.1\n"
    return edit(examples.STP, changes) + listener


def _paths(machine: Machine) -> dict[str, str]:
    rows = [line.split() for line in machine.run("cat", "/proc/net/sctp/remaddr")[1:]]
    return {row[0]: row[-1] for row in rows}
