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
_SLIP_ROADS = {"primary_link", "secondary_link", "tertiary_link", "road"}
_NOT_PLAIN = ("access", "vehicle", "motor_vehicle", "motorcar", "tunnel", "bridge", "area")
_RIDERS, _OFF_M = 3000, 4.0
# At a corner a rider is as near to the other street, and a stop there is still at their own.
_ON_STREET_M = _OFF_M + 0.5
_AS_NEAR_M = _OFF_M + 0.1  # Between two carriageways, a rider may be 4 m from both.


def kerbs() -> Iterator[Row]:
    for name, file in _MAPS.items():
        network = build_network(read_map(path := data(file))[0])
        yield {"Map": name, **_misses(network, path), **_sizes(network)}


def _misses(network: RoadNetwork, path: Path) -> Row:
    nodes = network.roads.nodes
    scale = np.radians(EARTH_RADIUS_M) * np.array([1, np.cos(np.radians(nodes.lat.mean()))])
    kinds, lines = zip(*_public_roads(path), strict=True)
    public = np.array([shapely.LineString(line * scale) for line in lines])
    own, feet, riders = _riders(public[np.isin(kinds, [*_STREETS])])
    places = list(map(Place, *(riders / scale).T.tolist()))
    is_served = ~_is_cut_off(network, feet / scale)

    # At a corner, a fork or a bend, 4 m from one street may be 1 m from the next.
    rider, beside = shapely.STRtree(public).query(shapely.points(riders), "dwithin", _AS_NEAR_M)

    network.stopping_places.kerb(places[0])
    began = process_time()
    stops = [network.stopping_places.kerb(place).place for place in places]
    spent = process_time() - began
    nearest = Snapper(nodes.lat, nodes.lon, nodes.can_stop).nearest_to_each(places)[0]

    def elsewhere(found: list[Place]) -> list[str]:
        """The shares sent to any other street, and to one that is further from them."""
        points = shapely.points(np.array(found) * scale)
        is_other = shapely.distance(points, own) > _ON_STREET_M
        as_near = rider[shapely.distance(points[rider], public[beside]) < 0.5]
        is_further = is_other & ~np.isin(np.arange(_RIDERS), as_near)
        return [f"{each[is_served].mean():.2%}" for each in (is_other, is_further)]

    other, further = elsewhere(stops)
    return {
        "Cut off": f"{(~is_served).mean():.1%}",
        "Sent to another street": other,
        "To one that is further": further,
        "Both, by the nearest node": " and ".join(elsewhere([*map(network.place, nearest)])),
        "CPU for a place": f"{1000 * spent / _RIDERS:.2f} ms",
    }


def _is_cut_off(network: RoadNetwork, spots: Any) -> Any:
    """The edge of an extract leaves some streets that no car can both come to and leave.

    A spot lies on an edge each way, and on more of them beside a turn restriction.
    """
    roads, under = network.roads, network.every_road.near(spots, 0)
    ends = np.array([roads.graph.tail[under.edge], roads.graph.head[under.edge]])
    is_here, is_used = under.metres_off < 0.1, roads.nodes.is_connected[ends].all(axis=0)
    cut_off = np.setdiff1d(under.place[is_here], under.place[is_here & is_used])
    return np.isin(np.arange(len(spots)), cut_off)


def _public_roads(path: Path) -> Iterator[tuple[str, Any]]:
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    osmium.apply(osmium.io.Reader(str(path), osmium.osm.NODE), locations)
    ways: Any = osmium.FileProcessor(str(path), osmium.osm.WAY).with_filter(locations)
    for way in ways:
        is_public = way.tags.get("highway") in _STREETS | _SLIP_ROADS and not any(
            key in way.tags for key in _NOT_PLAIN
        )
        if is_public and len(way.nodes) > 1 and all(node.location.valid() for node in way.nodes):
            yield way.tags["highway"], np.array([(node.lat, node.lon) for node in way.nodes])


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
        for_taxis += 12 * (
            len(spaces.hub) - int((spaces.bounds[1::2] - spaces.bounds[:-1:2]).sum())
        )
    return {"Network": f"{both / 1e6:.1f} MB", "Taxis add": f"{for_taxis / (both - for_taxis):.0%}"}


def _bytes(value: Any) -> int:
    return value.nbytes if isinstance(value, np.ndarray) else sum(map(_bytes, value or ()))
