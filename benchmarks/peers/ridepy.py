"""Taxi insertion against ridepy's C++ dispatcher, on the same fleet in the same state.

Its graph has no one-way streets, so both get the roads made symmetric. Its cache of searches is
filled first, and moving the fleet on is not timed for it.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from time import perf_counter
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from benchmarks.peers.four_searches import fleet_at
from benchmarks.peers.plain import compared
from benchmarks.running import Row
from benchmarks.sources import peer
from benchmarks.workloads import Answer, Workload, taxis
from dispatch.engine.matcher import Matcher
from dispatch.engine.plans.journey import Journey, limits_of
from dispatch.engine.plans.trip import DROPOFF, PICKUP, TAXI, Stop
from routing.graph.geometry import metres_between
from routing.graph.network import build_network
from routing.graph.roads import plain_roads

_SAMPLES = 200
_MAX_NODES = 10_000  # Its cache holds this many whole searches.


def ridepy() -> Iterator[Row]:
    values, spaces = peer("ridepy.data_structures_cython"), peer("ridepy.util.spaces_cython")
    dispatchers = peer("ridepy.util.dispatchers_cython")
    vehicle = peer("ridepy.vehicle_state_cython").VehicleState
    workload = _symmetric(taxis())
    network, graph = workload.network, workload.network.roads.graph
    edges = list(zip(graph.tail.tolist(), graph.head.tolist(), strict=True))
    space = spaces.Graph(nodes := np.unique(graph.tail).tolist(), edges, graph.travel_time.tolist())
    dispatcher = dispatchers.BruteForceTotalTravelTimeMinimizingDispatcher(values.LocType.INT)
    for node in nodes:
        space.t(node, node)

    def rival(matcher: Matcher, request: Journey) -> Answer:
        fleet = zip(*fleet_at(workload, matcher, request), strict=True)
        states = [
            vehicle(0, _stop_list(values, stops[: count - 1].tolist()), space, dispatcher, seats)
            for (_, _, _, _, seats, *_), count, stops in fleet
        ]
        now, ends = workload.now(request), (request.origin, request.destination)
        limits = limits_of(network, request, TAXI)
        ride = values.TransportationRequest(
            0, now, *ends, now, limits.leave_by, 0, limits.arrive_by
        )
        began = perf_counter()
        cost = min(each.handle_transportation_request_single_vehicle(ride)[1] for each in states)
        return None if cost == inf else round(cost), perf_counter() - began

    yield compared(workload, "ridepy", workload.play(rival, _SAMPLES))


def _stop_list(values: Any, rows: list[Any]) -> list[Any]:
    stops = [Stop(*row) for row in rows]
    changes = [stop.seats * ((stop.kind == PICKUP) - (stop.kind == DROPOFF)) for stop in stops]
    loads = (np.cumsum(changes) - sum(changes)).tolist()
    request, action = values.InternalRequest(-1, 0, 0), values.StopAction.internal
    return [
        values.Stop(stop.node, request, action, stop.time, load, 0, stop.latest)
        for stop, load in zip(stops, loads, strict=True)
    ]


def _symmetric(workload: Workload) -> Workload:
    """Of a larger network than ridepy can cache, only the middle is kept."""
    graph, nodes = workload.network.roads.graph, workload.network.roads.nodes
    away = metres_between(nodes.lat, nodes.lon, np.median(nodes.lat), np.median(nodes.lon))
    is_kept = away <= np.sort(away)[:_MAX_NODES].max()
    kept = is_kept[graph.tail] & is_kept[graph.head]
    edges = np.maximum(1, graph.travel_time[kept]), (graph.tail[kept], graph.head[kept])
    times = csr_matrix(edges, (graph.node_count, graph.node_count))
    both = times.maximum(times.T).tocoo()
    places = np.arange(graph.node_count), nodes.lat, nodes.lon
    network = build_network(plain_roads(*places, both.row, both.col, both.data, 1.0 * both.data))
    is_on = network.roads.nodes.is_connected
    return replace(
        workload,
        network=network,
        trips=[trip for trip in workload.trips if is_on[trip.stops["node"]].all()],
        requests=[
            each for each in workload.requests if is_on[[each.origin, each.destination]].all()
        ],
    )
