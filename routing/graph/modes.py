"""How far people get by themselves: on foot, by bicycle or in their own car."""

from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np

from routing.graph.csr import Graph, main_component, offsets, ranges, reverse
from routing.graph.dijkstra import NO_NODE, explore, new_frontier
from routing.graph.geometry import Place
from routing.graph.kernel import Ints
from routing.graph.roads import CYCLE_KMH, WALK_KMH, Roads, Ways
from routing.graph.snapping import Snapper
from routing.graph.units import SECOND, UNREACHABLE

FOOT, BICYCLE, CAR = MODES = "foot", "bicycle", "car"


class Reached(NamedTuple):
    """Nearest first."""

    node: Ints
    time: Ints
    metres: Ints


def has_mode(roads: Roads, mode: str) -> bool:
    return mode == CAR or bool(len((roads.walkways if mode == FOOT else roads.cycleways).lat))


class Mode:
    """Searches on one mode's own graph. It holds their scratch arrays, so it serves one thread."""

    def __init__(self, roads: Roads, name: str) -> None:
        every_node = np.arange(roads.graph.node_count, dtype=np.int32)
        self.ways, self._kmh = {
            FOOT: (roads.walkways, WALK_KMH),
            BICYCLE: (roads.cycleways, CYCLE_KMH),
            CAR: (Ways(roads.graph, roads.nodes.lat, roads.nodes.lon, every_node), None),
        }[name]
        self._is_two_way = name == FOOT
        self._frontier = new_frontier(self.ways.graph)

    @cached_property
    def snapper(self) -> Snapper:
        graph = self.ways.graph
        is_connected = main_component(graph, np.ones(graph.node_count, bool))
        return Snapper(self.ways.lat, self.ways.lon, is_connected)

    @cached_property
    def reversed(self) -> Graph:
        return self.ways.graph if self._is_two_way else reverse(self.ways.graph)

    def around(
        self,
        node: int,
        kmh: float,
        max_time: int = UNREACHABLE,
        max_metres: float | None = None,
        *,
        is_inward: bool = False,
        target: int = NO_NODE,
        overshoot: int = 0,
    ) -> Reached:
        """The nodes of this graph that are near one of them. A car ignores `kmh`.

        With a `target`, the search ends `overshoot` later than it gets there.
        """
        pace = self._kmh / kmh if self._kmh else 1.0
        limit = min(max_time, UNREACHABLE) / pace + 1
        if self._kmh and max_metres is not None:  # Its times are finer than its lengths.
            limit = min(limit, round(max_metres * 3.6 * SECOND / self._kmh))
        graph = self.reversed if is_inward else self.ways.graph
        nodes = explore(
            self._frontier, graph, int(node), int(limit), int(target), ceil(overshoot / pace)
        )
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
        if (node := self.ways.at_road_node[road_node]) < 0:
            return Reached(np.array([road_node]), *np.zeros((2, 1), np.int64))
        near = self.around(node, kmh, max_time, max_metres, is_inward=is_inward)
        first, road_nodes = self._road_nodes
        count = first[near.node + 1] - first[near.node]
        found = road_nodes[ranges(first[near.node], count)]
        return Reached(found, np.repeat(near.time, count), np.repeat(near.metres, count))

    def way(self, source: int, target: int) -> list[Place]:
        """The course from one node of this graph to another, if there is one."""
        nodes = explore(self._frontier, self.ways.graph, int(source), UNREACHABLE, int(target), 0)
        path = [target] if target in nodes else []
        while path and path[-1] != source:
            path.append(self._frontier.parent[path[-1]])
        ends = np.round([self.ways.lat[path[::-1]], self.ways.lon[path[::-1]]], 7)
        return list(map(Place, *ends.tolist()))

    @cached_property
    def _road_nodes(self) -> tuple[Ints, Ints]:
        """For each node here, the nodes of the roads at it. A bollard has one on each side."""
        joined = np.flatnonzero(self.ways.at_road_node >= 0)
        nodes = self.ways.at_road_node[joined]
        first = offsets(np.bincount(nodes, minlength=self.ways.graph.node_count))
        return first, joined[np.argsort(nodes, kind="stable")]


class Modes(dict[str, Mode]):
    """By name. Each is set up when it is first used."""

    def __init__(self, roads: Roads) -> None:
        self._roads = roads

    def __missing__(self, name: str) -> Mode:
        return self.setdefault(name, Mode(self._roads, name))
