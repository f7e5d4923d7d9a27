from itertools import pairwise
from random import Random

import numpy as np
import pytest
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_bipartite_matching

from dispatch.engine.matcher import Policy
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import PICKUP
from dispatch.engine.validator import violations
from dispatch.planning.chains import ChainBuilder
from dispatch.planning.fleet_size import size_fleet
from routing.graph.units import HOUR
from tests.support.networks import random_network


def chains_of(seed, closes=True):
    random = Random(seed)
    network = random_network(random, 40)
    builder = ChainBuilder(network, 3, Policy())
    for number, time in enumerate(sorted(random.randrange(HOUR) for _ in range(200))):
        if closes:
            builder.close_before(time)
        ends = random.sample(range(40), 2)
        builder.add(Journey(number, *ends, time, max_wait=0, detour=0.5, stop_time=seed % 2 * 200))
    return network, builder.chains


def can_follow(network, first, then):
    stops = first.stops
    empty = network.travel_time(stops["node"][-1], then.stops["node"][0])
    return (stops["time"] + stops["service"]).max() + empty <= then.stops["time"][0]


def plain_first_fit(network, chains):
    taxis = []
    for chain in sorted(chains, key=lambda each: each.stops["time"][0]):
        free = (taxi for taxi in taxis if can_follow(network, taxi[-1], chain))
        if taxi := next(free, None):
            taxi.append(chain)
        else:
            taxis.append([chain])
    return taxis


@pytest.mark.parametrize("seed", range(6))
def test_both_fleets_against_their_plain_twins(seed):
    network, chains = chains_of(seed)
    fleets = size_fleet(network, chains)
    assert fleets.first_fit == plain_first_fit(network, chains)

    pairs = np.array([[can_follow(network, a, b) for b in chains] for a in chains])
    matched = (maximum_bipartite_matching(csr_matrix(pairs)) >= 0).sum()
    assert len(fleets.path_cover) == len(chains) - matched
    assert sorted(chain.id for taxi in fleets.path_cover for chain in taxi) == [*range(len(chains))]
    assert all(can_follow(network, *pair) for taxi in fleets.path_cover for pair in pairwise(taxi))


def test_chains_serve_everyone_with_no_empty_leg():
    network, chains = chains_of(0)
    assert [fault for chain in chains for fault in violations(chain, network)] == []
    assert sum((chain.stops["kind"] == PICKUP).sum() for chain in chains) == 200 > len(chains)


def test_closing_old_chains_loses_no_insertion():
    closed, kept = chains_of(1)[1], chains_of(1, closes=False)[1]
    assert [chain.stop_list() for chain in closed] == [chain.stop_list() for chain in kept]


def test_a_party_larger_than_a_taxi_is_refused(street):
    with pytest.raises(Refusal, match="larger than a taxi's 3 seats"):
        ChainBuilder(street.network, 3, Policy()).add(Journey(1, 0, 1, 0, seats=4))
