"""Riders who stand 4 m from a public street: how many are sent to another, and what it all costs.

The streets are read from the file here, apart from the product's reader.
"""

from collections.abc import Iterator
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np
import osmium
import shapely

from benchmarks.running import Row
from benchmarks.sources import data
from routing.graph.geometry import EARTH_RADIUS_M, Place
from routing.graph.network import RoadNetwork, build_network
from routing.graph.snapping import Snapper
from routing.readers.maps import read_map

_MAPS = {
    "Moscow": "osm/moscow.osm.gz",
    "Monaco": "osm/monaco.osm.gz",
    "Baltimore": "osm/baltimore.osm.pbf",
    "Porto": "cities/porto/porto_portugal.osm.pbf",
}
_STREETS = {"primary", "secondary", "tertiary", "unclassified", "residential", "living_street"}
_NOT_PLAIN = ("access", "vehicle", "motor_vehicle", "motorcar", "tunnel", "bridge", "area")
_RIDERS, _OFF_M = 3000, 4.0
# At a corner a rider is as near to the other street, and a stop there is still at their own.
_ON_STREET_M = _OFF_M + 0.5


def kerbs() -> Iterator[Row]:
    for name, file in _MAPS.items():
        network = build_network(read_map(path := data(file))[0])
        yield {"Map": name, **_misses(network, path), **_sizes(network)}


def _misses(network: RoadNetwork, path: Path) -> Row:
    nodes = network.roads.nodes
    scale = np.radians(EARTH_RADIUS_M) * np.array([1, np.cos(np.radians(nodes.lat.mean()))])
    streets = np.array([shapely.LineString(line * scale) for line in _public_streets(path)])
    own, feet, riders = _riders(streets)
    places = list(map(Place, *(riders / scale).T.tolist()))
    # An extract's edge cuts some streets off from the rest. No car can come to those.
    under = network.every_road.nearest(feet / scale).edge
    ends = network.every_road.tail[under], network.roads.graph.head[under]
    is_served = nodes.is_connected[ends[0]] & nodes.is_connected[ends[1]]

    # Where streets meet or bend, 4 m from one stretch may be 1 m from the next.
    apart = shapely.STRtree(streets).query_nearest(
        shapely.points(riders), return_distance=True, all_matches=False
    )[1]
    is_plain = is_served & (apart > _OFF_M - 0.1)

    network.stopping_places.kerb(places[0])
    began = process_time()
    stops = [network.stopping_places.kerb(place).place for place in places]
    spent = process_time() - began
    nearest = Snapper(nodes.lat, nodes.lon, nodes.can_stop).nearest_to_each(places)[0]

    def elsewhere(found: list[Place], counted: Any) -> str:
        metres = shapely.distance(shapely.points(np.array(found) * scale), own)
        return f"{(metres > _ON_STREET_M)[counted].mean():.2%}"

    return {
        "Cut off": f"{(~is_served).mean():.1%}",
        "Nearer to some street": f"{(is_served & ~is_plain).mean():.1%}",
        "Of the rest, sent to another": elsewhere(stops, is_plain),
        "By the nearest node": elsewhere([*map(network.place, nearest)], is_plain),
        "Counting the nearer ones too": elsewhere(stops, is_served),
        "CPU for a place": f"{1000 * spent / _RIDERS:.2f} ms",
    }


def _public_streets(path: Path) -> Iterator[Any]:
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    osmium.apply(osmium.io.Reader(str(path), osmium.osm.NODE), locations)
    ways: Any = osmium.FileProcessor(str(path), osmium.osm.WAY).with_filter(locations)
    for way in ways:
        is_public = way.tags.get("highway") in _STREETS and not any(
            key in way.tags for key in _NOT_PLAIN
        )
        if is_public and len(way.nodes) > 1 and all(node.location.valid() for node in way.nodes):
            yield np.array([(node.lat, node.lon) for node in way.nodes])


def _riders(streets: Any) -> tuple[Any, Any, Any]:
    """Evenly along the streets, on either side: the street, its nearest point, and the rider's."""
    random, length = np.random.default_rng(0), shapely.length(streets)
    own = random.choice(streets, _RIDERS, p=length / length.sum())
    along = random.uniform(0, shapely.length(own) - 0.1)
    feet, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(own, along + step))
        for step in (0, 0.1)
    )
    across = (ahead - feet)[:, ::-1] * [1, -1]
    across *= random.choice([-_OFF_M, _OFF_M], (_RIDERS, 1)) / np.hypot(*across.T)[:, None]
    return own, feet, feet + across


def _sizes(network: RoadNetwork) -> Row:
    both = _bytes([network.roads, network.hierarchy, network.spaces, network.taxi_part])
    for_taxis = _bytes([network.taxi_part])
    for spaces in network.spaces[1:]:
        for_taxis += 12 * (len(spaces.hub) - int(spaces.bounds[-1]))
    return {"Network": f"{both / 1e6:.1f} MB", "Taxis add": f"{for_taxis / (both - for_taxis):.0%}"}


def _bytes(value: Any) -> int:
    return value.nbytes if isinstance(value, np.ndarray) else sum(map(_bytes, value or ()))
