from collections import Counter
from dataclasses import replace

import numpy as np

from dispatch.engine.insertion.objectives import LEAST_DETOUR
from dispatch.engine.insertion.outlook import DELAY_PERCENT, Shortage, outlook_of
from dispatch.engine.matcher import Policy
from dispatch.engine.plans.journey import limits_of, rider_stops
from dispatch.engine.plans.moves import with_move, without_move
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.replanning import as_of
from dispatch.engine.plans.trip import NEVER, TAXI
from dispatch.planning.rebalancing import MEMORY, Demand, rebalance
from routing.graph.units import MINUTE
from tests.support.brute_force import BruteForce
from tests.support.street import NODES, clock
from tests.support.world import MORNING, World


def rebalanced(street, taxis, asked, unserved=0):
    origins = np.array([NODES.index(each) for each in asked], np.int64)
    demand = Demand(origins, 7 - origins, np.arange(len(asked))[::-1] < unserved, MEMORY, MINUTE)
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
    """Its cost has the way back to node 0 or 1, and the delay."""

    def cost(self, stops, before, route, times, pickup, dropoff, policy):
        def back(some):
            node = next(stop.node for stop in reversed(some) if not stop.floats)
            return min(self.drive[node][0], self.drive[node][1] + 900)

        given = stops, before, route, times, pickup, dropoff
        (driving, tie), (delay, _) = super().cost(*given, policy), super().cost(*given, Policy())
        return driving + back(route) - back(stops) + max(0, delay) * DELAY_PERCENT // 100, tie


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
