"""GeoJSON, in which longitude comes first."""

from collections.abc import Iterable
from typing import Any

from routing.graph.geometry import Place

Feature = dict[str, Any]


def point(place: Place, **properties: Any) -> Feature:
    return _feature("Point", [round(place.lon, 6), round(place.lat, 6)], properties)


def line(places: Iterable[Place], **properties: Any) -> Feature:
    return _feature("LineString", [[lon, lat] for lat, lon in places], properties)


def collection(features: Iterable[Feature]) -> dict[str, Any]:
    return {"type": "FeatureCollection", "features": list(features)}


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> Feature:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }
