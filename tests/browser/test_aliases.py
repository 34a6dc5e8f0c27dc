"""Aliases, their holders and FRMCS users."""

from urllib.parse import quote

from playwright.sync_api import expect

DRIVER, TRAIN = "04921234501", "sip:train-12345-01@rail.example"
DESK, YARD, USER = "sip:desk@rail.example", "sip:yard@rail.example", "sip:u1@rail.example"


def escaped(uri):
    return quote(uri, safe="")


def activate(network, alias, user):
    profile = {"aliases": ["sip:*"], "take_over": True, "msisdn": "4918356000001"}
    network.api("PUT", f"alias-users/{escaped(user)}", profile)
    network.api("PUT", f"aliases/{escaped(alias)}/holders/{escaped(user)}", {"take_over": True})


def follow(console, card, name):
    console.card(card).get_by_role("link", name=name, exact=True).first.click()


def test_an_alias_is_found_and_deactivated(network, console):
    for alias in [DESK, YARD]:
        network.api("PUT", f"aliases/{alias}", {"max_holders": 3})
    activate(network, DESK, USER)
    console.sign_in(network, view="aliases")
    expect(console.rows("Aliases")).to_have_count(2)
    expect(console.rows("FRMCS users")).to_contain_text(USER)
    console.page.get_by_label("Part of a URI").fill("desk")
    console.button("Filter").click()
    expect(console.rows("Aliases")).to_have_count(1)

    follow(console, "Aliases", DESK)
    expect(console.card("Alias")).to_contain_text("1 of 3")
    console.button(f"Deactivate {DESK} for {USER}").click()
    console.button("Deactivate").click()
    expect(console.card("Alias")).to_contain_text("0 of 3")
    expect(console.rows("Timeline").first).to_contain_text(f"Alias deactivated{DESK}{USER}")
    assert network.api("GET", f"aliases/{DESK}")["holders"] == []


def test_a_viewer_follows_a_take_over_from_the_number_to_the_user(network, console):
    console.sign_in(network, "viewer", f"aliases?search={escaped(TRAIN)}")
    expect(console.rows("Aliases")).to_contain_text("tel:+4918358000001")
    console.open(f"{network.url}#/number/{DRIVER}")
    activate(network, TRAIN, USER)
    expect(console.card("Holder")).to_contain_text("activated as an alias")
    follow(console, "Holder", TRAIN)
    expect(console.card("Alias")).to_contain_text(DRIVER)
    expect(console.card("Timeline")).to_contain_text(f"Taken over by {USER}")
    follow(console, "Holders", USER)
    expect(console.card("Profile")).to_contain_text("sip:*")
    expect(console.rows("Active aliases")).to_contain_text(TRAIN)
    expect(console.page.get_by_role("button", name="Deactivate")).to_have_count(0)


def test_hostile_and_long_uris_stay_text_and_fit_a_phone(network, console):
    alias, user = f"sip:<img/src=x><i>../?a=%41&b+#{'x' * 200}", 'javascript:alert("<i>%")'
    activate(network, alias, user)
    console.page.set_viewport_size({"width": 360, "height": 740})

    def check(card, text):
        expect(console.card(card)).to_contain_text(text)
        expect(console.page.locator("main img, main i")).to_have_count(0)
        assert console.page.evaluate("document.documentElement.scrollWidth") <= 360

    console.sign_in(network, view="aliases")
    check("Aliases", alias)
    follow(console, "Aliases", alias)
    expect(console.heading).to_have_text(f"Alias {alias}")
    check("Holders", user)
    follow(console, "Holders", user)
    check("Active aliases", alias)
    console.button(f"Deactivate {alias} for {user}").click()
    console.button("Deactivate").click()
    expect(console.notice).to_have_text(f"{alias} was deactivated for {user}.")
    check("Active aliases", "None at present")
