"""`ffnd demo --stay`, which also gives the manual its picture."""

import os
import re
import subprocess

import pytest
from playwright.sync_api import expect


@pytest.fixture
def address(tmp_path):
    command = [os.environ["FFND"], "demo", "--stay"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as demo:
        try:
            yield next(line.strip() for line in demo.stdout if "#token=" in line)
        finally:
            demo.terminate()
    assert demo.returncode == 0


def test_the_demo_shows_trains(address, console, pytestconfig):
    console.open(address)
    expect(console.card("Trains")).to_contain_text(re.compile(r"Loco \d+ cab"))
    expect(console.card("Traffic").locator("li.calls")).to_contain_text(re.compile("[1-9]"))
    if picture := pytestconfig.getoption("--screenshot"):
        filled = re.compile(r"(L[^L]+){120}")
        expect(console.card("Traffic").locator("path.calls")).to_have_attribute("d", filled, timeout=180_000)
        console.page.screenshot(path=picture)
    console.search("12345")
    expect(console.card("Lead driver")).to_contain_text("Cab A")
    expect(console.card("Latest refusal")).to_contain_text("Cab B")
    console.page.get_by_role("link", name="Timetable", exact=True).click()
    expect(console.rows("Runs")).to_have_count(9)
    console.page.get_by_role("link", name="Aliases", exact=True).click()
    expect(console.rows("Aliases")).to_contain_text("2 of 3")
    console.page.get_by_role("link", name="Messages", exact=True).click()
    expect(console.rows("Waiting messages")).to_contain_text("Cab C")
    expect(console.rows("SMPP sessions")).to_contain_text("control")
