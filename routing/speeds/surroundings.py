"""What lies around each edge: junctions, and how built-up the place is."""

from typing import NamedTuple

import numpy as np

from routing.graph.geometry import EARTH_RADIUS_M
from routing.graph.kernel import Flags, Floats, Ints
from routing.graph.roads import Roads

_METRES_A_DEGREE = np.radians(EARTH_RADIUS_M)
_CELL_M = 400
_BLOCK_KM2 = (3 * _CELL_M / 1000) ** 2
# Driveways and car parks are mapped in some places and not in others, so they count for nothing.
_NO_STREETS = ("service", "track", "ferry")
# Kilometres of street in a square kilometre.
_COUNTRY, _CITY = 4.0, 18.0


class Grid(NamedTuple):
    """Places in metres north and east. The same place has the same figures on every map."""

    north: Floats
    east: Floats

    def cells(self, metres: float, north: int = 0, east: int = 0) -> Ints:
        """The number of each place's square, or of the one that is some squares further."""
        row, column = (np.floor(each / metres).astype(np.int64) for each in self)
        cells: Ints = ((row + north) << 24) + column + east
        return cells


class Surroundings(NamedTuple):
    built_up: Floats  # From 0 in open country to 1 in a city.
    ends_at_junction: Flags


def grid_of(lat: Floats, lon: Floats) -> Grid:
    # One scale for each whole degree of latitude, or the squares would be sheared.
    return Grid(lat * _METRES_A_DEGREE, lon * _METRES_A_DEGREE * np.cos(np.radians(np.rint(lat))))


def surroundings_of(roads: Roads) -> Surroundings:
    graph, labels = roads.graph, roads.labels
    is_street = ~np.isin(labels.text, _NO_STREETS)[labels.kind]
    # By id, because a restricted junction has several nodes.
    place = np.unique(roads.nodes.id, return_inverse=True)[1]
    ends = np.sort([place[graph.tail], place[graph.head]], axis=0)
    one_way_of_each = np.unique(ends[0] * len(place) + ends[1], return_index=True)[1]
    is_counted = is_street & np.isin(np.arange(len(is_street)), one_way_of_each)
    arms = np.bincount(ends[:, is_counted].ravel(), minlength=len(place))

    grid = grid_of(roads.nodes.lat[graph.head], roads.nodes.lon[graph.head])
    street_km = _a_km2(grid, is_counted * graph.metres / 1000)
    return Surroundings(
        np.clip((street_km - _COUNTRY) / (_CITY - _COUNTRY), 0, 1),
        arms[place[graph.head]] > 2,
    )


def _a_km2(grid: Grid, amounts: Floats) -> Floats:
    """The density in each place's square and the eight around it."""
    cells, first, cell = np.unique(grid.cells(_CELL_M), return_index=True, return_inverse=True)
    sums, total = np.bincount(cell, amounts), np.zeros(len(cells))
    one_in_each = Grid(grid.north[first], grid.east[first])
    for north, east in np.ndindex(3, 3):
        beside = one_in_each.cells(_CELL_M, north - 1, east - 1)
        at = np.minimum(np.searchsorted(cells, beside), len(cells) - 1)
        total += np.where(cells[at] == beside, sums[at], 0)
    return total[cell] / _BLOCK_KM2
