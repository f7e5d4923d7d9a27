"""Changes, returns and other times, on Main Street: 60 s from each letter to the next."""

import pytest

from dispatch.models import Event, Match
from dispatch.services.fleet.locks import lock_ride
from riders.models import DECLINED, DENIED, RideRequest
from tests.support.city import Thing, hour, iso, place


def patch(ride, expect=200, **body):
    return ride.owner._checked(ride.owner.patch(f"/api/v1/{ride.path}/", body), expect)


def other_way(ride):
    return Thing(ride.owner, "rides", ride["other_way"])


@pytest.fixture
def van(city):
    """It has one seat, and works from 9:00 to 17:00."""
    city.rules(silent_after_s=None)
    return city.shift("A", taxi={"seats": 1}, starts_at=iso("9:00"), ends_at=iso("17:00"))


def test_a_change_is_served_or_the_ride_stays_as_it_was(city, van):
    ann = city.ride("ann", "A", "C", "10:00", note="<b>Ring</b>")
    city.ride("bob", "A", "H", "12:00")
    before, plan = ann.owner.read(ann.path), van.plan()
    refused = patch(ann, 409, depart_after=iso("12:00"), destination=place("H"))
    # The van needs 14 minutes to H and back, and each of the two may wait five.
    assert [hour(each["time"]) for each in refused["other_times"]] == ["11:50", "12:10"]
    assert patch(ann, 409, seats=2)["code"] == "no_seats"
    assert patch(ann, 422, depart_after=iso("7:00"))["code"] == "in_the_past"
    assert patch(ann, 422, arrive_by=iso("9:00"))["code"] == "window_too_short"
    assert (ann.owner.read(ann.path), van.plan()) == (before, plan)
    assert not Event.objects.filter(kind="request.changed")

    assert patch(ann, note="Knock")["match"]["id"] == before["match"]["id"]
    assert {each["note"] for each in van.owner.read("matches")["results"]} == {"Knock", ""}
    # Its own seat is not in its way.
    after = patch(ann, depart_after=iso("10:01"), destination=place("E"))
    assert (after["status"], after["note"]) == ("matched", "Knock")
    assert "A 10:01 +ann, E 10:05 -ann" in van.plan()
    assert after["match"]["boarding_code"] == before["match"]["boarding_code"]
    assert after["match"]["fare"]["amount"] > before["match"]["fare"]["amount"]
    assert Event.objects.filter(kind="request.changed").count() == 2

    option = city.quote("ann", "A", "F", "10:30", services=["taxi"])["options"][0]
    assert patch(ann, option=option["id"])["match"]["fare"] == option["price"]
    assert "A 10:30 +ann, F 10:35 -ann" in van.plan()

    city.wait_until("10:30")
    van.report("pickup", ann)
    assert patch(ann, 409, destination=place("C"))["code"] == "on_board"
    assert patch(ann, 403, funder="County")["code"] == "permission_denied"


def test_a_timed_return_follows_its_ride_and_is_cancelled_only_when_asked(city, van):
    ann = city.ride("ann", "A", "C", "10:00", return_at=iso("12:00"))
    back = other_way(ann)
    assert "A 10:00 +ann, C 10:02 -ann, C 12:00 +ann, A 12:02 -ann" in van.plan()
    assert "before the rider arrives" in patch(ann, 400, depart_after=iso("13:00"))["detail"]
    patch(ann, 409, destination=place("D"), return_at=iso("18:00"))
    assert ann["destination"] == place("C")
    patch(ann, depart_after=iso("12:00"), destination=place("D"), return_at=iso("14:00"))
    assert "A 12:00 +ann, D 12:03 -ann, D 14:00 +ann, A 14:03 -ann" in van.plan()

    ann.do("cancel")
    assert back["status"] == "matched"
    ann.do("cancel", {"with_return": True})
    assert back["status"] == "cancelled"


def test_a_will_call_gets_the_first_free_van_or_lapses(city, van):
    ann = city.ride("ann", "A", "C", arrive_by=iso("10:00"), will_call_return=True)
    cy = city.ride("cy", "A", "B", "14:00", will_call_return=True)
    back = other_way(ann)
    assert (back["status"], back["is_return"], back["origin"]) == ("will_call", True, place("C"))
    ann.do("cancel")
    # The van takes bob to H by 11:07, and needs five minutes from there to C.
    city.ride("bob", "A", "H", "11:00", max_wait_s=0)
    city.wait_until("11:00")
    released = back.do("release")
    assert (released["status"], hour(released["match"]["pickup"]["eta"])) == ("matched", "11:12")
    assert back.do("release", expect=409)["code"] == "not_will_call"

    city.wait_until("24:01")
    assert other_way(cy)["reason"]["code"] == "never_called"


def test_the_nearest_times_are_offered_and_the_answer_is_recorded(city, van):
    early = city.ride("ann", "A", "C", "8:30")
    offers = early.owner.read(f"{early.path}/other-times")["results"]
    # The van starts at 9:00, and a rider may wait five minutes.
    assert [(hour(each["time"]), hour(each["departs_at"])) for each in offers] == [("8:55", "9:00")]
    assert early.do("accept-time", {"time": iso("10:00")}, 422)["code"] == "beyond_negotiation"
    taken = early.do("accept-time", {"time": offers[0]["time"]})
    assert (taken["status"], hour(taken["asked_for"])) == ("matched", "8:30")

    late = city.ride("bob", "A", "C", arrive_by=iso("17:40"), will_call_return=True)
    assert late.do("decline-times", {"with_return": True})["reason"]["code"] == "offer_declined"
    night = city.ride("cy", "A", "C", "20:00")
    assert night.do("decline-times")["status"] == "unmatched"
    appointment = city.ride("di", "A", "C", arrive_by=iso("8:50"))
    assert appointment.owner.read(f"{appointment.path}/other-times")["results"] == []
    city.operator.send(f"{appointment.path}/deny")
    assert [RideRequest.objects.filter(each).count() for each in (DECLINED, DENIED)] == [2, 2]


def test_a_carpool_ride_changes_its_driver_and_a_locked_ride_keeps_its_van(city, van):
    city.offer("A", "H", "18:00", detour=0)
    later = city.offer("A", "H", "19:00", driver="eve", detour=0)
    ann = city.ride("ann", "B", "E", "18:00")
    assert patch(ann, depart_after=iso("19:00"))["match"]["offer"] == later.id

    bob = city.ride("bob", "B", "C", "10:00")
    lock_ride(RideRequest.objects.get(pk=bob.id))
    city.shift("C", "uma", starts_at=iso("9:00"), ends_at=iso("17:00"))
    assert patch(bob, origin=place("C"), destination=place("D"))["match"]["shift"] == van.id
    assert Match.objects.get(request=bob.id, status="confirmed").is_locked
