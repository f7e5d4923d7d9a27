"""A made-up town, written as OpenStreetMap XML.

A grid of streets has a river through it, three bridges, one-way streets in the centre, and a ring
road. Homes lie outside, and jobs in the centre and a business park. It is in the open Atlantic, so
that nobody takes it for a real place.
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


class _Map:
    def __init__(self) -> None:
        self.nodes: dict[tuple[float, float], int] = {}
        self.ways: list[tuple[list[int], dict[str, str]]] = []

    def node(self, x: float, y: float) -> int:
        return self.nodes.setdefault((x, y), len(self.nodes) + 1)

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


def _xml(town: _Map) -> bytes:
    root = Element("osm", version="0.6", generator="Jitney: a made-up town, not a real place")
    jitter = random.Random(1)
    for (x, y), node_id in town.nodes.items():
        lat, lon = corner(x + jitter.uniform(-0.1, 0.1), y + jitter.uniform(-0.1, 0.1))
        SubElement(root, "node", id=str(node_id), lat=f"{lat:.7f}", lon=f"{lon:.7f}")
    for way_id, (nodes, tags) in enumerate(town.ways, 1):
        way = SubElement(root, "way", id=str(way_id))
        for node_id in nodes:
            SubElement(way, "nd", ref=str(node_id))
        for key, value in tags.items():
            SubElement(way, "tag", k=key, v=value)
    xml: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return xml
