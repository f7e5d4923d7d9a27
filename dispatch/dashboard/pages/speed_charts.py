"""What the page of travel times draws."""

from datetime import timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from routing.graph.kernel import Flags, Floats, Ints
from routing.graph.roads import Roads
from routing.graph.units import SECOND
from routing.speeds.trips import accuracy_of
from routing.times import moment

BANDS_KMH = [15, 25, 40, 60]
_MAX_POINTS, _MAX_EDGES = 1000, 25_000
_MAIN_ROADS_FIRST = (
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
)


def comparison(
    zone: ZoneInfo,
    departed: Ints,
    real_s: Floats,
    expected_s: Floats,
    before_s: Floats | None = None,
) -> dict[str, Any]:
    """Expected against real times, and the median error by hour of the day and by week."""
    local = [moment(time).astimezone(zone) for time in departed.tolist()]
    hour = np.array([each.hour for each in local])
    monday = np.array([str(each.date() - timedelta(each.weekday())) for each in local])
    models = {"Now": expected_s} if before_s is None else {"Before": before_s, "After": expected_s}

    def error_pct(expected: Floats, among: Flags) -> float | None:
        if not among.any():
            return None
        return round(100 * accuracy_of(expected[among], real_s[among]).median_error, 1)

    def errors(labels: list[str], groups: list[Flags]) -> dict[str, Any]:
        series = {
            name: [error_pct(model, each) for each in groups] for name, model in models.items()
        }
        return {"labels": labels, "series": series}

    weeks, every = np.unique(monday).tolist(), -(-len(real_s) // _MAX_POINTS)
    return {
        "trips": len(real_s),
        "accuracy": {name: str(accuracy_of(model, real_s)) for name, model in models.items()},
        "points": (np.stack([expected_s, real_s], axis=1)[::every] / 60).round(2).tolist(),
        "hours": errors([f"{each}:00" for each in range(24)], [hour == each for each in range(24)]),
        "weeks": errors(weeks, [monday == each for each in weeks]),
    }


def roads_by_speed(
    roads: Roads, pace: float, west: float, south: float, east: float, north: float
) -> dict[str, Any]:
    """GeoJSON with one feature for each band. A view that holds too many loses its small roads."""
    graph, nodes, labels = roads.graph, roads.nodes, roads.labels
    is_in_view = (
        (south <= nodes.lat) & (nodes.lat <= north) & (west <= nodes.lon) & (nodes.lon <= east)
    )
    tail = graph.tail
    edges = np.flatnonzero((is_in_view[tail] | is_in_view[graph.head]) & nodes.is_connected[tail])
    if len(edges) > _MAX_EDGES:
        ranks = {kind: rank for rank, kind in enumerate(_MAIN_ROADS_FIRST)}
        rank_of_word = [
            ranks.get(word.removesuffix("_link"), len(ranks)) for word in labels.text.tolist()
        ]
        rank = np.array(rank_of_word)[labels.kind[edges]]
        edges = edges[rank < max(np.sort(rank)[_MAX_EDGES], rank.min() + 1)]
        edges = edges[:: -(-len(edges) // _MAX_EDGES)]
    kmh = graph.metres[edges] * 3.6 * SECOND / (np.maximum(graph.travel_time[edges], 1) * pace)
    band, ends = (
        np.searchsorted(BANDS_KMH, kmh, "right"),
        np.stack([tail[edges], graph.head[edges]], axis=1),
    )
    lines = np.stack([nodes.lon[ends], nodes.lat[ends]], axis=2).round(5)
    features = [
        {
            "type": "Feature",
            "properties": {"band": each},
            "geometry": {"type": "MultiLineString", "coordinates": lines[band == each].tolist()},
        }
        for each in np.unique(band).tolist()
    ]
    return {"type": "FeatureCollection", "features": features}
