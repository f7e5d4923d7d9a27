from collections import Counter
from dataclasses import replace
from itertools import chain, combinations, pairwise, permutations, product
from random import Random

import numpy as np
import pytest

from benchmarks.instances import read_cordeau, read_li_lim
from dispatch.engine.insertion.objectives import LEAST_DETOUR
from dispatch.engine.insertion.outlook import NO_SHORTAGE, Shortage, outlook_of
from dispatch.engine.plans.journey import Journey, limits_of, rider_stops
from dispatch.engine.plans.new_trips import shift_trip
from dispatch.engine.plans.replanning import as_of
from dispatch.engine.plans.trip import CARPOOL, DROPOFF, NEVER, NOBODY, PICKUP, TAXI
from dispatch.engine.validator import violations
from dispatch.planning.rerouting.applying import order_of, rearranged
from dispatch.planning.rerouting.problem import Problem
from dispatch.planning.rerouting.search import reroute, steps_for_each
from dispatch.planning.rerouting.state import new_travel_times
from routing.graph.matrix import travel_matrix
from routing.graph.units import MINUTE, SECOND, UNREACHABLE
from tests.support.brute_force import BruteForce
from tests.support.networks import random_network, scipy_times
from tests.support.shared import shared
from tests.support.street import clock, show
from tests.support.world import JAMMED, MORNING, PACED, STEADY, World


def improved(network, problem, steps=300, seed=0):
    """Each group, with its trips before and after."""
    for group in reroute(
        problem, new_travel_times(network.spaces, network.clock), steps_for_each(steps), seed
    ):
        old = [trip for trip in problem.trips if trip.id in group.orders]
        stops = [stop for ends in problem.waiting for stop in ends]
        yield group, old, rearranged(network.spaces, old, group.orders, stops, network.clock)


def ends_of(network, request, mode):
    return rider_stops(request, limits_of(network, request, mode))


def driving(trips):
    return sum(trip.stops["travel"][1:].sum() for trip in trips)


def test_the_matrix_of_travel_times():
    network = random_network(Random(0), 60, connected=False)
    sources, targets = np.arange(0, 60, 2), np.array([5, 5, 59, 0, 17])
    expected = np.minimum(scipy_times(network.roads.graph), UNREACHABLE)[sources][:, targets]
    for count in (2, 30):
        assert (travel_matrix(network.spaces, sources[:count], targets) == expected[:count]).all()


def test_it_finds_the_optimum_of_small_problems():
    for seed in range(12):
        random = Random(seed)
        network = random_network(random, 15)
        twin = BruteForce(network, TAXI, False)
        trips = [
            shift_trip(network, each, random.randrange(15), seats=2, starts=0) for each in (0, 1)
        ]
        journeys = (
            Journey(
                each,
                *random.sample(range(15), 2),
                random.randrange(3000),
                max_wait=3000,
                detour=0.5,
            )
            for each in range(3)
        )
        waiting = [ends_of(network, each, TAXI) for each in journeys]

        def least(trip, riders, twin=twin):
            first, last = trip.stop_list()
            routes = (
                twin.placed([first, *order, last])
                for order in permutations(stop for ends in riders for stop in ends)
                if all(order.index(on) < order.index(off) for on, off in riders)
            )
            allowed = (
                each for each in routes if twin.schedule(each) and twin.is_allowed(each, trip)
            )
            lengths = (
                sum(twin.drive[a.node][b.node] for a, b in pairwise(each)) for each in allowed
            )
            return min(lengths, default=NEVER)

        options = []
        for hosts in product((None, 0, 1), repeat=3):
            shares = [[waiting[at] for at in range(3) if hosts[at] == trip.id] for trip in trips]
            options.append((hosts.count(None), sum(map(least, trips, shares))))
        found = list(improved(network, Problem(trips, waiting)))
        unserved = 3 - sum(len(group.served) for group, *_ in found)
        best = min(each for each in options if each[1] < NEVER)
        assert (unserved, sum(driving(new) for *_, new in found)) == best


@pytest.mark.parametrize("roads", [STEADY, PACED])
@pytest.mark.parametrize("mode", [TAXI, CARPOOL])
def test_no_bound_hides_the_best_position(mode, roads):
    seated = 0
    for seed in range(8):
        world = World(seed, mode, objective=LEAST_DETOUR, roads=roads)
        world.add_taxis() if mode == TAXI else world.add_offers()
        network, times = world.network, new_travel_times(world.network.spaces, world.network.clock)
        for number in range(25):
            world.ask(number, MORNING + world.random.randrange(30 * MINUTE), MORNING)
        trips = [as_of(network, trip, MORNING) for trip in world.trips.values()]
        for number in range(30, 36):
            leaves = MORNING + world.random.randrange(30 * MINUTE)
            journey = Journey(number, *world.random.sample(range(world.size), 2), leaves)
            journey = replace(journey, depart_before=leaves + 9 * MINUTE, detour=1, stop_time=300)
            ends, costs = ends_of(network, journey, mode), []
            for trip in trips:
                for on, off in combinations(range(len(trip.stops)), 2):
                    order = order_of(trip)
                    order.insert(on, (number, PICKUP))
                    order.insert(off, (number, DROPOFF))
                    new = rearranged(network.spaces, [trip], {trip.id: order}, ends, network.clock)
                    costs += [driving(new) - driving([trip])] if new else []
            # Each try passes a position over now and then.
            tries = (
                reroute(Problem(trips, [ends]), times, lambda *_: 1, each) for each in (0, 1, 2)
            )
            found = [-group.gain for groups in tries for group in groups]
            assert min(found, default=None) == min(costs, default=None)
            seated += bool(found)
    assert seated >= 20


def test_a_fleet_is_cut_to_the_fewest_vehicles_known():
    instance = replace(read_li_lim(shared("data/li-lim/lrc105.txt")), vehicles=13)
    assert instance.length_of(instance.solve(steps_for_each(500)))


def test_no_booked_rider_is_lost_to_fit_others_in():
    fitted = 0
    for seed in range(6):
        world = World(seed, TAXI, objective=LEAST_DETOUR)
        world.add_taxis()
        asked = (MORNING + world.random.randrange(20 * MINUTE) for _ in range(50))
        refused = [world.ask(number, leaves, MORNING) for number, leaves in enumerate(asked)]
        waiting = [ends_of(world.network, each, TAXI) for each in refused if each]
        trips = [as_of(world.network, trip, MORNING) for trip in world.trips.values()]
        for group, old, new in improved(world.network, Problem(trips, waiting), steps=200):
            before, after = (Counter(chain(*map(order_of, each))) for each in (old, new))
            assert after == before + Counter(product(group.served, (PICKUP, DROPOFF)))
            assert all(violations(trip, world.network) == [] for trip in new)
            fitted += len(group.served)
    assert fitted >= 10


@pytest.mark.parametrize(("mode", "is_short"), [(TAXI, False), (TAXI, True), (CARPOOL, False)])
def test_every_promise_is_kept_on_live_trips(mode, is_short):
    seen = Counter()
    for seed in range(24):
        world, now, refused = World(seed, mode, objective=LEAST_DETOUR), MORNING, []
        network = world.network
        world.add_taxis() if mode == TAXI else world.add_offers()
        for number in range(30):
            now += world.random.choice([0, 100, 300])
            world.disturb(now)
            refused.append(world.ask(number, now + world.random.randrange(15 * MINUTE), now))
        trips = [as_of(network, trip, now) for trip in world.trips.values()]
        waiting = [ends_of(network, each, mode) for each in refused if each]
        outlook = outlook_of(network.spaces, Shortage([0, 1], [0, 900], 3000, NEVER))
        limits = now + MINUTE, 10 * SECOND, outlook if is_short else NO_SHORTAGE
        needs = dict.fromkeys(range(0, 30, 4), 1)
        problem = Problem(trips, waiting, *limits, fixed=range(1, 30, 7), needs=needs)
        for group, old, new in improved(network, problem, steps=30):
            assert all(violations(trip, network) == [] for trip in new)
            before, after = (
                {
                    (stop.request, stop.kind): (trip, stop)
                    for trip in each
                    for stop in trip.stop_list()[1:-1]
                }
                for each in (old, new)
            )
            assert set(after) - set(before) == set(product(group.served, (PICKUP, DROPOFF)))
            for (request, kind), (trip, stop) in before.items():
                host, kept = after[request, kind]
                if request == NOBODY:
                    continue
                assert kept[4:8] == stop[4:8]  # Its limits.
                assert (host.id != trip.id) == (request in group.moved)
                if kind == PICKUP and stop.time <= now + MINUTE:
                    # It may be put off, where its rider would otherwise wait aboard.
                    at = order_of(trip).index((request, kind)) + 1
                    assert (host.id, order_of(host)[:at]) == (trip.id, order_of(trip)[:at])
            for request in (*group.moved, *group.served):
                assert after[request, PICKUP][0].features & 1 or request not in needs
            assert set(group.moved).isdisjoint(problem.fixed)
            if not (group.served or is_short):
                assert driving(old) - driving(new) == group.gain > 100 * len(group.moved)
            seen.update(served=len(group.served), moved=len(group.moved))
    assert min(seen["served"], seen["moved"]) >= 3, seen


@pytest.mark.parametrize(
    ("rules", "is_swapped"),
    [({}, True), ({"move_cost": 60 * SECOND}, False), ({"frozen_until": clock("8:02")}, False)],
)
def test_riders_swap_taxis_only_for_a_real_gain(street, rules, is_swapped):
    # Insertion gives D to the taxi at C, and so B to the one at F. A swap saves two minutes.
    first, second = street.taxi("C"), street.taxi("F")
    street.request("D", "E", "8:00", wait=180, alone=True)
    street.request("B", "A", "8:00", wait=240, detour=0, alone=True)
    trips = [street.matcher.trip(each) for each in (first, second)]
    plans = [
        show(trip) for *_, new in improved(street.network, Problem(trips, **rules)) for trip in new
    ]
    swapped = ["C 8:00, B 8:01 +r2, A 8:02 -r2", "F 8:00, D 8:02 +r1, E 8:03 -r1"]
    assert plans == (swapped if is_swapped else [])


def test_a_dial_a_ride_instance_is_solved_to_its_optimum():
    instance = read_cordeau(shared("data/darp/a3-24.txt"))
    assert round(instance.length_of(instance.solve(steps_for_each(1000))), 2) == 344.83


@pytest.mark.parametrize("roads", [PACED, JAMMED])
@pytest.mark.parametrize("mode", [TAXI, CARPOOL])
def test_new_plans_hold_in_real_time(mode, roads):
    changed = 0
    for seed in range(8):
        world = World(seed, mode, objective=LEAST_DETOUR, roads=roads)
        world.add_taxis() if mode == TAXI else world.add_offers()
        for number in range(20):
            world.ask(number, MORNING + world.random.randrange(30 * MINUTE), MORNING)
        for *_, new in improved(world.network, Problem(list(world.trips.values())), steps=20):
            assert all(violations(trip, world.network) == [] for trip in new)
            changed += 1
    assert changed >= 2
