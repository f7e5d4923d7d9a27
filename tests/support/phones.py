"""Somebody on the pages for riders and drivers, with no scripts."""

import re
from html import unescape
from html.parser import HTMLParser

from django.test import Client

from dispatch.models import Pool
from dispatch.services.matching.quotes import answer_quote
from riders.models import Quote
from tests.support.city import body, iso, place, when


def spot_text(letter):
    return "{lat}, {lon}".format(**place(letter))


def play_workers(city):
    for quote in Quote.objects.filter(options__isnull=True):
        answer_quote(quote.pk)
    city.work()


class _Forms(HTMLParser):
    """Each form's action, what a browser would send with it, and its buttons by their text."""

    def __init__(self, html):
        super().__init__()
        self.forms, self._open = [], None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "form":
            self.forms.append((attrs.get("action"), {}, {}))
        elif tag in ("button", "textarea", "select"):
            self._open = tag, attrs
        elif tag == "option" and "selected" in attrs:
            self.forms[-1][1][self._open[1]["name"]] = [attrs["value"]]
        elif tag == "input" and (
            attrs.get("type") not in ("radio", "checkbox") or "checked" in attrs
        ):
            value = attrs.get("value", "on" if "checked" in attrs else "")
            self.forms[-1][1].setdefault(attrs["name"], []).append(value)

    def handle_data(self, text):
        tag, attrs = self._open or (None, {})
        if tag == "button" and attrs.get("type") != "button":
            own = {attrs["name"]: attrs.get("value", "")} if "name" in attrs else {}
            self.forms[-1][2][" ".join(text.split())] = own
        elif tag == "textarea":
            self.forms[-1][1][attrs["name"]] = text.strip()

    def handle_endtag(self, tag):
        self._open = self._open if tag == "option" else None


class Phone(Client):
    """It plays the workers between a form and the page that follows."""

    def __init__(self, city, name, role, language="en"):
        super().__init__(enforce_csrf_checks=True, headers={"Accept-Language": language})
        self.city, self.api = city, city.person(name, role)
        self.force_login(self.api.user, "django.contrib.auth.backends.ModelBackend")

    def open(self, path=None):
        """What the page says."""
        self.path = path or self.path
        return self._read(self.get(self.path))

    def follow(self, text):
        link = re.search(rf'<a [^>]*href="([^"]*)"[^>]*>(?:(?!</a>).)*{text}', self.html, re.S)
        return self.open(unescape(link[1]))

    def press(self, button, taps=1, **filled):
        action, fields, buttons = next(f for f in _Forms(self.html).forms if button in f[2])
        for _ in range(taps):
            response = self.post(action or self.path, fields | buttons[button] | filled)
        play_workers(self.city)
        return self._read(response)

    def search(self, origin, destination, at=None, **more):
        self.open("/ride/")
        times = {"when": "depart_after", "time": at} if at else {}
        ends = {"origin": spot_text(origin), "destination": spot_text(destination)}
        button = re.search(r"<button>(.*)</button>", self.html)[1]
        return self.press(button, **ends | times | more)

    def _read(self, response):
        if response.status_code == 302:
            return self.open(response.url)
        assert response.status_code == 200
        self.html = response.content.decode()
        main = re.search(r"<main.*</main>", self.html, re.S)[0]
        text = unescape(re.sub(r"<script.*?</script>|<[^>]*>", " ", main))
        return " ".join(text.replace("\N{EN DASH}", "-").split())


def every_page(city, name="ann"):
    """Fill the city, and return the paths that then have something to show, by account and role."""
    city.rules(silent_after_s=None)
    pool, other = (
        Pool.objects.create(area=city.area, name=each, cutoff_at=when("20:00"))
        for each in ("Concert", "Early shift")
    )
    shift = city.shift(
        "A", ends_at=iso("18:00"), breaks=[{"starts_at": iso("12:00"), "ends_at": iso("12:30")}]
    )
    done = city.ride(name, "A", "B")
    shift.report("pickup", done), shift.report("dropoff", done)
    ride = city.ride(name, "C", "F", note="Side door", will_call_return=True)
    offer = city.offer("A", "H", "15:00", auto_accept=False, vehicle="Blue van")
    city.ride("bob", "B", "G", "15:00", services=["carpool"])
    rider = ride.owner
    waiting = city.ride(name, "H", "A", "18:20", services=["taxi"])
    standing = rider.send(
        "standing-rides", body("A", "D", "34:00", rrule="FREQ=WEEKLY;BYDAY=WE,FR"), 201
    )
    entry = rider.send("pool-entries", body("A", "H", "31:00", pool=pool.pk, role="rider"), 201)
    quotes = [city.quote(name, "B", "G", at)["id"] for at in ("15:00", "18:10")]
    city.work()
    assert entry["status"] == "entered"
    trips = {each: each.owner.user.driver.trips.get().pk for each in (shift, offer)}
    both = ["account/", "account/erase/", "pools/", f"pools/{other.pk}/", "offline/"]
    of_rider = [
        *("", "rides/", "rides/past/", "places/", f"standing/{standing['id']}/", *both),
        *(f"options/{each}/" for each in quotes),
        *(f"rides/{each.id}/" for each in (done, ride, waiting)),
        *(f"rides/{ride.id}/{each}/" for each in ("change", "cancel")),
    ]
    return {
        (name, "rider"): [f"/ride/{each}" for each in of_rider],
        ("tom", "driver"): [
            "/drive/",
            "/drive/shift/",
            "/drive/account/",
            f"/drive/trips/{trips[shift]}/",
        ],
        ("dan", "driver"): ["/drive/trips/", f"/drive/trips/{trips[offer]}/", "/drive/offer/"],
        ("dora", "driver"): ["/drive/", "/drive/trips/past/"],
    }
