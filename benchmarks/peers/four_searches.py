"""Varone and Janilionis: four bounded Dijkstra searches, and then every taxi in turn.

Moving the fleet on is not timed for it, though it is for Jitney.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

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
from benchmarks.workloads import Answer, Workload, taxis
from dispatch.engine.index.layout import Index
from dispatch.engine.insertion.finding import rest_of_trip
from dispatch.engine.insertion.search import Query, Search
from dispatch.engine.matcher import Matcher
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.trip import DROPOFF, STOP
from routing.graph.csr import Graph, reverse
from routing.graph.dijkstra import (
    NO_NODE,
    Frontier,
    new_frontier,
    next_cost,
    reach,
    restart,
    settle,
)
from routing.graph.kernel import Ints, Records, kernel
from routing.graph.units import UNREACHABLE, Rates

_SAMPLES = 2000


class Fleet(NamedTuple):
    """What is left of each taxi's trip."""

    owners: Records
    counts: Ints
    stops: Records


class _Searches(NamedTuple):
    forward: Graph
    backward: Graph
    frontiers: tuple[Frontier, ...]  # By scan.
    times: Ints


def four_searches() -> Iterator[Row]:
    workload = taxis()
    graph = workload.network.roads.graph
    frontiers = tuple(new_frontier(graph) for _ in range(4))
    searches = _Searches(graph, reverse(graph), frontiers, np.zeros((1000, 4), np.int64))

    def rival(matcher: Matcher, request: Journey) -> Answer:
        fleet = fleet_at(workload, matcher, request)
        latest = int(fleet.stops["latest"][fleet.stops["kind"] == DROPOFF].max(initial=0))
        return answer(workload, matcher, request, partial(_find, searches, fleet, latest))

    yield compared(workload, "Four searches", workload.play(rival, _SAMPLES))


def fleet_at(workload: Workload, matcher: Matcher, request: Journey) -> Fleet:
    owners = matcher.index.owners[first_legs(matcher)]
    stops = np.zeros((len(owners), owners["count"].max()), STOP)
    fleet = Fleet(owners, np.zeros(len(owners), np.int64), stops)
    _move_on(
        matcher.index, *matcher.begin(request, workload.policy, workload.now(request), ()), fleet
    )
    return fleet


@kernel
def _move_on(index: Index, search: Search, query: Query, fleet: Fleet) -> None:
    for taxi in range(len(fleet.owners)):
        fleet.counts[taxi] = rest_of_trip(index, search, query, fleet.owners[taxi].first)[1]
        for at in range(fleet.counts[taxi]):
            fleet.stops[taxi, at] = search.present[at]


@kernel
def _find(searches: _Searches, fleet: Fleet, latest: int, search: Search, query: Query) -> None:
    """`latest` is the last deadline of anyone who is booked."""
    pickup, dropoff, found = search.ends[0], search.ends[1], searches.frontiers
    _search(found[TO_PICKUP], searches.backward, pickup.node, pickup.latest - query.now)
    _search(found[FROM_PICKUP], searches.forward, pickup.node, dropoff.latest - query.now)
    _search(found[TO_DROPOFF], searches.backward, dropoff.node, dropoff.latest - query.now)
    _search(found[FROM_DROPOFF], searches.forward, dropoff.node, latest - query.now - query.direct)
    for taxi in range(len(fleet.counts)):
        stops, count = fleet.stops[taxi], fleet.counts[taxi]
        if stops[0].time + found[TO_PICKUP].cost[stops[0].node] > pickup.latest:
            continue
        for at in range(count):
            search.present[at] = stops[at]
        for leg in range(count - 1):
            _look_up(found, stops, leg, search, query, searches.times[leg])
        try_all(search, query, fleet.owners[taxi], count, searches.times)


@kernel
def _look_up(
    found: tuple[Frontier, ...], stops: Records, leg: int, search: Search, query: Query, times: Ints
) -> None:
    """A leg's four times, without those that by themselves make somebody late."""
    stop, following = stops[leg], stops[leg + 1]
    for scan in range(4):
        end = search.ends[scan >> 1]
        if scan & 1:
            time = 0 if following.floats else found[scan].cost[following.node]
            is_late = query.now + (scan >> 1) * query.direct + time > following.latest
        else:
            time = found[scan].cost[stop.node]
            is_late = stop.time + time > end.latest
        times[scan] = UNREACHABLE if is_late else min(time, UNREACHABLE)


@kernel
def _search(frontier: Frontier, graph: Graph, source: int, radius: int) -> None:
    restart(frontier)
    reach(frontier, source, 0, NO_NODE)
    while next_cost(frontier) <= radius:
        settle(frontier, graph, Rates(1, 0))
