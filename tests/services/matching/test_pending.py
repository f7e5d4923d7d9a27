"""The worker's mirror follows PostgreSQL, whatever happens to either."""

import pytest
from django.db import OperationalError

from dispatch.models import Event
from dispatch.services.matching import pending
from dispatch.services.store import change, mirror


def fail_once(monkeypatch, owner, name, error, when=lambda *_: True):
    real = getattr(owner, name)

    def failing(*arguments):
        result = real(*arguments)
        if when(*arguments):
            monkeypatch.setattr(owner, name, real)
            raise error
        return result

    monkeypatch.setattr(owner, name, failing)


def test_a_transaction_that_rolls_back_leaves_no_trace_in_the_mirror(city, monkeypatch):
    offer = city.offer("A", "H", seats=1)
    lost = city.ride("ann", "B", "E", work=False)
    fail_once(monkeypatch, change, "save_revision", OperationalError())
    with pytest.raises(OperationalError):
        city.work()
    assert lost["status"] == "pending"
    lost.do("cancel")
    city.ride("bob", "B", "E")
    assert offer.plan() == "A 8:00, B 8:01 +bob, E 8:04 -bob, H 8:07"


def test_a_request_that_crashes_the_matcher_is_set_aside(city, monkeypatch):
    city.offer("A", "H", seats=2)
    rides = [city.ride(name, "B", "E", work=False) for name in ("ann", "bob", "cat")]
    fail_once(monkeypatch, pending, "book", ValueError(), lambda *each: each[2].pk == rides[1].id)
    city.work()
    assert [ride["status"] for ride in rides] == ["matched", "unmatched", "matched"]
    assert (rides[1]["reason"]["code"], city.alerts()) == ("internal_error", ["fault"])


def test_two_mirrors_see_each_others_bookings_and_removals(city, monkeypatch):
    workers = [{}, {}]

    def ride_through(worker, rider):
        monkeypatch.setattr(mirror, "_mirrors", workers[worker])
        return city.ride(rider, "B", "E")

    gone = city.offer("A", "H", driver="eve")
    city.offer("A", "H", at="8:01", seats=1)
    for worker in (0, 1):
        ride_through(worker, "ann").do("cancel")
    gone.do("withdraw")
    assert ride_through(0, "bob")["match"]["driver"]["name"] == "dan"
    assert ride_through(1, "cat")["reason"]["code"] == "no_seats"


def test_a_task_that_runs_twice_changes_nothing(city):
    city.offer("A", "H")
    city.ride("ann", "B", "E")
    city.ride("bob", "E", "B")
    events = Event.objects.count()
    city.work()
    assert Event.objects.count() == events


def test_more_requests_than_one_batch_are_matched_in_order(city, monkeypatch):
    monkeypatch.setattr(pending, "BATCH", 2)
    city.offer("A", "H", seats=3)
    rides = [city.ride(name, "B", "E", work=False) for name in "abcde"]
    city.work()
    assert [ride["status"] for ride in rides] == ["matched"] * 3 + ["waiting"] * 2
