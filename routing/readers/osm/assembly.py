"""Roads for cars, taxis, walkers and cyclists, from an OSM file."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from routing.errors import InputError
from routing.graph.csr import Graph, build_graph
from routing.graph.kernel import Flags, Ints
from routing.graph.roads import (
    BARRED,
    OPEN,
    Hazards,
    Kerbs,
    Labels,
    Nodes,
    Roads,
    Rules,
    Segments,
    Survey,
    open_to,
)
from routing.graph.turns import SplitGraph, forbid_turns
from routing.graph.units import SECOND, Progress
from routing.readers.osm.own_ways import cycleways_of, obstacles_of, walkways_of
from routing.readers.osm.pieces import (
    Links,
    Pieces,
    Points,
    arms_of,
    cut_at,
    halved,
    links_of,
    numbered,
    pieces_along,
    pieces_of,
)
from routing.readers.osm.restrictions import Junctions
from routing.readers.osm.scan import Scan, scan_file
from routing.readers.osm.u_turns import MAIN_ROADS, Streets, evasions
from routing.readers.report import Report

_SHORTEST_BLOCK_M = 20  # Less than this between two junctions is part of them.


class _Edges(NamedTuple):
    """Links in the directions that a car or a taxi may drive them."""

    link: Ints
    is_reversed: Flags
    tail: Ints
    head: Ints
    travel_time: Ints
    levels: Ints  # By edge and class.


def read_osm(path: Path, report: Report, progress: Progress) -> Roads:
    scan = scan_file(path, report, progress)
    is_driven = np.array([any(use.kmh) for use in scan.uses], bool)
    if not is_driven.any():
        raise InputError(f"{path.name} has no roads that are open to cars.")
    points, all_pieces = pieces_of(scan, report)
    if not is_driven[all_pieces.way].any():
        raise InputError(f"{path.name} has roads, but not the nodes that say where they run.")
    points, all_pieces, node_ids = _with_kerbs(scan, points, all_pieces, is_driven)
    graph, nodes, segments, labels, survey, rules, kerbs = _driven(
        scan, points, all_pieces, is_driven, node_ids, report
    )
    walkways = walkways_of(scan, points, all_pieces, nodes.id)
    cycleways = cycleways_of(scan, points, all_pieces, nodes.id)
    stepped_stops = np.reshape(scan.stepped_stops, (-1, 2))
    hazards = Hazards(obstacles_of(scan, points, all_pieces), stepped_stops)
    roads = Roads(
        graph, nodes, segments, labels, walkways, cycleways, survey, rules, kerbs, hazards
    )
    return open_to(roads, rules.own)


def _driven(
    scan: Scan, points: Points, all_pieces: Pieces, is_driven: Flags, node_ids: Ints, report: Report
) -> tuple[Graph, Nodes, Segments, Labels, Survey, Rules, Kerbs]:
    """The parts of the roads that are for cars and taxis."""
    shut = [node for node, levels in scan.car_barriers.items() if min(levels) == BARRED]
    points, pieces = cut_at(shut, points, all_pieces.only(is_driven[all_pieces.way]))
    report.note("Barriers that stop cars", count=int(np.isin(shut, pieces.to_id).sum()))

    links = links_of(pieces, np.isin(points.id, node_ids))
    point, edges = _edges_of(scan, points, links)
    split = _split(scan, points.id[point], links, edges, report)
    point, edge = point[split.original_node], split.original_edge
    metres = np.rint(links.metres[edges.link[edge]]).astype(np.int64)
    graph, order = build_graph(len(point), split.tail, split.head, edges.travel_time[edge], metres)
    edges = _Edges._make(column[edge[order]] for column in edges)
    cars, taxis = (
        np.where(split.barred[order] >> bit & 1, BARRED, edges.levels[:, bit]).astype(np.int8)
        for bit in range(2)
    )
    segments, end_ids = _segments(points, pieces, links, edges)
    has_signal = np.logical_or.reduceat(np.isin(end_ids, scan.signals), segments.first[:-1])
    kerbs = _kerbs(scan, points, pieces, links, edges, point, split.original_node)
    return (
        graph,
        Nodes(points.id[point], points.lat[point], points.lon[point], *[kerbs.may_stop] * 2),
        segments,
        _labels(scan, links.way[edges.link]),
        Survey(graph.travel_time, has_signal),
        Rules(cars, taxis, graph.travel_time),
        kerbs,
    )


def _via_nodes(scan: Scan) -> list[int]:
    return [found.via_node for found in scan.restrictions if found.via_node is not None]


def _is_one_way(scan: Scan) -> Flags:
    """By way, for any class."""
    is_barred = np.array([use.levels for use in scan.uses]) == BARRED
    is_one_way: Flags = (is_barred[:, :, 0] != is_barred[:, :, 1]).any(axis=1)
    return is_one_way


def _with_kerbs(
    scan: Scan, points: Points, pieces: Pieces, is_driven: Flags
) -> tuple[Points, Pieces, Ints]:
    """Give a block a node of its own where its corners cannot stand for it.

    A car that stops on a one-way street must drive all of it, and none stops at a restricted
    junction. Also returns the ids of the points that must be nodes.
    """
    own, marked = np.flatnonzero(is_driven[pieces.way]), [*_via_nodes(scan), *scan.car_barriers]
    links = links_of(pieces.only(own), np.isin(points.id, marked))
    is_via, ends = np.isin(points.id, _via_nodes(scan)), np.array([links.start, links.end])
    is_corner = is_via | (arms_of(pieces.only(own), len(points.id)) > 2)
    chosen = is_corner[ends].all(axis=0) & (_is_one_way(scan)[links.way] | is_via[ends].any(axis=0))
    chosen &= np.array([use.can_stop for use in scan.uses])[links.way]
    more, pieces = halved(points, pieces, own, links, chosen & (links.metres >= _SHORTEST_BLOCK_M))
    return more, pieces, np.append(np.array(marked, np.int64), more.id[len(points.id) :])


def _edges_of(scan: Scan, points: Points, links: Links) -> tuple[Ints, _Edges]:
    """With the point of each node."""
    kmh = np.array([use.kmh for use in scan.uses])[links.way]
    link, direction = np.nonzero(kmh)
    way, metres = links.way[link], links.metres[link]
    crossing = np.array([use.crossing_s for use in scan.uses])[way]
    share_of_way = metres / np.maximum(np.bincount(links.way, links.metres)[way], 1e-6)
    seconds = np.where(crossing > 0, crossing * share_of_way, metres / kmh[link, direction] * 3.6)
    ends = np.stack([links.start, links.end], axis=1)
    time = np.maximum(1, np.rint(seconds * SECOND)).astype(np.int64)
    point, tail, head = numbered(ends[link, direction], ends[link, 1 - direction])

    levels = np.array([use.levels for use in scan.uses], np.int8)[way, :, direction]
    head_ids = points.id[point[head]]
    gates = {node: each for node, each in scan.car_barriers.items() if min(each) < BARRED}
    for edge in np.flatnonzero(np.isin(head_ids, list(gates))):
        levels[edge] = np.maximum(levels[edge], gates[head_ids[edge]])
    return point, _Edges(link, direction == 1, tail, head, time, levels)


def _split(scan: Scan, node_ids: Ints, links: Links, edges: _Edges, report: Report) -> SplitGraph:
    way = links.way[edges.link]
    ends = node_ids[edges.tail], node_ids[edges.head]
    bans = Junctions(scan.restrictions, *ends, np.array(scan.way_ids)[way]).forbidden_turns(report)
    edge_of = np.full((len(links.way), 2), -1)
    edge_of[edges.link, edges.is_reversed.astype(int)] = np.arange(len(way))
    streets = Streets(
        edges.tail,
        edges.head,
        edges.travel_time,
        edge_of[edges.link, 1 - edges.is_reversed],
        np.array([use.kind.startswith(MAIN_ROADS) for use in scan.uses])[way],
        edges.levels[:, 0] == OPEN,
    )
    for turn, classes in evasions(streets, bans).items():
        bans[turn] = bans.get(turn, 0) | classes
    return forbid_turns(len(node_ids), edges.tail, edges.head, bans, everyone=0b11)


def _kerbs(
    scan: Scan,
    points: Points,
    pieces: Pieces,
    links: Links,
    edges: _Edges,
    point: Ints,
    original: Ints,
) -> Kerbs:
    stoppable = np.array([use.can_stop for use in scan.uses])[links.way]
    is_junction = (arms_of(pieces, len(points.id)) > 2)[point]
    # Which copy of a restricted junction a car reaches depends on the way that it comes.
    via_ways = [way for restriction in scan.restrictions for way in restriction.via_ways]
    is_via = np.isin(scan.way_ids, via_ways)[links.way]
    is_restricted = is_junction & np.isin(point, [links.start[is_via], links.end[is_via]])
    is_restricted |= np.isin(points.id[point], _via_nodes(scan))
    is_restricted &= np.bincount(original)[original] > 1
    return Kerbs(
        stoppable[edges.link],
        _is_one_way(scan)[links.way[edges.link]],
        np.isin(point, [links.start[stoppable], links.end[stoppable]]) & ~is_restricted,
        is_junction,
        original.astype(np.int32),
    )


def _segments(points: Points, pieces: Pieces, links: Links, edges: _Edges) -> tuple[Segments, Ints]:
    """With the id of the point at which each ends."""
    first, piece, backward = pieces_along(links, edges.link, edges.is_reversed)
    end = np.where(backward, pieces.start[piece], pieces.end[piece])
    segments = Segments(
        first,
        np.where(backward, pieces.to_id[piece], pieces.from_id[piece]),
        np.where(backward, pieces.from_id[piece], pieces.to_id[piece]),
        pieces.metres[piece],
        points.lat[end],
        points.lon[end],
    )
    return segments, points.id[end]


def _labels(scan: Scan, way: Ints) -> Labels:
    text = sorted({word for use in scan.uses for word in (use.street, use.kind)})
    position = {word: at for at, word in enumerate(text)}
    street = np.array([position[use.street] for use in scan.uses], np.int32)
    kind = np.array([position[use.kind] for use in scan.uses], np.int32)
    return Labels(street[way], kind[way], np.array(text))
