"""What every route shares: tokens, problems, pagination and idempotency keys."""

from datetime import timedelta

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from rest_framework.test import APIClient

from drivers.models import Offer
from riders.models import RideRequest
from tests.support.city import body, iso, place


def test_the_last_line_of_create_token_is_a_token_that_expires(city, capsys):
    call_command("create_token", "zoe", role="rider", days=2)
    client = APIClient(HTTP_AUTHORIZATION=f"Bearer {capsys.readouterr().out.split()[-1]}")
    assert client.get("/api/v1/me/").json() == {"name": "zoe", "roles": ["rider"]}
    city.now += timedelta(days=3)
    assert client.get("/api/v1/me/").status_code == 401


def test_no_token(city):
    response = APIClient().get("/api/v1/rides/")
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")
    assert response.json()["code"] == "not_authenticated"


def test_people_see_only_their_own(city):
    offer, shift = city.offer("A", "H"), city.shift("A")
    ride = city.ride("ann", "B", "E")
    stranger = city.person("sam", "driver")
    city.person("sam", "rider")
    things = [
        offer.path,
        shift.path,
        ride.path,
        f"matches/{ride['match']['id']}",
        f"taxis/{shift['taxi']}",
    ]
    for path, action in zip(things, ["withdraw", "end", "cancel", "pickup", None], strict=True):
        assert stranger.read(path.partition("/")[0])["results"] == []
        stranger.read(path, 404)
        if action:
            stranger.send(f"{path}/{action}", expect=404)
        city.operator.read(path)


def test_roles(city):
    rider, driver = city.person("ann", "rider"), city.person("dan", "driver")
    rider.send("offers", body("A", "H"), 403)
    driver.send("rides", body("A", "H"), 403)
    rider.send("rides", body("A", "H", rider="bob"), 403)
    for path in ("traffic", "taxis"):
        driver.send(path, {}, 403)
    driver.read("alerts", 403)
    booked = city.operator.send("rides", body("A", "H", rider="ann"), 202)
    assert rider.read(f"rides/{booked['id']}")["status"] == "pending"


@pytest.mark.parametrize(
    ("change", "status", "code", "words"),
    [
        ({"origin": None}, 400, "invalid", "origin:"),
        ({"origin": {"lat": "x", "lon": 8}}, 400, "invalid", "origin.lat:"),
        ({"origin": {"lat": 120, "lon": 30}}, 400, "invalid", "may be swapped"),
        ({"origin": {"lat": 8, "lon": 47}}, 422, "far_from_road", "seem to be swapped"),
        ({"origin": {"lat": 47.1, "lon": 8}}, 422, "far_from_road", "11 km"),
        ({"origin": place("E")}, 422, "too_short", "same spot"),
        ({"seats": 0}, 400, "invalid", "seats:"),
        ({"needs": ["piano"]}, 400, "invalid", "needs.0:"),
        ({"services": []}, 400, "invalid", "services:"),
        ({"depart_after": "2030-05-14T08:30"}, 400, "invalid", "with an offset"),
        ({"depart_after": "2035-01-01T00:00Z"}, 400, "invalid", "400 days"),
        (
            {"depart_after": iso("9:00"), "depart_before": iso("8:30")},
            400,
            "invalid",
            "depart_before:",
        ),
        (
            {"depart_after": iso("9:00"), "arrive_by": iso("9:01")},
            422,
            "window_too_short",
            "3.0 min",
        ),
        ({"depart_after": iso("7:00")}, 422, "in_the_past", "has passed"),
    ],
)
def test_a_bad_request_is_a_problem_that_names_its_cause(city, change, status, code, words):
    problem = city.person("ann", "rider").send("rides", {**body("B", "E"), **change}, status)
    assert (problem["status"], problem["code"]) == (status, code)
    assert words in problem["detail"]
    assert not RideRequest.objects.exists()


@pytest.mark.parametrize(
    ("data", "kind", "status"),
    [
        ("{", "application/json", 400),
        ("[]", "application/json", 400),
        ("a=1", "text/plain", 415),
        (" " * 6_000_000, "application/json", 413),
    ],
    ids=["broken", "list", "text", "huge"],
)
def test_a_bad_body(city, data, kind, status):
    assert city.person("ann", "rider").send("rides", data, status, content_type=kind)["code"]


def test_an_unknown_route(city):
    assert "end with a slash" in city.operator.get("/api/v1/rides").json()["detail"]


def test_pages_neither_repeat_nor_skip_while_rows_arrive(city):
    city.rules(refuses_clashes=False)
    offers = [city.offer("A", "H") for _ in range(5)]
    driver, seen = offers[0].owner, []
    page = driver.read("offers", limit=2)
    while seen.extend(each["id"] for each in page["results"]) or page["next"]:
        city.offer("A", "H")
        page = driver.get(page["next"]).json()
    assert seen == [offer.id for offer in reversed(offers)]


def test_no_list_makes_more_queries_for_more_rows(city):
    def counts():
        for path in ("rides", "offers", "matches", "shifts", "taxis"):
            with CaptureQueriesContext(connection) as queries:
                city.operator.read(path)
            yield len(queries)

    def add(name):
        city.offer("A", "H", driver=name)
        city.shift("H", driver=f"{name} in a taxi")
        assert city.ride(f"{name} 1", "B", "E")["match"]
        assert city.ride(f"{name} 2", "G", "E")["match"]

    add("a")
    few = list(counts())
    add("b")
    add("c")
    assert list(counts()) == few


def test_a_repeated_post_replays_the_first_answer(city):
    driver = city.person("dan", "driver")
    first, again = (
        driver.post("/api/v1/offers/", body("A", "H"), HTTP_IDEMPOTENCY_KEY=key)
        for key in ("k1", '"k1"')
    )
    assert (again.status_code, again.json(), again["Location"]) == (
        201,
        first.json(),
        first["Location"],
    )
    assert Offer.objects.count() == 1
    problem = driver.send("offers", body("A", "G"), 422, HTTP_IDEMPOTENCY_KEY="k1")
    assert problem["code"] == "idempotency_key_reused"
    city.person("eve", "driver").send("offers", body("A", "G"), 201, HTTP_IDEMPOTENCY_KEY="k1")


def test_a_refusal_is_replayed_too(city):
    rider = city.person("ann", "rider")
    first, again = (
        rider.send("rides", body("A", "A"), 422, HTTP_IDEMPOTENCY_KEY="k") for _ in range(2)
    )
    assert first == again


def test_the_schema_is_valid_and_has_no_warnings(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")
    assert "/api/v1/rides/{id}/cancel/" in (tmp_path / "schema.yaml").read_text()
