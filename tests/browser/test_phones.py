"""The pages for riders and drivers, at a phone's size. The test moves the clock."""

import re
from contextlib import contextmanager
from datetime import timedelta
from threading import Thread

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.core.handlers.wsgi import WSGIHandler
from django.core.servers.basehttp import ThreadedWSGIServer
from django.test.testcases import QuietWSGIRequestHandler
from playwright.sync_api import expect

from dispatch.models import Match, Operator
from dispatch.services.people.accounts import set_email
from dispatch.services.people.operator import the_operator
from drivers.models import Position
from riders.models import RideRequest
from tests.support import village
from tests.support.city import iso, when
from tests.support.messaging import code_in, gateways
from tests.support.osm import at
from tests.support.phones import Phone, every_page, play_workers

expect.set_options(timeout=60_000)
DEPOT = at(1200, 0)
_WCAG = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]
# The name of the first spot is held back until `answerLate` is called.
_PASS_OVER = """([first, second]) => {
  const ask = fetch;
  window.fetch = (url) => new Promise((answer) => {
    window.fetch = ask;
    window.answerLate = async () => {
      const found = await (await ask(url)).json();
      answer({ json: () => found });
      await new Promise((done) => setTimeout(done));
    };
  });
  map.jumpTo({ center: first }).jumpTo({ center: second });
}"""


@pytest.fixture
def address(city, settings):
    """A web server on the test's database."""
    with ThreadedWSGIServer(("127.0.0.1", 0), QuietWSGIRequestHandler) as server:
        server.set_app(WSGIHandler())
        Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        settings.JITNEY_URL = f"http://127.0.0.1:{server.server_port}"
        yield settings.JITNEY_URL
        server.shutdown()


@contextmanager
def phone(browser, address, width=360, **options):
    """It may throw no error, and ask no other host for anything."""
    size = {"width": width, "height": 740}
    context, faults = browser.new_context(viewport=size, base_url=address, **options), []
    context.set_default_timeout(60_000)
    context.on("weberror", lambda thrown: faults.append(thrown.error))
    local = (address, "blob:", "data:")
    context.on("request", lambda asked: asked.url.startswith(local) or faults.append(asked.url))
    try:
        yield context.new_page()
    finally:
        context.close()
    assert faults == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def sees(page, text):
    """After a refresh, which would otherwise take some seconds to come."""
    page.evaluate("dispatchEvent(new Event('online'))")
    expect(page.locator("main")).to_contain_text(text, use_inner_text=True)


def is_accessible(page):
    options = {"runOnly": _WCAG, "resultTypes": ["violations"]}
    found = Axe().run(page, options=options).response["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in found] == [], page.url
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


def sign_in(page, path, email, post, name=None):
    page.goto(path)
    page.get_by_label("E-mail address or mobile number").fill(email)
    press(page, "Send me a code")
    page.get_by_label("Code").wait_for()
    page.get_by_label("Code").fill(code_in(post.mails()[-1].get_content()))
    page.keyboard.press("Enter")
    if name:
        page.get_by_label("Your name").fill(name)
        page.keyboard.press("Enter")
    page.wait_for_url(f"**{path}")


def test_a_ride_from_signing_up_to_the_last_message(
    browser, address, city, settings, monkeypatch, tmp_path
):
    city.import_map(village.village_xml())
    city.rules(silent_after_s=None, max_wait_s=600)
    city.taxi("tom", name="Van 1")
    set_email(city.person("tom", "driver").user, "tom@example.org")
    located = {"geolocation": {"latitude": DEPOT.lat, "longitude": DEPOT.lon}}
    with (
        gateways(settings, monkeypatch, tmp_path) as post,
        phone(browser, address) as rider,
        phone(browser, address, permissions=["geolocation"], **located) as driver,
        phone(browser, address, java_script_enabled=False) as carer,
    ):

        def subjects():
            return [mail["Subject"].partition(":")[0] for mail in post.mails()]

        def choose(button):
            press(rider, "See prices")
            rider.get_by_text("Change the search").wait_for()
            play_workers(city)
            press(rider, button)
            rider.wait_for_url("**/ride/rides/*/")
            play_workers(city)

        sign_in(driver, "/drive/", "tom@example.org", post)
        driver.get_by_role("link", name="Start a shift").click()
        press(driver, "My position")
        expect(driver.get_by_label("Where it is", exact=True)).to_have_value(re.compile("Mill"))
        press(driver, "Start the shift now")
        sees(driver, "Dispatch sees your position")
        assert Position.objects.latest("time").place == pytest.approx(DEPOT)

        # One place by keyboard, and one on the map.
        sign_in(rider, "/ride/", "ann@example.org", post, "Ann <b>Ash</b>")
        rider.get_by_label("From", exact=True).press_sequentially("12 mil")
        rider.get_by_role("option", name="12 Mill Lane").wait_for()
        is_accessible(rider)
        rider.locator(".j-found[data-for='12 mil']").wait_for()
        rider.keyboard.press("Enter")
        rider.get_by_role("button", name="Map").last.click()
        expect(rider.locator("dialog")).to_contain_text("12 Mill Lane")
        rider.evaluate(_PASS_OVER, [DEPOT._asdict(), at(615, 300)._asdict()])
        expect(rider.locator("dialog")).to_contain_text("Clinic")
        rider.evaluate("answerLate()")
        assert "Clinic" in rider.locator("dialog").inner_text()
        is_accessible(rider)
        press(rider, "Use this place")
        expect(rider.get_by_label("To", exact=True)).to_have_value(re.compile("Clinic"))
        choose("Book this ride")
        sees(rider, "Van 1")
        (booked,) = post.mails()
        assert "Your ride is booked" in booked["Subject"]
        code = rider.locator(".code").inner_text()
        carer.goto(re.search(r"http\S+/track/\S+", booked.get_content())[0])
        expect(carer.locator("main")).to_contain_text(re.compile(f"Van 1.*{code}", re.S))

        sees(driver, "Your plan has changed")
        sees(driver, "New \N{EN DASH} Pick up: Ann <b>Ash</b>, 12 Mill Lane")
        is_accessible(driver)
        press(driver, "OK")
        city.wait_until("8:01:30")
        assert subjects() == ["Your ride is nearly there"]
        driver.context.set_geolocation({"latitude": at(100).lat, "longitude": at(100).lon})
        press(driver, "I have arrived")
        expect(driver.get_by_role("button", name="No-show")).to_be_visible()
        sees(rider, "Your driver is here")

        # With no signal, the page is opened anew between the pickup and the drop-off.
        driver.context.set_offline(True)
        driver.clock.set_system_time(when("8:02"))
        driver.get_by_label("Boarding code").fill(code)
        driver.get_by_role("button", name="Picked up").dblclick()
        expect(driver.locator("#waiting")).to_contain_text("1")
        driver.reload()
        expect(driver.locator("#no-signal")).to_be_visible()
        expect(driver.locator(".stops")).to_contain_text(re.compile(r"^\s*Drop off.*Clinic", re.S))
        driver.clock.set_system_time(when("8:05"))
        press(driver, "Dropped off")
        expect(driver.locator("#waiting")).to_contain_text("2")
        assert RideRequest.objects.get().status == "matched"
        city.now = when("8:20")
        driver.clock.set_system_time(city.now)
        driver.context.set_offline(False)
        sees(rider, "Completed")
        match = Match.objects.get()
        for time, made in (("8:02", match.picked_up_at), ("8:05", match.dropped_off_at)):
            assert abs(made - when(time)) < timedelta(minutes=1)
        assert (match.collected, city.alerts()) == (match.fare, [])
        expect(driver.locator("#waiting")).to_be_hidden()
        expect(driver.locator("#changed")).to_be_hidden()
        carer.reload()
        expect(carer.locator("h1")).to_have_text("Arrived")

        # The other messages, of a ride tomorrow and of one that no vehicle can make.
        driver.get_by_text("End the shift").click()
        press(driver, "Yes, end it now")
        sees(driver, "Nothing to drive today")
        city.shift("A", "sam", starts_at=iso("34:00"), ends_at=iso("36:00"))
        again = rider.get_by_role("link", name="Book it again").get_attribute("href")
        rider.goto(f"{again}&when=depart_after&time=08:30")
        choose("Go on the waiting list")
        city.wait_until("9:00")
        assert subjects() == ["We cannot serve your ride"]
        rider.goto(f"{again}&when=depart_after&day=2030-05-15&time=11:00")
        choose("Book this ride")
        assert subjects() == ["Your ride is booked"]
        city.wait_until("11:00")
        assert subjects() == ["Your ride is tomorrow"]
        rider.get_by_role("link", name="Change").click()
        rider.get_by_label("Time").fill("11:10")
        press(rider, "Save the change")
        sees(rider, "Your ride is changed")
        assert subjects() == ["Your ride has changed"]
        city.wait_until("35:30")
        assert subjects() == ["Your ride is running late"]
        rider.get_by_role("link", name="Cancel ride").click()
        press(rider, "Yes, cancel it")
        sees(rider, "Cancelled")
        assert subjects() == ["Your ride is cancelled"]

        driver.goto("/drive/account/")
        press(driver, "Sign out")
        driver.wait_for_url("**/accounts/login/")
        driver.wait_for_load_state()
        assert not driver.evaluate("caches.has('pages')")


def test_every_page_is_accessible_at_320_pixels(browser, address, city):
    """In German, whose words are the longest, and in a colour on which white cannot be read."""
    pages = every_page(city)
    Operator.objects.filter(pk=the_operator().pk).update(colour="#ffd400", phone="+44 1632 960123")
    with phone(browser, address, 320, locale="de", service_workers="block") as page:
        for account, paths in pages.items():
            session = Phone(city, *account).cookies["sessionid"].value
            page.context.add_cookies([{"name": "sessionid", "value": session, "url": address}])
            for path in paths:
                page.emulate_media(color_scheme="dark" if "trips" in path else "light")
                assert page.goto(path).ok
                page.evaluate("document.querySelectorAll('details').forEach(each => each.open = 1)")
                is_accessible(page)
