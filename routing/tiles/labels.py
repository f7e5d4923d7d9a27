"""The names that stand at a point: of towns, stations, parks and places, and house numbers."""

from collections.abc import Iterator

import numpy as np
import shapely

from routing.graph.kernel import Floats, Ints
from routing.places.contents import Contents
from routing.places.directory import Kind
from routing.places.scenery import PARK, WATER
from routing.tiles.frame import EXTENT, Feature, Frame, feature, projected

# Tiles are made up to this zoom, and hold what the nearer ones show too.
LAST_ZOOM = 16
# The zoom from which each kind is shown.
_TOWNS = {"city": 4, "town": 8, "village": 11, "hamlet": 12}
_DISTRICTS = {"borough": 10, "suburb": 11, "quarter": 12, "neighbourhood": 12}
_STATION, _WELL_KNOWN, _PLACE, _HOUSE = 13, 15, 17, 17
_AREA_NAMED_FROM_PIXELS = 45


class LabelLayer:
    def __init__(self, contents: Contents) -> None:
        self._directory = contents.directory
        self._labels = sorted(_labels(contents))
        lat, lon = np.array([label[3:] for label in self._labels]).reshape(-1, 2).T
        self._zooms = np.array([min(zoom, LAST_ZOOM) for zoom, *_ in self._labels])
        self._points = projected(lat, lon)
        self._houses = projected(self._directory.houses["lat"], self._directory.houses["lon"])

    def features(self, frame: Frame) -> list[Feature]:
        """Where two collide, the earlier is shown."""
        own = _inside(frame, self._points)
        own = own[self._zooms[own] <= frame.zoom]
        labels, points = [self._labels[at][:3] for at in own], self._points[own]
        if frame.zoom >= LAST_ZOOM:
            houses, numbers = _inside(frame, self._houses), self._directory.numbers
            labels += [
                (_HOUSE, "number", numbers[n]) for n in self._directory.houses["number"][houses]
            ]
            points = np.concatenate([points, self._houses[houses]])
        return [
            feature(point, zoom=zoom, kind=kind, name=name)
            for (zoom, kind, name), point in zip(
                labels, shapely.points(frame.within(points)), strict=True
            )
        ]


def _inside(frame: Frame, points: Floats) -> Ints:
    within = frame.within(points)
    return np.flatnonzero(((within >= 0) & (within < EXTENT)).all(axis=1))


def _labels(contents: Contents) -> Iterator[tuple[int, str, str, float, float]]:
    """The zoom, kind, name, latitude and longitude of each."""
    areas = set()
    for shape, kind, name in zip(*contents.scenery, strict=True):
        if name and kind in _TOWNS:
            yield _TOWNS[kind], "town", name, shape.y, shape.x
        elif name and kind in _DISTRICTS:
            yield _DISTRICTS[kind], "district", name, shape.y, shape.x
        elif name and kind in (WATER, PARK) and shape.area:
            areas.add(name)
            point = shape.point_on_surface()
            width = np.sqrt(shape.area / np.cos(np.radians(point.y))) / 360
            zoom = round(np.log2(_AREA_NAMED_FROM_PIXELS / (512 * width)))
            yield min(zoom, _PLACE), kind, name, point.y, point.x
    for entry in contents.directory.entries:
        if entry.kind == Kind.STATION:
            yield _STATION, "station", entry.name, *entry.place
        elif entry.kind == Kind.PLACE and entry.name not in areas:
            yield _WELL_KNOWN if entry.is_well_known else _PLACE, "place", entry.name, *entry.place
