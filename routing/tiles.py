"""A network's roads as Mapbox vector tiles."""

from functools import lru_cache

import mapbox_vector_tile
import numpy as np
import shapely

from routing.graph.kernel import Floats, Ints
from routing.graph.roads import Roads

EXTENT = 4096
_MARGIN = 64
_MAJOR, _MIDDLE, _MINOR = "major", "middle", "minor"
_GRADES = {
    "motorway": _MAJOR,
    "trunk": _MAJOR,
    "primary": _MAJOR,
    "secondary": _MIDDLE,
    "tertiary": _MIDDLE,
}
_NAMES_FROM_ZOOM = 14
# A tile with more segments than this leaves out its smallest roads.
_MAX_SEGMENTS = 120_000


class Tiles:
    def __init__(self, roads: Roads) -> None:
        graph, nodes, segments, self._labels = roads[:4]
        end = _projected(segments.end_lat, segments.end_lon)
        start = np.roll(end, 1, axis=0)
        start[segments.first[:-1]] = _projected(nodes.lat[graph.tail], nodes.lon[graph.tail])
        # A road is drawn once for both of its directions.
        ends = np.sort(np.stack([start @ [1, 1j], end @ [1, 1j]], axis=1), axis=1)
        kept = np.unique(ends[:, 0] + 3.14159 * ends[:, 1], return_index=True)[1]
        self._ends = np.stack([start, end], axis=1)[kept]
        self._low, self._high = self._ends.min(axis=1), self._ends.max(axis=1)
        edge = np.repeat(np.arange(len(graph.head)), np.diff(segments.first))[kept]
        grades = [
            _GRADES.get(str(kind).removesuffix("_link"), _MINOR) for kind in self._labels.text
        ]
        self._grade, self._street = (
            np.array(grades)[self._labels.kind[edge]],
            self._labels.street[edge],
        )
        self.tile = lru_cache(maxsize=256)(self._tile)

    def _tile(self, zoom: int, x: int, y: int) -> bytes:
        corner, scale = np.array([x, y]) / 2**zoom, EXTENT * 2**zoom
        low, high = corner - _MARGIN / scale, corner + (EXTENT + _MARGIN) / scale
        own = np.flatnonzero(((self._high >= low) & (self._low <= high)).all(axis=1))
        if len(own) > _MAX_SEGMENTS and (self._grade[own] != _MINOR).any():
            own = own[self._grade[own] != _MINOR]
        ends, roads = np.rint((self._ends[own] - corner) * scale), []
        for grade in (_MINOR, _MIDDLE, _MAJOR):
            is_drawn = (self._grade[own] == grade) & (ends[:, 0] != ends[:, 1]).any(axis=1)
            if is_drawn.any():
                lines = shapely.line_merge(shapely.multilinestrings(ends[is_drawn]))
                roads.append(
                    {
                        "geometry": shapely.simplify(lines, 2, preserve_topology=False),
                        "properties": {"grade": grade},
                    }
                )
        names = self._names(own, ends) if zoom >= _NAMES_FROM_ZOOM else []
        layers = [{"name": "roads", "features": roads}, {"name": "names", "features": names}]
        return bytes(mapbox_vector_tile.encode(layers, default_options={"y_coord_down": True}))

    def _names(self, own: Ints, ends: Floats) -> list[dict[str, object]]:
        """Each street's name once, on its longest piece."""
        middle, course = ends.mean(axis=1), ends[:, 1] - ends[:, 0]
        inside = np.flatnonzero(((middle >= 0) & (middle < EXTENT)).all(axis=1))
        inside = inside[np.argsort(-np.hypot(*course[inside].T), kind="stable")]
        angle = (np.degrees(np.arctan2(course[:, 1], course[:, 0])) + 90) % 180 - 90
        return [
            {
                "geometry": shapely.Point(middle[at]),
                "properties": {"name": name, "angle": round(angle[at])},
            }
            for at in inside[np.unique(self._street[own[inside]], return_index=True)[1]]
            if (name := str(self._labels.text[self._street[own[at]]]))
        ]


def _projected(lat: Floats, lon: Floats) -> Floats:
    """Web Mercator, from 0 to 1 eastward and southward."""
    north = np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85, dtype=float))))
    return np.stack([lon.astype(float) / 360 + 0.5, 0.5 - north / (2 * np.pi)], axis=1)
