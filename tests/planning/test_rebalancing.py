from collections import Counter
from dataclasses import replace
from datetime import date

import numpy as np

from dispatch.engine.insertion.objectives import LEAST_DETOUR
from dispatch.engine.insertion.outlook import (
    CRAMPED_PERCENT,
    DELAY_PERCENT,
    RETURN_PERCENT,
    ROOMY,
    Shortage,
    outlook_of,
)
from dispatch.engine.matcher import Policy
from dispatch.engine.plans.journey import limits_of, rider_stops
from dispatch.engine.plans.moves import with_move, without_move
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.replanning import as_of
from dispatch.engine.plans.trip import DROPOFF, NEVER, NOBODY, PICKUP, TAXI
from dispatch.planning.forecast import MEMORY, NO_HISTORY, Usual, expected
from dispatch.planning.rebalancing import Demand, rebalance
from routing.graph.units import MINUTE
from routing.service.like_days import like_days
from tests.support.brute_force import BruteForce
from tests.support.street import NODES, clock
from tests.support.world import MORNING, World


def rebalanced(street, taxis, asked, unserved=0, usual=NO_HISTORY):
    origins = np.array([NODES.index(each) for each in asked], np.int64)
    demand = Demand(
        origins, 7 - origins, np.arange(len(asked))[::-1] < unserved, MEMORY, MINUTE, usual
    )
    return rebalance(
        street.network, [street.matcher.trip(each) for each in taxis], demand, clock("8:00")
    )


def test_only_as_many_taxis_go_as_are_likely_to_be_needed(street):
    taxis = [street.taxi("A") for _ in range(20)]
    assert rebalanced(street, taxis, "").targets == {}
    assert rebalanced(street, taxis, "A" * 30).targets == {}
    few, many = (rebalanced(street, taxis, "H" * count) for count in (10, 50))
    assert set(few.targets.values()) == {NODES.index("H")}
    assert 0 < len(few.targets) < len(many.targets) < 20
    assert (many.covered_before, many.covered_after, many.shortage) == (0, 1, None)


def test_a_taxi_that_will_soon_be_free_there_saves_a_move(street):
    taxis = [street.taxi("A") for _ in range(10)]
    alone = len(rebalanced(street, taxis, "H" * 10).targets)
    taxis.append(street.taxi("G"))
    street.request("G", "H", "8:00")
    assert len(rebalanced(street, taxis, "H" * 10).targets) == alone - 1


def test_a_taxi_near_its_break_or_off_duty_stays(street):
    taxis = [street.taxi("A", breaks=[("8:05", "8:30")]), street.taxi("A", at="9:00")]
    assert rebalanced(street, [*taxis, street.taxi("A", until="8:10")], "H" * 50).targets == {}


def test_taxis_are_short_only_if_many_go_unserved_and_none_stands(street):
    busy = street.taxi("A")
    street.request("A", "H", "8:00")
    asked = "AC" * 100
    assert rebalanced(street, [busy], asked, unserved=5).shortage is None
    assert rebalanced(street, [busy, street.taxi("A")], asked, unserved=60).shortage is None
    assert rebalanced(street, [busy], asked, unserved=60).shortage.max_burden < NEVER


def test_or_if_many_are_needed_but_that_rations_nothing(street):
    busy = street.taxi("A")
    street.request("A", "H", "8:00")
    # A quarter of the requests come within the horizon, and each needs 0.45 of a taxi.
    assert rebalanced(street, [busy], "A" * 266).shortage is None
    assert rebalanced(street, [busy], "A" * 267).shortage.max_burden == NEVER


def test_taxis_go_where_requests_usually_begin_now_and_leave_where_they_end(street):
    def usual(lately, soon):
        return Usual(2, np.array([NODES.index("H")]), np.array([lately]), np.array([soon]))

    taxis = [street.taxi("A") for _ in range(20)]
    assert set(rebalanced(street, taxis, "", usual=usual(0, 40)).targets.values()) == {7}
    counts = [
        len(rebalanced(street, taxis, "H" * 40, usual=each).targets)
        for each in (usual(80, 0), NO_HISTORY, usual(80, 60), usual(80, 160))
    ]
    assert counts[0] < counts[1] == counts[2] < counts[3]


def test_the_forecast_follows_today_where_history_is_silent_or_wrong():
    asked, none = np.array([0.0, 3, 600]), np.zeros(3)
    assert np.allclose(expected(asked, none, none, 0), asked)
    # A concert lets out where nobody ever asks.
    usual = np.array([0.0, 15, 0])
    assert 500 < expected(asked, usual, usual, 5)[2] < 600
    # On a holiday the usual rush from 200 to 400 requests does not come.
    assert expected(np.array([4.0]), np.array([1000.0]), np.array([2000.0]), 5)[0] < 15


def test_like_days_are_the_nearest_of_their_kind_and_never_today():
    march = [date(2026, 3, day) for day in range(1, 11)]  # From a Sunday to a Tuesday.
    assert [day.day for day in like_days(march[-1], march)] == [9, 6, 5, 4, 3]
    assert [day.day for day in like_days(march[7], march)] == [7, 1]


def test_in_a_shortage_a_rider_goes_where_room_is_left_for_the_next(street):
    # Either taxi takes the rider along with no detour, but the first would then be full.
    small, large = street.taxi("A", seats=2), street.taxi("A", seats=4)
    for taxi in (small, large):
        street.policy = Policy(LEAST_DETOUR, only=taxi)
        street.request("A", "H", "8:00", wait=600)
    shortage = Shortage([NODES.index("A")], [0], NEVER, clock("8:10"))
    street.policy = Policy(LEAST_DETOUR, outlook=outlook_of(street.network.spaces, shortage))
    assert street.request("B", "G", "8:00", wait=600) == large


def test_in_a_shortage_a_long_ride_waits_unless_its_rider_has_needs(street):
    street.taxi("A", has=["wheelchair"])
    # From A to H costs 7 minutes, and as much again for the way back.
    shortage = Shortage([NODES.index("A")], [0], 5 * MINUTE, clock("8:10"))
    street.policy = Policy(LEAST_DETOUR, outlook=outlook_of(street.network.spaces, shortage))
    assert street.request("A", "H", "8:00") == "fleet_busy"
    assert street.request("A", "H", "9:00", now="8:00") == 1
    assert street.request("A", "H", "8:00", needs=["wheelchair"]) == 1
    assert street.request("A", "H", "8:00") == 1  # Now it adds nothing.


def test_a_booking_overrides_a_move(street):
    taxi = street.taxi("A")
    street.matcher.put(with_move(street.network, street.matcher.trip(taxi), NODES.index("H")))
    street.request("B", "A", "8:02:30", wait=300)
    assert street.plan(taxi) == "D 8:03, B 8:05 +r1, A 8:06 -r1"
    assert street.last.added_driving == 3 * MINUTE


class ShortTwin(BruteForce):
    """Its cost has the way back to node 0 or 1, the delay, and the cramped legs."""

    def is_allowed(self, route, trip):
        self.seats = trip.seats  # Of the route that is costed next.
        return super().is_allowed(route, trip)

    def cramped(self, stops, times):
        total, riders = 0, [at for at, stop in enumerate(stops) if stop.request != NOBODY]
        for at in riders:
            spare = min(stops[later].latest - times[later] for later in riders if later >= at)
            aboard = sum(
                each.seats * ((each.kind == DROPOFF) - (each.kind == PICKUP)) for each in stops[at:]
            )
            room = min(max(0, spare), ROOMY) if aboard < self.seats else 0
            total += self.drive[stops[at - 1].node][stops[at].node] * (ROOMY - room)
        return total // ROOMY * CRAMPED_PERCENT

    def cost(self, stops, before, route, times, pickup, dropoff, policy):
        def back(some):
            node = next(stop.node for stop in reversed(some) if not stop.floats)
            return min(self.drive[node][0], self.drive[node][1] + 900) * RETURN_PERCENT // 100

        given = stops, before, route, times, pickup, dropoff
        (driving, tie), (delay, _) = super().cost(*given, policy), super().cost(*given, Policy())
        room = (delay * DELAY_PERCENT + self.cramped(route, times)) // 100
        room -= self.cramped(stops, before) // 100
        return driving + back(route) - back(stops) + max(0, room), tie


def test_insertion_in_a_shortage_and_among_moves_equals_brute_force():
    seen = Counter()
    for seed in range(20):
        world, now = World(seed, TAXI, keeps_to_plan=True), MORNING
        network, random = world.network, world.random
        world.add_taxis()
        twin, shortage = ShortTwin(network, TAXI, True), Shortage([0, 1], [0, 900], NEVER, NEVER)
        twin.margin, twin.layouts = world.twin.margin, world.twin.layouts
        policy = Policy(LEAST_DETOUR, outlook=outlook_of(network.spaces, shortage))
        for number in range(40):
            now += random.choice([0, 300, 900])
            present = {
                each: as_of(network, world.matcher.trip(each), now, True) for each in world.trips
            }
            trips = [without_move(network, trip) for trip in present.values()]
            request = replace(world.journey(number, now, 1, 0), depart_after=now, arrive_by=None)
            try:
                ends = rider_stops(request, limits_of(network, request, TAXI))
            except Refusal:
                continue
            expected = twin.best(trips, ends, 0, policy, now)
            try:
                found = world.matcher.best_insertion(request, policy, now)
            except Refusal:
                assert expected is None
                continue
            assert (found.trip.stops["time"][found.pickup], found.trip.id) == expected[1:]
            seen["was moving"] += len(plan := without_move(network, found.trip).stops) < len(
                found.trip.stops
            )
            world.put(found.trip.with_stops(plan.tolist()))
            for trip in trips:
                is_idle = (
                    len(trip.stops) == 2 and trip.stops["floats"][1] and trip.id != found.trip.id
                )
                if is_idle and (moving := with_move(network, trip, random.randrange(world.size))):
                    world.matcher.put(moving)
    assert seen["was moving"] >= 20
