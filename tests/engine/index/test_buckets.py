from random import Random

import numpy as np
import pytest

from dispatch.engine.index.buckets import EntryMaker
from dispatch.engine.index.packing import pack, unpack, unpack_all
from dispatch.engine.matcher import Matcher, Policy
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.new_trips import offer_trip
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CARPOOL, DROPOFF, END, VIA, Stop
from routing.graph.units import MINUTE
from tests.support.networks import random_network, scipy_times

# Written by format version 1. It must unpack for as long as such rows may be stored.
VERSION_1 = bytes.fromhex(
    "0100010004000500c8000000b80b0000030000000b000000000000000c000000000000000d00000000000000"
    "010003000000ffffffffffffffffe803000000000000000000000000f0ff0000000000001000ffffff3f0000"
    "0000000000000000000000000000000000000300050000002a00000000000000400600000000000000000000"
    "00000000d007000000000000840300000a000000580200002c0100000200460001000101050005000000ffff"
    "ffffffffffff4006000000000000000000000000f0ff0000000000001000ffffff3f00000000000000000000"
    "000000000000000100000000010009000000fa0000005e010000"
)


def random_offer(random, network, number, size):
    ends = random.sample(range(size), 2)
    return offer_trip(
        network, Journey(number, *ends, random.randrange(60 * MINUTE), max_wait=0, detour=0.5)
    )


def test_entries_are_exactly_the_hubs_inside_the_ellipse():
    random = Random(1)
    network = random_network(random, 80)
    spaces, drive, pruned = network.spaces, scipy_times(network.roads.graph), 0
    for number in range(40):
        trip = random_offer(random, network, number, 80)
        start, end = trip.stop_list()
        expected = set()
        for is_backward, (own, node) in enumerate(
            [(spaces.forward, start.node), (spaces.backward, end.node)]
        ):
            for hub in own.hub[slice(*own.bounds[2 * spaces.rank[node] :][:2])]:
                before, after = (
                    drive[start.node, network.hierarchy.node[hub]],
                    drive[network.hierarchy.node[hub], end.node],
                )
                if before + after <= end.latest - start.earliest:
                    expected.add((0, is_backward, hub, before, after))
                else:
                    pruned += 1
        assert set(EntryMaker(network).entries(trip).tolist()) == expected
    assert pruned > 100


def test_an_index_that_has_churned_answers_like_a_fresh_one_and_stays_level():
    random = Random(2)
    network = random_network(random, 60)
    churned, live, sizes = Matcher(network, CARPOOL), {}, []
    for _ in range(12_000):
        trip = random_offer(random, network, random.randrange(700), 60)
        if random.random() < 0.2:
            churned.remove(trip.id)
            live.pop(trip.id, None)
        else:
            churned.put(live.setdefault(trip.id, trip) if random.random() < 0.1 else trip)
            live[trip.id] = churned.trip(trip.id)
        sizes.append(len(churned.index.stops))
    assert max(sizes[8000:]) <= 1.2 * max(sizes[:4000])

    rows = [(trip.id, pack(trip, EntryMaker(network).entries(trip))) for trip in live.values()]
    fresh, loaded = Matcher(network, CARPOOL), Matcher(network, CARPOOL)
    for row in rows:
        fresh.put(*unpack(*row))
    loaded.load(unpack_all(rows[:500]))
    for row in rows[400:]:
        loaded.put(*unpack(*row))

    def answer(matcher, request):
        try:
            return matcher.best_insertion(request, Policy()).trip.stop_list()
        except Refusal as refusal:
            return refusal.code

    requests = [
        Journey(
            n, *random.sample(range(60), 2), random.randrange(60 * MINUTE), max_wait=0, detour=0.5
        )
        for n in range(300)
    ]
    answers = [answer(fresh, request) for request in requests]
    for matcher in (churned, loaded, churned.reader()):
        assert [answer(matcher, request) for request in requests] == answers
    assert sum(isinstance(each, list) for each in answers) > 50


def test_version_1_still_unpacks():
    trip, entries = unpack(7, VERSION_1)
    assert (trip.id, trip.mode, trip.seats, trip.features, trip.stop_time) == (7, 1, 4, 5, 200)
    assert (trip.patience, trip.terms) == (3000, ((11, 12), 13))
    assert trip.stop_list() == [
        Stop(VIA, 3, time=1000),
        Stop(DROPOFF, 5, 42, 1600, 0, 2000, 900, 10, 600, 300, 2, 70, 1, False, True, True),
        Stop(END, 5, time=1600, floats=True),
    ]
    assert np.array_equal(entries.tolist(), [(0, 1, 9, 250, 350)])


def test_an_unknown_format_is_not_guessed_at():
    with pytest.raises(ValueError, match="unknown format 99"):
        unpack(7, b"\x63" + VERSION_1[1:])
