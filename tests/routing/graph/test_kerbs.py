"""Places are metres east and north."""

from random import Random

import numpy as np
import pytest
import shapely

from routing.graph.geometry import metres_between
from routing.graph.modes import FOOT, WHEELCHAIR, Mode
from tests.support.osm import Map, at, drawn

STREET = {"highway": "residential", "maxspeed": "36"}
ONE_WAY = {**STREET, "oneway": "yes"}
PATH = {"highway": "footway"}


def stop_for(road, *place, is_step_free=False):
    kerb = road.network.stopping_places.kerb(at(*place), is_step_free)
    return kerb, *road.network.stop_at(kerb.node, kerb)


def is_at(place, *expected):
    return metres_between(*place, *at(*expected)) < 1


def test_a_rider_is_fetched_on_their_own_side_of_a_divided_road(tmp_path):
    road = drawn(
        tmp_path,
        ([(0, 0), (100, 0), (200, 0), (200, 20)], {**ONE_WAY, "name": "Eastbound"}),
        ([(200, 20), (150, 20), (0, 20), (0, 0)], {**ONE_WAY, "name": "Westbound"}),
    )
    kerb, place, street = stop_for(road, 148, -5)
    assert is_at(place, 148, 0)
    assert (street, round(kerb.walk_m)) == ("Eastbound", 5)
    assert road.network.place(kerb.node).lat == pytest.approx(at(0, 0).lat)


def test_a_stop_on_a_one_way_block_makes_the_car_drive_that_block(tmp_path):
    road = drawn(
        tmp_path,
        ([(0, -90), (0, 0), (0, 90), (80, 90), (80, 0), (80, -90), (0, -90)], STREET),
        ([(0, 0), (80, 0)], ONE_WAY),
    )
    node, corner = (stop_for(road, *each)[0].node for each in ((25, 4), (0, 0)))
    # The other 40 m of the block, and then 90, 80 and 90 m round.
    assert road.network.time_and_metres(node, corner)[1] == 300
    assert is_at(stop_for(road, 15, 4)[1], 0, 0)


def test_a_corner_stands_for_a_two_way_street_under_that_streets_name(tmp_path):
    road = drawn(
        tmp_path,
        ([(0, -90), (0, 0), (0, 90)], {**STREET, "name": "High Street"}),
        ([(0, 0), (90, 0)], {**STREET, "name": "Mill Lane"}),
    )
    kerb, place, street = stop_for(road, 20, 4)
    assert (street, is_at(place, 20, 0)) == ("Mill Lane", True)
    for far, metres in (((0, 90), 110), ((90, 0), 70)):
        end = stop_for(road, *far)[0]
        line = np.array(road.network.line([kerb.node, end.node], places=[place, end.place]))
        assert metres_between(*line[:-1].T, *line[1:].T).sum() == pytest.approx(metres, abs=0.5)


def hospital(folder, *more):
    """Its door is at 500, 600. The bypass behind it is nearer than the road with its gate."""
    ring = [(500, 0), (0, 0), (0, 800), (1000, 800), (1000, 0), (500, 0)]
    return drawn(folder, (ring, STREET), *more)


@pytest.mark.parametrize(
    ("tags", "gate", "north", "walk"),
    [
        ({"highway": "service", "access": "private"}, {}, 600, 0),
        ({"highway": "service"}, {"barrier": "gate", "access": "private"}, 600, 0),
        (
            {"highway": "service", "access": "private"},
            {"barrier": "gate", "locked": "yes"},
            50,
            550,
        ),
        (PATH, {}, 0, 600),
        ({**PATH, "access": "private"}, {"barrier": "gate", "access": "private"}, 0, 600),
    ],
)
def test_a_place_is_served_from_the_road_that_leads_to_it(tmp_path, tags, gate, north, walk):
    road = hospital(tmp_path, ([(500, 0), (500, 50, gate), (500, 600)], tags))
    kerb, place, _ = stop_for(road, 500, 600)
    assert is_at(place, 500, north)
    assert kerb.walk_m == pytest.approx(walk, abs=5)


@pytest.mark.parametrize(
    ("tags", "north"),
    [
        ({"waterway": "river"}, 0),
        ({"railway": "rail"}, 0),
        ({"highway": "motorway"}, 0),
        ({"railway": "rail", "tunnel": "yes"}, 800),
    ],
)
def test_nobody_is_sent_across_a_river_a_railway_or_a_motorway(tmp_path, tags, north):
    roads = [(-3000, 0), (3000, 0), (3000, 800), (-3000, 800)]
    road = drawn(tmp_path, (roads, STREET), ([(-2900, 700), (2900, 700)], tags))
    assert is_at(stop_for(road, 500, 600)[1], 500, north)


def test_a_pavement_is_left_where_it_passes_the_road(tmp_path):
    road = hospital(tmp_path, ([(300, 60), (300, 6), (500, 6), (500, 0)], PATH))
    assert is_at(stop_for(road, 300, 60)[1], 300, 0)


def test_a_wheelchair_comes_out_by_the_ramp(tmp_path):
    road = hospital(
        tmp_path, ([(500, 0), (500, 600)], PATH), ([(500, 600), (0, 800)], {"highway": "steps"})
    )
    assert is_at(stop_for(road, 500, 600)[1], 0, 800)
    assert is_at(stop_for(road, 500, 600, is_step_free=True)[1], 500, 0)


def test_a_neighbours_drive_does_not_take_a_rider_off_the_street(tmp_path):
    road = hospital(tmp_path, ([(500, 0), (500, 90)], {"highway": "service", "access": "private"}))
    assert is_at(stop_for(road, 503, 4)[1], 503, 0)


@pytest.mark.parametrize(
    "short_way",
    [
        ([(0, 100), (0, 0)], {"highway": "steps"}),
        ([(0, 100), (0, 0)], {**PATH, "wheelchair": "no"}),
        ([(0, 100), (0, 50, {"barrier": "stile"}), (0, 0)], PATH),
        ([(0, 100), (0, 50, {"barrier": "kerb", "kerb": "raised"}), (0, 0)], PATH),
    ],
)
def test_a_wheelchair_goes_round(tmp_path, short_way):
    road = drawn(tmp_path, ([(0, 100), (200, 100), (200, 0), (0, 0)], STREET), short_way)
    for name, metres in ((FOOT, 100), (WHEELCHAIR, 500)):
        line = np.array(Mode(road.roads, name).way(at(0, 100), at(0, 0)))
        assert metres_between(*line[:-1].T, *line[1:].T).sum() == pytest.approx(metres, abs=1)


def test_a_wheelchair_is_not_moved_to_the_foot_of_the_only_steps(tmp_path):
    road = drawn(tmp_path, ([(0, 0), (200, 0)], STREET), ([(0, 90), (0, 0)], {"highway": "steps"}))
    assert Mode(road.roads, WHEELCHAIR).way(at(0, 90), at(100, 0)) == []


def test_the_nearest_road_against_brute_force(tmp_path):
    random = Random(1)
    nodes = {number: (random.uniform(0, 900), random.uniform(0, 900)) for number in range(1, 41)}
    road = Map(tmp_path, nodes, [([*nodes], STREET)])
    points = [(random.uniform(-300, 1200), random.uniform(-300, 1200)) for _ in range(300)]
    found = road.network.any_road.nearest_to_each([at(*each) for each in points])[1]
    expected = shapely.distance(shapely.points(points), shapely.LineString([*nodes.values()]))
    assert found == pytest.approx(expected, abs=0.3)


@pytest.mark.parametrize(
    ("place", "street"),
    [((97, 8), "Mill Lane"), ((100, 4), "Mill Lane"), ((99.5, 8), "Back Alley")],
)
def test_a_service_road_must_be_clearly_nearer_than_the_street(tmp_path, place, street):
    road = drawn(
        tmp_path,
        ([(0, 0), (100, 0), (200, 0)], {**STREET, "name": "Mill Lane"}),
        ([(100, 0), (100, 90)], {"highway": "service", "name": "Back Alley"}),
    )
    assert stop_for(road, *place)[2] == street
