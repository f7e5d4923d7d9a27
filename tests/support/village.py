"""A map with addresses, places and scenery, in metres east and north.

Mill Lane runs east from 0 to 1200, and Church Street crosses it at 600. Another Mill Lane lies 5 km
north, in Upton, and a road joins the two.
"""

from routing.places.gazetteer import Gazetteer, MapLayer
from routing.readers.places.assembly import read_places
from tests.support.osm import at, osm_xml


def house(number, street="Mill Lane", **more):
    return {"addr:housenumber": number, "addr:street": street, **more}


def road(name):
    return {"highway": "residential", "maxspeed": "36", "name": name}


def square(first, east, north, side):
    corners = [(0, 0), (side, 0), (side, side), (0, side)]
    return {first + at: (east + x, north + y) for at, (x, y) in enumerate(corners)}


def ring(first):
    return [*range(first, first + 4), first]


NODES = {
    **{1: (0, 0), 2: (600, 0), 3: (1200, 0), 4: (600, -400), 5: (600, 600)},
    **{6: (600, 5000), 7: (1200, 5000), 8: (1200, 600), 9: (0, 600)},
    10: (300, 200, {"place": "village", "name": "Lowton"}),
    11: (900, 5200, {"place": "village", "name": "Upton"}),
    20: (100, 15, house("12", **{"addr:postcode": "LT1 2AB"})),
    21: (140, 15, house("12a")),
    22: (200, 15, house("7")),
    23: (700, 5015, house("7")),
    24: (300, 15, house("30-34")),
    25: (900, 615, house("5", "Königstraße")),
    26: (300, 615, house("34", "West 35th Street")),
    30: (700, 15, house("100")),
    31: (1100, 15, house("108")),
    40: (615, 300, house("2", "Church Street", name="St Mary's Clinic", amenity="clinic")),
    41: (585, -300, {"railway": "station", "name": "Lowton Halt"}),
    42: (450, -8, {"highway": "bus_stop", "name": "Old Forge"}),
    **square(50, 400, 10, 20),
    **square(60, 700, -300, 200),
    61: (900, -300, {"entrance": "main"}),
    **square(70, 100, -350, 250),
    **square(80, 150, 250, 300),
    **{90: (0, -380), 91: (1200, -380)},
}
WAYS = [
    ([1, 2, 3], road("Mill Lane")),
    ([4, 2, 5], road("Church Street")),
    ([5, 6], {"highway": "secondary", "ref": "B 17"}),
    ([6, 7], road("Mill Lane")),
    ([5, 8], road("Königstraße")),
    ([5, 9], road("West 35th Street")),
    ([30, 31], {"addr:interpolation": "even"}),
    (ring(50), house("40", building="yes")),
    (ring(60), {"amenity": "school", "name": "Lowton Academy", "old_name": "Grammar School"}),
    (ring(70), {"natural": "water", "name": "Mill Pond"}),
    (ring(80), {"leisure": "park", "name": "Jubilee Park"}),
    ([90, 91], {"railway": "rail"}),
]


def village_xml():
    return osm_xml(NODES, WAYS)


def contents_of(folder, xml):
    (folder / "map.osm").write_text(xml)
    return read_places(folder / "map.osm")


def gazetteer_from(contents):
    return Gazetteer(MapLayer(contents.directory, contents.courses))


def metres(place):
    """East and north, to the nearest metre."""
    zero, far = at(0, 0), at(1000, 1000)
    lat, lon = place
    return (
        round(1000 * (lon - zero.lon) / (far.lon - zero.lon)),
        round(1000 * (lat - zero.lat) / (far.lat - zero.lat)),
    )
