"""Tom takes Ann from A to D, and is then to fetch Bob at E. A jam holds him up on the way."""

from datetime import timedelta

import pytest

from dispatch.dashboard.pages.vehicles import vehicle_features
from dispatch.models import Match
from dispatch.services.roads.traffic import apply_traffic
from tests.support.city import hour, place, when
from tests.support.staff import Staff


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


def test_the_live_map_shows_a_rescue_until_the_pickup(city, booked):
    (_, bob), uma, staff = booked, city.shift("H", "uma"), Staff()
    jam(city, "3,4,1\n2,9,1\n")
    city.run("reoptimise")
    assert "uma's taxi takes over from tom's taxi" in staff.text("/")
    assert [each["properties"]["state"] for each in vehicle_features(city.area)] == [
        "late",
        "rescuing",
    ]
    uma.report("pickup", bob)
    assert "takes over" not in staff.text("/")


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


def stand(city, shift, where, until):
    while city.now < when(until):
        city.now += timedelta(seconds=30)
        shift.owner.send("positions", {**place(where), "time": city.now.isoformat()})
        city.wait_until(f"{city.now:%H:%M:%S}")


@pytest.fixture
def nearest(city):
    """Tom is a minute from Bob, who is to be fetched by 8:05, and Uma is four."""
    city.rules(silent_after_s=None)
    city.area.schedules.update(every_s=None)  # The test runs the job.
    return city.shift("A"), city.shift("F", "uma"), city.ride("bob", "B", "C", services=["taxi"])


def test_a_taxi_that_stands_loses_its_rider_though_it_is_the_nearest(city, nearest):
    tom, uma, bob = nearest
    stand(city, tom, "A", "8:03:30")  # It has been seen to stand since 8:00:30.
    assert tom.plan() == "B 8:07:30 +bob, C 8:08:30 -bob"
    assert city.run("reoptimise")["changes"] == []  # Uma would be no sooner.
    stand(city, tom, "A", "8:06")
    city.run("reoptimise")
    assert uma.plan() == "B 8:10 +bob, C 8:11 -bob"
    stand(city, tom, "A", "8:07")
    assert city.run("reoptimise")["changes"] == []
    # Tom is not counted on before 8:11:30, unless he moves.
    ann = city.ride("ann", "A", "B", services=["taxi"], max_wait_s=120)
    assert ann["status"] == "waiting"
    stand(city, tom, "B", "8:07:30")
    assert (ann["match"]["shift"], bob["match"]["shift"]) == (tom.id, uma.id)


def test_a_red_light_is_no_standstill_and_a_move_ends_one(city, nearest):
    tom, _, bob = nearest
    stand(city, tom, "A", "8:02")
    assert hour(bob["match"]["pickup"]["eta"]) == "8:03"
    stand(city, tom, "A", "8:02:30")
    assert hour(bob["match"]["pickup"]["eta"]) == "8:05:30"
    stand(city, tom, "B", "8:03")
    assert hour(bob["match"]["pickup"]["eta"]) == "8:03"


@pytest.mark.parametrize(("origin", "at", "eta"), [("A", None, "8:04"), ("B", "8:06", "8:06")])
def test_nor_is_waiting_for_a_rider_or_for_the_time_to_leave(city, origin, at, eta):
    tom, bob = city.shift("A"), city.ride("bob", origin, "C", at, services=["taxi"])
    stand(city, tom, "A", "8:04")
    assert hour(bob["match"]["pickup"]["eta"]) == eta


@pytest.mark.parametrize(("punctuality", "status"), [(None, "matched"), (0.9, "waiting")])
def test_punctuality_keeps_a_margin(city, booked, punctuality, status):
    # Tom passes C in 120 s, and safely in 213.
    city.rules(punctuality=punctuality)
    assert city.ride("cy", "C", "D", services=["taxi"], max_wait_s=150)["status"] == status
