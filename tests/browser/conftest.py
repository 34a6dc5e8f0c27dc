"""A fresh node behind an STP for each test, and a browser tab that must stay clean."""

import json
import os
import re
import socket
import subprocess
import time
import urllib.request

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE = 20
QUIET_BROWSER = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Chromium logs each refusal by the API, also where it is the answer to a search, and each request to a stopped node.
API_REFUSAL = re.compile(r"Failed to load resource: (.* status of (400|401|404|409|422) |net::ERR_)")

SUBSCRIBERS = """imsi,msisdn,classes,supervisor_classes,name
262100000000001,4918358000001,A,A,Cab North
262100000000002,4918358000002,A,A,Cab South
"""

CONFIG = """
[node]
point_code = 100
global_title = "4918350000001"
international_code = "049"
roles = ["hlr", "ffn", "scp"]
time_zone = "Europe/London"

[[link]]
name = "stp-a"
transport = "tcp"
connect = ["{stp}"]
peer_point_code = 1
routing_context = 100

[[network]]
international_code = "049"
plmn = "262-10"
prefixes = ["491835"]
smsc = "4918350000009"

[[alias.mapping]]
uri = "sip:train-{{number}}-{{function}}@rail.example"
call_type = "train"

[api]
listen = "{api}"
"""


def free_address():
    """The socket stays bound, so that nothing else gets the port. It does not listen, so a process may."""
    reserved = socket.socket()
    reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    reserved.bind(("127.0.0.1", 0))
    port = reserved.getsockname()[1]
    reserved.detach()
    return f"127.0.0.1:{port}"


class Network:
    """A node with one user of each role, its STP, and the mobiles 1 (Cab North) and 2 (Cab South)."""

    def __init__(self, folder):
        self.folder, self.stp, self.processes = folder, free_address(), {}
        api = free_address()
        self.url = f"http://{api}/"
        config = CONFIG.format(stp=self.stp, api=api)
        for role in ["viewer", "operator", "admin"]:
            (folder / f"{role}.token").write_text(self.token(role))
            config += f'[[api.user]]\nname = "night-{role}"\nrole = "{role}"\ntoken_file = "{role}.token"\n'
        (folder / "ffnd.toml").write_text(config)

    def token(self, role):
        return f"a+token/for-the-tests-as-{role}"

    def start(self, name):
        arguments = {
            "stp": ["sim", "stp", "--transport", "tcp", "--listen", self.stp],
            "node": ["run", "--config", "ffnd.toml"],
        }
        self.processes[name] = subprocess.Popen([os.environ["FFND"], *arguments[name]], cwd=self.folder)

    def kill(self, name):
        process = self.processes.pop(name)
        process.kill()
        process.wait()

    def until_ready(self):
        deadline = time.monotonic() + PATIENCE
        while True:
            try:
                return urllib.request.urlopen(self.url + "readyz", timeout=PATIENCE).close()
            except OSError:
                assert time.monotonic() < deadline, "the node did not become ready"
                time.sleep(0.02)

    def api(self, method, path, body=None):
        data = json.dumps(body).encode() if isinstance(body, dict) else body
        headers = {"Authorization": f"Bearer {self.token('admin')}"}
        request = urllib.request.Request(f"{self.url}api/v1/{path}", data, headers, method=method)
        with urllib.request.urlopen(request, timeout=PATIENCE) as answer:
            return None if answer.status == 204 else json.load(answer)

    def holders(self):
        return {held["functional_number"]: held["msisdn"] for held in self.api("GET", "numbers")["items"]}

    def sim(self, *arguments):
        command = [os.environ["FFND"], "sim", *arguments, "--transport", "tcp", "--connect", self.stp]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, timeout=PATIENCE).stdout

    def ussd(self, mobile, text):
        """Gives the outcome code."""
        return self.sim("ussd", text, "--imsi", f"26210000000000{mobile}")[:2]


class Console:
    """A tab, as its user sees it."""

    def __init__(self, page):
        self.page, self.origin, self.requests, self.errors = page, None, [], []
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", self.note)

    def note(self, message):
        is_api_refusal = API_REFUSAL.match(message.text) and "/api/v1/" in message.location["url"]
        if message.type in ("error", "warning") and not is_api_refusal:
            self.errors.append(message.text)

    def open(self, address):
        self.origin = address.partition("#")[0]
        self.page.goto(address)

    def sign_in(self, network, role="operator", view=None):
        self.open(f"{network.url}#token={network.token(role)}")
        expect(self.card("Links")).to_be_visible()
        if view:
            self.open(f"{network.url}#/{view}")

    def search(self, text):
        self.page.get_by_role("searchbox").fill(text)
        self.page.keyboard.press("Enter")

    def card(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def rows(self, title):
        return self.card(title).locator("tbody tr")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.dialog.get_by_label(label, exact=True)

    @property
    def dialog(self):
        return self.page.get_by_role("dialog")

    @property
    def notice(self):
        return self.page.locator("#notice")

    @property
    def heading(self):
        return self.page.get_by_role("heading", level=1)

    @property
    def alarms(self):
        return self.page.locator("#alarms")


def pytest_addoption(parser):
    parser.addoption("--screenshot", help="where the test of the demo saves a picture")


@pytest.fixture(scope="session")
def browser():
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=os.environ["CHROMIUM"], args=QUIET_BROWSER)


@pytest.fixture
def console(browser):
    """Any test fails if its page logs an error, or asks anything of another origin."""
    with browser.new_context(viewport={"width": 1280, "height": 800}, timezone_id="Europe/Berlin") as context:
        console = Console(context.new_page())
        yield console
    assert console.errors == []
    assert console.requests
    assert [url for url in console.requests if not url.startswith(console.origin)] == []


@pytest.fixture
def network(tmp_path):
    """Cab North drives train 12345, and has its intercom."""
    network = Network(tmp_path)
    try:
        network.start("stp")
        network.start("node")
        network.until_ready()
        network.api("POST", "import/subscribers", SUBSCRIBERS.encode())
        assert network.ussd(1, "**214*04921234501***BULK 01 07#") == "11"
        yield network
    finally:
        for name in list(network.processes):
            network.kill(name)
