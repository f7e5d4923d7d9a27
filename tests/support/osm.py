"""Small OSM files. Nodes are given in metres east and north of one point."""

from copy import copy
from math import cos, radians
from xml.sax.saxutils import quoteattr

from routing.graph.geometry import Place
from routing.graph.network import build_network
from routing.graph.units import SECOND, UNREACHABLE
from routing.readers.maps import read_map

LAT, LON = 47.0, 8.0
_METRES_A_DEGREE = 111_195.08


def at(east, north=0):
    return Place(LAT + north / _METRES_A_DEGREE, LON + east / _METRES_A_DEGREE / cos(radians(LAT)))


def osm_xml(nodes, ways, relations=()):
    """Nodes are id: (east, north[, tags]), ways (node ids, tags), and relations (members, tags).

    Ways are numbered from 1. A member is (role, 'node' or 'way', id).
    """

    def tags(given):
        return "".join(
            f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in given.items()
        )

    parts = ['<?xml version="1.0" encoding="UTF-8"?><osm version="0.6">']
    for number, (east, north, *more) in nodes.items():
        lat, lon = at(east, north)
        parts.append(
            f'<node id="{number}" lat="{lat:.7f}" lon="{lon:.7f}">{tags(dict(*more))}</node>'
        )
    for number, (refs, given) in enumerate(ways, 1):
        parts.append(
            f'<way id="{number}">'
            + "".join(f'<nd ref="{ref}"/>' for ref in refs)
            + f"{tags(given)}</way>"
        )
    for number, (members, given) in enumerate(relations, 1):
        listed = "".join(
            f'<member type="{kind}" ref="{ref}" role="{role}"/>' for role, kind, ref in members
        )
        parts.append(
            f'<relation id="{number}">{listed}{tags({"type": "restriction", **given})}</relation>'
        )
    return "\n".join([*parts, "</osm>"])


class Map:
    """A small OSM file, read and ready for questions by OSM node id."""

    def __init__(self, folder, nodes, ways, relations=()):
        (folder / "map.osm").write_text(osm_xml(nodes, ways, relations))
        self.roads, self.report = read_map(folder / "map.osm")
        self.network = build_network(self.roads)

    def for_taxis(self):
        twin = copy(self)
        twin.network = self.network.for_taxis
        return twin

    def node(self, osm_id):
        return self.roads.nodes.id.tolist().index(osm_id)

    def seconds(self, source, target):
        """None where there is no way."""
        time = self.network.travel_time(self.node(source), self.node(target))
        return None if time == UNREACHABLE else round(time / SECOND)

    def route(self, source, target):
        """The OSM nodes passed."""
        edges = self.network.path(self.node(source), self.node(target))
        ids = self.roads.nodes.id[self.roads.graph.head[edges]].tolist()
        return [source, *(each for each in ids if each > 0)]


def drawing(*lines):
    """Nodes and ways, from lines of points and their tags. A point may have tags of its own."""
    numbers, nodes = {}, {}
    for point in (point for points, _ in lines for point in points):
        nodes.setdefault(numbers.setdefault(point[:2], len(numbers) + 1), point)
    return nodes, [([numbers[point[:2]] for point in points], tags) for points, tags in lines]


def drawn(folder, *lines):
    return Map(folder, *drawing(*lines))
