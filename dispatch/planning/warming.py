"""Compile or load the kernels of the scheduled jobs."""

import numpy as np

from dispatch.engine.insertion.outlook import NO_SHORTAGE, return_times
from dispatch.engine.plans.journey import Journey, limits_of, rider_stops
from dispatch.engine.plans.new_trips import shift_trip
from dispatch.engine.plans.trip import TAXI
from dispatch.engine.warming import tiny_network, warm_planning
from dispatch.planning.batch.local import LocalSearch
from dispatch.planning.batch.pairs import User, pool_of
from dispatch.planning.rerouting.applying import rearranged
from dispatch.planning.rerouting.problem import Problem
from dispatch.planning.rerouting.search import reroute, steps_for_each
from dispatch.planning.rerouting.state import new_travel_times

_JOURNEY = Journey(1, 0, 1, 0)


def warm_jobs() -> None:
    warm_taxi_jobs()
    warm_batch()


def warm_taxi_jobs() -> None:
    warm_planning()
    network = tiny_network()
    ends = rider_stops(_JOURNEY, limits_of(network, _JOURNEY, TAXI))
    trips = [shift_trip(network, 1, 0, seats=1, starts=0)]
    (group,) = reroute(Problem(trips, [ends]), new_travel_times(network.spaces), steps_for_each(1))
    rearranged(network.spaces, trips, group.orders, ends)
    return_times(network.spaces, NO_SHORTAGE.returns, np.zeros(0, np.int64))


def warm_batch() -> None:
    search = LocalSearch(pool_of(tiny_network(), [User(_JOURNEY, _JOURNEY)] * 2), 0)
    search.match()
    search.sweep(1, 0.0)
