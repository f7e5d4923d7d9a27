"""Every page, as somebody who owns nothing. The API has such a test in test_security.py."""

import re

from django.apps import apps
from django.test import Client
from django.urls import URLResolver, get_resolver

from dispatch.models import Event
from dispatch.services.people.accounts import create_token
from tests.support.city import body, iso

OWN_PAGES = ("/ride/", "/drive/")
FOR_EVERYBODY = ("/accounts/", "/track/", "/login/", "/healthz", "/feeds/", "/ride", "/drive")
_ID = re.compile(r"<(?:int:|path:)?(?:pk|\w*id)>")


def routes(patterns=None, start="/"):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        route = start + str(each.pattern).strip("^$")
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, route)
        elif "(" not in route and not route.startswith("/api/"):
            yield route


def filled(route, number):
    return re.sub(r"<[^>]+>", "1", _ID.sub(str(number), route))


def test_no_page_shows_or_changes_what_is_somebody_elses(city):
    city.offer("A", "H", "22:00", driver="victor")
    city.shift("A", driver="victor", ends_at=iso("20:00"))
    ride = city.ride("victoria", "B", "E")
    ride.owner.send("standing-rides", body("B", "E", "15:00", rrule="FREQ=WEEKLY;COUNT=1"), 201)
    city.quote("victoria", "B", "E")
    city.work()
    owned = "riders.RideRequest riders.StandingRide riders.Quote drivers.Offer drivers.Shift"
    models = map(apps.get_model, [*owned.split(), "dispatch.Match", "dispatch.Trip"])
    ids = {model.objects.earliest("pk").pk for model in models}

    user = city.person("mallory", "rider").user
    city.person("mallory", "driver")
    stranger, nobody = Client(), Client(headers={"authorization": f"Bearer {create_token(user)}"})
    events, staff_routes = Event.objects.count(), 0
    for route in routes():
        if route.startswith(OWN_PAGES) and _ID.search(route) and "/pools/" not in route:
            stranger.force_login(user)
            for path in (filled(route, number) for number in ids):
                assert nobody.get(path).url.startswith("/accounts/login/"), path
                for call in (stranger.get, stranger.post):
                    assert call(path).status_code in (404, 405), path
        elif not route.startswith(FOR_EVERYBODY) and route != "/logout/":
            path, staff_routes = filled(route, ride.id), staff_routes + 1
            if not stranger.cookies:
                stranger.force_login(user)
            for answer in (nobody.get(path), stranger.get(path), stranger.post(path)):
                is_sent_away = answer.get("Location", "").startswith("/login/")
                assert is_sent_away or answer.status_code in (401, 403, 405), path
    assert (staff_routes > 150, Event.objects.count()) == (True, events)
    assert "_auth_user_id" in stranger.session
