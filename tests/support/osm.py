"""Small OSM files. Nodes are given in metres east and north of one point."""

from math import cos, radians
from xml.sax.saxutils import quoteattr

from routing.graph.geometry import Place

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
