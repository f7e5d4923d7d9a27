"""Edges as lines on the ground, and the points of them that are nearest to a place."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import cKDTree

from routing.graph.csr import Graph, offsets, ranges
from routing.graph.geometry import EARTH_RADIUS_M, in_space
from routing.graph.kernel import Flags, Floats, Ints
from routing.graph.roads import Segments, Shapes

BESIDE_M = 20.0  # This near to a way, nothing lies between it and a place.
_STRETCH_M = 200.0  # No edge of an OSM network is as long.
_HANDICAP_M, _HANDICAP_FACTOR = 15.0, 3.0
_AROUND_OBSTACLES_M = (150.0, 1000.0)
_BEARINGS = 72  # An obstacle that hides the nearest road in one of them hides those behind it.
_AT_ONCE = 2000


class Feet(NamedTuple):
    """Each row is the point of one segment that is nearest to one place."""

    place: Ints
    edge: Ints
    segment: Ints
    metres_off: Floats
    share: Floats  # Of the edge, from its tail.
    heading: Floats  # Degrees clockwise from north.
    lat: Floats
    lon: Floats

    def only(self, kept: Flags | Ints) -> "Feet":
        return Feet._make(column[kept] for column in self)


class Lines:
    """Some edges of a graph. Places are rows of latitude and longitude.

    An edge that is `second_best` wins only if it is clearly the nearer, by at least `margin_m`.
    """

    def __init__(
        self,
        graph: Graph,
        nodes: tuple[Floats, Floats],
        shapes: Shapes | Segments,
        usable: Flags,
        second_best: Flags | None = None,
        obstacles: Floats | None = None,
        margin_m: float = 0.0,
    ) -> None:
        self.tail, self._nodes, self._shapes = graph.tail, nodes, shapes
        self._second_best, self._obstacles, self._margin_m = second_best, obstacles, margin_m
        edges, points = np.flatnonzero(usable & (np.diff(shapes.first) > 0)), in_space(*nodes)
        start = points[self.tail[edges]]
        chord = points[graph.head[edges]] - start
        length = np.linalg.norm(chord, axis=1)
        parts = np.maximum(1, np.ceil(length / _STRETCH_M)).astype(np.int64)
        row, part = np.repeat(np.arange(len(edges)), parts), ranges(np.zeros_like(parts), parts)
        middles = start[row] + chord[row] * ((part + 0.5) / parts[row])[:, None]
        self._tree, self._edge = cKDTree(middles, balanced_tree=False), edges[row].astype(np.int32)
        # No point of a stretch is further than this from its middle.
        extent = np.minimum(np.maximum(length, graph.metres[edges]) / parts, _STRETCH_M) / 2 + 1
        self._extent = extent[row].astype(np.float32)

    def __bool__(self) -> bool:
        return bool(len(self._edge))

    def near(self, places: Floats, beyond: float) -> Feet:
        """By place, the nearest segment, and at least those up to `beyond` metres further off."""
        points = in_space(*places.T)
        within = self._tree.query(points)[0] + beyond
        found = self._tree.query_ball_point(points, within + _STRETCH_M / 2 + 1, return_sorted=True)
        place = np.repeat(np.arange(len(places)), [len(each) for each in found])
        stretch = np.fromiter(chain.from_iterable(found), np.int64, len(place))
        apart = np.linalg.norm(self._tree.data[stretch] - points[place], axis=1)
        is_near = apart - self._extent[stretch] <= within[place]
        return self._feet(places, place[is_near], self._edge[stretch[is_near]])

    def straight_to(self, places: Floats) -> Feet:
        """A row for each place, whatever lies between the two."""
        starts = range(0, max(1, len(places)), _AT_ONCE)
        feet = _joined(
            self._best(self.near(places[at : at + _AT_ONCE], _HANDICAP_M)) for at in starts
        )
        return feet._replace(place=np.arange(len(places)))

    def nearest(self, places: Floats) -> Feet:
        """The same with no obstacle between them, if that can be helped."""
        feet = self.straight_to(places)
        for at in np.flatnonzero(self._is_cut_off(places, feet)):
            if around := self._around_obstacles(places[at : at + 1]):
                for column, value in zip(feet, around, strict=True):
                    column[at] = value[0]
        return feet._replace(place=np.arange(len(places)))

    def _best(self, feet: Feet, groups: Ints | None = None) -> Feet:
        """One of each group, or else for each place."""
        groups = feet.place if groups is None else groups
        misfit = feet.metres_off.copy()
        if self._second_best is not None:
            handicap = np.clip(_HANDICAP_FACTOR * misfit, self._margin_m, _HANDICAP_M)
            misfit += self._second_best[feet.edge] * handicap
        order = np.lexsort((misfit, groups))
        return feet.only(order[np.flatnonzero(np.diff(groups[order], prepend=-1))])

    def _around_obstacles(self, place: Floats) -> Feet | None:
        for beyond in _AROUND_OBSTACLES_M:
            feet = self.near(place, beyond)
            feet = feet.only(feet.metres_off <= feet.metres_off.min() + beyond)
            turns = np.angle(_on_plane(place, feet.lat, feet.lon)) / (2 * np.pi) % 1
            feet = self._best(feet, (turns * _BEARINGS).astype(np.int64))
            if (is_free := ~self._is_cut_off(place[feet.place], feet)).any():
                return self._best(feet.only(is_free))
        return None

    def _is_cut_off(self, places: Floats, feet: Feet) -> Flags:
        is_cut_off = np.zeros(len(places), bool)
        is_away = (feet.metres_off > BESIDE_M) & (feet.metres_off < 2 * _AROUND_OBSTACLES_M[-1])
        if is_away.any() and self._obstacles is not None and len(self._obstacles):
            start, end = places[is_away], np.stack([feet.lat, feet.lon], axis=1)[is_away]
            # Not quite to its ends, because a road may run along a bank or end on a motorway.
            ways = np.stack([start + share * (end - start) for share in (0.02, 0.98)], axis=1)
            crossing = self._obstacle_tree.query(shapely.linestrings(ways), "intersects")[0]
            is_cut_off[np.flatnonzero(is_away)[crossing]] = True
        return is_cut_off

    @cached_property
    def _obstacle_tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self._obstacles))

    def _feet(self, places: Floats, place: Ints, edges: Ints) -> Feet:
        """Points on a plane around each place are complex: metres north, and metres east."""
        shapes, (lat, lon), tails = self._shapes, self._nodes, self.tail[edges]
        count = shapes.first[edges + 1] - shapes.first[edges]
        segment, bounds = ranges(shapes.first[edges], count), offsets(count)
        centre = places[np.repeat(place, count)]
        end = _on_plane(centre, shapes.end_lat[segment], shapes.end_lon[segment])
        start = np.roll(end, 1)
        start[bounds[:-1]] = _on_plane(places[place], lat[tails], lon[tails])
        course = end - start
        length = np.maximum(abs(course), 1e-6)
        along = np.clip(-(start * course.conj()).real / length**2, 0, 1)
        foot, driven = start + along * course, np.append(0, np.cumsum(length))
        done = driven[:-1] + along * length - np.repeat(driven[bounds[:-1]], count)
        degrees = foot / np.radians(EARTH_RADIUS_M)
        return Feet(
            np.repeat(place, count),
            np.repeat(edges, count),
            segment,
            abs(foot),
            done / np.repeat(np.diff(driven[bounds]), count),
            np.angle(course, deg=True) % 360,
            centre[:, 0] + degrees.real,
            (centre[:, 1] + degrees.imag / np.cos(np.radians(centre[:, 0])) + 180) % 360 - 180,
        )


def _on_plane(centre: Floats, lat: Floats, lon: Floats) -> Floats:
    east = ((lon - centre[:, 1] + 180) % 360 - 180) * np.cos(np.radians(centre[:, 0]))
    metres: Floats = (lat - centre[:, 0] + 1j * east) * np.radians(EARTH_RADIUS_M)
    return metres


def _joined(parts: Iterable[Feet]) -> Feet:
    return Feet._make(map(np.concatenate, zip(*parts, strict=True)))
