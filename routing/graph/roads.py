"""What a reader makes of a map: the graphs, and where their nodes and edges lie."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routing.graph.csr import Graph, build_graph, main_component
from routing.graph.kernel import Flags, Floats, Ids, Ints
from routing.graph.units import SECOND

WALK_KMH, CYCLE_KMH = 4.5, 15.0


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


class Ways(NamedTuple):
    """The graph of walkers, timed at WALK_KMH, or that of cyclists, timed at CYCLE_KMH."""

    graph: Graph
    lat: Floats
    lon: Floats
    at_road_node: Ints  # For each node of the roads, the node here at the same spot, or -1.


class Labels(NamedTuple):
    """For each edge, its street's name and its kind of road, as positions in `text`."""

    street: Ints
    kind: Ints
    text: NDArray[np.str_]


class Survey(NamedTuple):
    """What the map says of each edge, whatever speeds the graph has been given since."""

    limit_time: Ints  # At the speed limit, or as an edge list gives it.
    has_signal: Flags


class Roads(NamedTuple):
    graph: Graph
    nodes: Nodes
    segments: Segments
    labels: Labels
    walkways: Ways
    cycleways: Ways
    survey: Survey


def paced_graph(node_count: int, tail: Ints, head: Ints, metres: Floats, kmh: float) -> Graph:
    time, whole = (np.rint(each).astype(np.int64) for each in (metres * 3.6 * SECOND / kmh, metres))
    return build_graph(node_count, tail, head, time, whole)[0]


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
    walking = paced_graph(count, *both_ways, WALK_KMH)
    cycling = paced_graph(0, tail[:0], head[:0], metres[:0], CYCLE_KMH)
    return Roads(
        graph,
        Nodes(ids, lat, lon, connected, connected),
        Segments(first, ids[graph.tail], ids[ends], metres[order], lat[ends], lon[ends]),
        Labels(unnamed, unnamed, np.array([""])),
        Ways(walking, lat, lon, np.arange(count, dtype=np.int32)),
        Ways(cycling, lat[:0], lon[:0], np.full(count, -1, np.int32)),
        Survey(graph.travel_time, np.zeros(len(order), bool)),
    )
