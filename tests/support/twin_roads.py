"""The twin of the clock and of traffic: Dijkstra's search edge by edge, and no search space."""

import heapq
from bisect import bisect_left, bisect_right
from functools import cache
from itertools import accumulate

import numpy as np

from routing.graph.network import build_network
from routing.graph.rhythm import FIRST_HOUR, Rhythm
from routing.graph.speeds import Speeds, Update, with_updates
from routing.graph.spells import CLOSED
from routing.graph.units import HOUR, MINUTE
from tests.support.networks import scipy_times

_FAR = 2**45


class TwinRoads:
    """`network` is the product's view of the same roads."""

    def __init__(self, plain, paces=(1,) * 168, offset=0):
        self._plain, self._offset = plain, offset
        self._rhythm = Rhythm(np.array(paces, float), np.zeros(0, int), np.array([offset]))
        self._speeds = [round(1024 / pace) for pace in paces]
        self._sums = [0, *accumulate(self._speeds)]
        self._usual = scipy_times(plain.roads.graph).astype(int).tolist()
        self.arrival, self._ticks_from = cache(self._arrival), cache(self._search)
        self.tick = cache(self._tick) if max(paces) > 1 else int
        self.set_updates([])

    @classmethod
    def random(cls, random, plain, start, with_traffic):
        """The pace jumps within the hour from `start`, and updates begin and end in it."""
        paces = [random.choice([1, 1.3, 2.2]) for _ in range(168)]
        roads = cls(plain, paces, -(start + random.randrange(5, 40) * MINUTE) % HOUR)
        graph, updates = plain.roads.graph, []
        for _ in range(3 * with_traffic):
            edges = random.sample(range(len(graph.head)), len(graph.head) // 5)
            kmh = [random.choice([0, 6, 15, random.choice([15, 90])]) for _ in edges]
            begins = roads.tick(start + random.randrange(-10, 40) * MINUTE)
            speeds = Speeds(graph.tail[edges], graph.head[edges], np.array(kmh, float))
            updates.append(Update(speeds, begins, begins + random.randrange(2, 25) * MINUTE))
        roads.set_updates(updates)
        return roads

    def set_updates(self, updates):
        roads, self._updates = self._plain.roads, updates
        self._bounds = sorted({time for each in updates for time in each[1:3]})
        self._times = [self._edge_times(tick) for tick in (-_FAR, *self._bounds)]
        quickest, spells = with_updates(roads, updates) if updates else (roads, self._plain.spells)
        built = build_network(quickest) if updates else self._plain
        self.network = type(built)(quickest, built.hierarchy, built.spaces, self._rhythm, spells)

    def _tick(self, time):
        """What the road clock shows: a tenth at the speed 1024 is a tick."""
        if abs(time) > _FAR:
            return time
        hour, rest = divmod(time + self._offset - FIRST_HOUR * HOUR, HOUR)
        weeks, hour = divmod(hour, 168)
        covered = (weeks * self._sums[168] + self._sums[hour]) * HOUR + rest * self._speeds[hour]
        return covered // 1024

    def _arrival(self, source, target, leaves):
        if abs(leaves) > _FAR:
            return leaves + self._usual[source][target]
        tick = self.tick(leaves)
        ticks = (
            self._ticks_from(source, tick)[target] if self._updates else self._usual[source][target]
        )
        return self.after(leaves, ticks)

    def after(self, time, ticks):
        if self.tick is int:
            return time + ticks
        later = range(time + ticks - 2 if ticks > 2 else time, time + 3 * ticks + 4)
        return later[bisect_left(later, self._tick(time) + ticks, key=self._tick)]

    def departure(self, source, target, arrives):
        if abs(arrives) > _FAR or (self.tick is int and not self._updates):
            return arrives - self._usual[source][target]
        times = range(arrives - 4 * HOUR, arrives + 1)
        return times[
            bisect_right(times, arrives, key=lambda t: self.arrival(source, target, t)) - 1
        ]

    def driving(self, source, target, arrives):
        """On the road clock, for a vehicle that leaves just in time."""
        if not self._updates:
            return self._usual[source][target]
        return self.tick(arrives) - self.tick(self.departure(source, target, arrives))

    def tick_start(self, time):
        while abs(time) < _FAR and self.tick(time - 1) == self.tick(time):
            time -= 1
        return time

    def _edge_times(self, tick):
        graph, metres = self._plain.roads.graph, self._plain.roads.segments.metres
        times, ends = graph.travel_time.tolist(), list(zip(graph.tail, graph.head, strict=True))
        for update in self._updates:
            given = {(tail, head): kmh for tail, head, kmh in zip(*update.speeds, strict=True)}
            for edge, pair in enumerate(ends):
                if pair in given and update.starts <= tick < update.ends:
                    kmh = given[pair]
                    times[edge] = max(1, round(metres[edge] / kmh * 3.6 * 10)) if kmh else CLOSED
        return times

    def _search(self, source, start):
        graph = self._plain.roads.graph
        first_out, heads = graph.first_out.tolist(), graph.head.tolist()
        reached, heap = {}, [(start, source)]
        while heap:
            tick, node = heapq.heappop(heap)
            if node in reached:
                continue
            reached[node], period = tick - start, bisect_right(self._bounds, tick)
            chances = list(zip([tick, *self._bounds[period:]], self._times[period:], strict=True))
            for edge in range(first_out[node], first_out[node + 1]):
                if heads[edge] not in reached:
                    soonest = min(enters + times[edge] for enters, times in chances)
                    heapq.heappush(heap, (soonest, heads[edge]))
        return reached
