from heapq import heappop, heappush
from random import Random

import numpy as np
import pytest

from routing.graph.csr import build_graph
from routing.graph.turns import forbid_turns
from tests.support.networks import scipy_times
from tests.support.osm import Map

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
    assert road.route(1, 4) in ([1, 2, 6, 7, 3, 4], [1, 2, 6, 2, 3, 4])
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
        {"restriction:conditional": "no_left_turn @ (Mo-Fr 07:00-09:00)"},
    ],
)
def test_restrictions_that_do_not_always_bind_cars(tmp_path, tags):
    assert town(tmp_path, (1, 2), 2, (2, 6), **tags).route(1, 6) == [1, 2, 6]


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
    split = forbid_turns(count, tail, head, turns)
    times = time[split.original_edge]
    graph, _ = build_graph(len(split.original_node), split.tail, split.head, times, times)
    for source in range(count):
        found = scipy_times(graph, source)
        expected = times_remembering_edges(source, tail, head, time, turns)
        for node in range(count):
            assert found[split.original_node == node].min() == expected.get(node, np.inf)
