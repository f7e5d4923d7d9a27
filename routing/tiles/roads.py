"""The roads of a tile, which are the network's own."""

import numpy as np
import shapely

from routing.graph.roads import Roads
from routing.tiles.frame import Feature, Frame, feature, projected

_MAJOR, _MIDDLE, _MINOR = "major", "middle", "minor"
_GRADES = {
    "motorway": _MAJOR,
    "trunk": _MAJOR,
    "primary": _MAJOR,
    "secondary": _MIDDLE,
    "tertiary": _MIDDLE,
}
# A tile with more segments than this leaves out its smallest roads.
_MAX_SEGMENTS = 120_000


class RoadLayer:
    def __init__(self, roads: Roads) -> None:
        graph, nodes, segments, labels = roads[:4]
        end = projected(segments.end_lat, segments.end_lon)
        start = np.roll(end, 1, axis=0)
        start[segments.first[:-1]] = projected(nodes.lat[graph.tail], nodes.lon[graph.tail])
        # A road is drawn once for both of its directions.
        ends = np.sort(np.stack([start @ [1, 1j], end @ [1, 1j]], axis=1), axis=1)
        kept = np.unique(ends[:, 0] + 3.14159 * ends[:, 1], return_index=True)[1]
        self._ends = np.stack([start, end], axis=1)[kept]
        self._low, self._high = self._ends.min(axis=1), self._ends.max(axis=1)
        edge = np.repeat(np.arange(len(graph.head)), np.diff(segments.first))[kept]
        grades = [_GRADES.get(str(kind).removesuffix("_link"), _MINOR) for kind in labels.text]
        self._grade = np.array(grades)[labels.kind[edge]]

    def features(self, frame: Frame) -> list[Feature]:
        low, high = frame.bounds
        own = np.flatnonzero(((self._high >= low) & (self._low <= high)).all(axis=1))
        if len(own) > _MAX_SEGMENTS and (self._grade[own] != _MINOR).any():
            own = own[self._grade[own] != _MINOR]
        ends, roads = np.rint(frame.within(self._ends[own])), []
        for grade in (_MINOR, _MIDDLE, _MAJOR):
            is_drawn = (self._grade[own] == grade) & (ends[:, 0] != ends[:, 1]).any(axis=1)
            if is_drawn.any():
                lines = shapely.line_merge(shapely.multilinestrings(ends[is_drawn]))
                simple = shapely.simplify(lines, 2, preserve_topology=False)
                roads.append(feature(simple, grade=grade))
        return roads
