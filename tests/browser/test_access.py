from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from riders.models import Rider
from tests.support.messaging import last_code


def test_signing_in_and_the_link_by_keyboard_on_a_small_phone(city, live_server, page):
    shift, ride = city.shift("A"), city.ride("ann", "C", "G")
    city.person("bob", "rider")
    Rider.objects.update(phone="+447400123456")
    address = live_server.url.replace("localhost", "127.0.0.1")
    page.set_viewport_size({"width": 320, "height": 640})

    def check(heading):
        expect(page.locator("h1")).to_have_text(heading)
        assert Axe().run(page).response["violations"] == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 320

    def answer(text):
        page.locator("main input:not([type=hidden])").first.focus()
        page.keyboard.type(text)
        with page.expect_navigation():
            page.keyboard.press("Enter")

    page.goto(f"{address}/accounts/login/?next=/accounts/taxi/&lang=de")
    answer("+44")
    check("Anmelden")
    page.fill("[name=address]", "+44 7400 123456")
    answer("")
    check("Geben Sie Ihren Code ein")
    answer(last_code())
    check("Wer sind Sie?")
    answer(" ")
    check("Taxi fahren")

    page.context.clear_cookies()
    page.goto(f"{address}{urlsplit(ride['tracking_url']).path}?lang=es")
    check("Su viaje está reservado")
    shift.report("arrive", ride)
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(page.locator("h1")).to_have_text("Su conductor ha llegado")
