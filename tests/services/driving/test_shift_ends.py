"""Shifts that follow each other, and shifts with no end. From A to H is seven minutes."""

import pytest

from tests.support.city import Thing, iso, place

MORNING = {"starts_at": iso("11:00"), "ends_at": iso("12:00")}
AFTERNOON = {"starts_at": iso("12:00"), "ends_at": iso("18:00")}


@pytest.fixture
def start(city):
    city.rules(silent_after_s=None)
    tom, taxi = city.person("tom", "driver"), city.taxi("tom")

    def start(times, **more):
        form = {"taxi": taxi, "place": place("A"), **times, **more}
        return Thing(tom, "shifts", tom.send("shifts", form, 201)["id"])

    return start


@pytest.mark.parametrize("order", [1, -1])
def test_the_earlier_shift_ends_where_the_next_starts(city, start, order):
    morning, afternoon = [start(times) for times in [MORNING, AFTERNOON][::order]][::order]
    too_late = city.ride("ann", "A", "H", "11:46:01")
    city.ride("bob", "A", "G", "11:48", sharing=False).do("cancel")
    assert (too_late["status"], morning.plan()) == ("waiting", "A 12:00")
    afternoon.do("end")
    city.work()
    assert morning.plan() == "A 11:46:01 +ann, H 11:53:01 -ann"


def test_a_ride_that_leaves_time_to_return_is_taken(city, start):
    morning, _ = start(MORNING), start(AFTERNOON)
    city.ride("ann", "A", "H", "11:46")
    assert morning.plan() == "A 11:46 +ann, H 11:53 -ann, A 12:00"


def test_the_later_shift_starts_when_the_taxi_can_be_there(city, start):
    start(MORNING)
    out = city.ride("ann", "A", "H", "11:50")
    afternoon = start(AFTERNOON)
    city.ride("bob", "A", "B", "12:00")
    assert afternoon.plan() == "A 12:04 +bob, B 12:05 -bob"  # 11:57 at H, and seven minutes back.
    out.do("cancel")
    city.wait_until("8:01")
    assert "B 12:01 -bob" in afternoon.plan()


def test_an_end_place_is_kept_and_the_way_from_it_is_allowed_for(city, start):
    morning, afternoon = start(MORNING, end_place=place("D")), start(AFTERNOON)
    city.ride("bob", "A", "B", "12:01")
    assert (morning.plan(), afternoon.plan()) == ("D 12:00", "A 12:03 +bob, B 12:04 -bob")


def test_shifts_that_are_hours_apart_do_not_join(city, start):
    morning, _ = start(MORNING), start(AFTERNOON, starts_at=iso("14:01"))
    city.wait_until("8:01")
    assert morning.plan() == ""


def test_a_shift_with_no_end_takes_rides_twelve_hours_ahead(city, start):
    start({})
    near, far = city.ride("ann", "A", "B", "19:59"), city.ride("bob", "A", "B", "20:05")
    city.run("reoptimise")
    assert (near["status"], far["status"]) == ("matched", "waiting")
    assert not city.quote("cat", "A", "B", "20:05")["options"]
    city.wait_until("8:11")
    assert far["status"] == "matched"


def test_the_limit_follows_the_rule_and_keeps_what_is_booked(city, start):
    start({})
    far = city.ride("ann", "A", "B", "100:00")
    city.rules(open_shift_s=None)
    city.wait_until("8:01")
    assert far["status"] == "matched"
    city.rules(open_shift_s=3600)
    city.wait_until("8:02")
    assert (far["status"], far["match"]["late"]) == ("matched", False)
    far.do("cancel")
    city.wait_until("8:03")
    assert city.ride("bob", "A", "B", "9:10")["status"] == "waiting"
