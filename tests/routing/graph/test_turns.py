from heapq import heappop, heappush
from random import Random

import numpy as np
import pytest

from dispatch.engine.plans.places import kerbs_for
from routing.graph.csr import build_graph
from routing.graph.turns import forbid_turns
from tests.support.networks import scipy_times
from tests.support.osm import Map, at

#  5 - 6 - 7     One way for each street between two nodes. They are all two-way.
#  |   |   |
#  1 - 2 - 3 - 4
NODES = {1: (0, 0), 2: (90, 0), 3: (180, 0), 4: (270, 0), 5: (0, 95), 6: (90, 80), 7: (180, 80)}
STREETS = [(1, 2), (2, 3), (3, 4), (5, 6), (6, 7), (1, 5), (2, 6), (3, 7)]


def town(folder, start, via, end, **tags):
    def way(role, street):
        return role, "way", STREETS.index(street) + 1

    middle = ("via", "node", via) if isinstance(via, int) else way("via", via)
    ways = [(street, {"highway": "residential"}) for street in STREETS]
    return Map(folder, NODES, ways, [([way("from", start), middle, way("to", end)], tags)])


def test_a_forbidden_turn_binds_only_those_who_come_that_way(tmp_path):
    road = town(tmp_path, (1, 2), 2, (2, 6), restriction="no_left_turn")
    assert road.route(1, 6) == [1, 5, 6]
    assert road.route(6, 1) == [6, 2, 1]
    assert road.route(1, 4) == [1, 2, 3, 4]


def test_a_mandatory_turn(tmp_path):
    road = town(tmp_path, (1, 2), 2, (2, 6), restriction="only_left_turn")
    assert road.route(1, 4) == [1, 2, 2, 3, 4]  # It turns round in the side street.
    assert road.route(4, 1) == [4, 3, 2, 1]


def test_a_restriction_over_a_way(tmp_path):
    road = town(tmp_path, (1, 2), (2, 3), (3, 4), restriction="no_straight_on")
    assert road.route(1, 4) != [1, 2, 3, 4]
    assert road.route(4, 1) == [4, 3, 2, 1]
    assert road.seconds(6, 4) == road.seconds(4, 6)


@pytest.mark.parametrize(
    "tags",
    [
        {"restriction": "no_left_turn", "except": "psv;motorcar"},
        {"restriction:hgv": "no_left_turn"},
        {"restriction:conditional": "no_left_turn @ (weight>7.5)"},
        {"restriction:taxi": "no_left_turn"},
    ],
)
def test_restrictions_that_do_not_bind_cars(tmp_path, tags):
    assert town(tmp_path, (1, 2), 2, (2, 6), **tags).route(1, 6) == [1, 2, 6]


@pytest.mark.parametrize(
    "tags",
    [
        {"restriction:conditional": "no_left_turn @ (Mo-Fr 07:00-09:00; Sa 10:00-12:00)"},
        {"restriction:motorcar:conditional": "no_left_turn @ 07:00-09:00"},
        {"restriction": "no_left_turn", "restriction:conditional": "none @ (22:00-06:00)"},
        {"restriction": "no_left_turn", "hour_on": "07:00", "hour_off": "09:00"},
    ],
)
def test_a_restriction_for_some_hours_is_always_obeyed_and_reported(tmp_path, tags):
    road = town(tmp_path, (1, 2), 2, (2, 6), **tags)
    assert road.route(1, 6) == [1, 5, 6]
    assert road.report.lines() == [
        "Conditional turn restrictions, obeyed at all hours: 1 (such as relation 1)"
    ]


@pytest.mark.parametrize(
    ("tags", "by_car", "by_taxi"),
    [
        ({"restriction": "no_left_turn", "except": "psv"}, [1, 5, 6], [1, 2, 6]),
        ({"restriction": "no_left_turn", "except": "bicycle;taxi"}, [1, 5, 6], [1, 2, 6]),
        ({"restriction": "no_left_turn", "except": "bus"}, [1, 5, 6], [1, 5, 6]),
        ({"restriction:taxi": "no_left_turn"}, [1, 2, 6], [1, 5, 6]),
    ],
)
def test_each_class_has_its_own_turns(tmp_path, tags, by_car, by_taxi):
    road = town(tmp_path, (1, 2), 2, (2, 6), **tags)
    assert (road.route(1, 6), road.for_taxis().route(1, 6)) == (by_car, by_taxi)


def main_road(folder, block_m=200, side="primary"):
    """No left turn from 1 at 2 toward 6. A way ends at 3, and the block is 2, 4, 7 and 6."""
    east = 1000 + block_m
    nodes = {1: (0, 0), 2: (1000, 0), 3: (1015, 0), 4: (east, 0), 5: (east + 2000, 0)}
    nodes |= {6: (1000, 200), 7: (east, 200), 8: (1000, 1000)}
    main = {"highway": "primary", "maxspeed": "36"}
    ways = [([1, 2], main), ([2, 6, 8], main), ([2, 3], main), ([3, 4, 5], main)]
    ways.append(([4, 7, 6], {**main, "highway": side}))
    ban = [("from", "way", 1), ("via", "node", 2), ("to", "way", 2)]
    return Map(folder, nodes, ways, [(ban, {"restriction": "no_left_turn"})])


@pytest.mark.parametrize("block_m", [60, 200, 900])
def test_no_u_turn_on_a_main_road_gets_round_a_ban(tmp_path, block_m):
    assert main_road(tmp_path, block_m).route(1, 8) == [1, 2, 3, 4, 7, 6, 8]


def test_a_stop_just_past_the_ban_is_reached_and_left_directly(tmp_path):
    road = main_road(tmp_path)
    for ends in [(0, 1100), (2000, 1100), (1100, 0), (1100, 2000)]:
        first, second = kerbs_for(road.network, tuple(map(at, ends)), 100)
        assert road.network.travel_time(first.node, second.node) == pytest.approx(
            abs(ends[0] - ends[1]), abs=12
        )


def test_a_restriction_whose_ways_do_not_meet_is_reported(tmp_path):
    road = town(tmp_path, (1, 2), 2, (6, 7), restriction="only_left_turn")
    assert road.route(1, 4) == [1, 2, 3, 4]
    assert "relation 1" in road.report.lines()[0]


def times_remembering_edges(source, tail, head, time, turns):
    """Dijkstra over the last three edges driven."""
    best, seen, heap = {}, set(), [(0, source, ())]
    while heap:
        so_far, node, last = heappop(heap)
        if last not in seen:
            seen.add(last)
            best.setdefault(node, so_far)
            for edge in np.flatnonzero(tail == node).tolist():
                run = (*last, edge)
                if turns.isdisjoint(run[start:] for start in range(len(run))):
                    heappush(heap, (so_far + time[edge], head[edge], run[-3:]))
    return best


@pytest.mark.parametrize("seed", range(30))
def test_overlapping_restrictions_against_brute_force(seed):
    random, count = Random(seed), 7
    tail = np.array([*range(count)] * 3)
    head = np.array([random.randrange(count) for _ in tail])
    time = np.array([random.randint(1, 9) for _ in tail])
    turns = set()
    for _ in range(25):
        run = [random.randrange(len(tail))]
        for _ in range(random.randint(1, 3)):
            run.append(random.choice(np.flatnonzero(tail == head[run[-1]]).tolist()))
        turns.add(tuple(run))
    split = forbid_turns(count, tail, head, dict.fromkeys(turns, 1))
    times = time[split.original_edge]
    graph, _ = build_graph(len(split.original_node), split.tail, split.head, times, times)
    for source in range(count):
        found = scipy_times(graph, source)
        expected = times_remembering_edges(source, tail, head, time, turns)
        for node in range(count):
            assert found[split.original_node == node].min() == expected.get(node, np.inf)
