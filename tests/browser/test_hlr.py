"""A mobile's profile, keys and location, and the HLR's errands and alarms."""

import re
import signal

from playwright.sync_api import expect

IMSI, MSISDN = "262100000000001", "4918358000001"
SUBSCRIBER, MOBILE, HOME = f"subscribers/{IMSI}", f"mobile/{MSISDN}", "Home register"
KEYS = {"k": "1f" * 16, "opc": "2e" * 16}


def give_keys(network, **fields):
    network.api("PUT", SUBSCRIBER, {"msisdn": MSISDN, "classes": "A", **KEYS, **fields})


def attach(network):
    """Gives the location. The card is authenticated, so this fails if its keys are not the stored ones."""
    card = network.folder / "card"
    card.write_text("".join(f"{name} = {value}\n" for name, value in KEYS.items()))
    network.sim("attach", "--imsi", IMSI, "--keys", card)
    return network.api("GET", SUBSCRIBER)["location"]


def test_a_change_of_profile_keeps_the_other_fields_and_the_keys(network, console):
    network.api("PUT", "profiles/cab", {"services": "TS11"})
    console.sign_in(network, "admin", MOBILE)
    expect(console.card(HOME)).to_contain_text("KeysNone")
    console.button(f"Change profile of {IMSI}").click()
    console.field("Profile").select_option("cab")
    give_keys(network, fax_msisdn="4918358000011", data_msisdn="4918358000021", supervisor_classes="A", name="Cab East")
    before, holders = network.api("GET", SUBSCRIBER), network.holders()
    console.button("Save").click()

    expect(console.card(HOME)).to_contain_text("ProfilecabKeysStored")
    assert network.api("GET", SUBSCRIBER) == before | {"profile": "cab"}
    assert network.holders() == holders
    assert attach(network)
    assert KEYS["k"] not in console.page.content()


def test_a_location_shows_and_is_cancelled_and_leaves_an_errand(network, console):
    give_keys(network)
    console.sign_in(network, "admin", MOBILE)
    cancel = console.button(f"Cancel location of {IMSI}")
    expect(console.card(HOME)).to_contain_text("Not attached")
    expect(cancel).to_have_count(0)
    location = attach(network)
    expect(console.card(HOME)).to_contain_text(f"AttachedVLR{location['vlr']}MSC{location['msc']}")

    cancel.click()
    console.button("Keep it").click()
    assert network.api("GET", SUBSCRIBER)["location"] == location
    cancel.click()
    console.button("Cancel location").click()
    expect(console.card(HOME)).to_contain_text("Not attached")
    expect(console.rows("Timeline").first).to_contain_text(re.compile("Location cancelled.*night-admin"))
    assert network.api("GET", SUBSCRIBER)["location"] is None

    # The simulated VLR has gone, so it cannot be told.
    console.page.get_by_role("link", name="Overview").click()
    expect(console.card("Errands").locator("b")).to_have_text("1")
    for operation in ["Location updates", "Authentications"]:
        row = console.rows("Operations since the start").filter(has_text=operation)
        expect(row.locator("td")).to_have_text([operation, "1", "0", "0", "0"])
    console.card("Errands").get_by_role("link").click()
    errands = console.rows("What VLRs and SMS centres are yet to be told")
    expect(errands).to_contain_text(re.compile(f"Cancel the location.*{location['vlr']}{IMSI}"))
    errands.get_by_role("link").click()
    expect(console.card("Subscriber")).to_contain_text(MSISDN)


def test_only_an_admin_is_offered_changes(network, console):
    give_keys(network)
    attach(network)
    for role in ["viewer", "operator"]:
        console.sign_in(network, role, MOBILE)
        expect(console.page.locator("#user")).to_contain_text(role)
        expect(console.card(HOME)).to_contain_text("Attached")
        expect(console.card(HOME).get_by_role("button")).to_have_count(0)
        console.card(HOME).get_by_role("link", name="default").click()
        expect(console.rows("Subscriber profiles")).to_contain_text("TS11")
        expect(console.card("Subscriber profiles").get_by_role("button")).to_have_count(0)


def test_a_lost_key_file_raises_an_alarm_until_it_is_back(network, console):
    give_keys(network)
    console.sign_in(network)
    [key_file] = network.folder.glob("*.key")
    moved = key_file.rename(network.folder / "elsewhere")
    network.processes["node"].send_signal(signal.SIGHUP)
    expect(console.alarms).to_contain_text("Cards cannot be authenticated")
    expect(console.alarms).to_contain_text(network.api("GET", "status")["key_alarm"], ignore_case=True)
    moved.rename(key_file)
    network.processes["node"].send_signal(signal.SIGHUP)
    expect(console.alarms).not_to_contain_text("Cards")


def test_many_errands_raise_an_alarm(network, console):
    network.api("POST", "reset", {"vlrs": [f"4918351{vlr:06}" for vlr in range(101)]})
    console.sign_in(network)
    console.alarms.get_by_role("link", name="101 are pending").click()
    expect(console.rows("What VLRs and SMS centres are yet to be told").first).to_contain_text("Reset the VLR")


def test_a_purged_mobile_and_its_waiting_messages_show(network, console):
    """The node's answer is altered on its way, since no command of the simulator purges."""
    give_keys(network)
    purged = {"location": attach(network) | {"purged": True}, "waiting_centres": ["4918350000077"]}
    subscriber = network.api("GET", SUBSCRIBER) | purged
    console.page.route("**/api/v1/subscribers/*", lambda route: route.fulfill(json=subscriber))
    console.sign_in(network, view=MOBILE)
    expect(console.card(HOME)).to_contain_text(re.compile("Purged It takes no calls.*Messages wait at4918350000077"))
