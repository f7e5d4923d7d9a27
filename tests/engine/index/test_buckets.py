from random import Random
from zlib import crc32

import numpy as np
import pytest

from dispatch.engine.index.buckets import ENTRY, EntryMaker
from dispatch.engine.index.packing import FORMAT_VERSION, pack, unpack, unpack_all
from dispatch.engine.matcher import Matcher, Policy
from dispatch.engine.plans.costs import Terms
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.new_trips import offer_trip
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CARPOOL, DROPOFF, END, VIA, Stop, Trip, stop_array
from routing.graph.units import MINUTE
from tests.support.networks import random_network, scipy_times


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


def test_a_change_of_the_packed_bytes_raises_the_version():
    stops = [
        Stop(VIA, 3, time=1000),
        Stop(DROPOFF, 5, 42, 1600, 0, 2000, 900, 10, 600, 300, 2, 70, 1, False, True, True, 1),
        Stop(END, 5, time=1600, floats=True),
    ]
    trip = Trip(7, 1, 4, 5, stop_array(stops), 200, 3000, Terms((11, 12), 13), 66)
    data = pack(trip, np.array([(0, 1, 9, 250, 350)], ENTRY))
    assert (FORMAT_VERSION, len(data), crc32(data)) == (2, 272, 1758826061)
    again, entries = unpack(7, data)
    assert (again.stop_list(), again.terms, again.layouts) == (stops, trip.terms, 66)
    assert (again.seats, again.features, again.stop_time, again.patience) == (4, 5, 200, 3000)
    assert entries.tolist() == [(0, 1, 9, 250, 350)]
    with pytest.raises(ValueError, match="unknown format 99"):
        unpack(7, b"\x63" + data[1:])
