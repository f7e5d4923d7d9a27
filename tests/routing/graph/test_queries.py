"""The hierarchy and the search spaces, against SciPy's Dijkstra."""

from itertools import product
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing.graph import districts
from routing.graph.network import build_network
from routing.graph.paths import next_node
from routing.graph.queries import travel_times
from routing.graph.roads import BARRED, OPEN
from routing.graph.speeds import Speeds, Update, with_updates
from routing.graph.units import UNREACHABLE
from tests.support.networks import network_from, random_network, scipy_times

# Few distinct times, zero among them, so that ties are everywhere.
small_networks = st.integers(2, 9).flatmap(
    lambda count: st.lists(
        st.tuples(*[st.integers(0, count - 1)] * 2, st.integers(0, 3), st.integers(0, 3)),
        min_size=1,
        max_size=30,
    ).map(lambda edges: network_from(count, edges))
)


def all_times(network):
    count = network.roads.graph.node_count
    sources, targets = np.indices((count, count)).reshape(2, -1)
    times = travel_times(network.spaces, sources, targets).reshape(count, count)
    return np.where(times == UNREACHABLE, np.inf, times)


def assert_paths_hold(network):
    graph = network.roads.graph
    # Time first, then length.
    weights = scipy_times(graph, weights=graph.travel_time * 2.0**20 + graph.metres)
    for source, target in product(range(graph.node_count), repeat=2):
        edges = network.path(source, target)
        if np.isinf(weights[source, target]):
            assert not len(edges)
            continue
        expected = divmod(int(weights[source, target]), 2**20)
        assert network.time_and_metres(source, target) == expected
        assert (graph.travel_time[edges].sum(), graph.metres[edges].sum()) == expected
        assert [source, *graph.head[edges]] == [*graph.tail[edges], target]


@given(small_networks)
def test_any_small_network(network):
    assert np.array_equal(all_times(network), scipy_times(network.roads.graph))
    assert_paths_hold(network)


@pytest.mark.parametrize("connected", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_random_asymmetric_networks(seed, connected):
    network = random_network(Random(seed), 300, connected)
    times = all_times(network)
    assert np.array_equal(times, scipy_times(network.roads.graph))
    assert not np.array_equal(times, times.T)


@pytest.mark.parametrize("seed", range(3))
def test_paths_are_unpacked_to_edges(seed):
    assert_paths_hold(random_network(Random(seed), 60, times=(1, 4)))


def test_the_next_node_is_the_first_of_the_path_that_is_not_yet_passed():
    random = Random(1)
    network = random_network(random, 200)
    graph = network.roads.graph
    for _ in range(500):
        source, target = random.sample(range(200), 2)
        edges = network.path(source, target)
        nodes, times = [source, *graph.head[edges]], [0, *np.cumsum(graph.travel_time[edges])]
        elapsed = int(random.choice([*times, random.randrange(times[-1] + 500)]))
        at = min(np.searchsorted(times, elapsed), len(edges))
        found = next_node(network.hierarchy, network.spaces, source, target, elapsed)
        assert found == (nodes[at], times[at])


def test_new_speeds_and_closures_with_the_old_order():
    random = Random(2)
    old = random_network(random, 200)
    graph, edges = old.roads.graph, random.sample(range(600), 150)
    kmh = np.array([random.choice([0, 3, 30, 120]) for _ in edges], float)
    roads = with_updates(
        old.roads, [Update(Speeds(graph.tail[edges], graph.head[edges], kmh), 0, 1)]
    )[0]
    new = build_network(roads, old.spaces.rank)
    assert np.array_equal(new.spaces.rank, old.spaces.rank)
    assert np.array_equal(all_times(new), scipy_times(roads.graph))
    assert not np.array_equal(all_times(new), all_times(old))


@pytest.mark.parametrize("seed", range(2))
def test_two_classes_built_in_many_districts(seed, monkeypatch):
    monkeypatch.setattr(districts, "_DISTRICT_NODES", 10)
    roads = random_network(Random(seed), 300, True).roads
    own = np.where(np.random.default_rng(seed).random(len(roads.graph.head)) < 0.02, BARRED, OPEN)
    network = build_network(roads._replace(rules=roads.rules._replace(own=own.astype(np.int8))))
    for each in (network, network.for_taxis):
        assert np.array_equal(all_times(each), scipy_times(each.roads.graph))
    assert (all_times(network) != all_times(network.for_taxis)).any()
    bounds = network.spaces.forward.bounds, network.taxi_part.forward_bounds
    assert 0 < np.mean(bounds[0] == bounds[1]) < 1
