from dispatch.engine.matcher import Policy
from dispatch.engine.plans.replanning import after_stop, promised, seen_at, without
from dispatch.engine.plans.trip import PICKUP
from routing.graph.units import MINUTE, SECOND
from tests.support.street import NODES, clock, show


def test_driver_leaves_later_instead_of_waiting(street):
    # The driver could be at B by 8:01, but the rider is ready at 8:02.
    trip = street.offer("A", "D", at="8:00")
    street.request("B", "C", at="8:02")
    assert street.plan(trip) == "A 8:01, B 8:02 +r1, C 8:03 -r1, D 8:04"


def test_start_moves_earlier_again_when_a_detour_fills_the_time(street):
    # r2's detour to X takes 2 minutes, which the driver had been spending at home.
    trip = street.offer("A", "H", at="8:00")
    street.request("F", "G", at="8:07")
    street.request("X", "D", at="8:03")
    assert street.plan(trip) == "A 8:00, X 8:03 +r2, D 8:05 -r2, F 8:07 +r1, G 8:08 -r1, H 8:09"
    assert street.last.added_delay == 0


def test_the_offer_that_adds_least_delay_wins(street):
    # Leaving at 7:58 costs its driver 2 minutes, and at 8:01 costs the rider 1.
    street.offer("A", "H", at="7:58")
    later = street.offer("A", "H", at="8:01")
    assert street.request("B", "F", at="8:01") == later
    assert street.last.added_delay == MINUTE


def test_a_deadline_can_be_met_to_the_tenth(street):
    # A to E is 240 s. The way over X adds 120 s, which is exactly half.
    street.offer("A", "E", at="8:00", detour=0.499)
    assert street.request("X", "E", at="8:03") == "no_vehicle"
    exact = street.offer("A", "E", at="8:00", detour=0.5)
    assert street.request("X", "E", at="8:03") == exact


def test_a_newcomer_never_makes_another_rider_late(street):
    street.offer("A", "H", at="8:00", detour=1)
    street.request("B", "E", at="8:01", detour=0.5)  # 90 s to spare, and X costs 120 s.
    assert street.request("X", "E", at="8:03") in ("too_late", "no_vehicle")


def test_a_full_car_swaps_riders_at_one_stop(street):
    trip = street.offer("A", "E", at="8:00", seats=1)
    street.request("C", "D", at="8:02")
    street.request("B", "C", at="8:01")
    assert street.plan(trip) == "A 8:00, B 8:01 +r2, C 8:02 -r2, C 8:02 +r1, D 8:03 -r1, E 8:04"


def test_seats_are_counted_and_not_bookings(street):
    trip = street.offer("A", "E", at="8:00", seats=4)
    assert street.request("B", "D", at="8:01", seats=3) == trip
    assert street.request("B", "D", at="8:01", seats=2) == "no_seats"
    assert street.request("B", "D", at="8:01", seats=1) == trip


def test_riders_at_one_place_share_the_stop(street):
    trip = street.offer("A", "E", at="8:00")
    street.request("B", "D", at="8:01", stop=30)
    street.request("B", "D", at="8:01", stop=40)
    stops = [stop.split(" +")[0].split(" -")[0] for stop in street.plan(trip).split(", ")]
    assert stops == ["A 8:00", "B 8:01", "B 8:01", "D 8:03:40", "D 8:03:40", "E 8:05:20"]


def test_an_offer_may_ask_for_longer_stops(street):
    trip = street.offer("A", "E", at="8:00", stop=20)
    street.request("B", "D", at="8:01")
    assert street.plan(trip) == "A 8:00, B 8:01 +r1, D 8:03:20 -r1, E 8:04:40"


def test_needs_are_held_against_features(street):
    street.offer("A", "E", at="8:00", has=["pets"])
    assert street.request("B", "D", at="8:01", needs=["pets", "wheelchair"]) == "needs_unmet"
    van = street.offer("A", "E", at="7:59", has=["pets", "wheelchair", "no_smoking"])
    assert street.request("B", "D", at="8:01", needs=["pets", "wheelchair"]) == van


def test_a_match_that_adds_driving_can_be_refused(street):
    # Taking C to X and back adds 120 s, to save a drive of 60 s.
    trip = street.offer("A", "H", at="8:00")
    street.policy = Policy(must_save_driving=True)
    assert street.request("C", "X", at="8:02") == "adds_driving"
    street.policy = Policy()
    assert street.request("C", "X", at="8:02") == trip


def test_a_driver_who_declined_is_passed_over(street):
    trip = street.offer("A", "E", at="8:00")
    assert street.request("B", "D", at="8:01", excluded=[trip]) == "declined"


def test_a_departure_window_bounds_the_travel_time_and_not_the_arrival(street):
    trip = street.offer("A", "E", at="8:00", before="9:00", detour=0.25)
    assert street.request("X", "E", at="8:40") == "no_vehicle"  # 360 s, of 300 s allowed.
    street.request("B", "D", at="8:41")
    assert street.plan(trip) == "A 8:40, B 8:41 +r2, D 8:43 -r2, E 8:44"


def test_a_rider_with_only_an_arrival_time_gets_the_last_car_that_makes_it(street):
    _, last, _ = (street.offer("A", "E", at=time) for time in ("8:00", "8:20", "8:40"))
    assert street.request("B", "D", at=None, by="8:30") == last


def test_an_impossible_window_is_refused_as_such(street):
    street.offer("A", "E", at="8:00")
    assert street.request("B", "D", at="8:01", by="8:02") == "window_too_short"


def test_a_driver_cannot_leave_in_the_past(street):
    trip = street.offer("A", "E", at="8:00")
    street.request("B", "D", at="8:01", now="8:00:30")
    assert street.plan(trip) == "A 8:00:30, B 8:01:30 +r1, D 8:03:30 -r1, E 8:04:30"


def test_under_way_only_the_rest_of_the_route_changes(street):
    trip = street.offer("A", "H", at="8:00", detour=0.3)
    street.change(trip, seen_at, NODES.index("A"), clock("8:00"))
    # At 8:02:30 the car is between C and D. Going back to B would cost 240 s, of 126 s to spare.
    assert street.request("B", "E", at="8:02", now="8:02:30", wait=600) == "too_late"
    # It cannot wait for a rider either, now that it has left.
    assert street.request("F", "G", at="8:06", now="8:02:30") == "too_late"
    street.request("E", "G", at="8:03:30", now="8:02:30")
    assert street.plan(trip) == "D 8:03, E 8:04 +r3, G 8:06 -r3, H 8:07"


def test_a_cancellation_gives_the_time_back(street):
    trip = street.offer("A", "E", at="8:00")
    street.request("X", "E", at="8:03")
    assert show(street.change(trip, without, {1}, clock("7:00"))) == "A 8:00, E 8:04"


def test_after_a_cancellation_the_driver_waits_rather_than_break_a_promise(street):
    trip = street.offer("A", "H", at="8:00")
    street.request("A", "B", at="8:00", detour=0)
    street.request("X", "D", at="8:03")
    street.request("F", "G", at="8:07")
    # Without r2's detour, r1 must still leave at 8:00, and r3 is still not ready before 8:07.
    plan = street.change(trip, without, {2}, clock("7:00"))
    assert show(plan) == "A 8:00, A 8:00 +r1, B 8:01 -r1, F 8:07 +r3, G 8:08 -r3, H 8:09"
    assert not plan.stops["excused"].any()


def test_a_late_trip_keeps_its_riders_and_makes_nobody_later(street):
    trip = street.offer("A", "H", at="8:00", detour=2)
    street.request("B", "E", at="8:01", detour=0)
    street.change(trip, seen_at, NODES.index("A"), clock("8:00"))
    plan = street.change(trip, after_stop, 1, PICKUP, clock("8:03"))
    assert plan.stops["excused"].tolist() == [0, 120 * SECOND, 0]
    assert street.request("X", "F", at="8:05", now="8:03") == "no_vehicle"
    assert street.request("C", "D", at="8:03", now="8:03", wait=900) == trip
    assert "E 8:06 -r1" in street.plan(trip)


def test_a_tighter_promise_holds_against_later_riders(street):
    trip = street.offer("A", "H", at="8:00")
    street.request("B", "E", at="8:01", wait=600)
    street.matcher.put(promised(street.network, street.matcher.trip(trip), 1, MINUTE))
    assert street.request("X", "D", at="8:03") in ("too_late", "no_vehicle")
