"""What OSM tags mean."""

import pytest

from routing.readers.osm.access import blocks_cars, use_of
from routing.readers.report import Report
from tests.support.osm import Map


def use(text, report=None):
    tags = {"highway": "residential"} | dict(pair.split("=") for pair in text.split("&") if pair)
    return use_of(tags, report or Report())


@pytest.mark.parametrize(
    ("tags", "directions"),
    [
        ("", "both"),
        ("oneway=yes", "forward"),
        ("oneway=1", "forward"),
        ("oneway=-1", "backward"),
        ("oneway=no", "both"),
        ("oneway=alternating", "both"),
        ("oneway=reversible", "neither"),
        ("oneway:bicycle=yes", "both"),
        ("oneway=yes&oneway:motorcar=no", "both"),
        ("junction=roundabout", "forward"),
        ("junction=roundabout&oneway=no", "both"),
        ("highway=motorway", "forward"),
        ("highway=motorway&oneway=no", "both"),
        ("highway=motorway_link&oneway=-1", "backward"),
        ("access=private", "neither"),
        ("access=destination", "both"),
        ("access=no&motorcar=yes", "both"),
        ("access=yes&motor_vehicle=no", "neither"),
        ("vehicle=agricultural;forestry", "neither"),
        ("motor_vehicle:backward=no", "forward"),
        ("highway=service&service=emergency_access", "neither"),
        ("highway=service&area=yes", "neither"),
        ("highway=footway", "neither"),
        ("highway=construction", "neither"),
        ("highway=track", "neither"),
        ("highway=track&motorcar=yes", "both"),
        ("highway=&route=ferry", "neither"),
        ("highway=&route=ferry&motor_vehicle=yes", "both"),
    ],
)
def test_directions(tags, directions):
    found = use(tags)
    is_open = (bool(found and found.forward_kmh), bool(found and found.backward_kmh))
    names = {(1, 1): "both", (1, 0): "forward", (0, 1): "backward", (0, 0): "neither"}
    assert names[is_open] == directions


@pytest.mark.parametrize(
    ("maxspeed", "kmh", "is_reported"),
    [
        ("50", 50, False),
        ("50 km/h", 50, False),
        ("30 mph", 48.28, False),
        ("10 knots", 18.52, False),
        ("50;80", 50, False),
        ("CH:urban", 50, False),
        ("DE:zone30", 30, False),
        ("walk", 6, False),
        # A residential street's usual speed is 25.
        ("signals", 25, True),
        ("none", 25, True),
        ("0", 25, True),
        ("-40", 25, True),
        ("nan", 25, True),
        ("1", 5, True),
        ("9000", 130, True),
    ],
)
def test_speeds(maxspeed, kmh, is_reported):
    report = Report()
    for _ in range(3):
        assert use(f"maxspeed={maxspeed}", report).forward_kmh == pytest.approx(kmh, abs=0.01)
    assert len(report.lines()) == is_reported


@pytest.mark.parametrize(
    ("tags", "is_blocked"),
    [
        ({"barrier": "bollard"}, True),
        ({"barrier": "block"}, True),
        ({"barrier": "bollard", "motorcar": "yes"}, False),
        ({"barrier": "gate"}, False),
        ({"barrier": "gate", "access": "private"}, True),
        ({"barrier": "gate", "locked": "yes"}, True),
        ({"barrier": "toll_booth"}, False),
    ],
)
def test_barriers(tags, is_blocked):
    assert blocks_cars(tags) == is_blocked


def test_each_direction_has_its_own_speed(tmp_path):
    tags = {"highway": "primary", "maxspeed:forward": "72", "maxspeed:backward": "36"}
    road = Map(tmp_path, {1: (0, 0), 2: (1000, 0)}, [([1, 2], tags)])
    assert (road.seconds(1, 2), road.seconds(2, 1)) == (50, 100)


def test_a_bollard_stops_cars_but_not_walkers(tmp_path):
    nodes = {1: (0, 0), 2: (100, 0, {"barrier": "bollard"}), 3: (200, 0), 4: (100, 300)}
    road = Map(tmp_path, nodes, [([1, 2, 3, 4, 1], {"highway": "residential"})])
    assert road.network.time_and_metres(road.node(1), road.node(3))[1] > 600
    walkways = road.roads.walkways
    assert len(walkways.graph.head) == 2 * walkways.graph.node_count  # An unbroken ring.


def test_a_ferry_takes_its_duration(tmp_path):
    nodes = {1: (0, 0), 2: (100, 0), 3: (2100, 0), 4: (2200, 0)}
    street = {"highway": "primary", "maxspeed": "36"}
    ferry = {"route": "ferry", "motorcar": "yes", "duration": "00:20"}
    road = Map(tmp_path, nodes, [([1, 2], street), ([2, 3], ferry), ([3, 4], street)])
    assert road.seconds(1, 4) == 10 + 1200 + 10


@pytest.mark.parametrize(
    ("tags", "can_cycle"),
    [
        ("", (True, True)),
        ("oneway=yes", (True, False)),
        ("oneway=yes&oneway:bicycle=no", (True, True)),
        ("oneway=yes&cycleway=opposite_lane", (True, True)),
        ("bicycle=no", (False, False)),
        ("highway=motorway", (False, False)),
        ("highway=cycleway&oneway=-1", (False, True)),
        ("highway=footway", (False, False)),
        ("highway=footway&bicycle=designated", (True, True)),
    ],
)
def test_cyclists(tags, can_cycle):
    assert use(tags).can_cycle == can_cycle
