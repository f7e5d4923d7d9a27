"""The longest wait is 90 minutes. Line 2 meets line 1 at D, once soon enough and once not."""

import pytest
from django.core.management import call_command

from tests.support.city import iso
from tests.support.gtfs import write_feed

EITHER = {"services": ["transit", "taxi"], "max_walk_m": 100}


@pytest.fixture(autouse=True)
def _buses_and_a_taxi(city):
    trips = "1 A 10:00 D 10:10", "2 D 11:35 F 11:45", "3 D 11:45 H 11:55"
    call_command("import_gtfs", write_feed(city.folder / "feed", *trips), area=city.area.name)
    city.shift("A")


def test_beyond_the_longest_wait_the_next_service_is_tried(city):
    journeys = {
        ("D", "depart_after", "8:31"): "transit",
        ("D", "depart_after", "8:29"): "taxi",
        ("D", "arrive_by", "11:39"): "transit",
        ("D", "arrive_by", "11:41"): "taxi",
        ("F", "depart_after", "9:55"): "transit",
        ("H", "depart_after", "9:55"): "taxi",
    }
    for number, ((end, name, time), service) in enumerate(journeys.items()):
        ride = city.ride(f"rider{number}", "A", end, **{name: iso(time)}, **EITHER)
        assert ride["service"] == service, (end, name, time)


def test_the_refusal_names_the_wait(city):
    (why, _) = city.quote("ann", "A", "H", "9:55", **EITHER)["unavailable"]
    assert why["code"] == "long_wait"
    assert "95 minutes at Stop D" in why["message"]


def test_a_car_that_saves_the_wait_counts_until_it_drops_out(city):
    offer, ride = city.offer("A", "D", "8:05"), city.ride("ann", "A", "D", "8:03", **EITHER)
    assert (ride["service"], ride["status"]) == ("transit", "matched")
    fare = ride["match"]["fare"]
    offer.do("withdraw")
    city.work()
    assert (ride["service"], ride["legs"], ride["match"]["fare"]) == ("taxi", [], fare)
