"""Adding, changing and removing profiles."""

from playwright.sync_api import expect

LIST = "Subscriber profiles"


def stored(network, name):
    return network.api("GET", f"profiles/{name}")["fields"]


def test_a_profile_is_added_with_every_field_and_saved_again_unchanged(network, console):
    typed = {
        "group_ids": ("Group ids", "200 299"),
        "broadcast_ids": ("Broadcast ids", "300"),
        "listen_only_broadcast_ids": ("Listen-only broadcast ids", "301"),
        "call_service_key": ("Service key for calls", "11"),
        "sms_service_key": ("Service key for SMS", "12"),
        "scf": ("SCF address", "4918350000009"),
        "roaming": ("Roaming", "033"),
    }
    chosen = {
        "max_priority": ("Highest priority", "0"),
        "default_priority": ("Default priority", "3"),
        "card": ("Card", "sim"),
        "camel_phase": ("Highest CAMEL phase", "4"),
        "on_scf_failure": ("If the SCF fails", "release"),
    }
    console.sign_in(network, "admin")
    console.page.get_by_role("link", name="Profiles").click()
    console.button("New profile").click()
    console.field("Name").fill("Cab")
    console.field("TS91 group calls").check()
    console.field("TS92 broadcasts").check()
    console.field("MPTY multiparty").uncheck()
    for label, value in typed.values():
        console.field(label).fill(value)
    for label, value in chosen.values():
        console.field(label).select_option(value)
    console.button("Save").click()

    expect(console.notice).to_contain_text("Profile cab was saved. Note: profile cab allows roaming in 033")
    expect(console.rows(LIST).first).to_contain_text("Up to 0, by default 3")
    wanted = {name: value for name, (_, value) in (typed | chosen).items()}
    wanted["services"] = "TS11 TS12 TS21 TS22 TS91 TS92 CLIP COLP HOLD CW UUS1"
    assert stored(network, "cab") == wanted

    console.button("Edit profile cab").click()
    for label, value in (typed | chosen).values():
        expect(console.field(label)).to_have_value(value)
    console.button("Save").click()
    expect(console.dialog).to_have_count(0)
    assert stored(network, "cab") == wanted


def test_a_refusal_marks_its_field_and_keeps_what_was_typed(network, console):
    before = stored(network, "default")
    console.sign_in(network, "admin", "profiles")
    console.button("New profile").click()
    console.field("Group ids").fill("200")
    for name, refusal, label in [
        ("a<i>/b", "starts with a letter", "Name"),
        ("Default", "exists already", "Name"),
        ("cab", "group calls need TS91", "Group ids"),
    ]:
        console.field("Name").fill(name)
        console.page.keyboard.press("Enter")
        expect(console.dialog.get_by_role("alert")).to_contain_text(refusal)
        expect(console.field(label)).to_be_focused()
        expect(console.dialog.locator("[aria-invalid]")).to_have_accessible_name(label)
    assert stored(network, "default") == before

    console.field("TS91 group calls").check()
    console.button("Save").click()
    expect(console.rows(LIST)).to_have_count(2)
    assert stored(network, "cab")["group_ids"] == "200"


def test_an_edit_keeps_what_another_has_changed_meanwhile(network, console):
    network.api("PUT", "profiles/cab", {"services": "TS11"})
    console.sign_in(network, "admin", "profiles")
    console.button("Edit profile cab").click()
    console.field("TS11 speech").uncheck()
    network.api("PUT", "profiles/cab", {"services": "TS11", "roaming": "none"})
    console.button("Save").click()
    expect(console.notice).to_contain_text("was saved")
    assert stored(network, "cab").items() >= {"services": "none", "roaming": "none"}.items()


def test_a_form_stays_open_when_the_node_does_not_answer(network, console):
    console.sign_in(network, "admin", "profiles")
    console.button("Edit profile default").click()
    console.field("Roaming").fill("none")
    network.kill("node")
    console.button("Save").click()
    expect(console.dialog).to_contain_text("may or may not have been made: the node does not answer")
    network.start("node")
    network.until_ready()
    console.button("Save").click()
    expect(console.notice).to_contain_text("was saved")
    assert stored(network, "default")["roaming"] == "none"


def test_only_a_profile_that_nobody_has_is_removed(network, console):
    subscriber = "subscribers/262100000000002"
    network.api("PUT", "profiles/cab", {"services": "TS11"})
    network.api("PUT", subscriber, {"msisdn": "4918358000002", "profile": "cab"})
    console.sign_in(network, "admin", "profiles")
    console.button("Remove profile cab").click()
    expect(console.button("Cancel")).to_be_focused()
    console.button("Remove").click()
    expect(console.dialog).to_contain_text("Nothing was changed")

    network.api("DELETE", subscriber)
    console.button("Remove").click()
    expect(console.rows(LIST)).to_have_count(1)
    expect(console.rows(LIST).get_by_role("button")).to_have_text(["Edit"])
    assert [profile["name"] for profile in network.api("GET", "profiles")["items"]] == ["default"]
