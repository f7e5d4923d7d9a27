"""A main road at 10 m/s goes 1,000 m round a shortcut of 400 m, from 800 to 1,200 m east."""

from itertools import product
from random import Random

import numpy as np
import pytest

from routing.graph.roads import OPEN
from routing.graph.speeds import Speeds, Update, with_traffic
from routing.graph.units import HOUR, SECOND, UNREACHABLE
from tests.support.networks import scipy_times
from tests.support.osm import Map

MAIN = {"highway": "primary", "maxspeed": "36"}
NODES = {1: (0, 0), 2: (800, 0), 3: (1200, 0), 4: (2000, 0), 5: (800, 300), 6: (1200, 300)}
NODES |= {7: (900, 0), 8: (1100, 0)}
AROUND, THROUGH = [1, 2, 5, 6, 3, 4], [1, 2, 7, 8, 3, 4]
NO_THROUGH_ROADS = [
    {"motor_vehicle": "destination"},
    {"motor_vehicle": "destination", "oneway": "yes"},
    {"access": "private"},
    {"highway": "service", "service": "parking_aisle"},
]


def town(folder, tags, gate=None):
    nodes = NODES | {8: (1100, 0, gate or {})}
    return Map(folder, nodes, [(AROUND, MAIN), ([2, 7, 8, 3], MAIN | tags)])


@pytest.mark.parametrize("tags", NO_THROUGH_ROADS)
def test_through_traffic_goes_round_and_a_place_on_it_is_served(tmp_path, tags):
    road = town(tmp_path, tags)
    assert (road.route(1, 4), road.route(4, 1)) == (AROUND, AROUND[::-1])
    assert (road.seconds(1, 4), road.seconds(1, 7), road.seconds(8, 4)) == (260, 90, 90)
    assert road.route(1, 8) == [1, 2, 7, 8]


def test_a_private_gate_stops_through_traffic(tmp_path):
    road = town(tmp_path, {}, {"barrier": "gate", "access": "private"})
    assert (road.route(1, 4), road.route(4, 1)) == (AROUND, AROUND[::-1])


@pytest.mark.parametrize(
    ("tags", "gate"),
    [
        ({"motor_vehicle": "no", "taxi": "yes"}, None),
        ({"motor_vehicle": "destination", "psv": "yes"}, None),
        ({}, {"barrier": "bollard", "psv": "yes"}),
    ],
)
def test_taxis_use_what_is_signed_for_them_and_cars_do_not(tmp_path, tags, gate):
    road = town(tmp_path, tags, gate)
    assert (road.route(1, 4), road.for_taxis().route(1, 4)) == (AROUND, THROUGH)


@pytest.mark.parametrize("kmh", [2, 0, 100])
@pytest.mark.parametrize("tags", [{"access": "private"}, {"motor_vehicle": "no", "taxi": "yes"}])
def test_traffic_opens_no_road(tmp_path, tags, kmh):
    road = town(tmp_path, tags)
    speeds = Speeds(np.array([5, 7]), np.array([6, 8]), np.array([kmh, 50.0]))
    network = with_traffic(road.network, [Update(speeds, 0, HOUR)])
    ends = road.node(1), road.node(4)
    assert network.drive(*ends, 0)[1] == 2600
    assert network.for_taxis.drive(*ends, 0)[1] == (2000 if "taxi" in tags else 2600)
    if "taxi" in tags:
        # 200 m at 50 km/h instead of 36.
        assert network.for_taxis.drive(*ends, 0)[0] == (200 - 5.6) * SECOND


@pytest.mark.parametrize("seed", range(6))
def test_both_classes_against_brute_force_on_their_public_roads(tmp_path, seed):
    random, side = Random(seed), 6
    ids = 1 + np.arange(side * side).reshape(side, side)
    nodes = {
        int(ids[at]): (90 * at[0] + random.random(), 80 * at[1]) for at in np.ndindex(ids.shape)
    }
    kinds = [*[{}] * 6, *NO_THROUGH_ROADS, {"access": "no", "psv": "yes"}, {"taxi": "no"}]
    ways = [
        (
            line[at : at + 2].tolist(),
            {**MAIN, "maxspeed": random.choice("2345") + "0"} | random.choice(kinds),
        )
        for line, at in product([*ids, *ids.T], range(side - 1))
    ]
    both = Map(tmp_path, nodes, ways).network
    for network in (both, both.for_taxis):
        graph, rules = network.roads.graph, network.roads.rules
        public = np.where(rules.own == OPEN, rules.free_time, UNREACHABLE)
        expected = scipy_times(graph._replace(travel_time=public))
        is_joined = np.isfinite(expected + expected.T)
        core = np.flatnonzero(is_joined[is_joined.sum(axis=1).argmax()])
        assert len(core) > side
        for source, target in product(core[::2], core[1::2]):
            assert network.travel_time(source, target) == expected[source, target]
            assert (rules.own[network.path(source, target)] == OPEN).all()


def test_taxis_add_only_the_search_spaces_that_differ(tmp_path):
    nodes = {1: (0, 0), 2: (9000, 0), 3: (9000, 90)}
    lane = {**MAIN, "access": "no", "taxi": "yes"}
    plain, both = (
        Map(tmp_path, nodes, [([1, 2], MAIN), ([2, 3], tags)]).network for tags in (MAIN, lane)
    )
    assert plain.for_taxis is plain
    assert both.for_taxis.spaces.forward.hub is both.spaces.forward.hub
    assert len(both.spaces.forward.hub) < 1.1 * len(plain.spaces.forward.hub)
