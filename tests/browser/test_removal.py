"""Taking a number from its holder."""

from playwright.sync_api import expect

DRIVER, INTERCOM, ENGINE = "04921234501", "04921234507", "04939180123401"
NORTH, SOUTH = "4918358000001", "4918358000002"


def ask_to_remove(console, number):
    console.button(f"Remove {number} from {NORTH}").click()
    dialog = console.page.get_by_role("dialog")
    expect(dialog).to_contain_text(f"Remove {number}?")
    return dialog


def test_cancelled_then_confirmed_with_and_without_a_notification(network, console):
    console.sign_in(network, view="train/12345")
    dialog = ask_to_remove(console, DRIVER)
    expect(console.button("Cancel")).to_be_focused()
    console.page.keyboard.press("Enter")
    expect(dialog).to_have_count(0)
    assert network.holders() == {DRIVER: NORTH, INTERCOM: NORTH}

    ask_to_remove(console, INTERCOM).get_by_label("Notify the mobile").uncheck()
    console.button("Remove").click()
    expect(console.rows("Functions")).to_have_count(1)
    assert network.holders() == {DRIVER: NORTH}

    ask_to_remove(console, DRIVER)
    console.button("Remove").click()
    expect(console.card("Lead driver")).to_contain_text("Nobody")
    expect(console.rows("Timeline").first).to_contain_text("night-operator")
    assert network.holders() == {}

    console.page.get_by_role("link", name="Notifications").click()
    expect(console.rows("Mobiles yet to be told of a lost number")).to_have_count(1)
    expect(console.rows("Mobiles yet to be told of a lost number")).to_contain_text(DRIVER)


def test_an_engine_number_needs_a_further_confirmation(network, console):
    network.api("PUT", f"numbers/{ENGINE}", {"msisdn": NORTH})
    console.sign_in(network, view=f"number/{ENGINE}")
    dialog = ask_to_remove(console, ENGINE)
    console.button("Remove").dblclick()
    expect(dialog).to_contain_text("This is an engine number")
    expect(console.button("Remove")).to_be_disabled()
    assert ENGINE in network.holders()

    dialog.get_by_label("Remove the engine number anyway").check()
    console.button("Remove").click()
    expect(console.card("Holder")).to_contain_text("Nobody")
    assert ENGINE not in network.holders()


def test_a_holder_that_has_changed_meanwhile_is_not_removed(network, console):
    console.sign_in(network, view="train/12345")
    dialog = ask_to_remove(console, DRIVER)
    assert network.ussd(1, f"##214*{DRIVER}***#") == "02"
    assert network.ussd(2, f"**214*{DRIVER}***#") == "01"
    expect(console.page.locator(".answer").first).to_contain_text("Cab South")
    console.button("Remove").click()
    expect(dialog).to_contain_text("Nothing was removed")
    assert network.holders()[DRIVER] == SOUTH
