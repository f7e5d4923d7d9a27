"""From a place to the nearest of some nodes."""

from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from routing.graph.geometry import Place, in_space, point_of
from routing.graph.kernel import Flags, Floats, Ints


class Snapper:
    def __init__(self, lat: Floats, lon: Floats, allowed: Flags) -> None:
        self._nodes, self._lat, self._lon = np.flatnonzero(allowed), lat, lon

    @cached_property
    def _tree(self) -> cKDTree:
        points = in_space(self._lat[self._nodes], self._lon[self._nodes])
        return cKDTree(points, balanced_tree=False)

    def nearest(self, place: Place) -> tuple[int, float]:
        """The nearest node, and the metres to it."""
        metres, index = self._tree.query(point_of(place))
        return int(self._nodes[index]), float(metres)

    def nearest_to_each(self, places: list[Place]) -> tuple[Ints, Floats]:
        metres, index = self._tree.query(in_space(*np.array(places).reshape(-1, 2).T))
        return self._nodes[index], metres

    def nearest_among(self, place: Place, allowed: Flags, metres: float) -> tuple[int, float]:
        """Like `nearest`, but infinitely far if none is within the distance."""
        near = np.array(self._tree.query_ball_point(point := point_of(place), metres), np.int64)
        if not len(near := near[allowed[self._nodes[near]]]):
            return -1, np.inf
        apart = np.linalg.norm(self._tree.data[near] - point, axis=1)
        return int(self._nodes[near[apart.argmin()]]), float(apart.min())
