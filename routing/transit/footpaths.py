"""Walks on the streets: between a place and the stops, and from stop to stop."""

from functools import lru_cache

import numpy as np

from routing.graph.csr import offsets, ranges
from routing.graph.geometry import Place, metres_between
from routing.graph.kernel import Floats, Ints, frozen
from routing.graph.modes import Joins, Mode, Reached
from routing.graph.roads import WALK_KMH
from routing.graph.units import SECOND
from routing.transit.raptor import Links, Walks
from routing.transit.timetable import FORBIDDEN, Timetable

MAX_CHANGE_M = 600  # The longest walk between two vehicles.
# A stop further than this from any street is off the map. Riders pass through it, or change there.
MAX_OFF_STREET_M = 300


def walking_time(metres: Floats | float, kmh: float) -> Ints:
    time: Ints = np.rint(np.multiply(metres, 3.6 * SECOND / kmh)).astype(np.int64)
    return time


class Footpaths:
    """A walk goes straight to the nearest street or path, along the ways, and straight off."""

    def __init__(self, timetable: Timetable, foot: Mode) -> None:
        self._timetable, self._foot, stops = timetable, foot, timetable.stops
        self._places = list(map(Place, stops.lat.tolist(), stops.lon.tolist()))
        self._stops_by_place: dict[Place, list[int]] = {}
        for stop, place in enumerate(self._places):
            self._stops_by_place.setdefault(place, []).append(stop)
        self._joins = joins = foot.joins(self._places)
        on_map = np.flatnonzero(joins.metres_off <= MAX_OFF_STREET_M)
        node = joins.node[on_map].ravel()
        order = np.argsort(node, kind="stable")
        self._stops, self._metres = on_map.repeat(2)[order], joins.metres[on_map].ravel()[order]
        self._first_stop = offsets(np.bincount(node, minlength=len(foot.ways.lat)))
        self._stops_by_edge: dict[int, list[int]] = {}
        for stop in on_map[joins.edge[on_map] >= 0].tolist():
            self._stops_by_edge.setdefault(joins.edge[stop], []).append(stop)
        self._walked = self._between_stops(on_map)
        self.links = lru_cache(maxsize=8)(self._links)
        self._join = lru_cache(maxsize=64)(lambda place: foot.joins([place]).of(0))

    def walks(
        self, place: Place, other: Place, kmh: float, max_time: int, max_metres: float | None
    ) -> tuple[Walks, int | None]:
        """To the stops that are nearer than another place, and to that place if it is in reach."""
        start, end = self._join(place), self._join(other)
        if max_metres is not None:
            max_time = min(max_time, int(walking_time(max_metres, kmh)))
        trails = walking_time(end.metres, kmh)
        target, trail = end.node[trails.argmin()], trails.min()
        near = self._foot.around(start, kmh, max_time, target=target, overshoot=trail)
        stop, time = self._stops_from(start, near, kmh)
        # A journey that goes on from a stop need not step out into the street.
        here = self._stops_by_place.get(place, [])
        stop, time = (
            np.append(stop, here).astype(np.int64),
            np.append(time, [0] * len(here)).astype(np.int64),
        )
        whole = [
            int(each + trail)
            for node, trail in zip(end.node, trails, strict=True)
            for each in near.time[near.node == node]
        ]
        if (direct := float(start.direct_m(end))) < np.inf:
            whole.append(int(walking_time(direct, kmh)))
        is_near, on_foot = time <= max_time, min(whole, default=max_time + 1)
        return Walks(stop[is_near], time[is_near]), on_foot if on_foot <= max_time else None

    def _stops_from(self, start: Joins, near: Reached, kmh: float) -> tuple[Ints, Ints]:
        """A stop may come up more than once."""
        count = self._first_stop[near.node + 1] - self._first_stop[near.node]
        rows = ranges(self._first_stop[near.node], count)
        time = np.repeat(near.time, count) + walking_time(self._metres[rows], kmh)
        beside = np.array(self._stops_by_edge.get(int(start.edge), []), np.int64)
        direct = walking_time(start.direct_m(self._joins.of(beside)), kmh)
        return np.append(self._stops[rows], beside), np.append(time, direct)

    def _between_stops(self, on_map: Ints) -> dict[tuple[int, int], int]:
        """At WALK_KMH. Within a station it is the straight line, which the streets may not show."""
        walked: dict[tuple[int, int], int] = {}
        limit, stops = int(walking_time(MAX_CHANGE_M, WALK_KMH)), self._timetable.stops
        for stop in on_map.tolist():
            start = self._joins.of(stop)
            others, times = self._stops_from(
                start, self._foot.around(start, WALK_KMH, limit), WALK_KMH
            )
            longest_first = np.argsort(-times)
            found = zip(others[longest_first].tolist(), times[longest_first].tolist(), strict=True)
            walked |= {(stop, other): time for other, time in found if time <= limit}
        inside = np.flatnonzero(stops.station >= 0)
        inside = inside[np.argsort(stops.station[inside], kind="stable")]
        for station in np.split(inside, np.flatnonzero(np.diff(stops.station[inside])) + 1):
            source, target = np.repeat(station, len(station)), np.tile(station, len(station))
            metres = metres_between(
                stops.lat[source], stops.lon[source], stops.lat[target], stops.lon[target]
            )
            pairs = zip(source.tolist(), target.tolist(), strict=True)
            walked |= dict(zip(pairs, walking_time(metres, WALK_KMH).tolist(), strict=True))
        return walked | {(stop, stop): 0 for stop in range(len(stops.lat))}

    def _links(self, kmh: float) -> Links:
        """What the timetable says of a transfer replaces the walk."""
        times = {pair: round(time * WALK_KMH / kmh) for pair, time in self._walked.items()}
        named = (column.tolist() for column in self._timetable.transfers)
        times |= {(source, target): time for source, target, time in zip(*named, strict=True)}
        allowed = sorted((*pair, time) for pair, time in times.items() if time != FORBIDDEN)
        source, target, time = np.array(allowed, np.int64).reshape(-1, 3).T
        first = offsets(np.bincount(source, minlength=len(self._places)))
        return Links(frozen(first), frozen(target), frozen(time))
