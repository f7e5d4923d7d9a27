from contextlib import contextmanager

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dispatch.services.people.profiles import remember_place, save_rider
from riders.models import Rider, RideRequest
from routing.graph.geometry import Place
from tests.support.city import iso, place
from tests.support.staff import Staff

expect.set_options(timeout=60_000)


@pytest.fixture
def address(city, live_server, page):
    """Of a dashboard to which the page is signed in."""
    address, cookies = live_server.url.replace("localhost", "127.0.0.1"), Staff().cookies.items()
    page.context.add_cookies([{"name": n, "value": c.value, "url": address} for n, c in cookies])
    return address


@contextmanager
def late(page, script):
    """The block must open a page, which gets this script only when the block is over."""
    held = []
    page.route(f"**/{script}", lambda route: held.append(route), times=1)
    with page.expect_request(f"**/{script}"):
        yield
    while not held:  # The request is announced before it is routed.
        page.wait_for_timeout(10)
    held[0].continue_()


def test_a_whole_call_by_keyboard(city, address, page):
    city.rules(silent_after_s=None)
    city.shift("A", taxi={"features": ["wheelchair"]}, starts_at=iso("9:00"), ends_at=iso("900:00"))
    save_rider(Rider(), name="Zoe Abel")
    zoe = save_rider(Rider(), name="Zoë Marchand", home=Place(**place("A")), needs=["wheelchair"])
    remember_place(zoe, "Dialysis", Place(**place("D")))
    keys = page.keyboard

    def tab_to(name):
        for _ in range(20):
            if page.evaluate("document.activeElement.name") == name:
                return
            keys.press("Tab")
        raise AssertionError(f"Tab does not reach {name}.")

    page.goto(f"{address}/calls/")
    expect(page.get_by_label("Who is calling?")).to_be_focused()
    keys.type("zoe")
    expect(page.get_by_role("link", name="Zoë Marchand")).to_be_visible()
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        keys.press(key)
    expect(page.get_by_role("combobox", name="To", exact=True)).to_be_focused()
    keys.type("dia")
    expect(page.get_by_role("option", name="Dialysis", selected=True)).to_be_visible()
    keys.press("Enter")
    tab_to("time")
    keys.type("0830A")
    tab_to("way_back")
    keys.type("W")
    tab_to("note")
    with page.expect_navigation():
        keys.press("Enter")
    city.work()
    expect(page.get_by_role("button", name="Take 08:55")).to_be_focused()
    keys.press("Enter")
    expect(page.get_by_text("Pickup about 09:00, between 08:55 and 09:00")).to_be_visible()
    assert sorted(RideRequest.objects.values_list("status", flat=True)) == ["matched", "will_call"]
    assert [each["id"] for each in Axe().run(page, ".j-page").response["violations"]] == []

    # What is typed before the page's scripts have loaded gets its suggestions too.
    with late(page, "finder.js"):
        page.reload(wait_until="commit")
        page.locator("[name=destination]").fill("dia")
    expect(page.get_by_role("option", name="Dialysis")).to_be_visible()


def test_a_page_that_shows_late_still_has_the_keyboard_in_its_first_field(address, page):
    name = page.locator("[name=name]")
    with late(page, "alpine.js"):
        page.goto(f"{address}/riders/rider/add/?q=Paul", wait_until="commit")
        name.wait_for(state="attached")
        page.evaluate("new Promise(requestAnimationFrame)")  # A browser tries autofocus once.
        expect(name).to_be_hidden()
    expect(name).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_text("Paul is saved.")).to_be_visible()
