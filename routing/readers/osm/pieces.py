"""Ways as short straight pieces, and pieces joined into the links between a graph's nodes."""

from typing import NamedTuple

import numpy as np

from routing.graph.csr import offsets, ranges
from routing.graph.geometry import metres_between
from routing.graph.kernel import Flags, Floats, Ints
from routing.readers.osm.scan import Scan
from routing.readers.report import Report

# Nodes are about this far apart along a road, and never twice as far.
SPACING_M = 100.0
# A longer segment leads to a misplaced node, such as one at 0, 0.
_LONGEST_ROAD_M, _LONGEST_FERRY_M = 50_000, 500_000


class Points(NamedTuple):
    id: Ints  # The OSM id. A point added to a long segment has a negative one.
    lat: Floats
    lon: Floats


class Pieces(NamedTuple):
    """In the order of their ways. `start` and `end` are points."""

    start: Ints
    end: Ints
    way: Ints
    metres: Floats
    from_id: Ints  # The OSM segment that holds the piece.
    to_id: Ints

    def only(self, kept: Flags | Ints) -> "Pieces":
        return Pieces._make(column[kept] for column in self)


class Links(NamedTuple):
    """Runs of pieces, in the direction of their way. `start` and `end` are points."""

    first_piece: Ints
    piece_count: Ints
    start: Ints
    end: Ints
    way: Ints
    metres: Floats


def pieces_of(scan: Scan, report: Report) -> tuple[Points, Pieces]:
    """It takes the ways' nodes out of the scan, because they are much of its size."""
    return _shorten(*_segments_of(scan, report))


def _segments_of(scan: Scan, report: Report) -> tuple[Points, Pieces]:
    node_ids, lat, lon = np.array(scan.node_ids), np.array(scan.lat), np.array(scan.lon)
    del scan.node_ids[:], scan.lat[:], scan.lon[:]
    way = np.repeat(np.arange(len(scan.sizes), dtype=np.int32), scan.sizes)
    known = ~np.isnan(lat)
    report.note("Ways cut where the file lacks their nodes", count=len(np.unique(way[~known])))
    at = np.flatnonzero(
        (way[:-1] == way[1:]) & known[:-1] & known[1:] & (node_ids[:-1] != node_ids[1:])
    )
    ids, first_seen, point = np.unique(node_ids, return_index=True, return_inverse=True)
    point = point.astype(np.int32)
    metres = metres_between(lat[at], lon[at], lat[at + 1], lon[at + 1])
    segments = Pieces(point[at], point[at + 1], way[at], metres, node_ids[at], node_ids[at + 1])
    points = Points(ids, lat[first_seen], lon[first_seen])
    return points, _credible(scan, segments, report)


def _credible(scan: Scan, segments: Pieces, report: Report) -> Pieces:
    is_ferry = np.array([use.kind == "ferry" for use in scan.uses], bool)[segments.way]
    too_long = segments.metres > np.where(is_ferry, _LONGEST_FERRY_M, _LONGEST_ROAD_M)
    for way, metres in zip(segments.way[too_long], segments.metres[too_long], strict=True):
        remark = "Segments skipped, because they are so long that a node must be misplaced"
        report.note(remark, f"{metres / 1000:,.0f} km in way {scan.way_ids[way]}")
    return segments.only(~too_long)


def _shorten(points: Points, segments: Pieces) -> tuple[Points, Pieces]:
    """Divide each segment that is longer than the spacing."""
    parts = _parts(segments.metres)
    return _divided(
        points, segments, parts, ranges(np.zeros_like(parts), parts) / parts.repeat(parts)
    )


def halved(
    points: Points, pieces: Pieces, own: Ints, links: Links, chosen: Flags
) -> tuple[Points, Pieces]:
    """Add a point in the middle of some links, which were made of the pieces at `own`."""
    ends = np.cumsum(metres := pieces.metres[own])
    middle = (ends - metres)[links.first_piece[chosen]] + links.metres[chosen] / 2
    at = np.searchsorted(ends, middle)
    parts = np.ones(len(pieces.way), np.int64)
    parts[own[at]] = 2
    begins = np.zeros(parts.sum())
    begins[offsets(parts)[own[at]] + 1] = np.clip(1 - (ends[at] - middle) / metres[at], 0.1, 0.9)
    return _divided(points, pieces, parts, begins)


def _divided(points: Points, whole: Pieces, parts: Ints, begins: Floats) -> tuple[Points, Pieces]:
    """`begins` has the share of its whole at which each part begins."""
    pieces = Pieces._make(np.repeat(column, parts) for column in whole)
    inner = np.flatnonzero(begins > 0)
    share, start, end = begins[inner], pieces.start[inner], pieces.end[inner]
    eastward = (points.lon[end] - points.lon[start] + 180) % 360 - 180
    added = Points(
        points.id.min(initial=0) - 1 - np.arange(len(inner)),
        points.lat[start] + share * (points.lat[end] - points.lat[start]),
        (points.lon[start] + share * eastward + 180) % 360 - 180,
    )
    pieces.start[inner] = pieces.end[inner - 1] = len(points.id) + np.arange(len(inner))
    ends = np.ones(len(begins))
    ends[inner - 1] = share
    return _joined(points, added), pieces._replace(metres=pieces.metres * (ends - begins))


def arms_of(pieces: Pieces, point_count: int) -> Ints:
    """By point, how many pieces meet there."""
    return np.bincount(np.concatenate([pieces.start, pieces.end]), minlength=point_count)


def pieces_along(links: Links, link: Ints, is_reversed: Flags) -> tuple[Ints, Ints, Flags]:
    """For some links, each in a direction: where its pieces begin, those, and their direction."""
    count, first = links.piece_count[link], links.first_piece[link]
    piece, backward = ranges(first, count), np.repeat(is_reversed, count)
    piece = np.where(backward, np.repeat(2 * first + count - 1, count) - piece, piece)
    return offsets(count), piece, backward


def numbered(tail: Ints, head: Ints) -> tuple[Ints, Ints, Ints]:
    """The points in use, and both ends as positions among them."""
    point, node = np.unique(np.concatenate([tail, head]), return_inverse=True)
    return point, node[: len(tail)], node[len(tail) :]


def cut_at(barriers: list[int], points: Points, pieces: Pieces) -> tuple[Points, Pieces]:
    """Each piece that touches a barrier ends at a point of its own there."""
    ends = np.concatenate([pieces.start, pieces.end])
    blocked = np.flatnonzero(np.isin(points.id[ends], barriers))
    copies = Points._make(column[ends[blocked]] for column in points)
    ends[blocked] = len(points.id) + np.arange(len(blocked))
    start, end = np.split(ends, 2)
    return _joined(points, copies), pieces._replace(start=start, end=end)


def links_of(pieces: Pieces, is_node: Flags) -> Links:
    """Join pieces between junctions, the points marked as nodes, and as often as spacing asks."""
    begins = (is_node | (arms_of(pieces, len(is_node)) != 2))[pieces.start]
    begins[1:] |= (pieces.way[1:] != pieces.way[:-1]) | (pieces.start[1:] != pieces.end[:-1])
    begins[:1] = True

    first, run = np.flatnonzero(begins), np.cumsum(begins) - 1
    length = np.maximum(np.add.reduceat(pieces.metres, first), 1e-6)[run]
    middle = np.cumsum(pieces.metres) - pieces.metres / 2
    along = middle - (middle - pieces.metres / 2)[first][run]
    parts = _parts(length)
    stretch = np.clip(np.floor(along / length * parts), 0, parts - 1)
    begins[1:] |= stretch[1:] != stretch[:-1]

    first = np.flatnonzero(begins)
    count = np.diff(first, append=len(begins))
    metres = np.add.reduceat(pieces.metres, first)
    last = offsets(count)[1:] - 1
    return Links(first, count, pieces.start[first], pieces.end[last], pieces.way[first], metres)


def _joined(points: Points, more: Points) -> Points:
    return Points._make(np.concatenate(columns) for columns in zip(points, more, strict=True))


def _parts(metres: Floats) -> Ints:
    """How many stretches a length needs. A metre too much does not call for another."""
    parts: Ints = np.maximum(1, np.ceil((metres - 1) / SPACING_M)).astype(np.int64)
    return parts
