"""What a reader makes of a map: the graphs, and where their nodes and edges lie."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routing.graph.csr import Graph, build_graph, main_component
from routing.graph.kernel import Flags, Floats, Ids, Ints, frozen
from routing.graph.units import SECOND, UNREACHABLE

WALK_KMH, CYCLE_KMH = 4.5, 15.0
# How far an edge is open to a class of vehicle. The middle two carry no through traffic.
OPEN, LOCAL, PRIVATE, BARRED = range(4)
# What keeps some walkers off an edge, as bits.
STEPS, GATED = 1, 2


class Nodes(NamedTuple):
    id: Ids
    lat: Floats
    lon: Floats
    is_connected: Flags  # In the main strongly connected component.
    can_stop: Flags  # Connected, and a place where a car may stop.


class Segments(NamedTuple):
    """The straight pieces of the edges. Edge `e` has those from `first[e]` up to `first[e + 1]`."""

    first: Ints
    from_id: Ids  # The source's segment that the piece lies on, as speed files name it.
    to_id: Ids
    metres: Floats
    end_lat: Floats
    end_lon: Floats


class Shapes(NamedTuple):
    """The courses of the edges, as in `Segments`."""

    first: Ints
    end_lat: Floats
    end_lon: Floats


class Ways(NamedTuple):
    """The graph of walkers, timed at WALK_KMH, or that of cyclists, timed at CYCLE_KMH."""

    graph: Graph
    lat: Floats
    lon: Floats
    at_road_node: Ints  # For each node of the roads, the node here at the same spot, or -1.
    shapes: Shapes  # Of one direction of each way. With none, people join at the nearest node.
    hindrance: Ints  # By edge.


class Labels(NamedTuple):
    """For each edge, its street's name and its kind of road, as positions in `text`."""

    street: Ints
    kind: Ints
    text: NDArray[np.str_]


class Survey(NamedTuple):
    """What the map says of each edge, whatever speeds the graph has been given since."""

    limit_time: Ints  # At the speed limit, or as an edge list gives it.
    has_signal: Flags


class Rules(NamedTuple):
    """By edge."""

    own: Ints  # From OPEN to BARRED, for the class that the graph serves: as read, private cars.
    taxis: Ints
    free_time: Ints  # If there were no rules.


class Kerbs(NamedTuple):
    """Where a car may stop. An edge list has none but its nodes, and its `along` is empty."""

    along: Flags  # By edge.
    is_one_way: Flags
    may_stop: Flags  # By node, if a class can get there.
    is_junction: Flags
    original: Ints  # Forbidden turns give some nodes copies on the same spot.


class Hazards(NamedTuple):
    """To people on foot. The last axis is latitude and longitude."""

    obstacles: Floats  # The two ends of each piece of a river, a railway or a motorway.
    stepped_stops: Floats  # Those of public transport that a wheelchair cannot use.


class Roads(NamedTuple):
    graph: Graph
    nodes: Nodes
    segments: Segments
    labels: Labels
    walkways: Ways
    cycleways: Ways
    survey: Survey
    rules: Rules
    kerbs: Kerbs
    hazards: Hazards

    @property
    def has_kerbs(self) -> bool:
        return bool(len(self.kerbs.along))

    def timed(self, travel_time: Ints) -> "Roads":
        return self._replace(graph=self.graph._replace(travel_time=frozen(travel_time)))


def open_to(roads: Roads, levels: Ints) -> Roads:
    """With the nodes that one class of vehicle can reach and leave."""
    graph = roads.graph._replace(travel_time=np.where(levels == BARRED, UNREACHABLE, 0))
    connected = main_component(graph, roads.kerbs.may_stop)
    can_stop = connected & roads.kerbs.may_stop
    nodes = roads.nodes._replace(is_connected=connected, can_stop=can_stop)
    return roads._replace(nodes=nodes, rules=roads.rules._replace(own=levels))


def paced_graph(
    node_count: int, tail: Ints, head: Ints, metres: Floats, kmh: float
) -> tuple[Graph, Ints]:
    time, whole = (np.rint(each).astype(np.int64) for each in (metres * 3.6 * SECOND / kmh, metres))
    return build_graph(node_count, tail, head, time, whole)


def plain_ways(graph: Graph, lat: Floats, lon: Floats, at_road_node: Ints) -> Ways:
    no_shapes = Shapes(np.zeros(1, np.int64), lat[:0], lon[:0])
    return Ways(graph, lat, lon, at_road_node, no_shapes, np.zeros(len(graph.head), np.int8))


def plain_roads(
    ids: Ids, lat: Floats, lon: Floats, tail: Ints, head: Ints, time: Ints, metres: Floats
) -> Roads:
    """Straight, nameless edges, with no ways for cyclists.

    A car may stop anywhere, and walkers use every edge both ways.
    """
    count = len(ids)
    graph, order = build_graph(count, tail, head, time, np.rint(metres).astype(np.int64))
    connected = main_component(graph, np.ones(count, bool))
    ends, unnamed = graph.head, np.zeros(len(order), np.int32)
    first = np.arange(len(order) + 1)
    both_ways = np.concatenate([tail, head]), np.concatenate([head, tail]), np.tile(metres, 2)
    walking = paced_graph(count, *both_ways, WALK_KMH)[0]
    cycling = paced_graph(0, tail[:0], head[:0], metres[:0], CYCLE_KMH)[0]
    is_open, none, every = (
        np.zeros(len(order), np.int8),
        connected[:0],
        np.arange(count, dtype=np.int32),
    )
    return Roads(
        graph,
        Nodes(ids, lat, lon, connected, connected),
        Segments(first, ids[graph.tail], ids[ends], metres[order], lat[ends], lon[ends]),
        Labels(unnamed, unnamed, np.array([""])),
        plain_ways(walking, lat, lon, every),
        plain_ways(cycling, lat[:0], lon[:0], np.full(count, -1, np.int32)),
        Survey(graph.travel_time, np.zeros(len(order), bool)),
        Rules(is_open, is_open, graph.travel_time),
        Kerbs(none, none, connected, none, every),
        Hazards(np.zeros((0, 2, 2)), np.zeros((0, 2))),
    )
