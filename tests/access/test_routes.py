"""Every staff page, as a rider and driver. tests/phones and tests/api try the other routes."""

import re

from django.test import Client
from django.urls import URLResolver, get_resolver

from dispatch.models import Event
from dispatch.services.people.accounts import create_token

NOT_OF_STAFF = "api/|ride/|drive/|accounts/|login/|logout/|healthz|feeds/"


def routes(patterns, start=""):
    for each in patterns:
        route = start + str(each.pattern).strip("^$")
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, route)
        elif "(" not in route and not re.match(NOT_OF_STAFF, route):
            yield route


def test_neither_a_session_nor_a_token_opens_a_page_of_staff(city):
    city.shift("A")
    ride, user = city.ride("ann", "B", "E"), city.person("ann", "driver").user
    session, token = Client(), Client(headers={"authorization": f"Bearer {create_token(user)}"})
    session.force_login(user)
    events, tried = Event.objects.count(), list(routes(get_resolver().url_patterns))
    for route in tried:
        path = "/" + re.sub(r"<[^>]+>", str(ride.id), route)
        for answer in (token.get(path), session.get(path), session.post(path)):
            is_sent_away = answer.get("Location", "").startswith("/login/")
            assert is_sent_away or answer.status_code in (401, 403, 405), path
    assert (len(tried) > 150, Event.objects.count()) == (True, events)
    assert session.get("/ride/").status_code == 200
