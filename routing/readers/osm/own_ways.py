"""The graphs of walkers and cyclists, and what walkers cannot cross."""

import numpy as np

from routing.graph.kernel import Floats, Ints
from routing.graph.roads import CYCLE_KMH, STEPS, WALK_KMH, Shapes, Ways, paced_graph, plain_ways
from routing.readers.osm.pieces import (
    Links,
    Pieces,
    Points,
    cut_at,
    links_of,
    numbered,
    pieces_along,
)
from routing.readers.osm.scan import Scan


def walkways_of(scan: Scan, points: Points, pieces: Pieces, road_ids: Ints) -> Ways:
    """Each node of the roads that is passed joins the two graphs."""
    by_way = np.array([-1 if use.hindrance is None else use.hindrance for use in scan.uses])
    points, pieces = cut_at(list(scan.foot_barriers), points, pieces.only(by_way[pieces.way] >= 0))
    links = links_of(pieces, np.isin(points.id, road_ids))
    point, start, end = numbered(links.start, links.end)
    passages = _passages(scan, points.id[point])
    tail, head = np.concatenate([start, passages[0]]), np.concatenate([end, passages[1]])
    metres = np.concatenate([links.metres, np.zeros(passages.shape[1])])
    both_ways = np.concatenate([tail, head]), np.concatenate([head, tail]), np.tile(metres, 2)
    graph, order = paced_graph(len(point), *both_ways, WALK_KMH)
    return Ways(
        graph,
        points.lat[point],
        points.lon[point],
        _joined(points.id[point], road_ids),
        _shapes(points, pieces, links, order),
        np.tile(np.concatenate([by_way[links.way], passages[2]]), 2)[order].astype(np.int8),
    )


def cycleways_of(scan: Scan, points: Points, pieces: Pieces, road_ids: Ints) -> Ways:
    is_open = np.array([use.can_cycle for use in scan.uses])
    barriers = [node for node, hindrance in scan.foot_barriers.items() if hindrance != STEPS]
    points, pieces = cut_at(barriers, points, pieces.only(np.any(is_open, axis=1)[pieces.way]))
    links = links_of(pieces, np.isin(points.id, road_ids))
    point, *both = numbered(links.start, links.end)
    (link, direction), ends = np.nonzero(is_open[links.way]), np.stack(both, axis=1)
    tail, head = ends[link, direction], ends[link, 1 - direction]
    graph = paced_graph(len(point), tail, head, links.metres[link], CYCLE_KMH)[0]
    joined = _joined(points.id[point], road_ids)
    return plain_ways(graph, points.lat[point], points.lon[point], joined)


def obstacles_of(scan: Scan, points: Points, pieces: Pieces) -> Floats:
    own = pieces.only(np.array([use.is_obstacle for use in scan.uses])[pieces.way])
    ends = np.stack([own.start, own.end], axis=1)
    return np.stack([points.lat[ends], points.lon[ends]], axis=2)


def _passages(scan: Scan, node_ids: Ints) -> Ints:
    """Rows of two sides of a barrier that some walkers pass, and its hindrance."""
    passable = {node: each for node, each in scan.foot_barriers.items() if each is not None}
    first_side: dict[int, int] = {}
    found = []
    for side in np.flatnonzero(np.isin(node_ids, list(passable))).tolist():
        if (first := first_side.setdefault(node_ids[side], side)) != side:
            found.append((first, side, passable[node_ids[side]]))
    return np.array(found, np.int64).reshape(-1, 3).T


def _shapes(points: Points, pieces: Pieces, links: Links, order: Ints) -> Shapes:
    """Of each link in its own direction. The other edges have none."""
    is_link = order < len(links.way)
    first, piece, _ = pieces_along(links, order[is_link], np.zeros(is_link.sum(), bool))
    end = pieces.end[piece]
    return Shapes(first[np.append(0, np.cumsum(is_link))], points.lat[end], points.lon[end])


def _joined(node_ids: Ints, road_ids: Ints) -> Ints:
    """Road nodes at a bollard are copies of its point, so they are found by id.

    At a barrier that bears on walkers too, an id has several nodes and joins none.
    """
    ids, node, count = np.unique(node_ids, return_index=True, return_counts=True)
    if not len(ids):
        return np.full(len(road_ids), -1, np.int32)
    at = np.minimum(np.searchsorted(ids, road_ids), len(ids) - 1)
    return np.where((ids[at] == road_ids) & (count[at] == 1), node[at], -1).astype(np.int32)
