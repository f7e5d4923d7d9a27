"""The pairs and all four methods against brute force, on small random pools."""

from collections import Counter
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

from dispatch.engine.plans.journey import Access, Journey
from dispatch.engine.plans.new_trips import offer_trip
from dispatch.engine.validator import violations
from dispatch.planning.batch.cars import car_trip, cars_of
from dispatch.planning.batch.pairs import PAIR, Pool, User, pool_of
from dispatch.planning.batch.solver import LEAST_DRIVING, METHODS, solve
from routing.graph.units import MINUTE
from tests.support.networks import network_from, scipy_times
from tests.support.twin_roads import TwinRoads

_WALK_M = 250


def random_pool(seed, size):
    """On a ring with a few chords, so that many paths overlap."""
    random, users = Random(seed), []
    ends = [(node, (node + 1) % 12) for node in range(12)]
    ends += [tuple(random.sample(range(12), 2)) for _ in range(3)]
    network = network_from(
        12, [(*each, random.randint(300, 900), random.randint(100, 400)) for each in ends]
    )
    for number in range(size):
        places = random.sample(range(12), 2)
        offer, request = (
            Journey(
                number,
                *places,
                random.randrange(10 * MINUTE),
                max_wait=random.choice([2, 6, 12]) * MINUTE,
                detour=0,
                seats=random.choice([1, 1, 2]),
                access=Access(max_metres=_WALK_M),
            )
            for _ in range(2)
        )
        users.append(random.choice([User(offer, None), User(None, request), User(offer, request)]))
    return network, users


def rides_by_hand(network, users, pool):
    """By driver and rider: the two positions, and the window of the driver's start."""
    drive, walk = scipy_times(network.roads.graph), scipy_times(network.roads.walkways.graph)
    rides = {}
    for (driver, (offer, _)), (rider, (_, request)) in product(enumerate(users), repeat=2):
        if not (offer and request) or driver == rider or request.seats > offer.seats:
            continue
        path = pool.paths[driver]
        there, on = min((walk[request.origin, node], at) for at, node in enumerate(path))
        onward, off = min((walk[node, request.destination], -at) for at, node in enumerate(path))
        to_on, to_off = drive[offer.origin, path[on]], drive[offer.origin, path[-off]]
        deadline = (
            request.depart_after + request.max_wait + drive[request.origin, request.destination]
        )
        opens = max(offer.depart_after, request.depart_after + there - to_on)
        closes = min(offer.depart_after + offer.max_wait, deadline - onward - to_off)
        if on < -off and max(there, onward) <= 8 * _WALK_M and opens <= closes:
            rides[driver, rider] = on, -off, opens, closes
    return rides


def best_by_hand(users, rides, direct):
    """The most users, and then the most driving spared, over every assignment."""

    def fits(driver, riders):
        own = [(*rides[driver, rider], users[rider].request.seats) for rider in riders]
        loads = (sum(seats for on, off, _, _, seats in own if on <= at < off) for at, *_ in own)
        windows_meet = all(a[2] <= b[3] and b[2] <= a[3] for a, b in combinations(own, 2))
        return windows_meet and max(loads) <= users[driver].offer.seats

    best, everyone = (0, 0), range(len(users))
    choices = [
        [None, *(driver for driver in everyone if (driver, rider) in rides)] for rider in everyone
    ]
    for hosts in product(*choices):
        riders, drivers = (
            [each for each in everyone if hosts[each] is not None],
            set(hosts) - {None},
        )
        if drivers.isdisjoint(riders) and all(
            fits(driver, [each for each in riders if hosts[each] == driver]) for driver in drivers
        ):
            best = max(best, (len(riders) + len(drivers), sum(direct[riders])))
    return best


def test_every_method_reaches_the_optimum():
    seen = Counter()
    for seed in range(30):
        network, users = random_pool(seed, 11)
        pool = pool_of(network, users)
        rides = rides_by_hand(network, users, pool)
        assert {pair[:2]: pair[2:6] for pair in pool.pairs.tolist()} == rides
        most, spared = best_by_hand(users, rides, pool.direct)
        for method in METHODS:
            assert solve(pool, lambda: 20, method)[1:] == (most, most)
            plan, served, _ = solve(pool, lambda: 20, method, LEAST_DRIVING)
            assert (served, pool.direct[pool.pairs["rider"][plan]].sum()) == (most, spared)
        seen["some left out"] += most < len({user for pair in rides for user in pair})
        seen["shared car"] += len(plan) > len(cars_of(pool, plan))
    assert min(seen.values()) >= 3, seen


def test_the_default_agrees_with_a_whole_model_and_its_cars_pass_the_validator():
    for seed in range(100, 106):
        network, users = random_pool(seed, 50)
        pool = pool_of(network, users)
        plan, served, bound = solve(pool, lambda: 20)
        assert served == bound == solve(pool, lambda: 20, "m2").served
        requests = dict(enumerate(user.request for user in users))
        for driver, boardings in cars_of(pool, plan).items():
            offer = offer_trip(network, users[driver].offer)
            trip = car_trip(network, offer, boardings, requests)
            assert violations(trip, network) == []
            assert trip.stops["travel"].sum() == offer.stops["travel"].sum()


@pytest.mark.parametrize("method", METHODS)
def test_two_riders_conflict_only_if_their_windows_are_apart(method):
    # The paper's constraint 7 would forbid riders 2 and 3 together. Only they overlap with nobody.
    windows, stretches = [(0, 1), (0, 3), (2, 5), (4, 5)], [(0, 2), (0, 1), (1, 2), (0, 2)]
    pairs = [(0, at + 1, *stretches[at], *windows[at], 1, 0, 0) for at in range(4)]
    path = [np.arange(3)] * 5
    pool = Pool(np.array(pairs, PAIR), np.ones(5, int), np.ones(5, int), path, path)
    assert solve(pool, lambda: 20, method).plan.tolist() == [1, 2]


@pytest.mark.parametrize("method", METHODS)
def test_the_bound_holds_with_no_time(method):
    pool = pool_of(*random_pool(100, 50))
    _, served, bound = solve(pool, lambda: 0, method)
    assert served <= solve(pool, lambda: 20).served <= bound


def test_cars_keep_every_limit_as_the_pace_changes():
    cars = 0
    for seed in range(100, 106):
        plain, users = random_pool(seed, 50)
        network = TwinRoads.random(Random(seed), plain, -5 * MINUTE, with_traffic=False).network
        pool = pool_of(network, users)
        requests = dict(enumerate(user.request for user in users))
        for driver, boardings in cars_of(pool, solve(pool, lambda: 20).plan).items():
            trip = car_trip(network, offer_trip(network, users[driver].offer), boardings, requests)
            assert violations(trip, network) == []
            cars += 1
    assert cars > 30
