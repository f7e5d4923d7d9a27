"""Double bookings, open bookings and own rules. The map is in `tests/support/city.py`."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from dispatch.services.matching.quotes import answer_quote
from drivers.models import Driver
from riders.models import Quote, Rider
from tests.support.city import Person, body, iso, place
from tests.support.staff import Staff


def refusal(person, resource, form, status=409):
    return person.send(resource, form, status)["code"]


def test_a_second_ride_must_leave_time_for_the_first_and_the_way_between(city):
    city.shift("A")
    first = city.ride("ann", "C", "E")
    # The taxi has her at E by 8:04, and G is two minutes on.
    problem = first.owner.send("rides", body("G", "H", "8:05:59"), 409)
    assert problem["code"] == "double_booked"
    assert "a ride on 14 May from 08:02 to 08:04" in problem["detail"]
    city.ride("ann", "G", "H", "8:06").do("cancel")
    first.do("cancel")
    city.ride("ann", "G", "H")


def test_an_earlier_ride_and_an_appointment(city):
    ann = city.ride("ann", "C", "G", arrive_by=iso("9:00")).owner  # It leaves at 8:56.
    assert refusal(ann, "rides", body("A", "B", "8:54:01")) == "double_booked"
    city.ride("ann", "A", "B", "8:54")


def test_nobody_drives_two_cars_or_drives_and_rides(city):
    dan = city.offer("A", "H").owner  # Until 8:07.
    city.person("dan", "rider")
    shift = {"taxi": city.taxi("dan"), "place": place("H"), "ends_at": iso("9:00")}
    assert refusal(dan, "offers", body("H", "A", "8:06")) == "double_booked"
    assert refusal(dan, "rides", body("H", "A", "8:06")) == "double_booked"
    assert refusal(dan, "shifts", {**shift, "starts_at": iso("8:06")}) == "double_booked"
    dan.send("shifts", {**shift, "starts_at": iso("8:07")}, 201)
    assert refusal(dan, "offers", body("H", "A", "8:59")) == "double_booked"
    city.offer("H", "A", "9:00")


def test_of_several_calls_at_once_one_is_booked(city):
    def ask(person):
        try:
            return person.post("/api/v1/rides/", body("A", "H")).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        statuses = pool.map(ask, [Person("ann", "rider") for _ in range(4)])
    assert sorted(statuses) == [202, 409, 409, 409]


def test_staff_double_book_only_when_they_say_so(city, overrides):
    ann, again = city.ride("ann", "A", "H").owner, body("B", "G")
    assert refusal(ann, "rides", again | {"override": True}) == "double_booked"
    assert refusal(city.operator, "rides", again | {"rider": "ann"}) == "double_booked"
    city.operator.send("rides", again | {"rider": "ann", "override": True}, 202)
    city.offer("A", "H")
    city.operator.send("offers", again | {"driver": "dan", "override": True}, 201)
    assert overrides() == [("olga", "double_booked")] * 2


def test_the_dashboard_offers_the_override_once_it_has_refused(city, overrides):
    city.ride("ann", "A", "H")
    staff, (here, there) = Staff(), ("{lat}, {lon}".format(**place(name)) for name in "BG")
    journey = {"origin": here, "destination": there, "when": "depart_after", "seats": 1}
    quote = staff.post("/book/", journey).url
    answer_quote(Quote.objects.get().pk)
    shift = {"taxi": city.taxi("ann"), "place": here, "hours": 1}
    for path, form in (
        ("/shifts/new/", shift | {"driver": Driver.objects.get().pk}),
        (quote, {"option": "wait", "rider": Rider.objects.get().pk}),
    ):
        assert "anyway" not in staff.text(path)
        assert "anyway" in staff.text(path, form)
        assert "cannot make both" not in staff.text(path, form | {"override": "on"})
    assert overrides() == [("dispatcher", "double_booked")] * 2


def test_a_pool_entry_is_held_like_a_ride(city):
    pool = {"area": city.area.name, "name": "Works", "cutoff_at": iso("8:30")}
    entry = body("A", "H", "9:00", role="rider", pool=city.operator.send("pools", pool, 201)["id"])
    (ann := city.person("ann", "rider")).send("pool-entries", entry, 201)  # Until 9:07.
    assert refusal(ann, "rides", body("H", "A", "9:06:59")) == "double_booked"
    city.ride("ann", "H", "A", "9:07")


def test_open_bookings(city, overrides):
    city.rules(max_open_bookings=2)
    first, _ = (city.ride("ann", "A", "B", time) for time in ("9:00", "10:00"))
    assert refusal(first.owner, "rides", body("A", "B", "11:00")) == "too_many_bookings"
    first.do("cancel")
    city.ride("ann", "A", "B", "11:00")
    city.operator.send("rides", body("A", "B", "12:00", rider="ann"), 202)
    assert overrides() == [("olga", "too_many_bookings")]
    offer, _ = (city.offer("A", "B", time) for time in ("9:00", "10:00"))
    assert refusal(offer.owner, "offers", body("A", "B", "11:00")) == "too_many_bookings"


def test_standing_rides_are_counted_apart(city, overrides):
    city.rules(max_open_bookings=1)
    ann = city.ride("ann", "A", "B", "9:00").owner
    first, second = (body("A", "B", at, rrule="FREQ=DAILY;COUNT=2") for at in ("10:00", "11:00"))
    ann.send("standing-rides", first, 201)
    assert refusal(ann, "standing-rides", second) == "too_many_bookings"
    city.operator.send("standing-rides", second | {"rider": "ann"}, 201)
    assert overrides() == [("olga", "too_many_bookings")]


def test_own_rules_have_bounds(city, overrides):
    # The area's costs are 20 a km and 3 a minute, and three times that is allowed.
    most = {"stop_s": 600, "max_wait_s": 14_400, "detour": 5}
    most |= {"cost_per_km": 60, "cost_per_minute": 9}
    ann, dan = city.person("ann", "rider"), city.person("dan", "driver")
    for name, value in most.items():
        for person, resource in ((ann, "rides"), (ann, "quotes"), (dan, "offers")):
            problem = person.send(resource, body("A", "H", **{name: value + 1}), 422)
            assert problem["code"] == "own_rule_out_of_bounds"
            assert f"{name} may be at most {value}" in problem["detail"]
    city.ride("ann", "A", "H", **most).do("cancel")
    city.offer("A", "H", **most)
    assert overrides() == []
    city.operator.send("rides", body("A", "H", rider="ann", stop_s=3600), 202)
    assert overrides() == [("olga", "own_rule_out_of_bounds")]


@pytest.mark.parametrize(
    ("name", "most", "more"),
    [
        ("transfer_s", 600, {}),
        ("driver_wait_s", 600, {}),
        # Three times the area's.
        ("max_walk_m", 3000, {}),
        ("max_walk_m", 9000, {"access": "car"}),
        ("walk_kmh", 13.5, {}),
        ("cycle_kmh", 45, {}),
    ],
)
def test_so_have_waits_and_ways(city, overrides, name, most, more):
    role, resource, status = (
        ("driver", "offers", 201) if "driver" in name else ("rider", "rides", 202)
    )
    person, beyond = city.person("ann", role), body("A", "H", "9:00", **more, **{name: most + 1})
    assert f"{name} may be at most {most} " in person.send(resource, beyond, 422)["detail"]
    person.send(resource, body("A", "H", **more, **{name: most}), status)
    city.operator.send(resource, beyond | {role: "ann"}, status)
    assert overrides() == [("olga", "own_rule_out_of_bounds")]


@pytest.mark.parametrize("whose", ["area", "profile"])
def test_what_staff_have_set_is_in_bounds(city, whose):
    ann = city.person("ann", "rider")
    city.rules(stop_s=900) if whose == "area" else Rider.objects.update(boarding_s=900)
    ann.send("rides", body("A", "H", stop_s=901), 422)
    ann.send("rides", body("A", "H", stop_s=900), 202)
