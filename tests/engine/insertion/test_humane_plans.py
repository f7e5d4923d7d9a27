"""Plans that a person would make, and their margin for chance."""

from dispatch.engine.plans.margins import Margin
from dispatch.engine.plans.replanning import promised, without
from dispatch.engine.plans.seating import packed_layouts
from dispatch.engine.plans.trip import DROPOFF
from routing.graph.units import MINUTE
from tests.support.street import clock, show_time

USUAL = Margin.between(1.4, 45)


def test_the_wait_comes_before_boarding(street):
    taxi = street.taxi("A")
    street.request("A", "H", at="8:00", before="8:30", by="9:00", detour=9, now="7:00")
    street.request("B", "H", at="8:20", wait=300, now="7:00")
    assert street.plan(taxi) == "A 8:00, A 8:19 +r1, B 8:20 +r2, H 8:26 -r2, H 8:26 -r1"


def test_nobody_sits_in_a_parked_taxi_for_over_five_minutes(street):
    taxi = street.taxi("A")
    street.request("A", "H", at="8:00", by="9:00", now="7:00")
    street.request("B", "H", at="8:06", now="7:00")
    assert street.plan(taxi) == "A 8:00, A 8:00 +r1, B 8:06 +r2, H 8:12 -r2, H 8:12 -r1"
    street.request("C", "H", at="8:18", wait=300, now="7:00")
    assert street.plan(taxi).endswith("H 8:12 -r1, C 8:18 +r3, H 8:23 -r3")


def test_a_wait_that_a_cancellation_forces_does_not_block_the_taxi(street):
    taxi = street.taxi("A")
    street.request("A", "H", at="8:00", by="9:00", now="7:00")
    for node, time in (("B", "8:05"), ("C", "8:10")):
        street.request(node, "H", at=time, by="9:00", now="7:00")
    street.change(taxi, without, {2}, clock("7:00"))
    assert street.plan(taxi).startswith("A 8:00, A 8:00 +r1, C 8:10 +r3")
    assert street.request("H", "A", at="10:00", now="7:00") == taxi


def test_an_appointment_is_kept_within_a_quarter_of_an_hour(street):
    taxi = street.taxi("A")
    street.request("A", "C", at=None, by="10:00", wait=3600, now="7:00")
    assert street.plan(taxi) == "A 8:00, A 9:43 +r1, C 9:45 -r1"


def test_a_taxi_that_is_not_free_then_comes_earlier(street):
    taxi = street.taxi("A", until="9:30")
    assert street.request("A", "C", at=None, by="10:00", wait=3600, now="7:00") == taxi


def test_boarding_is_not_charged_to_the_detour(street):
    taxi = street.taxi("A")
    assert street.request("A", "B", at="8:00", before="8:30", stop=240) == taxi
    # Nor is the ordinary deadline before a direct ride would arrive, but it gains no more.
    assert street.request("B", "C", at="9:00", stop=240) == taxi
    assert show_time(street.last.trip.stop_of(2, DROPOFF).latest) == "9:05"


def test_a_taxi_drives_before_its_break(street):
    taxi = street.taxi("A", breaks=[("12:00", "12:30")])
    street.request("G", "H", at="12:31", wait=600, now="7:00")
    assert street.plan(taxi) == "A 8:00, G 12:00 break, G 12:31 +r1, H 12:32 -r1"
    street.change(taxi, without, {1}, clock("7:00"))
    assert street.plan(taxi) == "A 8:00, A 12:00 break"


def test_a_ride_before_the_break_may_move_it_ahead(street):
    taxi = street.taxi("H", breaks=[("12:00", "12:30")])
    street.request("H", "G", at="12:31", now="7:00")
    street.request("B", "A", at="10:00", now="7:00")
    assert street.plan(taxi).endswith("A 10:01 -r2, H 12:00 break, H 12:31 +r1, G 12:32 -r1")


def test_wheelchairs_have_places_of_their_own(street):
    taxi = street.taxi("A", seats=5, has=["wheelchair"], layouts=packed_layouts([(5, 1), (1, 2)]))

    def ride(**more):
        return street.request("A", "H", at="8:00", **more)

    assert [ride(seats=2, needs=["wheelchair"]), ride(needs=["wheelchair"])] == [taxi, taxi]
    assert [ride(), ride(needs=["wheelchair"])] == ["no_seats", "no_seats"]


def test_a_margin_prefers_the_taxi_that_is_safely_on_time(street):
    busy, idle = street.taxi("A"), street.taxi("H")
    street.request("A", "H", at="8:00", by="9:00")
    street.matcher.margin = USUAL
    # The busy one passes E in 240 s, and is safely there in 381. The idle one takes 180, or 297.
    assert street.request("E", "G", at="8:00", wait=380, by="9:00") == idle
    assert street.request("E", "G", at="8:00", wait=381, by="9:00", excluded=[idle]) == busy


def test_an_idle_taxi_is_not_refused_for_the_margin_alone(street):
    taxi = street.taxi("A")
    street.matcher.margin = USUAL
    assert street.request("E", "G", at="8:00", wait=240) == taxi


def test_a_narrow_promise_is_the_safe_time(street):
    street.taxi("A")
    street.request("A", "F", at="8:00", by="9:00")
    trip = promised(street.network, street.last.trip, 1, MINUTE, USUAL)
    arrival = trip.stop_of(1, DROPOFF)
    assert (show_time(arrival.time), show_time(arrival.latest)) == ("8:05", "8:07:45")
