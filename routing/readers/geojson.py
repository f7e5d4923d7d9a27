"""Named polygons from GeoJSON."""

import json
import re
from typing import Any

import numpy as np
import shapely

from routing.errors import InputError
from routing.readers.limits import too_many
from routing.service.zones import Shape

MAX_POINTS, MAX_NAME = 100_000, 60
_NAMES = ("name", "zone_name", "stop_name", "zone", "title", "label")
_FAULT = re.compile(r"(.*)\[(\S+) (\S+)\]")


def parse_json(name: str, data: bytes) -> Any:
    try:
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not GeoJSON: {str(error)[:100]}.") from None


def read_shapes(document: Any, stem: str = "Zone") -> dict[str, Shape]:
    """Features of one name make one shape. Those without a name are called after `stem`."""
    shapes, features = dict[str, Shape](), features_of(document)
    for number, feature in enumerate(features, 1):
        name = name_of(feature) or (f"{stem} {number}" if len(features) > 1 else stem)
        shape = shape_of(name, feature.get("geometry"))
        shapes[name] = shapes[name].union(shape) if name in shapes else shape
    return shapes


def features_of(document: Any) -> list[dict[str, Any]]:
    """A lone feature or geometry counts as a collection of one."""
    if not isinstance(document, dict) or "type" not in document:
        raise InputError("This is not GeoJSON: it has no type, such as FeatureCollection.")
    if document["type"] != "FeatureCollection":
        return [document if document["type"] == "Feature" else {"geometry": document}]
    features = document.get("features")
    if not (isinstance(features, list) and all(isinstance(each, dict) for each in features)):
        raise InputError("The GeoJSON's features are not a list of objects.")
    return features


def name_of(feature: dict[str, Any]) -> str:
    given = feature.get("properties")
    properties = {key.lower(): given[key] for key in given} if isinstance(given, dict) else {}
    names = [*map(properties.get, _NAMES), feature.get("zone_id"), feature.get("id")]
    return plain_name(next((each for each in names if each and isinstance(each, str)), ""))


def plain_name(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))[:MAX_NAME]


def shape_of(name: str, geometry: Any) -> Shape:
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind not in ("Polygon", "MultiPolygon"):
        found = f"is a {kind}" if isinstance(kind, str) else "has no geometry"
        raise InputError(f"{name} {found[:40]}. A zone is a Polygon or a MultiPolygon.")
    given = geometry.get("coordinates")
    try:
        parts = [_polygon(name, rings) for rings in ([given] if kind == "Polygon" else given)]
    except InputError:
        raise
    except (TypeError, ValueError, IndexError, OverflowError):
        parts = []
    if not parts:
        raise InputError(f"{name} needs at least three corners, each a longitude and a latitude.")
    return shapely.union_all(parts)


def _polygon(name: str, rings: Any) -> Shape:
    outer, *holes = corners = [np.array(ring, float)[:, [0, 1]] for ring in rings]
    if sum(map(len, corners)) > MAX_POINTS:
        raise too_many(name, MAX_POINTS, "corners")
    if not (abs(np.concatenate(corners)) <= (180, 90)).all():
        raise InputError(
            f"{name} has a corner that is not a longitude and a latitude, in that order. "
            "Save it in degrees, as WGS 84."
        )
    polygon = shapely.Polygon(outer, holes)
    if not polygon.convex_hull.area:
        raise InputError(f"{name} encloses nothing: its corners are in one line.")
    if fault := _FAULT.fullmatch(shapely.is_valid_reason(polygon)):
        what = "crosses itself" if "intersection" in fault[1] else f"is faulty ({fault[1].lower()})"
        raise InputError(f"{name} {what} at {float(fault[3]):.5f}, {float(fault[2]):.5f}.")
    return polygon
