"""The water, parks and railways of a tile, and the names that run along its streets and rivers."""

from typing import Any
from zlib import crc32

import numpy as np
import shapely

from routing.places.contents import Contents
from routing.places.languages import DIRECTIONS, STREETS_AFTER_NUMBER
from routing.places.scenery import PARK, PATH, RAILWAY, RIVER, WATER
from routing.places.streets import Shapes
from routing.tiles.frame import Feature, Frame, feature, projected

_FROM_ZOOM = {WATER: 0, PARK: 9, RIVER: 9, RAILWAY: 9, PATH: 14}
# In a tile's units: what is smaller is not seen, and a shorter line has no room for a name.
_SMALLEST, _SHORTEST_NAMED = 24, 150
_NAMES_FROM_ZOOM, _MAX_NAMES = 12, 500


class _Shapes:
    def __init__(self, shapes: Shapes, texts: list[str]) -> None:
        self.texts = np.array(texts, object)
        self._shapes = shapely.transform(shapes, lambda points: projected(*points.T[::-1]))
        self._tree, self._lengths = shapely.STRtree(self._shapes), shapely.length(self._shapes)

    def cut(self, frame: Frame, shortest: int, tolerance: int) -> tuple[Shapes, Any]:
        """The parts that lie in a tile, each with its text, the longest shapes first."""
        own = self._tree.query(shapely.box(*frame.bounds.flat))
        own = own[self._lengths[own] * frame.scale >= shortest]
        own = own[np.argsort(-self._lengths[own], kind="stable")]
        inside = shapely.clip_by_rect(self._shapes[own], *frame.bounds.flat)
        simple = shapely.simplify(shapely.transform(inside, frame.within), tolerance)
        is_left = ~shapely.is_empty(simple)
        return simple[is_left], self.texts[own[is_left]]


class SceneryLayers:
    def __init__(self, contents: Contents) -> None:
        directory, courses, scenery = contents
        drawn = [at for at, kind in enumerate(scenery.kinds) if kind in _FROM_ZOOM]
        self._scenery = _Shapes(scenery.shapes[drawn], [scenery.kinds[at] for at in drawn])
        self._streets = _Shapes(
            courses.lines, [directory.entries[at].name for at in courses.street]
        )
        rivers = [
            at for at, kind in enumerate(scenery.kinds) if kind == RIVER and scenery.names[at]
        ]
        self._rivers = _Shapes(scenery.shapes[rivers], [scenery.names[at] for at in rivers])

    def scenery(self, frame: Frame) -> list[Feature]:
        parts = zip(*self._scenery.cut(frame, _SMALLEST, 2), strict=True)
        return [
            feature(shape, kind=kind) for shape, kind in parts if frame.zoom >= _FROM_ZOOM[kind]
        ]

    def names(self, frame: Frame) -> list[Feature]:
        if frame.zoom < _NAMES_FROM_ZOOM:
            return []
        features = []
        for kind, shapes in {RIVER: self._rivers, "street": self._streets}.items():
            # Smoothed, or every kink would keep a name off its street.
            lines, names = shapes.cut(frame, _SHORTEST_NAMED, 12)
            features += [
                feature(line, name=name, short=_short(name), kind=kind, key=crc32(name.encode()))
                for line, name in zip(lines[:_MAX_NAMES], names, strict=False)
            ]
        return features


def _short(name: str) -> str:
    """S Ann St fits between two crossings. North Avenue keeps its North."""
    first, *others = name.split()
    if len(others) > 1 and first.lower() in DIRECTIONS:
        first = DIRECTIONS[first.lower()][0].upper()
    if others and others[-1].lower() in STREETS_AFTER_NUMBER:
        others[-1] = STREETS_AFTER_NUMBER[others[-1].lower()][0].title()
    return " ".join([first, *others])
