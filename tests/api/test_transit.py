"""Line 1 goes from A to D, and line 2 from D to H, with a long wait between them."""

import pytest
from django.core.management import CommandError, call_command

from dispatch.models import RiderBucket
from dispatch.services.matching.transit import itineraries
from dispatch.services.upkeep.sweeping import prune
from tests.support.city import hour, iso, way
from tests.support.gtfs import write_feed

TRANSIT = {"services": ["transit"], "max_walk_m": 100}
BY_BUS = "1 A 8:05 D 8:15, 2 D 8:40 H 8:55"
TIGHT = {"detour": 0, "max_wait_s": 0}


@pytest.fixture(autouse=True)
def feed(city):
    trips = "1 A 8:05 D 8:15", "2 D 8:10 H 8:25", "2 D 8:40 H 8:55"
    call_command("import_gtfs", write_feed(city.folder / "feed", *trips), area=city.area.name)


def vehicles(ride):
    return way(leg for leg in ride["legs"] if leg["mode"] != "foot")


def test_without_cars_the_rider_goes_by_bus(city):
    ride = city.ride("ann", "A", "H", **TRANSIT)
    assert (ride["status"], ride["reason"]["code"]) == ("waiting", "no_faster_car")
    assert vehicles(ride) == BY_BUS
    city.wait_until("9:00")
    assert ride["status"] == "completed"
    assert not RiderBucket.objects.exists()


def test_a_car_replaces_the_second_bus(city):
    offer = city.offer("C", "H", "8:20", **TIGHT)
    ride = city.ride("ann", "A", "H", **TRANSIT)
    assert (ride["status"], vehicles(ride)) == ("matched", "1 A 8:05 D 8:15, carpool D 8:21 H 8:25")
    city.now = city.now.replace(minute=20)
    offer.do("depart")
    for report, status in [("pickup", "on_board"), ("dropoff", "completed")]:
        offer.owner.send(f"matches/{ride['match']['id']}/{report}")
        assert ride["status"] == status


def test_a_changed_journey_gives_up_its_cars_only_for_a_new_plan(city):
    offer = city.offer("C", "H", "8:20", **TIGHT)
    ride = city.ride("ann", "A", "H", **TRANSIT)
    path, before = f"/api/v1/{ride.path}/", (vehicles(ride), offer.plan())
    assert ride.owner.patch(path, {"services": ["taxi"]}).status_code == 409
    assert (vehicles(ride), offer.plan()) == before
    assert ride.owner.patch(path, {"seats": 2}).json()["status"] == "matched"
    assert (vehicles(ride), offer.plan()) == before
    city.shift("A")
    assert ride.owner.patch(path, {"services": ["taxi"]}).json()["match"]["service"] == "taxi"
    assert (ride["status"], offer.plan()) == ("matched", "C 8:20, H 8:25")


def test_time_gained_is_worthless_if_the_rider_waits_for_the_same_bus(city):
    # It would be at D by 8:10, but the transfer takes a minute.
    city.offer("A", "D", "8:07", **TIGHT)
    assert vehicles(city.ride("ann", "A", "H", **TRANSIT)) == BY_BUS
    city.offer("A", "D", "8:05", "eve", **TIGHT)
    ride = city.ride("bob", "A", "H", **TRANSIT)
    assert vehicles(ride) == "carpool A 8:05 D 8:08, 2 D 8:10 H 8:25"


@pytest.mark.parametrize(("wait", "status"), [(180, "matched"), (179, "waiting")])
def test_a_driver_under_way_waits_only_so_long(city, wait, status):
    # The driver is at D at 8:13, and the rider is ready there at 8:16.
    offer = city.offer("C", "H", "8:12", depart_before=iso("8:12"), detour=0.7, driver_wait_s=wait)
    assert city.ride("ann", "A", "H", **TRANSIT)["status"] == status
    if status == "matched":
        assert offer.plan() == "C 8:12, D 8:16 +ann, H 8:20 -ann, H 8:20"


def test_one_journey_holds_two_cars_and_cancels_both(city):
    first = city.offer("A", "D", "8:02", **TIGHT)
    second = city.offer("D", "H", "8:08", driver="eve", **TIGHT)
    ride = city.ride("ann", "A", "H", **TRANSIT)
    assert vehicles(ride) == "carpool A 8:02 D 8:05, carpool D 8:08 H 8:12"
    assert [leg["match"]["offer"] for leg in ride["legs"] if leg["match"]] == [first.id, second.id]
    assert len(ride.owner.read("rides")["results"]) == 1
    ride.do("cancel")
    assert (first.plan(), second.plan()) == ("A 8:02, D 8:05", "D 8:08, H 8:12")


def test_the_cars_are_booked_together_or_not_at_all(city, monkeypatch):
    first = city.offer("A", "D", "8:02", **TIGHT)
    city.offer("D", "H", "8:08", driver="eve", **TIGHT)
    seats = [lambda *_: 1 / 0, itineraries.take_seat]
    monkeypatch.setattr(itineraries, "take_seat", lambda *given: seats.pop()(*given))
    assert city.ride("ann", "A", "H", **TRANSIT)["status"] == "unmatched"
    assert first.plan() == "A 8:02, D 8:05"


def test_a_later_rider_cannot_make_the_car_miss_the_bus(city):
    city.offer("A", "D", "8:05", detour=1, max_wait_s=0)
    ride = city.ride("ann", "A", "H", **TRANSIT)
    assert vehicles(ride) == "carpool A 8:05 D 8:08, 2 D 8:10 H 8:25"
    # The bypass would take two minutes more, and one is left.
    later = city.ride("bob", "P", "Q", "8:05", services=["carpool"])
    assert later["status"] == "waiting"
    ride.do("cancel")
    city.work()
    assert later["status"] == "matched"


def test_when_the_driver_withdraws_the_journey_goes_on_from_where_the_rider_will_be(city):
    offer = city.offer("C", "H", "8:20", **TIGHT)
    ride = city.ride("ann", "A", "H", **TRANSIT)
    city.wait_until("8:10")
    offer.do("withdraw")
    city.work()
    assert (ride["status"], vehicles(ride)) == ("waiting", BY_BUS)


def test_a_new_offer_is_proposed_to_the_rider_whom_it_helps(city):
    ride = city.ride("ann", "A", "H", **TRANSIT)
    city.wait_until("8:10")
    offer = city.offer("C", "H", "8:20", **TIGHT)
    # Out of the car at 8:25, and a minute for that.
    assert (hour(ride["improvement"]["arrives_at"]), vehicles(ride)) == ("8:26", BY_BUS)
    assert ride["improvement"]["gain_s"] == pytest.approx(29 * 60, abs=1)
    ride.do("accept-improvement", expect=202)
    city.work()
    assert (ride["status"], ride["improvement"]) == ("matched", None)
    assert vehicles(ride) == "1 A 8:05 D 8:15, carpool D 8:21 H 8:25"
    assert offer.plan() == "C 8:20, D 8:21 +ann, H 8:25 -ann, H 8:25"


def test_an_improvement_that_is_declined_or_ignored_goes_to_the_next_rider(city):
    rides = [city.ride(name, "A", "H", **TRANSIT) for name in ("ann", "bob", "cat")]
    city.offer("C", "H", "8:20", **TIGHT)

    def offered():
        return [bool(ride["improvement"]) for ride in rides]

    assert offered() == [True, False, False]
    rides[0].do("decline-improvement")
    city.work()
    assert offered() == [False, True, False]
    city.wait_until("8:06")
    assert offered() == [False, False, True]
    assert rides[1].do("accept-improvement", expect=409)["code"] == "no_improvement"


def test_an_improvement_whose_seat_has_gone_leaves_the_journey_as_it_was(city):
    ride = city.ride("ann", "A", "H", **TRANSIT)
    city.offer("C", "H", "8:20", seats=1, **TIGHT)
    assert city.ride("bob", "C", "H", "8:20")["status"] == "matched"
    ride.do("accept-improvement", expect=202)
    city.work()
    assert (ride["status"], vehicles(ride)) == ("waiting", BY_BUS)


def test_outdated_entries_expire(city):
    city.ride("ann", "A", "H", **TRANSIT)
    before = RiderBucket.objects.count()
    city.wait_until("8:20")
    prune()
    assert 0 < RiderBucket.objects.count() < before


def test_a_broken_feed_leaves_the_one_in_use(city):
    broken = write_feed(city.folder / "broken", "1 A 8:05 Z 8:15")
    with pytest.raises(CommandError, match=r"stop_times\.txt.*line 3"):
        call_command("import_gtfs", broken, area=city.area.name)
    assert vehicles(city.ride("ann", "A", "H", **TRANSIT)) == BY_BUS


def test_a_feed_replaces_only_that_of_its_agency(city):
    for name, trip in [("old", "X D 8:16 H 8:20"), ("new", "Y D 8:20 H 8:30")]:
        feed = write_feed(city.folder / name, trip, firm="Rail")
        call_command("import_gtfs", feed, area=city.area.name)
    assert vehicles(city.ride("ann", "A", "H", **TRANSIT)) == "1 A 8:05 D 8:15, Y D 8:20 H 8:30"


def test_an_expired_feed_says_so_with_its_dates(city, capsys):
    city.now = city.now.replace(year=2031)
    call_command("import_gtfs", city.folder / "feed", area=city.area.name)
    sentence = "feed has expired: it ran from 2030-01-01 to 2030-12-31."
    assert sentence in capsys.readouterr().out
    assert sentence in city.quote("ann", "A", "H", **TRANSIT)["unavailable"][0]["message"]
