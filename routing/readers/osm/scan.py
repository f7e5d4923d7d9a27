"""Read the ways, barriers and turn restrictions of an OSM file, in whatever order it has them."""

import math
from array import array
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import osmium
from osmium.filter import KeyFilter, TagFilter
from osmium.osm import NODE, RELATION, WAY

from routing.errors import InputError
from routing.graph.units import Progress
from routing.readers.osm.access import Use, blocks_cars, blocks_walkers, use_of
from routing.readers.osm.restrictions import Restriction, restriction_of
from routing.readers.report import Report


@dataclass
class Scan:
    way_ids: list[int] = field(default_factory=list)
    uses: list[Use] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    # The ways' nodes, laid end to end. One that the file lacks is at NaN.
    node_ids: "array[int]" = field(default_factory=lambda: array("q"))
    lat: "array[float]" = field(default_factory=lambda: array("d"))
    lon: "array[float]" = field(default_factory=lambda: array("d"))
    car_barriers: list[int] = field(default_factory=list)
    foot_barriers: list[int] = field(default_factory=list)
    restrictions: list[Restriction] = field(default_factory=list)


def scan_file(path: Path, report: Report, progress: Progress) -> Scan:
    scan = Scan()
    try:
        file = osmium.io.File(str(path.absolute()), _format(path))
        locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locations.ignore_errors()
        for node in _objects(file, NODE, locations, KeyFilter("barrier")):
            if blocks_cars(dict(node.tags)):
                scan.car_barriers.append(node.id)
            if blocks_walkers(dict(node.tags)):
                scan.foot_barriers.append(node.id)
        for way in _objects(file, WAY, KeyFilter("highway", "route"), locations):
            _add_way(scan, way, report)
            if len(scan.way_ids) % 2000 == 1:
                progress("Reading", len(scan.way_ids), 0)
        for relation in _objects(file, RELATION, KeyFilter("type"), _restrictions_only()):
            members = [(member.role, member.type, member.ref) for member in relation.members]
            if found := restriction_of(relation.id, dict(relation.tags), members, report):
                scan.restrictions.append(found)
        if min(scan.node_ids, default=0) < 0:
            _locate_unsaved_nodes(scan, file)
    except (RuntimeError, ValueError, OSError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path.name} is truncated, damaged or not an OpenStreetMap file ({error})."
        ) from None
    return scan


def _restrictions_only() -> TagFilter:
    return TagFilter(("type", "restriction"), ("type", "restriction:motorcar"))


def _format(path: Path) -> str:
    """By content, because a download's name often says nothing."""
    with path.open("rb") as file:
        start = file.read(32)
    if b"OSMHeader" in start:
        return "pbf"
    if start.startswith(b"\x1f\x8b"):
        return "osm.gz"
    return "osm.bz2" if start.startswith(b"BZh") else "osm"


def _objects(file: osmium.io.File, kind: Any, *filters: Any) -> Any:
    processor = osmium.FileProcessor(file, kind)
    for each in filters:
        processor = processor.with_filter(each)
    return processor


def _add_way(scan: Scan, way: Any, report: Report) -> None:
    use = use_of(dict(way.tags), report)
    if use is None:
        return
    scan.way_ids.append(way.id)
    scan.uses.append(use)
    scan.sizes.append(len(way.nodes))
    for node in way.nodes:
        location = node.location
        known = location.valid()
        scan.node_ids.append(node.ref)
        scan.lat.append(location.lat if known else math.nan)
        scan.lon.append(location.lon if known else math.nan)


def _locate_unsaved_nodes(scan: Scan, file: osmium.io.File) -> None:
    """Editors give new nodes negative ids, which osmium's index does not hold."""
    places = {
        node.id: (node.lat, node.lon)
        for node in _objects(file, NODE)
        if node.id < 0 and node.location.valid()
    }
    for position, node_id in enumerate(scan.node_ids):
        if node_id in places:
            scan.lat[position], scan.lon[position] = places[node_id]
