"""Roads with other speeds on some of their segments."""

from typing import NamedTuple

import numpy as np

from routing.graph.csr import main_component
from routing.graph.kernel import Flags, Floats, Ids, frozen
from routing.graph.roads import Roads
from routing.graph.units import HOUR, SECOND, UNREACHABLE


class Speeds(NamedTuple):
    """Directed segments by the source's node ids. 0 closes one, and a later row wins."""

    from_id: Ids
    to_id: Ids
    kmh: Floats


def speeds_by_segment(roads: Roads, speeds: Speeds) -> tuple[Floats, Flags]:
    """Each segment's new speed or NaN, and which of the rows name a segment at all."""
    segments = roads.segments
    # Ids as text fit any network, but are far slower to compare.
    numeric = segments.from_id.dtype.kind == speeds.from_id.dtype.kind == "i"
    ends = (speeds.from_id, speeds.to_id, segments.from_id, segments.to_id)
    row_from, row_to, own_from, own_to = (ids if numeric else ids.astype(str) for ids in ends)
    near = np.flatnonzero(np.isin(own_from, row_from))
    _, code = np.unique(
        np.concatenate([row_from, own_from[near], row_to, own_to[near]]), return_inverse=True
    )
    tails, heads = np.split(code, 2)
    pairs, pair = np.unique(tails * len(code) + heads, return_inverse=True)
    row_pair, own_pair = np.split(pair, [len(row_from)])

    last_row = np.full(len(pairs), -1)
    np.maximum.at(last_row, row_pair, np.arange(len(row_pair)))
    kmh = np.full(len(own_from), np.nan)
    kmh[near] = np.append(speeds.kmh, np.nan)[last_row[own_pair]]
    return kmh, np.isin(row_pair, own_pair)


def with_speeds(roads: Roads, speeds: Speeds) -> Roads:
    """The same nodes and edges. Nodes that closures cut off are no longer used."""
    graph, segments = roads.graph, roads.segments
    kmh, _ = speeds_by_segment(roads, speeds)
    edge = np.repeat(np.arange(len(graph.head)), np.diff(segments.first))
    share = segments.metres / np.maximum(np.bincount(edge, segments.metres), 1e-9)[edge]
    with np.errstate(divide="ignore", invalid="ignore"):
        timed = segments.metres / kmh * 3.6 * SECOND
    summed = np.bincount(edge, np.where(kmh > 0, timed, graph.travel_time[edge] * share))

    time = graph.travel_time.copy()
    changed = np.unique(edge[kmh > 0])
    time[changed] = np.clip(np.rint(summed[changed]), 1, 24 * HOUR)
    time[edge[kmh == 0]] = UNREACHABLE
    graph = graph._replace(travel_time=frozen(time))
    connected = main_component(graph, roads.nodes.can_stop)
    nodes = roads.nodes._replace(is_connected=connected, can_stop=roads.nodes.can_stop & connected)
    return roads._replace(graph=graph, nodes=nodes)
