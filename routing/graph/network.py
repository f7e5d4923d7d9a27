"""A road network that is ready for queries."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from math import dist
from typing import NamedTuple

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
from routing.graph.courses import NEAR_NODE_M, between
from routing.graph.csr import offsets, ranges
from routing.graph.districts import InMemory, NewColumn, build_search_spaces
from routing.graph.geometry import Place, point_of
from routing.graph.hierarchy import Hierarchy, contract
from routing.graph.kerbs import Kerb, RoadSnapper
from routing.graph.kernel import Flags, Floats, Ints, pinned
from routing.graph.lines import Lines
from routing.graph.paths import path_edges, points_along
from routing.graph.rhythm import SPEED_BITS, STEADY, Rhythm, laid_out
from routing.graph.roads import Roads, open_to
from routing.graph.search_spaces import SearchSpaces
from routing.graph.spells import NO_SPELLS, Spells
from routing.graph.through_traffic import legal_times
from routing.graph.traffic import Traffic
from routing.graph.units import MINUTE, Progress, no_progress

_SHORT_WAIT = 5 * MINUTE  # For a road to open.


class TaxiPart(NamedTuple):
    """What is otherwise for taxis. Nodes, edges and ranks are those of private cars."""

    travel_time: Ints
    is_connected: Flags
    can_stop: Flags
    hierarchy: Hierarchy
    forward_bounds: Ints
    backward_bounds: Ints
    spells: Spells = NO_SPELLS


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """Its graph has each edge at its quickest. The rhythm and the spells say when it is slower.

    It is that of private cars, and `for_taxis` is its twin.
    """

    roads: Roads
    hierarchy: Hierarchy
    spaces: SearchSpaces
    rhythm: Rhythm = STEADY
    spells: Spells = NO_SPELLS
    taxi_part: TaxiPart | None = None  # None if the map treats both alike.

    @property
    def for_taxis(self) -> "RoadNetwork":
        return self._taxi_network or self

    @cached_property
    def _taxi_network(self) -> "RoadNetwork | None":
        if not (part := self.taxi_part):
            return None
        roads, spaces = self.roads, self.spaces
        roads = roads.timed(part.travel_time)._replace(
            nodes=roads.nodes._replace(is_connected=part.is_connected, can_stop=part.can_stop),
            rules=roads.rules._replace(own=roads.rules.taxis),
        )
        spaces = spaces._replace(
            forward=spaces.forward._replace(bounds=part.forward_bounds),
            backward=spaces.backward._replace(bounds=part.backward_bounds),
        )
        return RoadNetwork(roads, part.hierarchy, spaces, self.rhythm, part.spells)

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
    def stopping_places(self) -> RoadSnapper:
        """Snaps a person: to where a car may stop."""
        return RoadSnapper(self.roads, is_for_people=True)

    @cached_property
    def any_road(self) -> RoadSnapper:
        """Snaps a vehicle, which may be on a motorway, in a tunnel or on a ferry."""
        return RoadSnapper(self.roads, is_for_people=False)

    @cached_property
    def every_road(self) -> Lines:
        """Also those that are cut off, or closed to this class."""
        graph, nodes, segments = self.roads[:3]
        return Lines(graph, nodes[1:3], segments, np.ones(len(graph.head), bool))

    def facing(self, source: int, target: int) -> tuple[int, int]:
        """The copies of two stopping places between which the drive is quickest.

        A main road has them where a car that has passed a turn restriction may not turn round. Of
        two that are as quick, the one is taken that a car at the other gets to sooner.
        """
        sources, targets = (self._copies.get(node, [node]) for node in (source, target))
        if len(sources) == len(targets) == 1:
            return source, target
        way_round = {end: max(self.travel_time(each, end) for each in sources) for end in sources}
        return min(
            product(sources, targets),
            key=lambda ends: (self.travel_time(*ends), way_round[ends[0]]),
        )

    def same_spot(self, node: int, other: int) -> bool:
        return bool(self.roads.kerbs.original[node] == self.roads.kerbs.original[other])

    @cached_property
    def _copies(self) -> dict[int, list[int]]:
        original, can_stop = self.roads.kerbs.original, self.roads.nodes.can_stop
        spots = defaultdict(list)
        for node in np.flatnonzero(can_stop & (np.bincount(original)[original] > 1)).tolist():
            spots[original[node]].append(node)
        return {node: copies for copies in spots.values() for node in copies}

    def travel_time(self, source: int, target: int) -> int:
        """At the quickest hour, with no traffic."""
        return self._travel_time(self.spaces, int(source), int(target))

    @cached_property
    def _travel_time(self) -> Callable[[SearchSpaces, int, int], int]:
        return pinned(queries.travel_time)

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

    def walk_to_node(self, kerb: Kerb) -> float:
        return kerb.walk_m + dist(point_of(kerb.place), point_of(self.place(kerb.node)))

    def stop_at(self, node: int, kerb: Kerb | None) -> tuple[Place, str]:
        """Where a stop at a node is made, and on which street: at the kerb, if that is its own."""
        if not (kerb and kerb.edge >= 0 and self.same_spot(node, kerb.node)):
            return self.place(node), self.street(node)
        labels = self.roads.labels
        return kerb.place, str(labels.text[labels.street[kerb.edge]])

    def line(
        self, nodes: Sequence[int], times: Sequence[int] = (), places: Sequence[Place] = ()
    ) -> list[Place]:
        """The course of the road through some nodes, or through the `places` of the stops at them.

        With a time at each, it goes round traffic.
        """
        places = places or [self.place(node) for node in nodes]
        segments, line = self.roads.segments, [places[0]]
        for at, ends in enumerate(pairwise(nodes), 1):
            if times and self.traffic:
                edges = self.route(*ends, self.departure(*ends, times[at]))[0]
            else:
                edges = self.path(*ends)
            pieces = ranges(
                segments.first[edges], segments.first[edges + 1] - segments.first[edges]
            )
            points = np.round([segments.end_lat[pieces], segments.end_lon[pieces]], 7)
            driven = [self.place(ends[0]), *map(Place, *points.tolist())]
            line += between(driven, places[at - 1], places[at])[1:]
        return line

    def node_near(self, place: Place, earlier: int) -> int:
        """For drawing a stored stop, whose place may be its node's or that of a kerb."""
        is_node = earlier < self.roads.graph.node_count
        if is_node and dist(point_of(self.place(earlier)), point_of(place)) < NEAR_NODE_M:
            return earlier
        return self.any_road.nearest(place)[0]


def build_network(
    roads: Roads,
    rank: Ints | None = None,
    progress: Progress = no_progress,
    rhythm: Rhythm = STEADY,
    new_column: NewColumn = InMemory,
) -> RoadNetwork:
    """Prepare roads for queries. Their graph has the times that there would be with no rules.

    `rank` reuses the order of an earlier network with these nodes.
    """
    roads = roads._replace(rules=roads.rules._replace(free_time=roads.graph.travel_time))
    classes = [roads]
    if (roads.rules.own != roads.rules.taxis).any():
        classes.append(open_to(roads, roads.rules.taxis))
    legal = [each.timed(legal_times(each, each.rules.free_time)) for each in classes]
    return replace(prepared(legal, rank, progress, new_column), rhythm=rhythm)


def prepared(
    classes: Sequence[Roads],
    rank: Ints | None,
    progress: Progress,
    new_column: NewColumn = InMemory,
) -> RoadNetwork:
    """From the roads of private cars, and those of taxis if they differ, with their times final."""
    cars, taxis = classes[0], classes[-1]
    hierarchies = [contract(taxis.graph, rank, progress)]
    if len(classes) > 1:
        hierarchies.insert(0, contract(cars.graph, np.argsort(hierarchies[0].node), progress))
    places = np.column_stack([cars.nodes.lat, cars.nodes.lon])
    spaces = build_search_spaces(hierarchies, places, new_column, progress)
    if len(classes) == 1:
        return RoadNetwork(cars, hierarchies[0], spaces[0])
    own = taxis.graph.travel_time, taxis.nodes.is_connected, taxis.nodes.can_stop
    part = TaxiPart(*own, hierarchies[1], spaces[1].forward.bounds, spaces[1].backward.bounds)
    return RoadNetwork(cars, hierarchies[0], spaces[0], taxi_part=part)
