"""Tom takes Ann from A to D, and is then to fetch Bob at E. A jam holds him up on the way."""

import pytest

from dispatch.models import Match
from dispatch.services.roads.traffic import apply_traffic


@pytest.fixture
def booked(city):
    city.rules(silent_after_s=None)
    tom = city.shift("A")
    tom.report("pickup", city.ride("ann", "A", "D", services=["taxi"]))
    return tom, city.ride("bob", "E", "F", "8:04", services=["taxi"])


def jam(city, speeds):
    city.operator.send("traffic", {"area": city.area.name, "speeds": speeds}, 202)
    apply_traffic(city.area.pk)


def test_a_late_rider_gets_the_idle_taxi_and_keeps_the_promise(city, booked):
    (_, bob), uma = booked, city.shift("H", "uma")
    before = bob["match"]
    jam(city, "3,4,1\n2,9,1\n")
    assert city.alerts() == ["late", "late"]
    (change,) = city.run("reoptimise")["changes"]
    assert "as it would be late" in change["summary"]
    assert uma.plan() == "E 8:04 +bob, F 8:05 -bob"
    for kept in ("fare", "boarding_code", "pickup_by", "arrive_by"):
        assert bob["match"][kept] == before[kept]
    assert city.alerts() == ["late"]
    assert city.run("reoptimise")["changes"] == []


def test_a_rider_who_is_late_either_way_moves_only_if_clearly_sooner(city, booked):
    _, bob = booked
    city.shift("H", "uma", starts_at="2030-05-14T08:37:00Z")
    jam(city, "3,4,1\n2,9,0.5\n")  # Tom reaches E at 8:39, and Uma at 8:40.
    assert city.run("reoptimise")["changes"] == []
    vic = city.shift("H", "vic", starts_at="2030-05-14T08:20:00Z")
    city.run("reoptimise")
    assert vic.plan() == "E 8:23 +bob, F 8:24 -bob"
    assert Match.objects.get(request=bob.id, status="confirmed").is_late


def test_a_rescued_rider_does_not_go_back(city, booked):
    (tom, bob), uma = booked, city.shift("H", "uma")
    jam(city, "3,4,1\n2,9,1\n")
    city.run("reoptimise")
    jam(city, "3,4,36\n8,7,1\n")
    assert city.run("reoptimise")["changes"] == []
    assert (bob["match"]["shift"], tom.plan()) == (uma.id, "D 8:03 -ann")


@pytest.mark.parametrize(("punctuality", "status"), [(None, "matched"), (0.9, "waiting")])
def test_punctuality_keeps_a_margin(city, booked, punctuality, status):
    # Tom passes C in 120 s, and safely in 213.
    city.rules(punctuality=punctuality)
    assert city.ride("cy", "C", "D", services=["taxi"], max_wait_s=150)["status"] == status
