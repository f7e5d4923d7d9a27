"""A road network that is ready for queries."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from routing.graph import queries
from routing.graph.clock import (
    Clock,
    after,
    arrival,
    departure,
    may_meet_traffic,
    road_time,
    speed_range,
)
from routing.graph.csr import offsets, ranges
from routing.graph.geometry import Place
from routing.graph.hierarchy import Hierarchy, contract
from routing.graph.kernel import Floats, Ints
from routing.graph.paths import path_edges, points_along
from routing.graph.rhythm import SPEED_BITS, STEADY, Rhythm, laid_out
from routing.graph.roads import Roads
from routing.graph.search_spaces import SearchSpaces, build_search_spaces
from routing.graph.snapping import Snapper
from routing.graph.spells import NO_SPELLS, Spells
from routing.graph.traffic import Traffic
from routing.graph.units import MINUTE, Progress, no_progress

_SHORT_WAIT = 5 * MINUTE  # For a road to open.


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """Its graph has each edge at its quickest. The rhythm and the spells say when it is slower."""

    roads: Roads
    hierarchy: Hierarchy
    spaces: SearchSpaces
    rhythm: Rhythm = STEADY
    spells: Spells = NO_SPELLS

    @cached_property
    def traffic(self) -> Traffic | None:
        if not len(self.spells.bounds):
            return None
        return Traffic(self.roads.graph, self.spaces, self.spells, Clock(*laid_out(self.rhythm)))

    @cached_property
    def clock(self) -> Clock:
        return self.traffic.clock if self.traffic else Clock(*laid_out(self.rhythm))

    @cached_property
    def is_steady(self) -> bool:
        """Whether a drive takes as long at any time."""
        return not (self.traffic or len(self.clock.covered))

    @cached_property
    def stopping_places(self) -> Snapper:
        """Snaps a person: to where a car may stop."""
        nodes = self.roads.nodes
        return Snapper(nodes.lat, nodes.lon, nodes.can_stop)

    @cached_property
    def any_road(self) -> Snapper:
        """Snaps a vehicle, which may be on a motorway, in a tunnel or on a ferry."""
        nodes = self.roads.nodes
        return Snapper(nodes.lat, nodes.lon, nodes.is_connected)

    def travel_time(self, source: int, target: int) -> int:
        """At the quickest hour, with no traffic."""
        return queries.travel_time(self.spaces, int(source), int(target))

    def time_and_metres(self, source: int, target: int) -> tuple[int, int]:
        return queries.time_and_metres(self.spaces, int(source), int(target))

    def path(self, source: int, target: int) -> Ints:
        """The edges of the quickest path."""
        return path_edges(self.hierarchy, self.spaces, int(source), int(target))

    def arrival(self, source: int, target: int, leaves: int, travel: int | None = None) -> int:
        """`travel` is the `travel_time`, where the caller has it."""
        travel = self.travel_time(source, target) if travel is None else travel
        if self.is_steady:
            return leaves + travel
        return arrival(self.clock, int(source), int(target), travel, int(leaves))

    def departure(self, source: int, target: int, arrives: int, travel: int | None = None) -> int:
        """The latest time to leave whose arrival is in time."""
        travel = self.travel_time(source, target) if travel is None else travel
        if self.is_steady:
            return arrives - travel
        return departure(self.clock, int(source), int(target), travel, int(arrives))

    def drive(self, source: int, target: int, leaves: int) -> tuple[int, int]:
        """The time and the metres of the quickest drive that begins at a time."""
        ticks, metres = self._in_ticks(int(source), int(target), leaves)
        return ticks if self.is_steady else after(self.clock, leaves, ticks) - leaves, metres

    def longest_drive(self, source: int, target: int, first: int, last: int) -> int:
        """A time that is enough for the drive at any hour between these two departures."""
        ticks = max(self._in_ticks(int(source), int(target), each)[0] for each in (first, last))
        speed = speed_range(self.clock, first, after(self.clock, last, ticks))[0]
        return -(-(ticks << SPEED_BITS) // speed)

    def tick(self, time: int) -> int:
        """What the road clock then shows."""
        return time if self.is_steady else road_time(self.clock, time)

    def components_apart(self, source: int, target: int, leaves: int) -> Ints | None:
        """If closures hold a drive up by parting its ends, each node's strong component."""
        if not self.traffic:
            return None
        first, travel = self.tick(leaves), self.travel_time(source, target)
        component = self.traffic.components(first, first + travel)
        if component is None or component[source] == component[target]:
            return None
        ticks = self.traffic.drive(int(source), int(target), first)[0]
        return component if ticks > travel + _SHORT_WAIT else None

    def pace(self, time: int) -> float:
        """How many times as long as at their quickest drives then take."""
        return 1.0 if self.is_steady else (1 << SPEED_BITS) / speed_range(self.clock, time, time)[0]

    def route(self, source: int, target: int, leaves: int) -> tuple[Ints, Ints]:
        """The edges of that drive, and the road clock's ticks until each of its nodes."""
        arrives = after(self.clock, leaves, self.travel_time(source, target))
        if self.traffic and may_meet_traffic(self.clock, leaves, arrives):
            edges, ticks = self.traffic.route(
                int(source), int(target), road_time(self.clock, leaves)
            )
            return edges, np.append(0, ticks)
        edges = self.path(source, target)
        return edges, offsets(self.roads.graph.travel_time[edges])

    def _in_ticks(self, source: int, target: int, leaves: int) -> tuple[int, int]:
        if self.traffic:
            return self.traffic.drive(source, target, road_time(self.clock, leaves))
        return self.time_and_metres(source, target)

    def places_along(self, sources: Ints, targets: Ints, elapsed: Ints) -> Floats:
        """Rows of latitudes, longitudes and headings, after some time on each quickest path."""
        given = (np.array(each, np.int64) for each in (sources, targets, elapsed))
        ends, share = points_along(self.hierarchy, self.spaces, self.roads.graph, *given)
        lat, lon = self.roads.nodes.lat[ends], self.roads.nodes.lon[ends]
        north, east = lat[1] - lat[0], lon[1] - lon[0]
        heading = np.degrees(np.arctan2(east * np.cos(np.radians(lat[0])), north)) % 360
        return np.array([lat[0] + share * north, lon[0] + share * east, heading])

    def place(self, node: int) -> Place:
        nodes = self.roads.nodes
        return Place(round(float(nodes.lat[node]), 7), round(float(nodes.lon[node]), 7))

    def vehicle_node(self, place: Place, earlier: int) -> int:
        """Snap a place that was node `earlier` of this or another network.

        That node is kept if it fits, because the copies of a restricted junction lie on one spot.
        """
        is_connected = self.roads.nodes.is_connected
        if earlier < len(is_connected) and is_connected[earlier] and self.place(earlier) == place:
            return earlier
        return self.any_road.nearest(place)[0]

    def street(self, node: int) -> str:
        """The name of a street at a node, or nothing."""
        labels, first_out = self.roads.labels, self.roads.graph.first_out
        names = labels.text[labels.street[first_out[node] : first_out[node + 1]]]
        return next((str(name) for name in names if name), "")

    def line(self, nodes: Sequence[int], times: Sequence[int] = ()) -> list[Place]:
        """The course of the road through some nodes. With a time at each, it goes round traffic."""
        segments, line = self.roads.segments, [self.place(nodes[0])]
        for at, ends in enumerate(pairwise(nodes), 1):
            if times and self.traffic:
                edges = self.route(*ends, self.departure(*ends, times[at]))[0]
            else:
                edges = self.path(*ends)
            pieces = ranges(
                segments.first[edges], segments.first[edges + 1] - segments.first[edges]
            )
            places = np.round([segments.end_lat[pieces], segments.end_lon[pieces]], 7)
            line += map(Place, *places.tolist())
        return line


def build_network(
    roads: Roads,
    rank: Ints | None = None,
    progress: Progress = no_progress,
    rhythm: Rhythm = STEADY,
) -> RoadNetwork:
    """Prepare roads for queries. `rank` reuses the order of an earlier network with these nodes."""
    hierarchy = contract(roads.graph, rank, progress)
    return RoadNetwork(roads, hierarchy, build_search_spaces(hierarchy, progress), rhythm)
