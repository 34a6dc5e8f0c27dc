"""Signing in, roles, and what hostile text may do."""

import signal

from playwright.sync_api import expect


def test_a_wrong_token_is_refused_and_a_right_one_leads_to_the_linked_view(network, console):
    page = console.page
    console.open(network.url + "#/train/12345")
    page.get_by_label("Token").fill("not-the-token")
    page.keyboard.press("Enter")
    expect(console.alarms).to_contain_text("refuses this token")
    expect(page.get_by_role("searchbox")).to_be_hidden()

    page.get_by_label("Token").fill(network.token("operator"))
    page.keyboard.press("Enter")
    expect(console.card("Lead driver")).to_contain_text("Cab North")
    expect(page.locator("#user")).to_have_text("night-operator operator")
    expect(console.alarms).not_to_contain_text("token")

    page.reload()
    expect(console.card("Lead driver")).to_be_visible()
    console.button("Sign out").click()
    expect(page.get_by_label("Token")).to_be_visible()
    assert page.evaluate("sessionStorage.length + localStorage.length") == 0
    assert "Cab North" not in page.content()


def test_a_token_leaves_the_address_and_is_in_no_request_line(network, console):
    console.sign_in(network)
    assert console.page.url == network.url + "#/"
    assert not [url for url in console.requests if "for-the-tests" in url]


def test_a_withdrawn_token_hides_the_data_until_it_is_restored(network, console):
    def set_token(token):
        (network.folder / "operator.token").write_text(token)
        network.processes["node"].send_signal(signal.SIGHUP)

    console.sign_in(network, view="train/12345")
    expect(console.card("Lead driver")).to_be_visible()
    set_token("quite-another-token-of-the-operator")
    expect(console.alarms).to_contain_text("refuses this token")
    expect(console.card("Lead driver")).to_have_count(0)
    set_token(network.token("operator"))
    expect(console.card("Lead driver")).to_contain_text("Cab North")


def test_a_viewer_sees_no_removal(network, console):
    console.sign_in(network, "viewer")
    views = {"train/12345": "Functions", "number/04921234501": "Holder", "mobile/4918358000001": "Numbers held"}
    for view, card in views.items():
        console.open(f"{network.url}#/{view}")
        expect(console.card(card)).to_contain_text("Lead driver")
        expect(console.page.get_by_role("button", name="Remove")).to_have_count(0)


def test_a_hostile_name_and_string_stay_text(network, console):
    name, string = '<img src=x onerror="alert(1)"><i>x</i>', "**214*04921234501*<img src=x><i>y#"
    network.api("PUT", "subscribers/262100000000001", {"msisdn": "4918358000001", "classes": "A", "name": name})
    assert network.ussd(2, string) == "81"
    markup = console.page.locator("main img, main i")

    console.sign_in(network, view="train/12345")
    expect(console.card("Lead driver")).to_contain_text(name)
    expect(console.card("Latest refusal")).to_contain_text(string)
    expect(console.card("Timeline")).to_contain_text(string)
    console.button("Remove 04921234501 from 4918358000001").click()
    expect(console.page.get_by_role("dialog")).to_contain_text(name)
    expect(markup).to_have_count(0)
    console.page.keyboard.press("Escape")

    console.search(name)
    expect(console.card("Subscriber")).to_contain_text(name)
    console.search("<i>nobody</i>")
    expect(console.heading).to_have_text("Search for <i>nobody</i>")
    expect(markup).to_have_count(0)


def test_the_policy_forbids_inline_code_and_framing(network, console):
    console.sign_in(network)
    policy = console.page.request.get(network.url).headers["content-security-policy"]
    assert {"default-src 'none'", "script-src 'self'", "style-src 'self'", "frame-ancestors 'none'"} <= set(
        policy.split("; ")
    )
