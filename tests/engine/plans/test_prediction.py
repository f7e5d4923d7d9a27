"""A street 1-2-3 runs east at 10 m/s, with nodes 100 m apart and a side street north from 2."""

import pytest

from dispatch.engine.matcher import Matcher, Policy
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.new_trips import shift_trip
from dispatch.engine.plans.prediction import Fix, off_map, tracked
from dispatch.engine.plans.trip import TAXI
from routing.graph.geometry import metres_between
from routing.graph.units import SECOND
from tests.support.osm import Map, at

NODES = {1: (0, 0), 2: (1000, 0), 3: (2000, 0), 4: (1000, 1000)}
TAGS = {"highway": "residential", "maxspeed": "36"}
EAST, NORTH, WEST = 90, 0, 270


@pytest.fixture
def road(tmp_path):
    return Map(tmp_path, NODES, [([1, 2, 3], TAGS), ([2, 4], TAGS)])


def idle(road):
    return shift_trip(road.network, 1, road.node(1), seats=4, starts=0)


def bound_for_3(road):
    """It leaves 1 at 0 s, and is to pick up at 3 at 200 s."""
    matcher = Matcher(road.network, TAXI)
    matcher.put(idle(road))
    request = Journey(1, road.node(3), road.node(4), 0, max_wait=600 * SECOND, detour=1)
    return matcher.best_insertion(request, Policy(), 0).trip


def follow(road, trip, place, seen, now, heading=None):
    fix = Fix(place, seen * SECOND, None if heading is None else 10, heading)
    return tracked(road.network, trip, fix, now * SECOND, 20 * SECOND)


def is_at(road, trip, place):
    return metres_between(*road.network.place(trip.stops["node"][0]), *place) < 1


def test_a_taxi_that_keeps_to_its_plan_gets_no_new_eta(road):
    assert follow(road, bound_for_3(road), at(450, 8), seen=50, now=80, heading=EAST) is None


def test_a_late_taxi_is_predicted_along_its_route(road):
    # At 450 m after 100 s, so 55 s late. 30 s on it has passed 700 m, and reaches 800 m at 135 s.
    trip = follow(road, bound_for_3(road), at(450, 8), seen=100, now=130)
    assert is_at(road, trip, at(800))
    assert trip.stops["time"][:2].tolist() == [1350, 2550]


def test_a_taxi_off_its_route_comes_back_from_its_next_node(road):
    # 250 m up the side street: 5 s to the next node, 30 s back down, and 100 s to the pickup.
    trip = follow(road, bound_for_3(road), at(1000, 250), seen=125, now=125, heading=NORTH)
    assert is_at(road, trip, at(1000, 300))
    assert trip.stops["time"][1] == (125 + 5 + 30 + 100) * SECOND


@pytest.mark.parametrize(("heading", "east"), [(EAST, 1800), (WEST, 1300)])
def test_with_no_route_it_follows_its_heading(road, heading, east):
    assert is_at(
        road, follow(road, idle(road), at(1550), seen=10, now=30, heading=heading), at(east)
    )


def test_with_no_route_it_is_predicted_no_further_than_the_next_junction(road):
    assert is_at(road, follow(road, idle(road), at(1550), seen=10, now=200, heading=WEST), at(1000))


def test_a_standing_taxi_stays_where_it_is(road):
    assert is_at(road, follow(road, idle(road), at(1510, 15), seen=10, now=200), at(1500))


@pytest.fixture
def frontage(tmp_path):
    """A street, with a motorway 30 m to its north, and a lane that is joined to neither."""
    nodes = {1: (3000, 0), 2: (0, 0), 3: (6000, 0), 4: (50, 30), 5: (5950, 30)}
    nodes |= {6: (3000, -400), 7: (3300, -400)}
    ways = [([2, 1, 3], TAGS), ([2, 4, 5, 3], {"highway": "motorway"}), ([6, 7], TAGS)]
    return Map(tmp_path, nodes, ways)


@pytest.mark.parametrize("north", [5, 18, 28])
def test_a_parked_taxi_stays_on_its_own_road(frontage, north):
    trip = follow(frontage, idle(frontage), at(3045, north), seen=10, now=20)
    assert trip is None


def test_a_taxi_that_drives_on_the_motorway_is_believed(frontage):
    trip = follow(frontage, idle(frontage), at(5000, 28), seen=400, now=400, heading=EAST)
    assert frontage.network.place(trip.stops["node"][0]).lat == pytest.approx(at(0, 30).lat)


@pytest.mark.parametrize(
    ("place", "words"),
    [(at(1000, -400), ""), (at(3100, -400), "does not join"), (at(1000, -1500), "1,500 m from")],
)
def test_where_no_drive_can_be_planned_from(frontage, place, words):
    fault = off_map(frontage.network, place, 1000)
    assert words in fault
    assert bool(fault) == bool(words)
