"""Finding out who holds what, who did, and why something failed."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from playwright.sync_api import expect


def berlin(timestamp):
    return datetime.fromisoformat(timestamp).astimezone(ZoneInfo("Europe/Berlin"))


def test_who_drives_the_train_and_why_the_last_registration_failed(network, console):
    assert network.ussd(2, "**214*04921234501***#") == "61"
    console.sign_in(network, "viewer")
    console.page.keyboard.type("12345\n")

    driver, refusal = console.card("Lead driver"), console.card("Latest refusal")
    expect(driver).to_contain_text("Cab North 4918358000001")
    expect(refusal).to_contain_text("Cab North 4918358000001 already held the number")
    expect(refusal).to_contain_text(re.compile("Refused.*Cab South.*register 04921234501"))
    expect(driver).to_be_in_viewport(ratio=1)
    expect(refusal).to_be_in_viewport(ratio=1)
    assert console.page.url.endswith("#/train/12345")
    at = berlin(network.api("GET", "history?action=refused")["items"][0]["at"])
    expect(refusal).to_contain_text(f"{at:%H:%M:%S %Z}")

    # A later refusal of another kind must not hide the answer.
    assert network.ussd(2, "##214*04921234502***#") == "62"
    expect(refusal).to_contain_text(re.compile("Nobody holds.*Latest refused registration.*held the number"))


def test_search_by_each_kind(network, console):
    network.api("PUT", "numbers/04920077701", {"msisdn": "33669000123"})
    network.api("PUT", "numbers/04925555501", {"msisdn": "33669000123"})
    network.api("DELETE", "numbers/04925555501?notify=false")
    console.sign_in(network)
    for text, heading, shown in [
        ("12345", "Train 12345", "Cab North"),
        ("777", "Train 00777", "33669000123"),
        ("55555", "Train 55555", "Nobody is registered"),
        ("04921234507", "Functional number 04921234507", "Intercom"),
        ("21234501", "Functional number 04921234501", "Lead driver"),
        ("+49 1835 8000001", "Mobile 4918358000001", "04921234507"),
        ("262100000000002", "Mobile 4918358000002", "Cab South"),
        ("33669000123", "Mobile 33669000123", "No subscriber of this node"),
        ("north", "Mobile 4918358000001", "262100000000001"),
        ("cab", "Search for cab", re.compile("Cab North.*Cab South")),
        ("123", "Search for 123", "12345"),
        ("99999", "Search for 99999", "Nothing found"),
    ]:
        console.search(text)
        expect(console.heading).to_have_text(heading)
        expect(console.page.locator("#view")).to_contain_text(shown)


def test_a_numbers_timeline_and_who_held_it_when(network, console):
    console.sign_in(network, view="number/04921234501")
    since = berlin(network.api("GET", "numbers/04921234501")["since"])

    def look_up(at):
        # The field takes no zero seconds.
        console.page.get_by_label("Who held it at").fill(f"{at:%Y-%m-%dT%H:%M:%S}".removesuffix(":00"))
        console.button("Look up").click()
        return console.page.locator("output")

    expect(look_up(since - timedelta(minutes=1))).to_contain_text("Nobody held it")
    expect(look_up(since + timedelta(days=1))).to_contain_text("in the future")

    # The field counts whole seconds, so the registration must outlast the start of one.
    held = since + timedelta(seconds=1)
    while berlin(network.api("GET", "status")["now"]) <= held:
        pass
    assert network.ussd(2, "##214*04921234501*88*4918358000001*#") == "02"
    assert network.ussd(2, "**214*04921234501***#") == "01"
    expect(console.card("Holder")).to_contain_text("Cab South")
    story = ["Registered.*Cab South", "Forced out.*Cab North.*Cab South", "Registered.*Cab North"]
    expect(console.rows("Timeline")).to_have_text([re.compile(line) for line in story])
    expect(look_up(held)).to_contain_text(re.compile(r"Cab North 4918358000001 held it at .* until \d"))


def test_trains_come_in_pages(network, console):
    rows = "".join(f"0492{train}01,4918358000002\n" for train in range(30000, 30030))
    network.api("POST", "import/numbers", f"functional_number,msisdn\n{rows}".encode())
    console.sign_in(network, view="trains")
    trains = console.rows("Trains with a function registered")
    expect(trains).to_have_count(25)
    console.button("Next").click()
    expect(trains).to_contain_text([str(train) for train in range(30024, 30030)])
    expect(console.button("Next")).to_be_disabled()
    console.button("Previous").click()
    expect(trains.first).to_contain_text("12345")


def test_nothing_overflows_a_phone(network, console):
    assert network.ussd(2, "**214*04921234501***#") == "61"
    console.page.set_viewport_size({"width": 360, "height": 740})
    console.sign_in(network)
    for view, card in {"": "Trains", "train/12345": "Functions", "number/04921234501": "Holder"}.items():
        console.open(f"{network.url}#/{view}")
        expect(console.card(card)).to_be_visible()
        assert console.page.evaluate("document.documentElement.scrollWidth") == 360
