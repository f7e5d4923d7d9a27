import numpy as np
import pytest

from routing.graph.network import build_network
from routing.graph.queries import travel_times
from routing.graph.units import UNREACHABLE
from routing.readers.maps import read_map
from tests.support.networks import scipy_times
from tests.support.shared import shared

MAPS = [
    "osm/baltimore.osm.pbf",
    "osm/bautzen.osm",
    "osm/bayfront_singapore.osm.pbf",
    "osm/monaco.osm.gz",
    "osm/moscow.osm.gz",
    "cities/porto/porto_portugal.osm.pbf",
    "cities/porto-alegre/poa.osm.pbf",
    "networks/manhattan",
]


@pytest.mark.parametrize("name", MAPS)
def test_travel_times_equal_dijkstra(name):
    roads, _ = read_map(shared(f"data/{name}"))
    network, count = build_network(roads), roads.graph.node_count
    assert roads.nodes.is_connected.sum() > 30
    sources = np.random.default_rng(0).choice(np.flatnonzero(roads.nodes.is_connected), 5)
    for own in {network, network.for_taxis}:
        for source, expected in zip(sources, scipy_times(own.roads.graph, sources), strict=True):
            times = travel_times(own.spaces, np.full(count, source), np.arange(count))
            assert np.array_equal(times, np.nan_to_num(expected, posinf=UNREACHABLE))


@pytest.mark.parametrize(
    "name", ["osm/moscow.osm.gz", "osm/bayfront_singapore.osm.pbf", "osm/baltimore.osm.pbf"]
)
def test_restricted_junctions_are_copied(name):
    nodes = read_map(shared(f"data/{name}"))[0].nodes
    ids, copies = np.unique(nodes.id[nodes.is_connected], return_counts=True)
    assert 0 < (copies > 1).sum() < len(ids) / 4
