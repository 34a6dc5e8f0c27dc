"""The timetable's runs and conflicts."""

from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

DRIVER, SOUTH = "04921234501", "4918358000002"


def plan(network, *runs):
    """Each run is a train and the hours until its start. All are Cab South's."""
    now = datetime.now(UTC).replace(microsecond=0)

    def at(hours):
        return (now + timedelta(hours=hours)).isoformat()

    rows = "".join(f"0492{train}01,{at(hours)},{at(hours + 2)},{SOUTH}\n" for train, hours in runs)
    network.api("POST", "import/timetable", f"functional_number,from,until,msisdn\n{rows}".encode())


def test_a_conflict_raises_an_alarm_until_the_number_is_free(network, console):
    console.sign_in(network)
    expect(console.card("Timetable")).to_have_count(0)
    plan(network, (12345, -1), (22222, -1), (33333, 5))
    expect(console.card("Timetable")).to_contain_text("1 conflict1 of 3 runs active")
    console.alarms.get_by_role("link", name="1 run finds its number held by another mobile.").click()
    expect(console.rows("Runs")).to_have_count(1)
    expect(console.rows("Runs")).to_contain_text("Conflict held by Cab North")

    console.rows("Runs").get_by_role("link", name="12345", exact=True).click()
    expect(console.card("Timeline")).to_contain_text("Timetable conflict")
    assert network.ussd(1, f"##214*{DRIVER}***#") == "02"
    expect(console.rows("Runs")).to_contain_text("Active")
    expect(console.card("Lead driver")).to_contain_text("set by the timetable")
    expect(console.card("Timeline")).to_contain_text("Run started")
    expect(console.alarms).not_to_contain_text("timetable")


def test_conflicts_come_first_and_runs_are_filtered(network, console):
    plan(network, (12345, -0.5), (33333, 5), *((train, -1) for train in range(40000, 40030)))
    console.sign_in(network, "viewer", "timetable")
    expect(console.rows("Conflicts")).to_contain_text(DRIVER)
    expect(console.rows("Runs")).to_have_count(25)
    expect(console.card("Runs")).not_to_contain_text(DRIVER)

    console.page.get_by_label("State").select_option("Planned")
    console.button("Filter").click()
    expect(console.rows("Runs")).to_have_count(1)
    expect(console.rows("Runs")).to_contain_text("33333")

    console.page.get_by_label("State").select_option("Any")
    console.page.get_by_label("Train", exact=True).fill("40007")
    console.button("Filter").click()
    expect(console.rows("Runs")).to_contain_text("04924000701")
    expect(console.card("Conflicts")).to_have_count(0)
    assert console.page.url == network.url + "#/timetable?train=40007"
