"""URoad with CH queries, as Plate describes it: filter the offers, and refine those that are left.

It is given more than he gives it. The time filter cuts on both sides, every query is first tried
as a straight line and stops at its limit, and a trip is dropped at the first query that fails.
It tries all pairs of positions instead of a greedy one, so its answers are exact.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.peers.ch_query import ch_time
from benchmarks.peers.plain import (
    FROM_DROPOFF,
    FROM_PICKUP,
    TO_DROPOFF,
    TO_PICKUP,
    answer,
    compared,
    first_legs,
    try_all,
)
from benchmarks.running import Row
from benchmarks.workloads import Answer, Workload, carpools
from dispatch.engine.index.layout import Index
from dispatch.engine.insertion.search import Query, Search
from dispatch.engine.matcher import Matcher
from dispatch.engine.plans.journey import Journey
from routing.graph.dijkstra import Frontier, new_frontier
from routing.graph.geometry import in_space
from routing.graph.kernel import Floats, Ints, Records, kernel
from routing.graph.units import UNREACHABLE

_SAMPLES = 500


class _URoad(NamedTuple):
    points: Floats  # By node, scaled so that a straight line's length is its least time.
    # By offer, in order of departure.
    departures: Ints
    deadlines: Ints
    ends: Floats  # The points of its origin and destination.
    longest: int  # From a departure to its deadline.
    up: Frontier
    down: Frontier
    times: Ints


def uroad() -> Iterator[Row]:
    workload = carpools()
    state, order = _prepare(workload)

    def rival(matcher: Matcher, request: Journey) -> Answer:
        find = partial(_find, state, matcher.index, first_legs(matcher)[order])
        return answer(workload, matcher, request, find)

    yield compared(workload, "URoad-CH", workload.play(rival, _SAMPLES))


def _prepare(workload: Workload) -> tuple[_URoad, Ints]:
    graph, nodes = workload.network.roads.graph, workload.network.roads.nodes
    points = in_space(nodes.lat, nodes.lon)
    lengths = np.linalg.norm(points[graph.tail] - points[graph.head], axis=1)
    # The very fastest edges are short ones whose times were rounded down.
    points /= np.quantile(lengths / np.maximum(1, graph.travel_time), 0.99)
    stops = np.array([trip.stops for trip in workload.trips])
    stops = stops[order := np.argsort(stops["earliest"][:, 0])]
    departures, deadlines = stops["earliest"][:, 0].copy(), stops["latest"][:, 1].copy()
    offers = departures, deadlines, points[stops["node"]], int(max(deadlines - departures))
    scratch = new_frontier(graph), new_frontier(graph), np.zeros((1000, 4), np.int64)
    return _URoad(points, *offers, *scratch), order


@kernel
def _find(state: _URoad, index: Index, first: Ints, search: Search, query: Query) -> None:
    pickup, dropoff = search.ends[0], search.ends[1]
    here, there = state.points[pickup.node], state.points[dropoff.node]
    since = np.searchsorted(state.departures, pickup.earliest + query.direct - state.longest)
    for offer in range(since, np.searchsorted(state.departures, pickup.latest + 1)):
        if state.deadlines[offer] < pickup.earliest + query.direct:
            continue
        leaves, deadline = state.departures[offer], state.deadlines[offer]
        latest = min(pickup.latest, deadline - query.direct - _line(there, state.ends[offer, 1]))
        if max(leaves + _line(state.ends[offer, 0], here), pickup.earliest) <= latest:
            owner = index.owners[first[offer]]
            stops = index.stops[owner.first : owner.first + owner.count]
            if _refine(state, search, query, stops, latest):
                for at in range(len(stops)):
                    search.present[at] = stops[at]
                try_all(search, query, owner, len(stops), state.times)


@kernel
def _refine(state: _URoad, search: Search, query: Query, stops: Records, latest: int) -> bool:
    """Fill in the times of the trip's legs. False if it cannot take the rider."""
    pickup, dropoff, times, last = search.ends[0], search.ends[1], state.times, len(stops) - 1
    leaves, deadline = stops[0].earliest, stops[last].latest
    there = _time(state, search, stops[0].node, pickup.node, latest - leaves)
    arrives = max(leaves + there, pickup.earliest) + query.direct
    onward = _time(state, search, dropoff.node, stops[last].node, deadline - arrives)
    if onward == UNREACHABLE:
        return False
    times[:last] = UNREACHABLE
    times[0, TO_PICKUP], times[last - 1, FROM_DROPOFF] = there, onward
    for leg in range(1, last):
        stop, leaves = stops[leg], max(leaves + stops[leg].travel, stops[leg].earliest)
        times[leg, TO_PICKUP] = _time(state, search, stop.node, pickup.node, latest - leaves)
        limit = min(stop.latest, dropoff.latest) - arrives + query.direct
        times[leg - 1, FROM_PICKUP] = _time(state, search, pickup.node, stop.node, limit)
        limit = min(dropoff.latest, deadline - onward) - leaves
        times[leg, TO_DROPOFF] = _time(state, search, stop.node, dropoff.node, limit)
        limit = stop.latest - arrives
        times[leg - 1, FROM_DROPOFF] = _time(state, search, dropoff.node, stop.node, limit)
    return True


@kernel
def _time(state: _URoad, search: Search, source: int, target: int, limit: int) -> int:
    if _line(state.points[source], state.points[target]) > limit:
        return UNREACHABLE
    ranks = search.spaces.rank[source], search.spaces.rank[target]
    return ch_time(search.hierarchy, state.up, state.down, ranks[0], ranks[1], limit)


@kernel
def _line(one: Floats, other: Floats) -> int:
    x, y, z = one[0] - other[0], one[1] - other[1], one[2] - other[2]
    return int(np.sqrt(x * x + y * y + z * z))
