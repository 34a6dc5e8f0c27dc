"""What the console shows by itself: changes, rates and alarms."""

import re
import signal
import time

from playwright.sync_api import expect

ABOVE_ZERO = re.compile(r"[1-9]")


def heights(line):
    return [int(y) for y in re.findall(r"[ML]-?\d+ (-?\d+)", line.get_attribute("d"))]


def test_trains_come_and_go_without_a_reload(network, console):
    console.sign_in(network)
    expect(console.rows("Trains")).to_have_count(1)
    assert network.ussd(2, "**214*04925432101***#") == "01"
    # Sooner than the page would load again without an event.
    expect(console.rows("Trains").last).to_contain_text(re.compile("54321.*Cab South"), timeout=10_000)
    assert network.ussd(2, "##214*04925432101***#") == "02"
    expect(console.rows("Trains")).to_have_count(1, timeout=10_000)


def test_a_busy_node_does_not_drown_the_page(network, console):
    console.sign_in(network, view="trains")
    began, before = time.monotonic(), len(console.requests)
    network.sim(
        "traffic", "--imsi", "262100000000002", "--msisdn", "4918358000002", "--duration", "2s", "--rate", "100"
    )
    expect(console.rows("Trains with a function registered")).to_have_count(25)
    loads = [url for url in console.requests[before:] if "/api/v1/trains" in url]
    assert len(loads) <= time.monotonic() - began + 3


def test_the_plots_move_and_survive_a_restart(network, console):
    console.sign_in(network)
    traffic, outcomes = console.card("Traffic"), console.card("Outcomes")
    calls = traffic.locator("path.calls")
    expect(traffic).to_contain_text("Calls 0.0")
    [zero] = set(heights(calls))

    network.sim("call", "04921234501")
    expect(traffic.locator("li.calls")).to_contain_text(ABOVE_ZERO)
    expect(outcomes.locator("li.succeeded")).to_contain_text(ABOVE_ZERO)
    assert min(heights(calls)) < zero
    expect(outcomes).to_contain_text("Refused 0.0")
    assert network.ussd(2, "**214*04921234501***#") == "61"
    expect(outcomes.locator("li.refused")).to_contain_text(ABOVE_ZERO)

    network.kill("node")
    expect(console.alarms).to_contain_text("The node does not answer")
    network.start("node")
    expect(console.alarms).not_to_contain_text("The node does not answer")
    expect(calls).to_have_attribute("d", re.compile("M.*M"))
    assert min(heights(calls)) < zero == max(heights(calls))
    network.until_ready()
    assert network.ussd(2, "**214*04925432101***#") == "01"
    expect(console.card("Trains")).to_contain_text("54321")


def test_a_restart_between_two_polls_makes_no_negative_rate(network, console):
    console.sign_in(network)
    rates = console.page.evaluate("""async () => {
        const rates = new (await import("./console/rates.js")).Rates();
        [["first", 100], ["first", 110], ["second", 2], ["second", 5]].forEach(([started, ok], second) =>
            rates.add({ started, now: new Date(1000 * (second + 1)).toISOString(), operations: { route: { ok } } }));
        return rates.points.map((point) => point.values.calls);
    }""")
    assert rates == [10, 3]


def test_a_link_that_goes_down_shows_and_clears(network, console):
    console.sign_in(network)
    expect(console.card("Links")).to_contain_text("1 of 1 active")
    network.kill("stp")
    expect(console.alarms).to_contain_text(re.compile("No link is active.*stp-a"))
    expect(console.card("Links")).to_contain_text("0 of 1 active")
    network.start("stp")
    expect(console.alarms).not_to_contain_text("link")


def test_a_failing_store_and_a_full_disk_raise_alarms(network, console):
    """The node's status is altered on its way, since a test cannot fill the disk."""
    status = network.api("GET", "status")
    status["store"] |= {"fault": "disk <b>I/O</b> error", "free_bytes": 5 << 20}
    console.page.route("**/api/v1/status*", lambda route: route.fulfill(json=status))
    console.sign_in(network, view="trains")
    expect(console.alarms).to_contain_text("The store cannot be written. Registrations fail: disk <b>I/O</b> error")
    expect(console.alarms).to_contain_text("The disk is nearly full. 5.0 MiB")


def test_a_refused_reload_raises_an_alarm_until_one_succeeds(network, console):
    console.sign_in(network)
    file = network.folder / "ffnd.toml"
    valid = file.read_text()
    file.write_text(valid.replace("point_code = 100", "point_code = 101"))
    network.processes["node"].send_signal(signal.SIGHUP)
    expect(console.alarms).to_contain_text(re.compile("The latest reload was refused.*point_code"))
    file.write_text(valid)
    network.processes["node"].send_signal(signal.SIGHUP)
    expect(console.alarms).not_to_contain_text("reload")


def test_camel_is_named_and_plotted(network, console):
    """The node's counters are altered on their way, so that each grows all the time."""
    polls = []

    def grow(route):
        polls.append(route)
        growing = {"control_call": {"connect": len(polls)}, "control_sms": {"release": len(polls)}}
        growing["control_call"] |= {"continue": 20, "reject": 3}
        operations = growing | {"answer_ffn": {"03": 5, "42": 6}}
        route.fulfill(json=network.api("GET", "status") | {"operations": operations})

    console.page.route("**/api/v1/status*", grow)
    console.sign_in(network)
    for plot, series in [("Traffic", "calls"), ("Traffic", "messages"), ("Outcomes", "unreached")]:
        expect(console.card(plot).locator(f"li.{series}")).to_contain_text(ABOVE_ZERO)
    expect(console.card("Outcomes")).to_contain_text("Refused 0.0")
    calls, questions, messages = (console.rows("Operations since the start").nth(n).locator("td") for n in range(3))
    name = re.compile(r"Calls by CAMEL · Connect \d+ · Continue as dialled 20")
    expect(calls).to_have_text([name, re.compile(r"\d\d"), "0", "0", "3"])
    expect(questions).to_have_text(["Questions from other FFNs", "5", "0", "6", "0"])
    expect(messages).to_have_text([re.compile("Short messages by CAMEL · Release"), "0", "0", ABOVE_ZERO, "0"])
    console.page.unroute_all(behavior="ignoreErrors")
