"""Zones on the test city's map."""

from dispatch.services.roads.definition import put_zones
from routing.readers.geojson import read_shapes
from tests.support.osm import at


def polygon(*corners):
    """Of corners in metres east and north."""
    ring = [[at(*each).lon, at(*each).lat] for each in (*corners, corners[0])]
    return {"type": "Polygon", "coordinates": [ring]}


def strips(**spans):
    """Along Main Street, each from and to so many metres east."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": polygon((west, -200), (east, -200), (east, 200), (west, 200)),
        }
        for name, (west, east) in spans.items()
    ]
    return {"type": "FeatureCollection", "features": features}


# A to C, and D to G. H and the bypass are in neither.
WEST_AND_EAST = strips(West=(-100, 1500), East=(1500, 3900))


def divide(area):
    put_zones(area, read_shapes(WEST_AND_EAST))
