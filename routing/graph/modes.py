"""How far people get by themselves: on foot, by bicycle or in their own car."""

from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np

from routing.graph.csr import Graph, main_component, offsets, ranges, reverse
from routing.graph.dijkstra import NO_NODE, explore, new_frontier
from routing.graph.geometry import Place
from routing.graph.kernel import Flags, Floats, Ints, frozen
from routing.graph.lines import Lines
from routing.graph.roads import CYCLE_KMH, GATED, STEPS, WALK_KMH, Roads, Ways, plain_ways
from routing.graph.snapping import Snapper
from routing.graph.units import NO_WEIGHT, SECOND, UNREACHABLE

FOOT, BICYCLE, CAR = MODES = "foot", "bicycle", "car"
WHEELCHAIR = "wheelchair"  # On foot to everyone else, but on fewer ways.
_HINDERED_BY = {FOOT: GATED, WHEELCHAIR: GATED | STEPS}
_NO_LEAD = np.zeros(1, np.int64)


class Reached(NamedTuple):
    """Nearest first."""

    node: Ints
    time: Ints
    metres: Ints


class Joins(NamedTuple):
    """How places join a graph: straight to an edge, and along it to either end."""

    node: Ints  # By place and end.
    metres: Floats
    edge: Ints  # By place. -1 where it joins a node alone.
    metres_off: Floats
    lat: Floats  # Of the point where it joins.
    lon: Floats

    def of(self, place: int | Ints) -> "Joins":
        return Joins._make(column[place] for column in self)

    def direct_m(self, other: "Joins") -> Floats:
        """From one place to others, past no node. Infinite unless they share an edge."""
        along = self.metres[0] - self.metres_off, other.metres[..., 0] - other.metres_off
        metres = self.metres_off + abs(along[0] - along[1]) + other.metres_off
        return np.where((other.edge == self.edge) & (self.edge >= 0), metres, np.inf)


def has_mode(roads: Roads, mode: str) -> bool:
    return mode == CAR or bool(len((roads.walkways if mode == FOOT else roads.cycleways).lat))


def mode_for(name: str, is_step_free: bool) -> str:
    return WHEELCHAIR if is_step_free and name == FOOT else name


class Mode:
    """Searches on one mode's own graph. It holds their scratch arrays, so it serves one thread."""

    def __init__(self, roads: Roads, name: str) -> None:
        self.roads, self._is_two_way = roads, name in _HINDERED_BY
        self._kmh: float | None
        if name == CAR:
            every_node = np.arange(roads.graph.node_count, dtype=np.int32)
            self.ways, self._kmh = plain_ways(roads.graph, *roads.nodes[1:3], every_node), None
        elif name == BICYCLE:
            self.ways, self._kmh = roads.cycleways, CYCLE_KMH
        else:
            self.ways, self._kmh = _without(roads.walkways, _HINDERED_BY[name]), WALK_KMH
        self._frontier = new_frontier(self.ways.graph)

    def joins(self, places: list[Place]) -> Joins:
        ways, graph = self.ways, self.ways.graph
        if not self._lines:
            node, off = self._snapper.nearest_to_each(places)
            both = np.stack([node, node], axis=1), np.stack([off, off], axis=1)
            return Joins(*both, np.full(len(node), -1), off, ways.lat[node], ways.lon[node])
        feet = self._lines.nearest(np.array(places, float).reshape(-1, 2))
        node = np.stack([self._lines.tail[feet.edge], graph.head[feet.edge]], axis=1)
        length = graph.travel_time[feet.edge] * (WALK_KMH / 3.6 / SECOND)
        # Whoever cannot use an edge is at one of its ends, not on it.
        is_shut, is_head = graph.travel_time[feet.edge] >= UNREACHABLE, feet.share > 0.5
        along = np.stack([feet.share, 1 - feet.share], axis=1) * (length * ~is_shut)[:, None]
        node[is_shut] = node[is_shut, is_head[is_shut].astype(int)][:, None]
        edge, metres = np.where(is_shut, -1, feet.edge), along + feet.metres_off[:, None]
        return Joins(node, metres, edge, feet.metres_off, feet.lat, feet.lon)

    @cached_property
    def _is_connected(self) -> Flags:
        """Steps count, or a place that only they lead to would be moved to their other end."""
        graph = _without(self.roads.walkways if self._is_two_way else self.ways, GATED).graph
        return main_component(graph, np.ones(graph.node_count, bool))

    @cached_property
    def _snapper(self) -> Snapper:
        return Snapper(self.ways.lat, self.ways.lon, self._is_connected)

    @cached_property
    def _lines(self) -> Lines | None:
        ways, graph = self.ways, self.ways.graph
        if not len(ways.shapes.end_lat):
            return None
        usable = self._is_connected[graph.head] & (ways.hindrance & GATED == 0)
        is_shut = graph.travel_time >= UNREACHABLE
        obstacles = self.roads.hazards.obstacles
        return Lines(graph, (ways.lat, ways.lon), ways.shapes, usable, is_shut, obstacles)

    @cached_property
    def reversed(self) -> Graph:
        return self.ways.graph if self._is_two_way else reverse(self.ways.graph)

    def around(
        self,
        start: int | Joins,
        kmh: float,
        max_time: int = UNREACHABLE,
        max_metres: float | None = None,
        *,
        is_inward: bool = False,
        target: int = NO_NODE,
        overshoot: int = 0,
    ) -> Reached:
        """The nodes of this graph that are near one of them, or near a place. A car ignores `kmh`.

        With a `target`, the search ends `overshoot` later than it gets there.
        """
        pace = self._kmh / kmh if self._kmh else 1.0
        limit = min(max_time, UNREACHABLE) / pace + 1
        if self._kmh and max_metres is not None:  # Its times are finer than its lengths.
            limit = min(limit, round(max_metres * 3.6 * SECOND / self._kmh))
        graph = self.reversed if is_inward else self.ways.graph
        limits = int(limit), int(target), ceil(overshoot / pace)
        nodes = explore(self._frontier, graph, *self._sources(start), *limits)
        weight = self._frontier.cost[nodes]
        time, metres = np.rint((weight >> 32) * pace).astype(np.int64), weight & 0xFFFFFFFF
        kept = time <= max_time
        if not self._kmh and max_metres is not None:
            kept &= metres <= max_metres
        return Reached(nodes[kept], time[kept], metres[kept])

    def road_nodes_around(
        self, road_node: int, kmh: float, max_time: int, max_metres: float | None, is_inward: bool
    ) -> Reached:
        """The same between nodes of the roads. One that this mode cannot use reaches itself."""
        if (node := int(self.ways.at_road_node[road_node])) < 0:
            return Reached(np.array([road_node]), *np.zeros((2, 1), np.int64))
        near = self.around(node, kmh, max_time, max_metres, is_inward=is_inward)
        first, road_nodes = self._road_nodes
        count = first[near.node + 1] - first[near.node]
        found = road_nodes[ranges(first[near.node], count)]
        return Reached(found, np.repeat(near.time, count), np.repeat(near.metres, count))

    def way(self, origin: Place, destination: Place) -> list[Place]:
        """The course between the points where two places join this graph, if there is one."""
        joins = self.joins([origin, destination])
        start, end = joins.of(0), joins.of(1)
        nearer = end.metres.argmin()
        slack = int(self._sources(end)[1][nearer] >> 32)
        graph, frontier = self.ways.graph, self._frontier
        explore(frontier, graph, *self._sources(start), UNREACHABLE, int(end.node[nearer]), slack)
        weights = frontier.cost[end.node] + self._sources(end)[1]
        if weights.min() >= NO_WEIGHT:
            return []
        path = [end.node[weights.argmin()]]
        while frontier.parent[path[-1]] != NO_NODE:
            path.append(frontier.parent[path[-1]])
        path = [] if start.direct_m(end) < np.inf else path[::-1]
        lat, lon = (
            [start.lat, *self.ways.lat[path], end.lat],
            [start.lon, *self.ways.lon[path], end.lon],
        )
        return list(map(Place, *np.round([lat, lon], 7).tolist()))

    def _sources(self, start: int | Joins) -> tuple[Ints, Ints]:
        """With the weight of getting to each."""
        if not isinstance(start, Joins):
            return np.array([start], np.int64), _NO_LEAD
        time = np.rint(start.metres * 3.6 * SECOND / (self._kmh or WALK_KMH)).astype(np.int64)
        return start.node.astype(np.int64), (time << 32) + np.rint(start.metres).astype(np.int64)

    @cached_property
    def _road_nodes(self) -> tuple[Ints, Ints]:
        """For each node here, the nodes of the roads at it. A bollard has one on each side."""
        joined = np.flatnonzero(self.ways.at_road_node >= 0)
        nodes = self.ways.at_road_node[joined]
        first = offsets(np.bincount(nodes, minlength=self.ways.graph.node_count))
        return first, joined[np.argsort(nodes, kind="stable")]


def _without(ways: Ways, hindrances: int) -> Ways:
    if not (is_shut := ways.hindrance & hindrances > 0).any():
        return ways
    times = np.where(is_shut, np.int32(UNREACHABLE), ways.graph.travel_time)
    return ways._replace(graph=ways.graph._replace(travel_time=frozen(times)))


class Modes(dict[str, Mode]):
    """By name. Each is set up when it is first used."""

    def __init__(self, roads: Roads) -> None:
        self._roads = roads

    def __missing__(self, name: str) -> Mode:
        return self.setdefault(name, Mode(self._roads, name))
