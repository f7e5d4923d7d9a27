"""Where a tile lies."""

from typing import Any, NamedTuple

import numpy as np

from routing.graph.kernel import Floats

EXTENT = 4096
_MARGIN = 64

Feature = dict[str, Any]


class Frame(NamedTuple):
    zoom: int
    x: int
    y: int

    @property
    def scale(self) -> int:
        """The tile's units around the world. Eight of them are a pixel."""
        return EXTENT << self.zoom

    @property
    def bounds(self) -> Floats:
        """The two corners, projected, with a margin for the width of lines."""
        reach: Floats = np.array([[-_MARGIN], [EXTENT + _MARGIN]]) / self.scale
        return self._corner + reach

    def within(self, points: Floats) -> Floats:
        """From projected points to the tile's units."""
        return (points - self._corner) * self.scale

    @property
    def _corner(self) -> Floats:
        return np.array([self.x / 2**self.zoom, self.y / 2**self.zoom])


def projected(lat: Floats, lon: Floats) -> Floats:
    """Web Mercator, from 0 to 1 eastward and southward."""
    north = np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85, dtype=float))))
    return np.stack([lon.astype(float) / 360 + 0.5, 0.5 - north / (2 * np.pi)], axis=1)


def feature(geometry: Any, **properties: object) -> Feature:
    return {"geometry": geometry, "properties": properties}
