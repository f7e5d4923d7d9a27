"""Where riders are served: named shapes, and which of them may be travelled between."""

from dataclasses import dataclass, field
from functools import cached_property
from math import cos, radians
from typing import Any, NamedTuple

import shapely
from shapely.affinity import scale

from routing.graph.geometry import Place, metres_between

MAX_ZONES = 40
Shape = Any  # Shapely's polygon or multipolygon, with the longitude as x.


class Link(NamedTuple):
    """From one zone to another, or within one."""

    is_allowed: bool = True
    fare: int | None = None  # In minor units. Without it, the area's base fare.


@dataclass(frozen=True)
class Zones:
    """A place in several zones counts as being in the smallest."""

    shapes: dict[str, Shape] = field(default_factory=dict)
    links: dict[tuple[str, str], Link] = field(default_factory=dict)  # Those that are not usual.

    def __bool__(self) -> bool:
        return bool(self.shapes)

    @cached_property
    def _smallest_first(self) -> list[tuple[str, Shape]]:
        shapely.prepare(list(self.shapes.values()))
        return sorted(self.shapes.items(), key=lambda each: (each[1].area, each[0]))

    def zone_of(self, place: Place) -> str | None:
        for name, shape in self._smallest_first:
            if shapely.intersects_xy(shape, place.lon, place.lat):
                return name
        return None

    def link(self, origin: str | None, destination: str | None) -> Link:
        return self.links.get((origin or "", destination or ""), Link())

    def reached_from(self, origin: str) -> list[str]:
        return [name for name in self.shapes if self.link(origin, name).is_allowed]

    def nearest(self, place: Place) -> tuple[str, float]:
        """A zone, and how many metres off it is."""
        narrowing = cos(radians(place.lat))
        point, found = shapely.Point(place.lon * narrowing, place.lat), []
        for name, shape in self.shapes.items():
            x, lat = shapely.shortest_line(scale(shape, narrowing, origin=(0, 0)), point).coords[0]
            found.append((name, float(metres_between(*place, lat, x / narrowing))))
        return min(found, key=lambda each: each[1])

    def apart(self) -> dict[str, Shape]:
        """Each less the smaller ones, so that none overlap. One with nothing left is left out."""
        own, taken = {}, shapely.Polygon()
        for name, shape in self._smallest_first:
            own[name], taken = shape.difference(taken), taken.union(shape)
        return {name: own[name] for name in self.shapes if not own[name].is_empty}

    def with_shapes(self, shapes: dict[str, Shape]) -> "Zones":
        """A zone that keeps its name keeps its links."""
        links = {ends: link for ends, link in self.links.items() if shapes.keys() >= set(ends)}
        return Zones(shapes, links)

    def geojson(self) -> dict[str, Any]:
        features = [
            {"type": "Feature", "properties": {"name": name}, "geometry": geometry_of(shape)}
            for name, shape in self.shapes.items()
        ]
        return {"type": "FeatureCollection", "features": features}


def geometry_of(shape: Shape) -> dict[str, Any]:
    """As GeoJSON, whose outer rings run counterclockwise."""
    return dict(shapely.geometry.mapping(shapely.orient_polygons(shape)))
