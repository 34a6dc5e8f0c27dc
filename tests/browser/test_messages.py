"""The SMS centre: waiting messages, SMPP sessions and the records."""

import csv
import socket
import struct

import pytest
from conftest import PATIENCE, free_address
from playwright.sync_api import expect

DRIVER, DESK, SOUTH = "04921234501", "04971111101", "4918358000002"
SUBMIT_SM, BIND_TRANSMITTER = 4, 2
CENTRE = """
[smsc]
listen = "{listen}"

[[smsc.account]]
name = "control"
password_file = "smpp.password"
numbers = ["0497*", "+4918357*"]
"""


class Dispatcher:
    def __init__(self, connection):
        self.connection, self.answers = connection, connection.makefile("rb")
        assert self.ask(BIND_TRANSMITTER, b"control\0secret\0\0\x34\0\0\0")[0] == 0

    def ask(self, command, body):
        self.connection.sendall(struct.pack(">4I", 16 + len(body), command, 0, 1) + body)
        length, _, status, _ = struct.unpack(">4I", self.answers.read(16))
        return status, self.answers.read(length - 16)

    def send(self, to):
        """Asks for a receipt. Gives the message's id, which is empty after a refusal."""
        body = f"\0\0\0{DESK}\0\0\0{to}\0\0\0\0\0\0\1\0\0\0\x0cConfidential"
        return self.ask(SUBMIT_SM, body.encode())[1].rstrip(b"\0").decode()


@pytest.fixture
def dispatcher(network):
    """Makes the node an SMS centre. No mobile is attached, so every message waits."""
    listen, config = free_address(), network.folder / "ffnd.toml"
    (network.folder / "smpp.password").write_text("secret")
    config.write_text(config.read_text().replace('"scp"', '"scp", "smsc"') + CENTRE.format(listen=listen))
    network.kill("node")
    network.start("node")
    network.until_ready()
    host, port = listen.split(":")
    with socket.create_connection((host, int(port)), PATIENCE) as connection:
        yield Dispatcher(connection)


def test_without_the_role_there_is_no_page(network, console):
    console.sign_in(network, view="messages")
    expect(console.page.get_by_role("main")).to_contain_text("does not have the role smsc")
    expect(console.page.get_by_role("link", name="Messages")).to_have_count(0)
    expect(console.page.get_by_role("link", name="Profiles")).to_be_visible()


def test_a_waiting_message_is_found_and_deleted(network, dispatcher, console):
    console.sign_in(network)
    console.page.get_by_role("link", name="Messages", exact=True).click()
    expect(console.rows("SMPP sessions")).to_contain_text("control")
    expect(console.rows("SMPP sessions")).to_contain_text("Transmitter")
    first, second = dispatcher.send(DRIVER), dispatcher.send(f"+{SOUTH}")
    waiting = console.rows("Waiting messages")
    expect(waiting).to_contain_text([f"{first}{DRIVER}{DESK}", f"{second}Cab South {SOUTH}{DESK}"])
    expect(waiting.first).to_contain_text("attached nowhere")
    assert "Confidential" not in console.page.content()

    console.page.get_by_label("For", exact=True).fill(f"+{SOUTH}")
    console.button("Filter").click()
    expect(waiting).to_have_count(1)
    console.button(f"Delete message {second}").click()
    console.button("Delete").click()
    expect(console.notice).to_have_text(f"Message {second} was deleted.")
    expect(waiting).to_have_count(0)

    console.sign_in(network, "viewer", "messages")
    expect(waiting).to_contain_text([DRIVER, f"Report on {second}Dispatcher control"])
    expect(console.page.get_by_role("button", name="Delete")).to_have_count(0)
    waiting.get_by_role("link", name=second, exact=True).click()
    expect(console.rows("Timeline")).to_contain_text(["SMS not delivered", "SMS accepted"])


def test_the_records_name_both_parties_and_are_exported_as_filtered(network, dispatcher, console):
    network.api("POST", "import/numbers", f"functional_number,msisdn\n{DESK},4918357000001\n".encode())
    message = dispatcher.send(DRIVER)
    assert dispatcher.send("04929999901") == ""
    console.sign_in(network, "viewer", "messages")
    console.page.get_by_role("link", name="SMS records and their export").click()
    records = console.rows("Timeline")
    expect(records).to_contain_text(["SMS refused04929999901", f"SMS accepted{DRIVER}"])
    expect(records).to_have_count(2)
    expect(records.first).to_contain_text(f"Message from {DESK}")
    expect(records.last).to_contain_text(f"Cab North 4918358000001Message {message} from {DESK} · 4918357000001")
    expect(records.last).to_contain_text("dispatcher control via 127.0.0.1")

    console.page.get_by_label("Functional number").fill(DRIVER)
    console.button("Filter").click()
    expect(records).to_have_count(1)
    with console.page.expect_download() as download:
        console.button("Export as CSV").click()
    assert download.value.suggested_filename == "sms-records.csv"
    [row] = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert (row["message"], row["action"]) == (message, "sms_accepted")
    with console.page.expect_download() as download:
        console.button("Export as XLSX").click()
    assert download.value.path().read_bytes().startswith(b"PK")

    console.open(f"{network.url}#/sms-records?message=x")
    expect(console.page.get_by_label("Message", exact=True)).to_have_value("x")
    console.button("Export as CSV").click()
    expect(console.notice).to_contain_text("Nothing was exported: message")


def test_hostile_text_stays_text_and_the_pages_fit_a_phone(network, dispatcher, console):
    name = f'<img src=x onerror="alert(1)"><i>{"x" * 50}</i>'
    network.api("PUT", "subscribers/262100000000002", {"msisdn": SOUTH, "classes": "A", "name": name})
    dispatcher.send(f"+{SOUTH}")
    console.page.set_viewport_size({"width": 360, "height": 740})
    console.sign_in(network)
    for view, text in [("messages", name), ("sms-records", name), ("messages?to=<i>x", "write a functional number")]:
        console.open(f"{network.url}#/{view}")
        expect(console.heading).to_have_text("SMS records" if view == "sms-records" else "Messages")
        expect(console.page.get_by_role("main")).to_contain_text(text)
        expect(console.page.locator("main img, main i")).to_have_count(0)
        assert console.page.evaluate("document.documentElement.scrollWidth") <= 360
