"""Bulk work is done in turns, and rides for now go first."""

import pytest
from celery import current_app

from dispatch import tasks
from dispatch.models import Trip
from dispatch.services.matching import pending, rounds
from dispatch.services.store import queueing
from dispatch.services.tables.importing import import_table
from riders.models import RideRequest
from tests.support.city import iso, place


@pytest.fixture
def next_turns(monkeypatch):
    monkeypatch.setattr(pending, "BATCH", 2)
    monkeypatch.setattr(pending, "_TURN_S", 100)
    monkeypatch.setattr(pending, "_turn_queued_at", {})
    monkeypatch.setattr(pending, "queue_next_turn", (queued := []).append)
    return queued


def import_rides(city, count):
    ends = ",".join(str(value) for name in "BE" for value in place(name).values())
    header = "id,origin_lat,origin_lon,destination_lat,destination_lon,depart_after"
    rows = [f"{number},{ends},{iso('12:00')}" for number in range(count)]
    (path := city.folder / "rides.csv").write_text("\n".join([header, *rows]))
    import_table("requests", path, city.area)
    return RideRequest.objects.exclude(import_id="")


def test_a_ride_for_now_then_a_callers_later_ride_then_the_table(city, next_turns):
    table = import_rides(city, 5)
    later, now = (
        city.ride(*each, work=False) for each in (["bob", "B", "E", "8:31"], ["ann", "B", "E"])
    )
    answered = []
    for _ in range(3):
        pending.take_turn(city.area.pk)
        answered.append((now["status"], later["status"], table.exclude(status="pending").count()))
    assert answered == [
        ("waiting", "pending", 0),
        ("waiting", "waiting", 0),
        ("waiting", "waiting", 2),
    ]
    assert len(next_turns) == 1  # Not one for each turn, or they would crowd the queue.
    while next_turns:
        pending.take_turn(next_turns.pop().pk, was_queued=True)
    assert not table.filter(status="pending").exists()


def test_a_round_of_waiting_rides_gives_way_and_outlives_its_worker(city, next_turns, monkeypatch):
    monkeypatch.setattr(rounds, "_RETRIES_A_TURN", 2)
    table = import_rides(city, 5)
    city.work()
    taxi = {"taxi": city.taxi("tom", seats=8), "place": place("A")}
    city.person("tom", "driver").send("shifts", taxi, 201)
    pending.take_turn(city.area.pk)
    now = city.ride("ann", "B", "E", work=False)
    pending.take_turn(city.area.pk)
    assert (now["status"], table.filter(status="matched").count()) == ("matched", 2)
    monkeypatch.setattr(pending, "_rounds", {})
    city.work()
    city.wait_until("8:00:03")
    assert (table.filter(status="matched").count(), Trip.objects.get().has_room) == (5, False)


def test_requests_share_a_task_until_it_begins(city, monkeypatch):
    monkeypatch.setattr(queueing, "_CALL_MS", 60_000)
    with current_app.connection_for_write() as connection:
        (broker := connection.default_channel.client).flushdb()
        rides = [city.ride(name, "B", "E", work=False) for name in ("ann", "bob")]
        assert broker.llen(city.area.queue) == 1
        tasks.match(city.area.pk, rides[0]["id"])  # As the first release sent it.
        assert [ride["status"] for ride in rides] == ["waiting", "waiting"]
        city.ride("cat", "B", "E", work=False)
        assert broker.llen(city.area.queue) == 2
        queueing.heed_call(city.area.pk)
