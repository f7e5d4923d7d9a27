"""Roads for cars, walkers and cyclists, from an OSM file."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from routing.errors import InputError
from routing.graph.csr import build_graph, main_component, offsets, ranges
from routing.graph.kernel import Flags, Ints
from routing.graph.roads import (
    CYCLE_KMH,
    WALK_KMH,
    Labels,
    Nodes,
    Roads,
    Segments,
    Survey,
    Ways,
    paced_graph,
)
from routing.graph.turns import forbid_turns
from routing.graph.units import SECOND, Progress
from routing.readers.osm.pieces import Links, Pieces, Points, cut_at, links_of, pieces_of
from routing.readers.osm.restrictions import Junctions
from routing.readers.osm.scan import Scan, scan_file
from routing.readers.report import Report


class _Edges(NamedTuple):
    """Links in the directions that a car may drive them. `tail` and `head` are points."""

    link: Ints
    is_reversed: Flags
    tail: Ints
    head: Ints
    travel_time: Ints


def read_osm(path: Path, report: Report, progress: Progress) -> Roads:
    scan = scan_file(path, report, progress)
    for_cars = np.array([bool(use.forward_kmh or use.backward_kmh) for use in scan.uses], bool)
    if not for_cars.any():
        raise InputError(f"{path.name} has no roads that are open to cars.")
    points, all_pieces = pieces_of(scan, report)
    points, pieces = cut_at(scan.car_barriers, points, all_pieces.only(for_cars[all_pieces.way]))
    if not len(pieces.way):
        raise InputError(f"{path.name} has roads, but not the nodes that say where they run.")
    report.note(
        "Barriers that stop cars", count=int(np.isin(scan.car_barriers, pieces.to_id).sum())
    )

    via_nodes = [found.via_node for found in scan.restrictions if found.via_node is not None]
    links = links_of(pieces, np.isin(points.id, via_nodes))
    edges = _edges_of(scan, links)
    way_ids = np.array(scan.way_ids)[links.way[edges.link]]
    junctions = Junctions(scan.restrictions, points.id[edges.tail], points.id[edges.head], way_ids)
    point, tail, head = _numbered(edges.tail, edges.head)
    split = forbid_turns(len(point), tail, head, junctions.forbidden_turns(report))
    point, link = point[split.original_node], edges.link[split.original_edge]
    time, metres = edges.travel_time[split.original_edge], np.rint(links.metres[link])
    graph, order = build_graph(len(point), split.tail, split.head, time, metres.astype(np.int64))
    link, is_reversed = link[order], edges.is_reversed[split.original_edge[order]]

    # A car that stopped at a restricted junction would forget which way it had come.
    stoppable = np.array([use.can_stop for use in scan.uses])[links.way]
    can_stop = np.isin(point, [links.start[stoppable], links.end[stoppable]])
    can_stop &= np.bincount(point)[point] == 1
    connected = main_component(graph, can_stop)
    walkable = np.array([(use.can_walk, use.can_walk) for use in scan.uses])
    rideable = np.array([use.can_cycle for use in scan.uses])
    segments, end_ids = _segments(points, pieces, links, link, is_reversed)
    has_signal = np.logical_or.reduceat(np.isin(end_ids, scan.signals), segments.first[:-1])
    return Roads(
        graph,
        Nodes(
            points.id[point], points.lat[point], points.lon[point], connected, can_stop & connected
        ),
        segments,
        _labels(scan, links.way[link]),
        _ways(scan, points, all_pieces, point, walkable, WALK_KMH),
        _ways(scan, points, all_pieces, point, rideable, CYCLE_KMH),
        Survey(graph.travel_time, has_signal),
    )


def _edges_of(scan: Scan, links: Links) -> _Edges:
    kmh = np.array([(use.forward_kmh, use.backward_kmh) for use in scan.uses])[links.way]
    link, direction = np.nonzero(kmh)
    way, metres = links.way[link], links.metres[link]
    crossing = np.array([use.crossing_s for use in scan.uses])[way]
    share_of_way = metres / np.maximum(np.bincount(links.way, links.metres)[way], 1e-6)
    seconds = np.where(crossing > 0, crossing * share_of_way, metres / kmh[link, direction] * 3.6)
    ends = np.stack([links.start, links.end], axis=1)
    time = np.maximum(1, np.rint(seconds * SECOND)).astype(np.int64)
    return _Edges(link, direction == 1, ends[link, direction], ends[link, 1 - direction], time)


def _numbered(tail: Ints, head: Ints) -> tuple[Ints, Ints, Ints]:
    """The points in use, and both ends as positions among them."""
    point, node = np.unique(np.concatenate([tail, head]), return_inverse=True)
    return point, node[: len(tail)], node[len(tail) :]


def _segments(
    points: Points, pieces: Pieces, links: Links, link: Ints, is_reversed: Flags
) -> tuple[Segments, Ints]:
    """With the id of the point at which each ends."""
    count, first = links.piece_count[link], links.first_piece[link]
    piece, backward = ranges(first, count), np.repeat(is_reversed, count)
    piece = np.where(backward, np.repeat(2 * first + count - 1, count) - piece, piece)
    end = np.where(backward, pieces.start[piece], pieces.end[piece])
    segments = Segments(
        offsets(count),
        np.where(backward, pieces.to_id[piece], pieces.from_id[piece]),
        np.where(backward, pieces.from_id[piece], pieces.to_id[piece]),
        pieces.metres[piece],
        points.lat[end],
        points.lon[end],
    )
    return segments, points.id[end]


def _labels(scan: Scan, way: Ints) -> Labels:
    words = np.array([(use.street, use.kind) for use in scan.uses])
    text, position = np.unique(words, return_inverse=True)
    street, kind = position.reshape(-1, 2)[way].T.astype(np.int32)
    return Labels(street, kind, text)


def _ways(
    scan: Scan, points: Points, pieces: Pieces, road_point: Ints, is_open: Flags, kmh: float
) -> Ways:
    """`is_open` is by way and direction. Each node of the roads that is passed joins the graphs."""
    road_ids = points.id[road_point]
    points, pieces = cut_at(
        scan.foot_barriers, points, pieces.only(is_open.sum(axis=1)[pieces.way] > 0)
    )
    links = links_of(pieces, np.isin(points.id, road_ids))
    point, *both = _numbered(links.start, links.end)
    (link, direction), ends = np.nonzero(is_open[links.way]), np.stack(both, axis=1)
    tail, head = ends[link, direction], ends[link, 1 - direction]
    graph = paced_graph(len(point), tail, head, links.metres[link], kmh)
    # Road nodes at a bollard are copies of its point, so they are found by id. At a barrier that
    # stops walkers too, an id has several nodes and joins none.
    ids, node, count = np.unique(points.id[point], return_index=True, return_counts=True)
    node_with = dict(zip(ids[count == 1].tolist(), node[count == 1].tolist(), strict=True))
    joined = np.array([node_with.get(each, -1) for each in road_ids.tolist()], np.int32)
    return Ways(graph, points.lat[point], points.lon[point], joined)
