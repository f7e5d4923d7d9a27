"""Places on the globe."""

from math import cos, radians, sin
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from routing.graph.kernel import Floats

EARTH_RADIUS_M = 6_371_008.8


class Place(NamedTuple):
    lat: float
    lon: float


def in_space(lat: ArrayLike, lon: ArrayLike) -> Floats:
    """Metres from the centre of the earth, along three axes."""
    north, east = np.radians(lat), np.radians(lon)
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    points: Floats = EARTH_RADIUS_M * np.stack(axes, axis=-1)
    return points


def point_of(place: Place) -> tuple[float, float, float]:
    """`in_space` for one place, at a tenth of the cost."""
    north, east = radians(place.lat), radians(place.lon)
    across = EARTH_RADIUS_M * cos(north)
    return across * cos(east), across * sin(east), EARTH_RADIUS_M * sin(north)


def metres_between(lat: ArrayLike, lon: ArrayLike, to_lat: ArrayLike, to_lon: ArrayLike) -> Floats:
    """The straight distance, which is within 0.01% of the distance over land up to 300 km."""
    metres: Floats = np.linalg.norm(in_space(lat, lon) - in_space(to_lat, to_lon), axis=-1)
    return metres
