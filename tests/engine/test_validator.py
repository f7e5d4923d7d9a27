from dataclasses import replace

import pytest

from dispatch.engine.plans.trip import BREAK, CHAIN, Stop
from dispatch.engine.validator import violations


@pytest.fixture
def trip(street):
    trip = street.offer("A", "F", at="8:00", seats=2)
    street.request("B", "D", at="8:01")
    street.request("C", "E", at="8:02")
    assert street.plan(trip) == "A 8:00, B 8:01 +r1, C 8:02 +r2, D 8:03 -r1, E 8:04 -r2, F 8:05"
    return street.matcher.trip(trip)


def codes(street, trip):
    return {violation.code for violation in violations(trip, street.network)}


@pytest.mark.parametrize(
    ("position", "field", "change", "code"),
    [
        (5, "time", -1, "too_fast"),
        (5, "time", 1, "waits"),
        (3, "travel", 1, "travel"),
        (1, "earliest", 1, "too_early"),
        (3, "latest", -601, "too_late"),
        (1, "service", 1, "too_fast"),
        (1, "seats", 1, "seats"),
        (1, "alone", 1, "sharing"),
        (3, "request", 5, "order"),
    ],
)
def test_each_broken_rule_is_named(street, trip, position, field, change, code):
    stops = trip.stop_list()
    stops[position] = stops[position]._replace(**{field: getattr(stops[position], field) + change})
    assert codes(street, trip.with_stops(stops)) == {code}


def test_a_ride_that_is_too_long(street, trip):
    trip.stops["max_ride"][3] = 1199
    assert codes(street, trip) == {"ride_too_long"}


def test_a_break_with_a_rider_aboard(street, trip):
    stops = trip.stop_list()
    stops.insert(2, Stop(BREAK, stops[1].node, time=stops[1].time, floats=True))
    assert codes(street, trip.with_stops(stops)) == {"break"}


def test_a_chain_with_an_empty_leg(street, trip):
    assert codes(street, replace(trip, mode=CHAIN)) == {"empty_leg"}


def test_a_dropoff_before_its_pickup(street, trip):
    stops = trip.stop_list()
    assert codes(street, trip.with_stops([stops[0], stops[3], stops[2], stops[1], *stops[4:]])) == {
        "order"
    }
