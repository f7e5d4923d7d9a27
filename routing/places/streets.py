"""The courses of the named streets: which are at a point, and where two of them meet."""

from math import cos, radians
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from routing.graph.geometry import EARTH_RADIUS_M, Place
from routing.graph.kernel import Ints

Shapes = NDArray[Any]  # Of shapely's geometries, in degrees east and north.

# Two streets may end on a small roundabout, or on the two sides of a square.
_ALMOST_MEET_M = 40


class Courses(NamedTuple):
    lines: Shapes
    street: Ints  # For each line, a position in the directory's entries.


class Plane:
    """Metres east and north, which is true enough within one area."""

    def __init__(self, lat: float) -> None:
        self.scale = radians(1) * EARTH_RADIUS_M * np.array([cos(radians(lat)), 1])

    def flat(self, shapes: Any) -> Any:
        return shapely.transform(shapes, lambda degrees: degrees * self.scale)

    def place(self, metres: Any) -> Place:
        lon, lat = np.round(metres / self.scale, 7).tolist()
        return Place(lat, lon)


class Streets:
    def __init__(self, courses: Courses) -> None:
        self._street = courses.street
        some = shapely.get_coordinates(courses.lines[:100])
        self._plane = Plane(float(np.median(some[:, 1])) if len(some) else 0)
        self._lines = self._plane.flat(courses.lines)
        self._tree = shapely.STRtree(self._lines)

    def around(self, place: Place, metres: float) -> dict[int, float]:
        """The metres to each street within a distance, the nearest first."""
        point = shapely.points(self._plane.scale * (place.lon, place.lat))
        lines = self._tree.query(point, "dwithin", metres)
        off = shapely.distance(self._lines[lines], point).tolist()
        streets: dict[int, float] = {}
        for distance, street in sorted(zip(off, self._street[lines].tolist(), strict=True)):
            streets.setdefault(street, distance)
        return streets

    def corners(self, first: int, second: int) -> tuple[list[Place], bool]:
        """Where two streets meet, and whether they have a node in common there.

        Otherwise they only come near, and one may be a bridge over the other.
        """
        own, other = (self._lines[self._street == each] for each in (first, second))
        nodes = (shapely.get_coordinates(each) @ [1, 1j] for each in (own, other))
        if len(shared := np.intersect1d(*nodes)):
            return [self._plane.place([node.real, node.imag]) for node in shared], True
        if not len(own) or not len(other):
            return [], False
        gap = shapely.shortest_line(shapely.multilinestrings(own), shapely.multilinestrings(other))
        return [self._plane.place(gap.coords[0])] if gap.length < _ALMOST_MEET_M else [], False
