"""Join the ways and houses of one name into streets. Two villages each keep their High Street."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from routing.graph.geometry import in_space
from routing.graph.kernel import Floats, Ints
from routing.places.streets import Shapes
from routing.places.words import Words, words_of
from routing.readers.places.addresses import Address
from routing.readers.places.features import Feature, Point
from routing.readers.places.tags import aliases_of, name_of

# Pieces are one street if they lie in neighbouring cells of this size.
_CELL_M = 300
_CELL_DEGREES = _CELL_M / 111_000


class Street(NamedTuple):
    name: str
    aliases: tuple[str, ...]
    middle: Point
    lines: Shapes
    addresses: list[Address]


def join_streets(ways: list[Feature], addresses: list[Address]) -> Iterator[Street]:
    by_name: dict[Words, tuple[list[Feature], list[Address]]] = defaultdict(lambda: ([], []))
    for way in ways:
        by_name[words_of(name_of(way.tags))][0].append(way)
    for address in addresses:
        by_name[words_of(address.street)][1].append(address)
    by_name.pop((), None)
    for own_ways, own_addresses in by_name.values():
        shapes = [way.shape for way in own_ways]
        shapes += [*shapely.points(np.reshape([each.point for each in own_addresses], (-1, 2)))]
        groups = _groups(shapes)
        for group in np.unique(groups):
            of_ways, of_addresses = np.split(groups == group, [len(own_ways)])
            yield _street(
                [own_ways[at] for at in np.flatnonzero(of_ways)],
                [own_addresses[at] for at in np.flatnonzero(of_addresses)],
            )


def _groups(shapes: list[object]) -> Ints:
    if len(shapes) == 1:
        return np.zeros(1, int)
    points, owner = shapely.get_coordinates(
        shapely.segmentize(shapes, _CELL_DEGREES), return_index=True
    )
    cells, cell = np.unique(in_space(*points.T[::-1]) // _CELL_M, axis=0, return_inverse=True)
    neighbours = cKDTree(cells).query_pairs(1, p=np.inf, output_type="ndarray")
    # In one graph, each shape is tied to its cells, and each cell to its neighbours.
    ties = np.concatenate([np.stack([owner, cell + len(shapes)], 1), neighbours + len(shapes)])
    graph = coo_array((np.ones(len(ties)), ties.T), (len(shapes) + len(cells),) * 2)
    groups: Ints = connected_components(graph, directed=False)[1][: len(shapes)]
    return groups


def _street(ways: list[Feature], addresses: list[Address]) -> Street:
    if not ways:
        middle = _most_central(np.array([each.point for each in addresses]))
        return Street(addresses[0].street, (), middle, np.empty(0, object), addresses)
    course = shapely.line_merge(shapely.multilinestrings([way.shape for way in ways]))
    lines = shapely.get_parts(course) if not course.is_empty else np.array([ways[0].shape])
    # Halfway along a piece, because a node may be a corner, and so on another street too.
    points, line = shapely.get_coordinates(lines, return_index=True)
    halfway = ((points[1:] + points[:-1]) / 2)[line[1:] == line[:-1]]
    aliases = tuple(dict.fromkeys(alias for way in ways for alias in aliases_of(way.tags)))
    return Street(name_of(ways[0].tags), aliases, _most_central(halfway), lines, addresses)


def _most_central(points: Floats) -> Point:
    lon, lat = points[np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()].tolist()
    return round(lon, 7), round(lat, 7)
