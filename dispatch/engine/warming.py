"""Compile or load the kernels before there is work to do."""

import numpy as np

from dispatch.engine.journeys import Journey
from dispatch.engine.matcher import Matcher, Policy
from dispatch.engine.new_trips import offer_trip
from dispatch.engine.replanning import as_of, seen_at
from dispatch.engine.shortlist import could_take
from dispatch.engine.trip import CARPOOL, NEVER
from routing.graph.network import RoadNetwork, build_network
from routing.graph.roads import plain_roads


def warm_planning() -> RoadNetwork:
    """Everything but the search. Returns the two-node network that it used."""
    ends, ones = np.array([0, 1]), np.ones(2, np.int64)
    network = build_network(
        plain_roads(ends, 0.0 * ends, 0.001 * ends, ends, 1 - ends, ones, 1.0 * ones)
    )
    network.line([0, 1])
    network.time_and_metres(0, 1)
    trip = offer_trip(network, Journey(1, 0, 1, 0, max_wait=0, detour=0))
    Matcher(network, CARPOOL).put(trip)
    as_of(network, seen_at(network, trip, 0, 100), 0)
    could_take(network, trip, ends, ends, ones, ones)
    return network


def warm_search() -> None:
    network = warm_planning()
    matcher = Matcher(network, CARPOOL)
    matcher.put(offer_trip(network, Journey(1, 0, 1, 0)))
    matcher.best_insertion(Journey(2, 0, 1, 0), Policy(), -NEVER)
