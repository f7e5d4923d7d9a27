"""The sea. OSM has only its coast, as lines that have the land on their left."""

from typing import Any

import numpy as np
import shapely
from shapely.ops import nearest_points

_ASIDE_DEGREES = 1e-6


def sea_within(frame: Any, coast: list[Any]) -> list[Any]:
    """The coast cuts the frame into faces, and those that lie on its right are water."""
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(coast), directed=True))
    cuts = [frame.boundary, *lines, *(each for line in lines for each in _ways_out(line, frame))]
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(cuts)]))
    faces = faces[shapely.contains(frame, shapely.point_on_surface(faces))]

    points, line = shapely.get_coordinates(lines, return_index=True)
    course = np.diff(points, axis=0)
    length = np.hypot(*course.T)
    is_piece = (line[1:] == line[:-1]) & (length > 0)
    middle, course, length = (each[is_piece] for each in (points[:-1] + course / 2, course, length))
    right = course[:, ::-1] * [1, -1] / length[:, None] * _ASIDE_DEGREES

    def shore(face: Any, side: int) -> float:
        return float(length[shapely.contains_xy(face, *(middle + side * right).T)].sum())

    # A face with as much coast on both sides has a gap in its coast, and is better left dry.
    return [face for face in faces if shore(face, 1) > 4 * shore(face, -1)]


def _ways_out(line: Any, frame: Any) -> list[Any]:
    """An extract's coast may stop short of its frame."""
    ends = [end for end in shapely.get_parts(line.boundary) if frame.contains(end)]
    beyond = frame.buffer(_ASIDE_DEGREES, join_style="mitre").boundary
    return [shapely.LineString(nearest_points(end, beyond)) for end in ends]
