"""Drives on roads whose times change, for kernels and for Python alike."""

import ctypes
import threading
from bisect import bisect_left, bisect_right
from functools import cached_property, lru_cache

import numpy as np

from routing.graph.clock import ARRIVAL, DEPARTURE, FOREVER, Clock, real_time, road_time
from routing.graph.csr import Graph, components
from routing.graph.dijkstra import new_frontier
from routing.graph.hub_tables import new_hub_table
from routing.graph.kernel import Callback, Ints
from routing.graph.queries import time_and_metres
from routing.graph.search_spaces import SearchSpaces
from routing.graph.spells import CLOSED, Guide, Spells, drive_through, last_route
from routing.graph.units import NO_WEIGHT, UNREACHABLE

_REMEMBERED = 200_000
_NONE = np.zeros(0, np.int64)


class Traffic:
    """Its methods work on the road clock. Kernels reach it through `clock`, while it lives."""

    def __init__(self, graph: Graph, spaces: SearchSpaces, spells: Spells, clock: Clock) -> None:
        self._graph, self._spaces, self._spells = graph, spaces, spells
        self._bounds: list[int] = [*spells.bounds.tolist(), FOREVER]
        self._known: dict[tuple[int, int, int, int | None], tuple[int, int]] = {}
        self._searching, self._callback = threading.Lock(), Callback(self._answer)
        self._components = lru_cache(maxsize=8)(self._components_in)
        first, last = (real_time(clock, self._bounds[at], clock.origin) for at in (0, -2))
        self.clock = clock._replace(
            traffic=ctypes.cast(self._callback, ctypes.c_void_p).value or 0,
            busy_from=first if spells.is_calm[0] else -FOREVER,
            busy_until=last if spells.is_calm[-1] else FOREVER,
        )

    def drive(self, source: int, target: int, tick: int) -> tuple[int, int]:
        """Its ticks and metres. One that lies within a period is the same throughout it."""
        period = bisect_right(self._bounds, tick, hi=len(self._bounds) - 1)
        room, key = self._bounds[period] - tick, (source, target, period)
        found = self._known.get((*key, None))
        if found is None and self._spells.is_calm[period]:
            found = self._remember((*key, None), time_and_metres(self._spaces, source, target))
        if found is None or found[0] > room:
            found = self._known.get((*key, tick))
        if found is None:
            with self._searching:
                found = divmod(self._search(source, target, tick), 2**32)
            self._remember((*key, None if found[0] <= room else tick), found)
        return found

    def latest_start(self, source: int, target: int, arrives: int) -> int:
        def overshoot(tick: int) -> int:
            return tick + self.drive(source, target, tick)[0] - arrives

        tick = too_late = arrives - time_and_metres(self._spaces, source, target)[0]
        step = 0
        while (over := overshoot(tick)) > 0:
            too_late, step = tick, max(over, 2 * step)
            tick -= step
        if tick == too_late or overshoot(tick + 1) > 0:
            return tick
        return tick + bisect_left(range(tick + 1, too_late), 1, key=overshoot)

    def route(self, source: int, target: int, tick: int) -> tuple[Ints, Ints]:
        """The edges of a drive, and the ticks until the end of each."""
        with self._searching:
            is_found = self._search(source, target, tick) < NO_WEIGHT
            return last_route(self._guide, self._graph, target) if is_found else (_NONE, _NONE)

    def components(self, first: int, last: int) -> Ints | None:
        """By node, its strong component without the edges that are closed at any of these ticks."""
        return self._components(*(bisect_right(self._bounds, tick) for tick in (first, last)))

    def closed(self, tick: int) -> Ints:
        """The edges that are then closed."""
        period = bisect_right(self._bounds, tick)
        return self._closed_in(period, period)

    def _components_in(self, first: int, last: int) -> Ints | None:
        if not len(closed := self._closed_in(first, last)):
            return None
        times = self._graph.travel_time.copy()
        times[closed] = UNREACHABLE
        return components(self._graph._replace(travel_time=times))

    def _closed_in(self, first: int, last: int) -> Ints:
        spells, bounds = self._spells, [-FOREVER, *self._bounds, FOREVER]
        closed = np.flatnonzero(spells.time == CLOSED)  # Each is followed by its edge's next spell.
        overlaps = spells.starts[closed] < bounds[last + 1]
        overlaps &= spells.starts[closed + 1] > bounds[first]
        return np.searchsorted(spells.first, closed[overlaps], "right") - 1

    def _answer(self, question: int, source: int, target: int, time: int, now: int) -> int:
        """In real time. A next node comes below bit 32, and the time from now to it above."""
        clock = self.clock
        tick = road_time(clock, time)
        if question == ARRIVAL:
            return max(time, real_time(clock, tick + self.drive(source, target, tick)[0], time))
        if question == DEPARTURE:
            return min(
                time, real_time(clock, self.latest_start(source, target, tick) + 1, time) - 1
            )
        edges, ticks = self.route(source, target, tick)
        if not len(edges):
            return source
        at = min(int(np.searchsorted(ticks, road_time(clock, now) - tick)), len(edges) - 1)
        ahead = max(0, real_time(clock, tick + int(ticks[at]), now) - now)
        return (ahead << 32) + int(self._graph.head[edges[at]])

    def _search(self, source: int, target: int, tick: int) -> int:
        arrays = self._guide, self._graph, self._spaces, self._spells
        return drive_through(*arrays, (source, target), tick)

    def _remember(
        self, key: tuple[int, int, int, int | None], drive: tuple[int, int]
    ) -> tuple[int, int]:
        if len(self._known) > _REMEMBERED:
            self._known.clear()
        self._known[key] = drive
        return drive

    @cached_property
    def _guide(self) -> Guide:
        left = np.empty(self._graph.node_count, np.int64)
        return Guide(new_frontier(self._graph), new_hub_table(self._spaces), left)
