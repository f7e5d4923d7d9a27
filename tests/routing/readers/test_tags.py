"""What OSM tags mean."""

import pytest

from routing.graph.roads import BARRED, LOCAL, OPEN, PRIVATE, STEPS
from routing.readers.osm.access import barrier_levels, use_of
from routing.readers.report import Report
from tests.support.osm import Map


def use(text, report=None):
    tags = {"highway": "residential"} | dict(pair.split("=", 1) for pair in text.split("&") if pair)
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
        ("access=no", "neither"),
        ("oneway:conditional=-1 @ (07:00-09:00)", "backward"),
        ("oneway=yes&oneway:conditional=no @ (Su)", "forward"),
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
    is_open = tuple(level < BARRED for level in found.levels[0]) if found else (0, 0)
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
        assert use(f"maxspeed={maxspeed}", report).kmh[0] == pytest.approx(kmh, abs=0.01)
    assert len(report.lines()) == is_reported


@pytest.mark.parametrize(
    ("tags", "cars", "taxis"),
    [
        ("motor_vehicle=no&psv=yes", BARRED, OPEN),
        ("access=no&taxi=designated", BARRED, OPEN),
        ("access=no&psv=yes&taxi=no", BARRED, BARRED),
        ("access=no&bus=yes", BARRED, BARRED),
        ("taxi=no", OPEN, BARRED),
        ("access=psv", BARRED, OPEN),
        ("access=bus;taxi", BARRED, OPEN),
        *[(f"access={other}", BARRED, BARRED) for other in ("bus", "hgv", "bicycle", "delivery")],
        ("access=motorcar", OPEN, OPEN),
        ("access=designated&bus=designated", BARRED, BARRED),
        ("access=unknown", OPEN, OPEN),
        ("access=whenever", LOCAL, LOCAL),
        ("access=customers", LOCAL, LOCAL),
        ("motor_vehicle=destination&taxi=yes", LOCAL, OPEN),
        ("vehicle=delivery;destination", LOCAL, LOCAL),
        ("highway=service&service=parking_aisle", LOCAL, LOCAL),
        ("access=private", PRIVATE, PRIVATE),
        ("highway=busway", BARRED, BARRED),
        ("highway=busway&taxi=yes", BARRED, OPEN),
        ("highway=pedestrian&taxi=yes", BARRED, OPEN),
        ("oneway=-1&oneway:psv=no", BARRED, OPEN),
        ("oneway=-1&oneway:bus=no", BARRED, BARRED),
        ("oneway=-1&lanes:psv:forward=1", BARRED, OPEN),
    ],
)
def test_each_class_has_its_own_roads(tags, cars, taxis):
    found = use(tags)
    assert ([forward for forward, _ in found.levels] if found else [BARRED] * 2) == [cars, taxis]


@pytest.mark.parametrize(
    ("tags", "cars", "taxis", "is_reported"),
    [
        ("motor_vehicle:conditional=no @ (07:00-19:00)", BARRED, BARRED, True),
        ("motor_vehicle:conditional=no @ (Mo-Fr 7:00-9:00; Sa)&taxi=yes", BARRED, OPEN, True),
        ("access:conditional=destination @ Su; no @ snow", BARRED, BARRED, True),
        ("vehicle:conditional=destination @ (22:00-06:00)", LOCAL, LOCAL, True),
        ("motorcar=no&motorcar:conditional=yes @ (19:00-07:00)", BARRED, BARRED, True),
        ("motorcar:forward:conditional=no @ (07:00-09:00)", BARRED, BARRED, True),
        ("access:conditional=no @ (2090 Jan 01-2090 Mar 01)", BARRED, BARRED, True),
        ("access:conditional=no @ (2015 Jan 01-2015 Mar 01)", OPEN, OPEN, False),
        ("access:conditional=no @ (weight>7.5 AND 22:00-06:00)", OPEN, OPEN, False),
        ("access:conditional=no @ (weight>2)", BARRED, BARRED, True),
        ("hgv:conditional=no @ (22:00-06:00)", OPEN, OPEN, False),
    ],
)
def test_a_condition_is_taken_on_the_safe_side(tags, cars, taxis, is_reported):
    report = Report()
    found = use(f"{tags}&foot=yes", report)
    assert [forward for forward, _ in found.levels] == [cars, taxis]
    assert any("Conditional access" in line for line in report.lines()) == is_reported


@pytest.mark.parametrize(
    ("tags", "levels"),
    [
        ({"barrier": "bollard"}, (BARRED, BARRED)),
        ({"barrier": "block", "access": "private"}, (BARRED, BARRED)),
        ({"barrier": "bollard", "motorcar": "yes"}, (OPEN, OPEN)),
        ({"barrier": "bollard", "psv": "yes"}, (BARRED, OPEN)),
        ({"barrier": "gate"}, (OPEN, OPEN)),
        ({"barrier": "gate", "access": "private"}, (PRIVATE, PRIVATE)),
        ({"barrier": "gate", "access:conditional": "no @ (22:00-06:00)"}, (BARRED, BARRED)),
        ({"barrier": "gate", "locked": "yes"}, (BARRED, BARRED)),
        ({"barrier": "toll_booth"}, (OPEN, OPEN)),
    ],
)
def test_barriers(tags, levels):
    assert barrier_levels(tags, Report()) == levels


@pytest.mark.parametrize(
    ("tags", "hindrance"),
    [
        ("highway=steps", STEPS),
        ("highway=steps&ramp:wheelchair=yes", 0),
        ("highway=footway&wheelchair=no", STEPS),
        ("highway=footway&wheelchair=limited", 0),
    ],
)
def test_wheelchairs(tags, hindrance):
    assert use(tags).hindrance == hindrance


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
