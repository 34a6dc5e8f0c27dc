"""Takes the package from installation to purge. `run` starts this in its namespaces; the checks build on each other."""

import gzip
import os
import re
import shutil
import signal
import sys
import tempfile
import traceback
import urllib.request
from pathlib import Path

from host import (
    AS_FFND,
    AS_GROUP_MEMBER,
    AS_NOBODY,
    CHECKOUT,
    CONFIG,
    EXAMPLES,
    STORE,
    UNIT,
    expect,
    run,
    running_node,
    simulate,
)

assert os.getpid() == 1, "this changes the host that it runs on: use tests/package/run"
PACKAGE, FROM_GIT, PROMTOOL = sys.argv[1:]
RULES = CHECKOUT / "config/alerts.yml"
RULE_TESTS = CHECKOUT / "tests/package/alerts.test.yml"
METRICS_PAGE = CHECKOUT / "docs/metrics.md"
DRIVER, CAB = "04921234501", "4918358000001"
DISPATCHER = """
[smsc]
listen = "127.0.0.1:2775"
account = [{ name = "control", password_file = "control.password", numbers = ["0497*"] }]
"""


def lintian_has_no_complaint() -> None:
    only_for_debians_archive = "initial-upload-closes-no-bugs"
    run("lintian", "--allow-root", "--fail-on", "error,warning", "--suppress-tags", only_for_debians_archive, PACKAGE)


def it_installs_with_its_user_and_is_not_enabled() -> None:
    # A node that the real host may have is hidden, in these namespaces only.
    run("dpkg", "--no-triggers", "--purge", "ffnd")
    shutil.rmtree(STORE.parent, ignore_errors=True)
    run("dpkg", "--no-triggers", "--install", PACKAGE)
    expect(run("getent", "passwd", "ffnd"), ":/var/lib/ffnd:/usr/sbin/nologin")
    expect(run("stat", "--format=%U:%G %a", STORE.parent), "ffnd:ffnd 750")
    expect(run("dpkg-query", "--show", "--showformat=${Conffiles}", "ffnd"), str(CONFIG))
    expect(run("systemctl", "is-enabled", "ffnd", status=1), "disabled")
    expect(run(*AS_FFND, "ffnd", "check"), "is valid")
    assert "sctp" in Path("/usr/lib/modules-load.d/ffnd.conf").read_text().splitlines()


def it_has_a_manual_completions_and_valid_examples() -> None:
    # From the archive, since a slim host may leave documents out.
    expect(
        run("dpkg-deb", "--contents", PACKAGE),
        "man1/ffnd.1.gz",
        "man1/ffnd-number-show.1.gz",
        "zsh/vendor-completions/_ffnd",
        "fish/vendor_completions.d/ffnd.fish",
        "doc/ffnd/docs/operations.md",
        "doc/ffnd/config/alerts.yml",
    )
    expect(run("bash", "-c", ". /usr/share/bash-completion/completions/ffnd && complete -p ffnd"), "_ffnd")
    for example in ("combined.toml", "ffn-beside-hlr.toml"):
        run("ffnd", "check", "--config", EXAMPLES / example)


def it_passes_on_the_licences_of_its_crates() -> None:
    with tempfile.TemporaryDirectory() as unpacked:
        run("dpkg-deb", "--extract", PACKAGE, unpacked)
        licences = gzip.decompress(Path(unpacked, "usr/share/doc/ffnd/crate-licences.gz").read_bytes()).decode()
    expect(licences, "==== tokio v", "Tokio Contributors", "==== dcsctp v", "---- third_party/fiat/LICENSE")
    assert "==== proptest v" not in licences, "a crate that only the tests use is listed"


def systemd_accepts_the_unit_and_finds_it_confined() -> None:
    expect(run("systemd-analyze", "security", "--offline=true", "--threshold=15", UNIT), "Overall exposure")
    complaints = run("systemd-analyze", "verify", "--man=no", UNIT)
    assert "ffnd" not in complaints, complaints


def play_demo(ffnd: str) -> None:
    folder = Path(tempfile.mkdtemp())
    shutil.chown(folder, "nobody")
    hide_checkout = ("unshare", "--mount", "sh", "-c", 'mount -t tmpfs empty "$0" && exec "$@"', CHECKOUT)
    output = run(*hide_checkout, *AS_NOBODY, "env", "--chdir", folder, f"TMPDIR={folder}", ffnd, "demo")
    expect(output, f"forwarded to {CAB}")
    assert (folder / "ffnd-demo.pcap").stat().st_size > 1000


def the_demo_runs_from_the_package() -> None:
    play_demo("/usr/bin/ffnd")


def the_demo_runs_from_cargo_install() -> None:
    play_demo(FROM_GIT)


def the_node_tells_systemd_its_state() -> None:
    CONFIG.write_text(CONFIG.read_text().replace('transport = "sctp"', 'transport = "tcp"'))
    with running_node() as node:
        node.await_state("WATCHDOG=1")
        node.await_state("WATCHDOG=1")
        node.process.send_signal(signal.SIGHUP)
        node.await_state("RELOADING=1")
        node.await_state("READY=1")
        node.process.terminate()
        node.await_state("STOPPING=1")
        node.process.wait()


def root_and_the_group_need_no_option_and_others_are_refused() -> None:
    with running_node():
        expect(run("ffnd", "status"), "stp-a")
        expect(run(*AS_GROUP_MEMBER, "ffnd", "status"), "stp-a")
        expect(run(*AS_NOBODY, "ffnd", "status", status=1), "Permission denied")
        expect(run(*AS_GROUP_MEMBER, "cat", STORE, status=1), "Permission denied")


def root_restores_a_backup_for_the_nodes_user() -> None:
    with running_node():
        run("ffnd", "import", "subscribers", EXAMPLES / "subscribers.csv")
        expect(simulate("ussd", f"**214*{DRIVER}***#", "--imsi", "262100000000001"), "registered")
        run("ffnd", "backup", "backup.db")
        run("ffnd", "number", "remove", DRIVER, "--no-notify")
        run("ffnd", "restore", "backup.db", status=1)
    expect(run("ffnd", "restore", "backup.db"), "4 subscribers and 1 registrations")
    with running_node():
        expect(simulate("call", DRIVER), f"forwarded to {CAB}")


def a_new_host_restores_before_its_first_start() -> None:
    for file in STORE.parent.iterdir():
        file.unlink()
    run("ffnd", "restore", "backup.db")
    with running_node():
        expect(simulate("call", DRIVER), f"forwarded to {CAB}")
        expect(simulate("ussd", "**214*04921234507***#", "--imsi", "262100000000001"), "registered")


def scrape() -> str:
    """From a node with a dispatcher's account, since one metric has a series only for each of those."""
    plain = CONFIG.read_text()
    CONFIG.with_name("control.password").write_text("secret")
    CONFIG.write_text(plain.replace('roles = ["hlr"', 'roles = ["smsc", "hlr"') + DISPATCHER)
    try:
        with running_node(), urllib.request.urlopen("http://127.0.0.1:8214/metrics") as answer:
            return bytes(answer.read()).decode()
    finally:
        CONFIG.write_text(plain)
        CONFIG.with_name("control.password").unlink()


def names(pattern: str, text: str) -> set[str]:
    found = set(re.findall(pattern, text, re.MULTILINE))
    assert found, f"nothing matches {pattern}"
    return found


def promtool_accepts_the_rules_and_each_fires() -> None:
    run(PROMTOOL, "check", "rules", RULES)
    run(PROMTOOL, "test", "rules", RULE_TESTS)
    untested = names(r"alert: (\w+)", RULES.read_text()) - names(r'alertname="(\w+)"', RULE_TESTS.read_text())
    assert not untested, f"no case fires {untested}"


def the_rules_name_only_what_a_node_serves() -> None:
    served, rules = scrape(), RULES.read_text()
    missing = names(r"\bffnd_\w+", rules) - names(r"^ffnd_\w+", served)
    assert not missing, f"no node serves {missing}"
    for label in ("kind", "operation"):
        used = {value for choice in names(rf'{label}[=!~]+"([\w|]+)"', rules) for value in choice.split("|")}
        missing = used - names(rf'{label}="(\w+)"', served)
        assert not missing, f"no node serves the {label} {missing}"


def the_manual_lists_exactly_the_metrics_faults_and_alerts() -> None:
    served = scrape()
    _, metrics, faults, alerts = METRICS_PAGE.read_text().split("\n## ")
    real = [
        (metrics, {re.sub("_(bucket|sum|count)$", "", name) for name in names(r"^ffnd_\w+", served)}),
        (faults, names(r'kind="(\w+)"', served)),
        (alerts, names(r"alert: (\w+)", RULES.read_text())),
    ]
    for section, existing in real:
        difference = names(r"^\| `(\w+)`", section) ^ existing
        assert not difference, f"{METRICS_PAGE.name} is wrong about {difference}"


def promtool_accepts_the_metrics() -> None:
    # It reads only the older format, in which a counter's HELP and TYPE carry the suffix too.
    served = scrape()
    for counter in names(r"^# TYPE (\w+) counter", served):
        served = re.sub(rf"^(# \w+ {counter}) ", r"\1_total ", served, flags=re.MULTILINE)
    run(PROMTOOL, "check", "metrics", given=served)


def upgrade_removal_and_purge_keep_the_store() -> None:
    config, store = CONFIG.read_text(), STORE.read_bytes()
    run("dpkg", "--no-triggers", "--install", PACKAGE)
    run("dpkg", "--no-triggers", "--remove", "ffnd")
    assert not UNIT.exists() and not Path("/usr/bin/ffnd").exists()
    assert CONFIG.read_text() == config
    run("dpkg", "--no-triggers", "--purge", "ffnd")
    assert not CONFIG.exists()
    assert STORE.read_bytes() == store and STORE.owner() == "ffnd"


CHECKS = [
    lintian_has_no_complaint,
    it_installs_with_its_user_and_is_not_enabled,
    it_has_a_manual_completions_and_valid_examples,
    it_passes_on_the_licences_of_its_crates,
    systemd_accepts_the_unit_and_finds_it_confined,
    the_demo_runs_from_the_package,
    the_demo_runs_from_cargo_install,
    the_node_tells_systemd_its_state,
    root_and_the_group_need_no_option_and_others_are_refused,
    root_restores_a_backup_for_the_nodes_user,
    a_new_host_restores_before_its_first_start,
    promtool_accepts_the_rules_and_each_fires,
    the_rules_name_only_what_a_node_serves,
    the_manual_lists_exactly_the_metrics_faults_and_alerts,
    promtool_accepts_the_metrics,
    upgrade_removal_and_purge_keep_the_store,
]


def main() -> int:
    failed = 0
    for check in CHECKS:
        title = check.__name__.replace("_", " ")
        try:
            check()
            print(f"ok    {title}")
        except Exception:
            failed += 1
            print(f"FAIL  {title}\n{traceback.format_exc()}")
    print(f"{len(CHECKS) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
