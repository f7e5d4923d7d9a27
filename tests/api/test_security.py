import json
import os
import re
import subprocess
import sys

import pytest
from django.contrib.auth.models import User
from django.core.serializers.json import DjangoJSONEncoder
from django.test import Client
from knox.models import AuthToken
from rest_framework.test import APIClient

from dispatch.models import Alert, Stop
from dispatch.services.people.accounts import VIEWER, create_token
from drivers.models import Position
from riders.models import Rider, RideRequest
from tests.support.city import body, iso, place
from tests.support.installation import MANAGE
from tests.support.staff import Staff

OPERATORS_ONLY = (
    "alerts",
    "areas",
    "day",
    "duties",
    "events",
    "meeting-points",
    "own-places",
    "runs",
    "schedules",
    "traffic",
    "withdrawals",
)


def test_every_route_with_every_role_and_another_users_ids(city):
    area = {"area": city.area.name}
    offer, shift, ride = city.offer("A", "H"), city.shift("A"), city.ride("ann", "B", "E")
    pool = city.operator.send("pools", {**area, "name": "P", "cutoff_at": iso("8:30")}, 201)["id"]
    ids = {
        **{
            "offers": offer.id,
            "shifts": shift.id,
            "rides": ride.id,
            "taxis": shift["taxi"],
            "pools": pool,
        },
        **{
            "matches": ride["match"]["id"],
            "quotes": city.quote("ann", "B", "E")["id"],
            "runs": city.run("rebalance").id,
        },
        "pool-entries": ride.owner.send(
            "pool-entries", body("A", "H", "9:00", pool=pool, role="rider"), 201
        )["id"],
        "meeting-points": city.operator.send(
            "meeting-points", {**area, "name": "M", "place": place("B")}, 201
        )["id"],
        "own-places": city.operator.send(
            "own-places", {**area, "name": "O", "place": place("B")}, 201
        )["id"],
        "traffic": city.operator.send("traffic", {**area, "speeds": "1,2,10"}, 202)["id"],
        "alerts": Alert.objects.create(area=city.area, kind="fault").pk,
        "duties": city.duty("una")["id"],
        "withdrawals": city.operator.send("withdrawals", {"taxi": city.taxi("vic")}, 201)["id"],
        "riders": ride.owner.user.rider.pk,
        "standing-rides": ride.owner.send(
            "standing-rides", body("A", "H", "20:00", rrule="FREQ=DAILY;COUNT=1"), 201
        )["id"],
        "areas": city.area.pk,
        "schedules": city.area.schedules.first().pk,
    }
    viewer = APIClient(HTTP_AUTHORIZATION=f"Bearer {create_token(Staff(VIEWER).user)}")
    strangers = [city.person("rob", "rider"), city.person("dora", "driver"), viewer]
    routes = APIClient().get("/api/v1/schema/?format=json").json()["paths"]
    assert len(routes) > 45
    for route, methods in routes.items():
        resource = route.split("/")[3]
        path = route.replace("{id}", str(ids.get(resource)))
        if resource == "sign-in":
            assert APIClient().post(path).status_code == 400, path
            continue
        for method in methods:
            assert APIClient().generic(method, path).status_code == (
                403 if resource == "osmand" else 401
            ), path
            for stranger in strangers if resource != "me" else ():
                answer = stranger.generic(method, path)
                if resource in OPERATORS_ONLY:
                    assert answer.status_code == 403, path
                elif resource == "pools":
                    assert answer.status_code == (200 if method == "get" else 403), path
                elif "{id}" in route:
                    assert answer.status_code in (403, 404), path
                elif answer.status_code < 400:
                    own = [stranger.user.rider.pk] if stranger is strangers[0] else []
                    shown = [each["id"] for each in answer.json()["results"]]
                    assert shown == (own if resource == "riders" else []), path
            if method == "get" and resource != "osmand":
                assert city.operator.generic(method, path).status_code == 200, path
    assert ride["status"] == "matched"


def test_a_rider_learns_nothing_of_fellow_riders_and_a_driver_only_the_trip(city):
    offer = city.offer("A", "H", "8:10", detour=0)
    ann = city.ride("ann", "C", "G", "8:10")
    city.ride("bob", "P", "F", "8:00", services=["meeting-points"], max_wait_s=900)
    assert "+bob" in offer.plan()
    seen = json.dumps(
        [
            ann.owner.read(ann.path),
            ann.owner.read("me/data"),
            city.quote("ann", "C", "G", "8:10", services=["carpool"])["options"][0]["legs"][0][
                "to"
            ],
        ]
    )
    home = f"{place('P')['lat']:.5f}"[:-1]
    assert ("bob" in seen, home in seen) == (False, False)
    driven = json.dumps([offer.owner.read(each) for each in (offer.path, "matches", "me/data")])
    assert ("bob" in driven, home in driven, "boarding_code" in driven) == (True, False, False)


def test_a_token_is_stored_hashed_and_can_be_revoked(city):
    token = create_token(city.person("ann", "rider").user)
    assert token not in json.dumps(list(AuthToken.objects.values()), cls=DjangoJSONEncoder)
    client = APIClient(HTTP_AUTHORIZATION=f"Bearer {token}")
    assert [client.delete("/api/v1/me/token/").status_code for _ in range(2)] == [204, 401]


def test_logins_lock_out_for_a_while(city, monkeypatch):
    monkeypatch.setattr("axes.handlers.proxy.now", lambda: city.now)
    User.objects.create_superuser("root", password="right")

    def log_in(password):
        return Client().post("/login/", {"username": "root", "password": password}).status_code

    assert [log_in(each) for each in ["wrong"] * 5 + ["right"]] == [200] * 4 + [429] * 2
    city.now = city.now.replace(minute=16)
    assert log_in("right") == 302


def test_each_account_is_throttled(city, settings, monkeypatch):
    monkeypatch.setattr("dispatch.api.limits.time", lambda: 30)
    settings.JITNEY_CALLS_A_MINUTE = 3
    answers = [city.person("ann", "rider").get("/api/v1/me/") for _ in range(4)]
    assert [each.status_code for each in answers] == [200, 200, 200, 429]
    assert (answers[-1]["Retry-After"], answers[-1].json()["code"]) == ("30", "throttled")
    city.person("bob", "rider").read("me")


@pytest.mark.parametrize(
    "data", ["[" * 30 + "]" * 30, "[" * 100_000, '{"rider": "\\u0000"}'], ids=len
)
def test_a_body_past_the_limits_is_refused(city, data):
    problem = city.operator.send("rides", data, 400, content_type="application/json")
    assert re.search("nested over 20|NUL", problem["detail"])


def test_the_production_settings_pass_the_deployment_checks():
    environment = {
        **os.environ,
        "DJANGO_SETTINGS_MODULE": "config.settings",
        "JITNEY_HOSTS": "rides.example.org",
    }
    command = [sys.executable, MANAGE, "check", "--deploy", "--fail-level", "WARNING"]
    result = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr


def test_a_persons_data_is_exported_and_erased(city):
    shift = city.shift("B")
    ride = city.ride("ann", "B", "E", needs=[])
    shift.owner.send("positions", place("B"))
    assert ride.owner.read("me/data")["rides"][0]["origin_lon"] == place("B")["lon"]
    assert len(shift.owner.read("me/data")["positions"]) == 1
    assert ride.owner.delete("/api/v1/me/data/").status_code == 409
    shift.report("pickup", ride), shift.report("dropoff", ride), shift.do("end")
    for person in (ride.owner, shift.owner):
        assert person.delete("/api/v1/me/data/").status_code == 204
        person.read("me", 401)
    assert (Rider.objects.get().name, Position.objects.count()) == ("Erased", 0)
    assert not User.objects.filter(username__in=["ann", "tom"]).exists()
    assert {RideRequest.objects.get().origin_lon, *Stop.objects.values_list("lon", flat=True)} == {
        8.01,
        8.03,
    }
