"""Walks on the streets: between a place and the stops, and from stop to stop."""

from functools import lru_cache

import numpy as np

from routing.graph.csr import offsets, ranges
from routing.graph.geometry import Place, metres_between
from routing.graph.kernel import Floats, Ints, frozen
from routing.graph.modes import Mode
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
    """A walk goes straight to the nearest node of the streets, along them, and straight off."""

    def __init__(self, timetable: Timetable, foot: Mode) -> None:
        self._timetable, self._foot, stops = timetable, foot, timetable.stops
        self._places = list(map(Place, stops.lat.tolist(), stops.lon.tolist()))
        self._stops_by_place: dict[Place, list[int]] = {}
        for stop, place in enumerate(self._places):
            self._stops_by_place.setdefault(place, []).append(stop)
        node, self._metres_off = foot.snapper.nearest_to_each(self._places)
        on_map = np.flatnonzero(self._metres_off <= MAX_OFF_STREET_M)
        self._stops = on_map[np.argsort(node[on_map], kind="stable")]
        self._first_stop = offsets(np.bincount(node[on_map], minlength=len(foot.ways.lat)))
        self._walked = self._between_stops(on_map, node)
        self.links = lru_cache(maxsize=8)(self._links)

    def walks(
        self, place: Place, other: Place, kmh: float, max_time: int, max_metres: float | None
    ) -> tuple[Walks, int | None]:
        """To the stops that are nearer than another place, and to that place if it is in reach."""
        (node, target), (lead, trail) = self._foot.snapper.nearest_to_each([place, other])
        if max_metres is not None:
            max_time = min(max_time, int(walking_time(max_metres, kmh)))
        lead, trail = (int(walking_time(metres, kmh)) for metres in (lead, trail))
        near = self._foot.around(node, kmh, max_time - lead, target=target, overshoot=trail)
        stop, time = self._stops_at(near.node, lead + near.time, kmh)
        # A journey that goes on from a stop need not step out into the street.
        here = self._stops_by_place.get(place, [])
        stop, time = (
            np.append(stop, here).astype(np.int64),
            np.append(time, [0] * len(here)).astype(np.int64),
        )
        whole = (lead + near.time[near.node == target] + trail).tolist()
        is_near = time <= max_time
        return Walks(stop[is_near], time[is_near]), next((t for t in whole if t <= max_time), None)

    def _stops_at(self, nodes: Ints, times: Ints, kmh: float) -> tuple[Ints, Ints]:
        count = self._first_stop[nodes + 1] - self._first_stop[nodes]
        stop = self._stops[ranges(self._first_stop[nodes], count)]
        return stop, np.repeat(times, count) + walking_time(self._metres_off[stop], kmh)

    def _between_stops(self, on_map: Ints, node: Ints) -> dict[tuple[int, int], int]:
        """At WALK_KMH. Within a station it is the straight line, which the streets may not show."""
        walked: dict[tuple[int, int], int] = {}
        limit, stops = int(walking_time(MAX_CHANGE_M, WALK_KMH)), self._timetable.stops
        for stop in on_map.tolist():
            lead = int(walking_time(self._metres_off[stop], WALK_KMH))
            near = self._foot.around(node[stop], WALK_KMH, limit - lead)
            found = (
                each.tolist() for each in self._stops_at(near.node, lead + near.time, WALK_KMH)
            )
            walked |= {
                (stop, other): time for other, time in zip(*found, strict=True) if time <= limit
            }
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
