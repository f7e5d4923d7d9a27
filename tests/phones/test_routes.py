"""With rows behind every page. tests/access/test_routes.py tries the staff's pages too."""

import re

from django.test import Client

from dispatch.models import Event, Match, Pool, PoolEntry, Trip
from dispatch.phones import urls
from dispatch.services.driving.weekly_offers import post_weekly
from drivers.models import Driver
from riders.models import Quote, Rider, RideRequest, StandingRide
from routing.graph.geometry import Place
from tests.support.city import place, when
from tests.support.phones import Phone, every_page

MARKUP = "<img src=x onerror=alert(1)>"
OPEN = {"manifest", "icon", "worker", "offline"}


def logged_in(user):
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


def test_nobody_reaches_anothers_rows_and_names_stay_text(city):
    pages = every_page(city)
    ends = Place(**place("A")), Place(**place("H"))
    weekly = post_weekly(Driver.objects.get(name="dan"), *ends, [6], depart_after=when("9:00"))
    for model, field in [(Rider, "name"), (Rider, "driver_note"), (Driver, "name"), (Pool, "name")]:
        model.objects.update(**{field: MARKUP})
    RideRequest.objects.update(note=MARKUP)
    Trip.objects.update(vehicle=MARKUP)
    for account, paths in pages.items():
        phone = Phone(city, *account)
        for path in paths:
            phone.open(path)
            assert "<img" not in phone.html, path

    match = Match.objects.get(
        status="confirmed", trip__service="taxi", pickup_from__lt=when("9:00")
    )
    ids = {
        "options": Quote.objects.first().pk,
        "rides": match.request_id,
        "standing": StandingRide.objects.get().pk,
        "entries": PoolEntry.objects.get().pk,
        "trips": match.trip_id,
        "weekly": weekly.pk,
    }
    form = {"event": "arrive", "action": "end", "match": match.pk, "answer": "ready", "end": ""}
    rob, dora = city.person("rob", "rider").user, city.person("dora", "driver").user
    strangers = [logged_in(rob), logged_in(dora)]
    events, guarded = Event.objects.count(), 0
    for app in ("ride", "drive"):
        for route in (each for each in getattr(urls, app) + urls.both if each.name not in OPEN):
            resource = str(route.pattern).partition("/")[0]
            path = f"/{app}/" + re.sub("<.*?>", str(ids.get(resource, 1)), str(route.pattern))
            assert Client().post(path, form).url.startswith("/accounts/login/?next="), path
            for stranger in strangers if resource in ids and "<" in str(route.pattern) else ():
                guarded += 1
                assert stranger.get(path).status_code in (404, 405), path
                assert stranger.post(path, form).status_code == 404, path
    assert (guarded, Event.objects.count()) == (2 * 12, events)
    # Nor through a trip of one's own.
    dan, own = logged_in(weekly.driver.user), weekly.offers.first().trip.pk
    assert dan.post(f"/drive/trips/{own}/report/", form).status_code == 404
    assert dan.post(f"/drive/trips/{own}/act/", form | {"action": "decline"}).status_code == 404


def test_a_wrong_address_tells_nothing_and_the_apps_can_be_installed(city):
    ann = Phone(city, "ann", "rider")
    for path in ("/ride/nothing/", "/ride/rides/7/", f"/drive/trips/{10**30}/"):
        assert "This link does not work" in (answer := ann.get(path)).text
        assert answer.status_code == 404
    assert ann.get("/ride").url == "/ride/"
    for app in ("ride", "drive"):
        manifest = Client().get(f"/{app}/manifest.webmanifest").json()
        assert (manifest["start_url"], manifest["display"]) == (f"/{app}/", "standalone")
        assert Client().get(manifest["icons"][0]["src"]).content.startswith(b"\x89PNG")
