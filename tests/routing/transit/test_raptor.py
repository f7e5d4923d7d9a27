"""The planner against a search that tries every run, every day and every pair of its calls."""

from collections import Counter
from itertools import combinations, pairwise, product
from math import inf
from random import Random

import numpy as np

from routing.graph.modes import FOOT, Mode
from routing.graph.units import HOUR, MINUTE
from routing.transit.legs import Point
from routing.transit.planner import Planner
from routing.transit.timetable import FORBIDDEN, Calendar, Run, Stops, Transfers, build_timetable
from tests.support.networks import random_network, scipy_times

_NODES, _STOPS, _DAYS = 30, 14, 4
_TENTHS_A_METRE = 8


class Region:
    def __init__(self, seed):
        self.random = random = Random(seed)
        self.network = random_network(random, _NODES, metres=3000)
        self.walk = scipy_times(self.network.roads.walkways.graph)
        self.node = random.sample(range(_NODES), _STOPS)
        self.transfers = {
            (random.randrange(_STOPS), random.randrange(_STOPS)): random.choice(
                [FORBIDDEN, 0, 3000]
            )
            for _ in range(25)
        }
        # The second day is an hour short, as when the clocks go forward.
        starts = np.array([[0, 24, 47, 71]]) * HOUR + 1000 * HOUR
        self.calendar = Calendar(
            np.array([random.choices([1, 1, 0], k=_DAYS) for _ in "abc"]) > 0, starts
        )
        self.runs = [run for _ in range(9) for run in self._line()]
        nodes = self.network.roads.nodes
        stops = Stops(
            np.arange(_STOPS).astype(str),
            nodes.lat[self.node],
            nodes.lon[self.node],
            np.full(_STOPS, -1),
            np.zeros(_STOPS, bool),
        )
        named = Transfers(*np.array([(*pair, time) for pair, time in self.transfers.items()]).T)
        timetable = build_timetable(stops, named, self.calendar, self.runs)
        self.planner = Planner(timetable, Mode(self.network.roads, FOOT))

    def _line(self):
        """Its runs overtake each other, pass midnight, and may call at a stop twice."""
        random = self.random
        calls = tuple(
            (stop, random.random() < 0.9, random.random() < 0.9)
            for stop in random.choices(range(_STOPS), k=random.randint(2, 6))
        )
        for _ in range(8):
            gaps = [random.choice([0, 1, 2, 5]) * MINUTE for _ in range(2 * len(calls))]
            start = random.choice([0, 23, 24]) * HOUR + random.randrange(90) * MINUTE
            times = (start + np.cumsum(gaps)).reshape(-1, 2).T
            yield Run(calls, times, random.randrange(3), 0, ("1", "bus", ""))

    def best(self, origin, destination, start, max_walk):
        """The earliest arrival, and the fewest vehicles that make it."""

        def walk(source, target, limit):
            return self.walk[source, target] if self.walk[source, target] <= limit else inf

        def change(source, target):
            time = self.transfers.get((source, target))
            if time is None:
                return walk(self.node[source], self.node[target], 600 * _TENTHS_A_METRE)
            return inf if time == FORBIDDEN else time

        found = [(start + walk(origin, destination, max_walk), 0)]
        ready = [start + walk(origin, node, max_walk) for node in self.node]
        for vehicles in range(1, 8):
            alighted = [inf] * _STOPS
            for run, day in product(self.runs, range(_DAYS)):
                if self.calendar.is_running[run.service, day]:
                    arrivals, departures = (run.times + self.calendar.day_start[0, day]).tolist()
                    for (i, on), (j, off) in combinations(enumerate(run.calls), 2):
                        if on[1] and off[2] and ready[on[0]] <= departures[i]:
                            alighted[off[0]] = min(alighted[off[0]], arrivals[j])
            for time, node in zip(alighted, self.node, strict=True):
                found.append((time + walk(node, destination, max_walk), vehicles))
            ready = [
                min(time + change(source, target) for source, time in enumerate(alighted))
                for target in range(_STOPS)
            ]
        return min(found) if min(found)[0] < start + 24 * HOUR else None


def test_the_earliest_arrival_with_the_fewest_changes():
    seen = Counter()
    for seed in range(25):
        region = Region(seed)
        random, planner = region.random, region.planner
        for _ in range(16):
            ends = random.sample(range(_NODES), 2)
            origin, destination = (Point(region.network.place(node)) for node in ends)
            start = (1000 + random.choice([0, 23, 24, 46, 47])) * HOUR + random.randrange(HOUR)
            metres = random.choice([500, 1500, 1500, None])
            legs = planner.plan(origin, planner.goal(origin.place, destination, 4.5, metres), start)
            vehicles = sum(leg.mode != FOOT for leg in legs)
            found = (legs[-1].arrives, vehicles) if legs else None
            assert found == region.best(*ends, start, metres * _TENTHS_A_METRE if metres else inf)
            assert all(first.arrives <= then.departs for first, then in pairwise(legs))
            assert not legs or legs[0].departs >= start
            seen[min(vehicles, 2) if legs else None] += 1
    assert min(seen[case] for case in (None, 0, 1, 2)) >= 20, seen
