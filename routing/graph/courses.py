"""A drive's line runs from node to node. These make it begin and end at the kerbs."""

import numpy as np

from routing.graph.geometry import Place, in_space, point_of

_ON_THE_LINE_M = 0.5
NEAR_NODE_M = 250.0  # No kerb is further from its node.


def between(line: list[Place], start: Place, end: Place) -> list[Place]:
    return _from(_from(line, start)[::-1], end)[::-1]


def _from(line: list[Place], kerb: Place) -> list[Place]:
    """Cut where it passes the kerb, or else drawn on to it."""
    if kerb == line[0]:
        return line
    points = in_space(*np.array(line).T) - point_of(kerb)
    course = np.diff(points, axis=0)
    length = np.maximum(np.linalg.norm(course, axis=1), 1e-6)
    along = np.clip(-(points[:-1] * course).sum(axis=1) / length**2, 0, 1)
    passes = np.linalg.norm(points[:-1] + along[:, None] * course, axis=1) <= _ON_THE_LINE_M
    passes &= np.cumsum(length) - length <= NEAR_NODE_M
    rest = line[passes.argmax() + 1 :] if passes.any() else line
    return rest if rest[0] == kerb else [kerb, *rest]
