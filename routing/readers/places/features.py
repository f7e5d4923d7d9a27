"""The objects of an OSM file as shapes with tags, in whatever order it has them."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import osmium
import shapely
from osmium.filter import IdFilter, KeyFilter, TagFilter
from osmium.osm import NODE, RELATION, WAY

from routing.errors import InputError
from routing.readers.osm.annotations import deleted_objects
from routing.readers.osm.formats import DAMAGE, format_of
from routing.readers.places.tags import KEYS, Tags, is_area, is_wanted

Point = tuple[float, float]  # Degrees east and north.


class Feature(NamedTuple):
    tags: Tags
    shape: Any
    point: Point  # Its middle.
    entrance: Point | None = None  # The main one, on its outline.
    houses: tuple[tuple[int, Tags], ...] = ()  # Of a line of interpolation, by position along it.


class _Relation(NamedTuple):
    tags: Tags
    members: list[tuple[str, int, str]]  # Type, id and role.


def read_features(path: Path) -> list[Feature]:
    try:
        return list(_Reader(path).features())
    except InputError:
        raise
    except (RuntimeError, ValueError, osmium.InvalidLocationError, *DAMAGE) as error:
        raise InputError(f"The places of {path.name} cannot be read ({error}).") from None


def _middle(shape: Any) -> Point:
    """The centre of a building around a yard is not in the building."""
    centre = shape.centroid
    lon, lat = (centre if shape.intersects(centre) else shape.point_on_surface()).coords[0]
    return round(lon, 7), round(lat, 7)


class _Reader:
    def __init__(self, path: Path) -> None:
        file_format = format_of(path)
        self._file = osmium.io.File(str(path.absolute()), file_format)
        self._deleted = deleted_objects(path, file_format)
        self._locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locations.ignore_errors()
        self._entrances: set[int] = set()
        self._houses: dict[int, Tags] = {}
        self._streets: dict[tuple[str, int], str] = {}  # Of houses that a relation gives theirs.

    def features(self) -> Iterator[Feature]:
        areas = self._read_relations()
        yield from self._nodes()
        yield from self._ways()
        yield from self._multipolygons(areas)

    def _read_relations(self) -> list[_Relation]:
        areas = []
        types = TagFilter(
            *(("type", each) for each in ("multipolygon", "associatedStreet", "street"))
        )
        for relation in self._objects(RELATION, "relation", types):
            tags = dict(relation.tags)
            members = [(member.type, member.ref, member.role) for member in relation.members]
            if tags["type"] != "multipolygon":
                houses = (each[:2] for each in members if each[2] != "street")
                self._streets |= dict.fromkeys(houses, tags.get("name", ""))
            elif is_wanted(tags):
                areas.append(_Relation(tags, members))
        return areas

    def _nodes(self) -> Iterator[Feature]:
        for node in self._objects(NODE, "node", self._locations, KeyFilter(*KEYS, "entrance")):
            if not node.location.valid():
                continue
            tags = self._tags(node, "n")
            if tags.get("entrance") == "main":
                self._entrances.add(node.id)
            if "addr:housenumber" in tags:
                self._houses[node.id] = tags
            if is_wanted(tags):
                yield Feature(tags, shapely.points(node.lon, node.lat), (node.lon, node.lat))

    def _ways(self) -> Iterator[Feature]:
        for way in self._objects(WAY, "way", KeyFilter(*KEYS), self._locations):
            tags = self._tags(way, "w")
            if not is_wanted(tags) or len(nodes := self._located(way)) < 2:
                continue
            points = [point for _, point in nodes]
            is_ring = len(points) > 3 and way.is_closed() and is_area(tags)
            numbered = enumerate(nodes if "addr:interpolation" in tags else ())
            yield Feature(
                tags,
                shape := shapely.polygons(points) if is_ring else shapely.linestrings(points),
                _middle(shape) if is_ring else points[len(points) // 2],
                next((point for node, point in nodes if node in self._entrances), None),
                tuple((at, self._houses[n]) for at, (n, _) in numbered if n in self._houses),
            )

    def _multipolygons(self, areas: list[_Relation]) -> Iterator[Feature]:
        wanted = {ref for area in areas for kind, ref, _ in area.members if kind == "w"}
        # The filter takes no negative id, which editors give to what is new.
        only = [IdFilter(wanted)] if min(wanted, default=0) >= 0 else []
        ways = self._objects(WAY, "way", *only, self._locations)
        outlines = {way.id: self._located(way) for way in ways if way.id in wanted}
        for tags, members in areas:
            parts = [outlines.get(ref, []) for kind, ref, _ in members if kind == "w"]
            lines = [shapely.linestrings([p for _, p in part]) for part in parts if len(part) > 1]
            if lines:
                outline = shapely.multilinestrings(lines)
                area = shapely.build_area(shapely.node(outline))
                doors = (point for part in parts for node, point in part if node in self._entrances)
                # An extract may lack part of the outline. The rest still says where it is.
                shape = outline.centroid if area.is_empty else area
                yield Feature(tags, shape, _middle(shape), next(doors, None))

    def _tags(self, thing: Any, kind: str) -> Tags:
        street = self._streets.get((kind, thing.id))
        return ({"addr:street": street} if street else {}) | dict(iter(thing.tags))

    def _located(self, way: Any) -> list[tuple[int, Point]]:
        """Without the nodes that the file lacks."""
        nodes, deleted = [], self._deleted["node"]
        for node in way.nodes:
            ref, location = node.ref, node.location
            if location.valid():
                point: Point | None = location.lon, location.lat
            else:
                point = (self._unsaved if ref < 0 else self._inline).get(ref)
            if point and ref not in deleted:
                nodes.append((ref, point))
        return nodes

    @cached_property
    def _unsaved(self) -> dict[int, Point]:
        """Osmium's index does not hold the negative ids of an editor's new nodes."""
        nodes = (node for node in self._objects(NODE, "node") if node.id < 0)
        return {node.id: (node.lon, node.lat) for node in nodes if node.location.valid()}

    @cached_property
    def _inline(self) -> dict[int, Point]:
        """Overpass's `out geom` writes places into every way, so the first way tells."""
        points: dict[int, Point] = {}
        for way in self._objects(WAY, "way"):
            points |= {n.ref: (n.lon, n.lat) for n in way.nodes if n.location.valid()}
            if not points:
                break
        return points

    def _objects(self, kind: Any, name: str, *filters: Any) -> Iterator[Any]:
        processor, passed = osmium.FileProcessor(self._file, kind), set(self._deleted[name])
        for each in filters:
            processor = processor.with_filter(each)
        thing: Any
        for thing in processor:
            if thing.visible and thing.id not in passed:
                passed.add(thing.id)
                yield thing
