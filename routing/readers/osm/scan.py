"""Read the ways, barriers, signals and turn restrictions of an OSM file, in any order."""

import math
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import osmium
from osmium.filter import KeyFilter, TagFilter
from osmium.osm import NODE, RELATION, WAY

from routing.errors import InputError
from routing.graph.units import Progress
from routing.readers.osm.access import (
    WAY_KEYS,
    Levels,
    Use,
    barrier_hindrance,
    barrier_levels,
    use_of,
)
from routing.readers.osm.annotations import Deleted, deleted_objects
from routing.readers.osm.formats import DAMAGE, format_of
from routing.readers.osm.restrictions import RESTRICTION_TYPES, Restriction, restrictions_of
from routing.readers.report import Report

_STOPS = {
    "highway": {"bus_stop"},
    "railway": {"station", "halt", "tram_stop"},
    "public_transport": {"platform", "stop_position", "station"},
}

Places = dict[int, tuple[float, float]]  # By node.


@dataclass
class Scan:
    way_ids: list[int] = field(default_factory=list)
    uses: list[Use] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    # The ways' nodes, laid end to end. One that the file lacks is at NaN.
    node_ids: "array[int]" = field(default_factory=lambda: array("q"))
    lat: "array[float]" = field(default_factory=lambda: array("d"))
    lon: "array[float]" = field(default_factory=lambda: array("d"))
    # By node, where they bear on anybody. See `barrier_levels` and `barrier_hindrance`.
    car_barriers: dict[int, Levels] = field(default_factory=dict)
    foot_barriers: dict[int, int | None] = field(default_factory=dict)
    stepped_stops: list[tuple[float, float]] = field(default_factory=list)
    signals: list[int] = field(default_factory=list)
    restrictions: list[Restriction] = field(default_factory=list)


def scan_file(path: Path, report: Report, progress: Progress) -> Scan:
    try:
        file_format = format_of(path)
        deleted = deleted_objects(path, file_format)
        report.note("Deleted objects left out", count=sum(map(len, deleted.values())))
        return _scan(osmium.io.File(str(path.absolute()), file_format), deleted, report, progress)
    except InputError:
        raise
    except (RuntimeError, ValueError, osmium.InvalidLocationError, *DAMAGE) as error:
        raise InputError(
            f"{path.name} is truncated, damaged or not an OpenStreetMap file ({error})."
        ) from None


def _scan(file: osmium.io.File, deleted: Deleted, report: Report, progress: Progress) -> Scan:
    scan = Scan()
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    nodes = _objects(file, NODE, locations, KeyFilter("barrier", "highway", "wheelchair"))
    for node in _present(nodes, deleted["node"]):
        _add_node(scan, node, report)
    for way in _present(_ways(file, locations), deleted["way"]):
        _add_way(scan, way, deleted["node"], report)
        if len(scan.way_ids) % 2000 == 1:
            progress("Reading", len(scan.way_ids), 0)
    relations = _objects(file, RELATION, KeyFilter("type"), _restrictions_only())
    for relation in _present(relations, deleted["relation"]):
        members = [(member.role, member.type, member.ref) for member in relation.members]
        scan.restrictions += restrictions_of(relation.id, dict(relation.tags), members, report)
    if min(scan.node_ids, default=0) < 0:
        _locate(scan, _unsaved_nodes(file))
    if any(map(math.isnan, scan.lat)):
        _locate(scan, _nodes_within_ways(file))
    return scan


def _restrictions_only() -> TagFilter:
    return TagFilter(*(("type", each) for each in RESTRICTION_TYPES))


def _objects(file: osmium.io.File, kind: Any, *filters: Any) -> Any:
    processor = osmium.FileProcessor(file, kind)
    for each in filters:
        processor = processor.with_filter(each)
    return processor


def _ways(file: osmium.io.File, *filters: Any) -> Any:
    return _objects(file, WAY, KeyFilter(*WAY_KEYS), *filters)


def _present(objects: Any, deleted: set[int]) -> Iterator[Any]:
    """Each object once: extracts that were joined both hold what crosses their border."""
    passed = set(deleted)
    for each in objects:
        if each.visible and each.id not in passed:
            passed.add(each.id)
            yield each


def _add_node(scan: Scan, node: Any, report: Report) -> None:
    tags = dict(node.tags)
    if tags.get("highway") == "traffic_signals":
        scan.signals.append(node.id)
    if "barrier" in tags and any(levels := barrier_levels(tags, report)):
        scan.car_barriers[node.id] = levels
    is_passage = "barrier" in tags or tags.get("highway") == "elevator"
    if is_passage and (hindrance := barrier_hindrance(tags)) != 0:
        scan.foot_barriers[node.id] = hindrance
    is_stop = any(tags.get(key) in values for key, values in _STOPS.items())
    if is_stop and tags.get("wheelchair") == "no" and node.location.valid():
        scan.stepped_stops.append((node.lat, node.lon))


def _add_way(scan: Scan, way: Any, deleted_nodes: set[int], report: Report) -> None:
    use = use_of(dict(way.tags), report)
    if use is None:
        return
    scan.way_ids.append(way.id)
    scan.uses.append(use)
    scan.sizes.append(len(way.nodes))
    for node in way.nodes:
        location = node.location
        known = location.valid() and node.ref not in deleted_nodes
        scan.node_ids.append(node.ref)
        scan.lat.append(location.lat if known else math.nan)
        scan.lon.append(location.lon if known else math.nan)


def _unsaved_nodes(file: osmium.io.File) -> Places:
    """Editors give new nodes negative ids, which osmium's index does not hold."""
    return {
        node.id: (node.lat, node.lon)
        for node in _objects(file, NODE)
        if node.id < 0 and node.location.valid()
    }


def _nodes_within_ways(file: osmium.io.File) -> Places:
    """Overpass's `out geom` writes places into every way, so the first way tells."""
    places: Places = {}
    for way in _ways(file):
        places |= {node.ref: (node.lat, node.lon) for node in way.nodes if node.location.valid()}
        if not places:
            break
    return places


def _locate(scan: Scan, places: Places) -> None:
    for position, node_id in enumerate(scan.node_ids if places else ()):
        if node_id in places:
            scan.lat[position], scan.lon[position] = places[node_id]
