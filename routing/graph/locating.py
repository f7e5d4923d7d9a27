"""The edges near a place, and where along each the place lies."""

from typing import NamedTuple

import numpy as np

from routing.graph.csr import offsets, ranges
from routing.graph.geometry import EARTH_RADIUS_M, Place
from routing.graph.kernel import Floats, Ints
from routing.graph.network import RoadNetwork

# An edge of an OSM network is shorter than this, so its tail is this near to any place on it.
_RADIUS_M = 250


class NearSegments(NamedTuple):
    segment: Ints
    edge: Ints
    tail: Ints
    metres_off: Floats  # From the place to the segment.
    heading: Floats  # Degrees clockwise from north.
    share_left: Floats  # Of the edge, from the point nearest to the place.


def segments_near(network: RoadNetwork, place: Place) -> NearSegments:
    graph, nodes, segments = network.roads[:3]
    tails = network.any_road.around(place, _RADIUS_M)
    degree = graph.first_out[tails + 1] - graph.first_out[tails]
    edges, tails = ranges(graph.first_out[tails], degree), np.repeat(tails, degree)
    count = segments.first[edges + 1] - segments.first[edges]
    segment, bounds = ranges(segments.first[edges], count), offsets(count)

    end = _on_plane(place, segments.end_lat[segment], segments.end_lon[segment])
    start = np.roll(end, 1, axis=0)
    start[bounds[:-1]] = _on_plane(place, nodes.lat[tails], nodes.lon[tails])
    course = end - start
    length = np.maximum(np.hypot(*course.T), 1e-6)
    along = np.clip(-(start * course).sum(axis=1) / length**2, 0, 1)
    driven = np.concatenate([[0], np.cumsum(length)])
    left = np.repeat(driven[bounds[1:]], count) - driven[:-1] - along * length
    return NearSegments(
        segment,
        np.repeat(edges, count),
        np.repeat(tails, count),
        np.hypot(*(start + along[:, None] * course).T),
        np.degrees(np.arctan2(*course.T)) % 360,
        left / np.repeat(np.diff(driven[bounds]), count),
    )


def _on_plane(centre: Place, lat: Floats, lon: Floats) -> Floats:
    """Metres east and north of the centre."""
    east = ((lon - centre.lon + 180) % 360 - 180) * np.cos(np.radians(centre.lat))
    metres: Floats = np.radians(np.stack([east, lat - centre.lat], axis=1)) * EARTH_RADIUS_M
    return metres
