"""Where a call would go, and where a train is."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

CELL = "262-10-6699-15437"
CELLS = """mcc,mnc,lac,ci,area,short_code,from,until,functional_number,phone_number
262,10,6699,15437,,1200,06:00,22:00,,4918357000001
262,10,6699,15437,,1200,22:00,06:00,,4918357000002
262,10,*,*,yard,1200,,,,4918357000003
262,10,7000,*,,1200,,,,4918357000004
262,10,6699,*,,1400,,,04971234503,
"""


@pytest.fixture(autouse=True)
def cells(network):
    network.api("POST", "import/cells", CELLS.encode())


def field(console, label):
    return console.page.get_by_label(label, exact=True)


def explain(console, **inputs):
    for label, text in inputs.items():
        field(console, label.title()).fill(text)
    console.button("Explain").click()


def instruction(console):
    return console.card("Instruction").locator(".answer")


def test_a_short_code_is_explained_and_the_address_keeps_the_case(network, console):
    console.sign_in(network, "viewer")
    console.page.get_by_role("link", name="Route", exact=True).click()
    expect(console.rows("Rows of the cells table")).to_have_count(5)
    explain(console, dialled="1201", cell=CELL, time="2026-07-17 23:00")
    expect(instruction(console)).to_have_text("Connect to 4918357000002")
    expect(console.card("Instruction")).to_contain_text("Fri 2026-07-17 23:00 BST")
    expect(console.card("Why")).to_contain_text(f"The row for 1200 in {CELL}, mon-sun 22:00-06:00")
    expect(console.card("Rows for 1201")).to_contain_text("has none")
    expect(console.rows("Rows for 1200")).to_have_count(3)
    expect(console.card("Rows for 1200")).not_to_contain_text("4918357000004")
    expect(console.page.locator("nav [aria-current]")).to_have_text("Route")

    explain(console, time="2026-07-17T12:00:00+02:00")
    expect(instruction(console)).to_have_text("Connect to 4918357000001")
    console.page.reload()
    expect(field(console, "Time")).to_have_value("2026-07-17T12:00:00+02:00")
    expect(console.card("Instruction")).to_contain_text("11:00 BST")
    console.page.go_back()
    expect(field(console, "Time")).to_have_value("2026-07-17 23:00")
    expect(instruction(console)).to_have_text("Connect to 4918357000002")


def test_an_area_and_a_short_message(network, console):
    console.sign_in(network, view="route")
    field(console, "Kind").select_option("Short message")
    explain(console, dialled="1200", cell=CELL, area="yard")
    expect(instruction(console)).to_have_text("Connect to +4918357000003#1200")
    expect(console.card("Instruction")).to_contain_text("SMS centre4918350000009")
    expect(field(console, "Kind")).to_have_value("true")


def test_the_answer_for_a_functional_number_follows_its_holder(network, console):
    console.sign_in(network, view="route?dialled=04921234501")
    expect(instruction(console)).to_have_text("Connect to Cab North 4918358000001")
    assert network.ussd(1, "##214*04921234501***#") == "02"
    expect(instruction(console)).to_have_text("Release: nobody holds the number")
    explain(console, dialled="+4930123456")
    expect(instruction(console)).to_have_text("Continue as dialled")


def test_bad_input_is_named_and_stays_text(network, console):
    console.sign_in(network, view="route")
    for label in ["Cell", "Time", "Caller", "Area", "Dialled"]:
        explain(console, **{"dialled": "1200", label.lower(): "<b>&sms=true%"})
        expect(console.page.locator("#view").get_by_role("alert")).to_contain_text(f"({label}).")
        expect(field(console, label)).to_have_attribute("aria-invalid", "true")
        expect(field(console, label)).to_have_value("<b>&sms=true%")
        expect(field(console, "Kind")).to_have_value("")
        field(console, label).clear()


def test_a_train_shows_its_position_and_whether_that_counts(network, console):
    console.sign_in(network, view="train/12345")
    position = console.card("Reported position")
    expect(console.card("Lead driver")).to_be_visible()
    expect(position).to_have_count(0)
    earlier = datetime.now(UTC) - timedelta(minutes=10, seconds=30)
    network.api("PUT", "trains/12345/position", {"area": "tunnel", "at": earlier.isoformat()})
    console.page.reload()
    expect(position).to_contain_text(re.compile("tunnel.*minutes ago.*Too old to count"))
    network.api("PUT", "trains/12345/position", {"area": "yard"})
    console.page.reload()
    expect(position).to_contain_text(re.compile("yard.*It counts"))
    position.get_by_role("link", name="Route 1200").click()
    expect(instruction(console)).to_have_text("Connect to 4918357000003")
    expect(console.card("Why")).to_contain_text("was in area yard")


def test_changes_of_the_table_are_named_in_the_history(network, console):
    network.api("DELETE", "cells?cell=262-10-6699&short_code=1400")
    console.sign_in(network, view="history")
    expect(console.rows("Timeline").first).to_contain_text("Short code route removed")
    expect(console.rows("Timeline").nth(1)).to_contain_text("Short code routed")
