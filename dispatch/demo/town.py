"""A made-up town, written as OpenStreetMap XML.

A grid of streets has a river through it, three bridges, one-way streets in the centre, a railway,
parks and a ring road. Homes lie outside, and jobs in the centre and a business park. It is in the
open Atlantic, so that nobody takes it for a real place.
"""

import math
import random
from xml.etree.ElementTree import Element, SubElement, tostring

from routing.graph.geometry import Place

NAME = "Made-up town"

_CENTRE_LAT, _CENTRE_LON = 45.0, -30.0
_BLOCK_M = 200
_HALF_WIDTH, _HALF_HEIGHT = 14, 10  # In blocks.
_RIVER_ROW = -3  # The river runs between this row and the next.
_BRIDGES = (-8, 0, 8)
_MAIN_ROWS = (-7, 0, 6)
_WORDS = (
    "Alder",
    "Birch",
    "Cedar",
    "Elm",
    "Fern",
    "Gorse",
    "Hazel",
    "Ivy",
    "Juniper",
    "Larch",
    "Maple",
)
_SIDES = ("South", "North")
_PLACES = {
    "Fableton": (0.5, 1.5, "place", "town"),
    "Westfield": (-10.5, 7.5, "place", "suburb"),
    "Southbank": (-3.5, -6.5, "place", "suburb"),
    "Business Park": (11.5, -8.5, "place", "suburb"),
    "Fableton Central": (0.3, 4.5, "railway", "station"),
    "Westfield Halt": (-9.7, 4.5, "railway", "halt"),
    "Town Hall": (0.5, 0.3, "amenity", "townhall"),
    "Central Library": (-1.5, 2.3, "amenity", "library"),
    "Market Hall": (2.5, -0.7, "amenity", "marketplace"),
    "General Hospital": (7.5, 0.3, "amenity", "hospital"),
    "Riverside Clinic": (-7.5, -3.7, "amenity", "clinic"),
    "Fable Works": (11.5, -7.2, "office", "company"),
    "Hazel School": (4.5, 6.3, "amenity", "school"),
    "Southbank Sports Centre": (-0.5, -7.3, "leisure", "sports_centre"),
}


class _Map:
    def __init__(self) -> None:
        self.nodes: dict[tuple[float, float], int] = {}
        self.ways: list[tuple[list[int], dict[str, str]]] = []
        self.tags: dict[int, dict[str, str]] = {}

    def node(self, x: float, y: float) -> int:
        return self.nodes.setdefault((x, y), len(self.nodes) + 1)

    def spot(self, x: float, y: float, tags: dict[str, str]) -> None:
        self.tags[self.node(x, y)] = tags

    def way(self, points: list[tuple[float, float]], **tags: str) -> None:
        self.ways.append(([self.node(*point) for point in points], tags))


def town_xml() -> bytes:
    town = _Map()
    _add_streets(town)
    _add_avenues(town)
    _add_ring_road(town)
    river = [(float(x), _RIVER_ROW + 0.5) for x in range(-_HALF_WIDTH - 5, _HALF_WIDTH + 6)]
    town.way(river, waterway="river", name="River Fable")
    districts = {
        "commercial": (-4, -2, 4, 4),
        "industrial": (8, -10, 14, -7),
        "residential": (-14, 4, 14, 10),
    }
    for landuse, (west, south, east, north) in districts.items():
        corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
        town.way([(x + 0.1, y + 0.1) for x, y in corners], landuse=landuse)
    _add_scenery(town)
    _add_places(town)
    _add_addresses(town)
    return _xml(town)


def corner(x: float, y: float) -> Place:
    """Some blocks east and north of the centre."""
    north = y * _BLOCK_M + 160 * math.sin(x / 4)
    east = x * _BLOCK_M / math.cos(math.radians(_CENTRE_LAT))
    return Place(_CENTRE_LAT + north / 111_195, _CENTRE_LON + east / 111_195)


def street_name(y: int) -> str:
    return f"{_SIDES[y >= 0]} {_WORDS[abs(y)]} Street"


def avenue_name(x: int) -> str:
    return f"Avenue {x + _HALF_WIDTH + 1}"


def address(x: int, y: int) -> str:
    """That of the first house east of a corner."""
    return f"{4 * (x + _HALF_WIDTH) + 1} {street_name(y)}"


def blocks_between(start: tuple[int, int], end: tuple[int, int]) -> int:
    """Along the streets, and over the nearest bridge."""
    (x, y), (to_x, to_y) = start, end
    crossings = (x,) if (y > _RIVER_ROW) == (to_y > _RIVER_ROW) else _BRIDGES
    return abs(y - to_y) + min(abs(x - via) + abs(via - to_x) for via in crossings)


def _kind(x: int, y: int) -> dict[str, str]:
    """Jobs lie along tertiary streets, and homes along residential ones."""
    has_jobs = (abs(x) <= 4 and -2 <= y <= 4) or (x >= 8 and y <= -7)
    return {"highway": "tertiary" if has_jobs else "residential"}


def _one_way(x: int, y: int, lane: int) -> dict[str, str]:
    return {"oneway": "yes" if lane % 2 else "-1"} if abs(x) < 4 and -2 < y < 4 else {}


def _add_streets(town: _Map) -> None:
    for y in range(-_HALF_HEIGHT, _HALF_HEIGHT + 1):
        for x in range(-_HALF_WIDTH, _HALF_WIDTH):
            tags = {"highway": "secondary"} if y in _MAIN_ROWS else _kind(x, y) | _one_way(x, y, y)
            town.way([(x, y), (x + 1, y)], name=street_name(y), **tags)


def _add_avenues(town: _Map) -> None:
    for x in range(-_HALF_WIDTH, _HALF_WIDTH + 1):
        for y in range(-_HALF_HEIGHT, _HALF_HEIGHT):
            tags = {"highway": "primary"} if x in _BRIDGES else _kind(x, y) | _one_way(x, y, x)
            if y != _RIVER_ROW:
                town.way([(x, y), (x, y + 1)], name=avenue_name(x), **tags)
            elif x in _BRIDGES:
                town.way(
                    [(x, y), (x, y + 1)],
                    name=f"{_WORDS[_BRIDGES.index(x)]} Bridge",
                    bridge="yes",
                    **tags,
                )


def _add_ring_road(town: _Map) -> None:
    """A rounded box around the town, which the main roads run out to."""
    reach_x, reach_y = _HALF_WIDTH + 2, _HALF_HEIGHT + 2
    ring = [
        (x, y)
        for x in range(-reach_x, reach_x + 1)
        for y in range(-reach_y, reach_y + 1)
        if (abs(x) == reach_x and abs(y) < reach_y - 1)
        or (abs(y) == reach_y and abs(x) < reach_x - 1)
    ]
    ring.sort(key=lambda point: math.atan2(point[1], point[0]))
    town.way([*ring, ring[0]], highway="trunk", motorroad="yes", maxspeed="80", name="Ring Road")
    for side in (-1, 1):
        for x in _BRIDGES:
            town.way([(x, side * _HALF_HEIGHT), (x, side * reach_y)], highway="trunk_link")
        for y in _MAIN_ROWS:
            town.way([(side * _HALF_WIDTH, y), (side * reach_x, y)], highway="trunk_link")


def _add_scenery(town: _Map) -> None:
    def band(west: float, east: float, south: float, north: float) -> list[tuple[float, float]]:
        """With a point in each block, so that it bends as the streets do."""
        across = [west, *range(math.ceil(west), math.ceil(east)), east]
        return [*((x, south) for x in across), *((x, north) for x in across[::-1]), (west, south)]

    reach = _HALF_WIDTH + 4.5
    town.way(band(-reach, reach, _RIVER_ROW + 0.28, _RIVER_ROW + 0.72), natural="water")
    town.way(band(-6.85, -4.15, 1.15, 3.85), leisure="park", name="Fable Park")
    town.way(band(-5.75, -5.25, 2.3, 2.7), natural="water", name="Mill Pond")
    town.way(band(9.15, 11.85, 7.15, 8.85), leisure="park", name="Hill Common")
    town.way([(x + 0.5, 4.5) for x in range(-_HALF_WIDTH - 5, _HALF_WIDTH + 5)], railway="rail")


def _add_places(town: _Map) -> None:
    for name, (x, y, key, value) in _PLACES.items():
        town.spot(x, y, {"name": name, key: value})


def _add_addresses(town: _Map) -> None:
    """Four to a block, rising eastward, with the odd numbers on the north side."""
    for y in range(-_HALF_HEIGHT, _HALF_HEIGHT + 1):
        for half in range(4 * _HALF_WIDTH):
            for number, side in ((2 * half + 1, 0.17), (2 * half + 2, -0.17)):
                address = {"addr:housenumber": str(number), "addr:street": street_name(y)}
                town.spot(half / 2 + 0.25 - _HALF_WIDTH, y + side, address)


def _xml(town: _Map) -> bytes:
    root = Element("osm", version="0.6", generator="Jitney: a made-up town, not a real place")
    jitter = random.Random(1)
    for (x, y), node_id in town.nodes.items():
        if x % 1 == y % 1 == 0:  # A corner of the streets.
            x, y = x + jitter.uniform(-0.1, 0.1), y + jitter.uniform(-0.1, 0.1)
        lat, lon = corner(x, y)
        node = SubElement(root, "node", id=str(node_id), lat=f"{lat:.7f}", lon=f"{lon:.7f}")
        for key, value in town.tags.get(node_id, {}).items():
            SubElement(node, "tag", k=key, v=value)
    for way_id, (nodes, tags) in enumerate(town.ways, 1):
        way = SubElement(root, "way", id=str(way_id))
        for node_id in nodes:
            SubElement(way, "nd", ref=str(node_id))
        for key, value in tags.items():
            SubElement(way, "tag", k=key, v=value)
    xml: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return xml
