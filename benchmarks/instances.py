"""Pickup-and-delivery problems with one depot, and the re-optimising search on them."""

from dataclasses import dataclass, replace
from itertools import chain, pairwise
from pathlib import Path
from time import process_time

import numpy as np
from scipy.spatial.distance import cdist

from dispatch.engine.plans.trip import (
    DROPOFF,
    END,
    MAX_PATIENCE,
    NO_LIMIT,
    NOBODY,
    PICKUP,
    START,
    TAXI,
    Stop,
    Trip,
    stop_array,
)
from dispatch.engine.validator import violations
from dispatch.planning.rerouting.applying import order_of, rearranged
from dispatch.planning.rerouting.problem import Problem
from dispatch.planning.rerouting.search import Budget, reroute
from dispatch.planning.rerouting.state import new_travel_times
from routing.graph.kernel import Floats, Ints, frozen
from routing.graph.search_spaces import SearchSpaces, Spaces

Routes = list[list[int]]  # Each vehicle's nodes, without the depot.


@dataclass(frozen=True)
class Instance:
    """Node 0 is the depot. Of n requests, number i goes from node i to node n + i."""

    times: Ints
    lengths: Floats  # What a plan is measured in.
    vehicles: int
    seats: int
    start: Stop
    end: Stop
    requests: list[list[Stop]]

    def without_ride_limits(self) -> "Instance":
        requests = [[first, last._replace(max_ride=NO_LIMIT)] for first, last in self.requests]
        return replace(self, end=self.end._replace(max_ride=NO_LIMIT), requests=requests)

    def solve(self, budget: Budget, start: Routes | None = None) -> Routes:
        """From nothing, or from a plan that serves everyone and with its vehicles only."""
        problem = (
            Problem(self._plans(start) or []) if start else Problem(self._trips(), self.requests)
        )
        orders = {trip.id: order_of(trip) for trip in problem.trips}
        for group in reroute(problem, new_travel_times(self._spaces()), budget):
            orders |= group.orders
        count = len(self.requests)
        return [
            [i + count * (kind == DROPOFF) for i, kind in each] for each in orders.values() if each
        ]

    def length_of(self, routes: Routes) -> float | None:
        """None unless the plan serves everyone and passes the validator."""
        if sorted(chain(*routes)) != list(range(1, len(self.times))):
            return None
        if not (plans := self._plans(routes)) or any(violations(plan, self) for plan in plans):
            return None
        return float(sum(self.lengths[leg] for route in routes for leg in pairwise([0, *route, 0])))

    def travel_time(self, source: int, target: int) -> int:
        return int(self.times[source, target])

    def arrival(self, source: int, target: int, leaves: int, travel: int) -> int:
        return leaves + travel

    def tick(self, time: int) -> int:
        return time

    def _trips(self) -> list[Trip]:
        depot = [self.start, self.end]
        return [Trip(each, TAXI, self.seats, 0, stop_array(depot)) for each in range(self.vehicles)]

    def _plans(self, routes: Routes) -> list[Trip] | None:
        stops = {stop.node: stop for ends in self.requests for stop in ends}
        orders = {
            trip: [(stops[node].request, stops[node].kind) for node in route]
            for trip, route in enumerate(routes)
        }
        return rearranged(self._spaces(), self._trips()[: len(routes)], orders, [*stops.values()])

    def _spaces(self) -> SearchSpaces:
        """Each node has every node as a forward hub, and itself as its one backward hub."""
        count, times = len(self.times), self.times.astype(np.int32).ravel()
        nodes, bounds = np.arange(count, dtype=np.int32), np.arange(count + 1).repeat(2)[1:]
        forward: list[Ints] = [bounds * count, np.tile(nodes, count), times, times]
        backward: list[Ints] = [bounds, nodes, 0 * nodes, 0 * nodes]
        return SearchSpaces(
            frozen(nodes), Spaces(*map(frozen, forward)), Spaces(*map(frozen, backward))
        )


def read_cordeau(path: Path, scale: int = 100_000) -> Instance:
    """Distances are rounded up to a `scale`th of their unit, so a plan is feasible unrounded."""
    header, *rows = (
        list(map(float, line.split())) for line in path.read_text().splitlines() if line.strip()
    )
    vehicles, _, duration, seats, ride = map(int, header)
    count = (len(rows) - 1) // 2
    rows = [*rows, rows[0]][: 2 * count + 2]
    points = [row[1:3] for row in rows[:-1]]
    times = np.ceil((lengths := cdist(points, points)) * scale).astype(np.int32)

    def stop(kind: int, number: int, request: int = NOBODY) -> Stop:
        service, load, earliest, latest = rows[number][3:]
        window = int(earliest * scale), int(latest * scale)
        own = Stop(kind, number % len(points), request, 0, *window)
        return own._replace(
            service=int(service * scale), seats=int(abs(load)), patience=MAX_PATIENCE
        )

    requests = [
        _narrowed(times, stop(PICKUP, i, i), stop(DROPOFF, count + i, i), ride * scale)
        for i in range(1, count + 1)
    ]
    end = stop(END, 2 * count + 1)._replace(max_ride=duration * scale)
    return Instance(times, lengths, vehicles, seats, stop(START, 0), end, requests)


def read_li_lim(path: Path, scale: int = 100_000) -> Instance:
    """Distances are rounded up, as for Cordeau's."""
    (vehicles, seats, _), depot, *rows = (
        list(map(int, line.split())) for line in path.read_text().splitlines() if line.strip()
    )
    pickups = [row for row in rows if row[8]]
    rows = [depot, *pickups, *(rows[row[8] - 1] for row in pickups)]
    points, count = [row[1:3] for row in rows], len(pickups)
    times = np.ceil((lengths := cdist(points, points)) * scale).astype(np.int32)

    def stop(kind: int, number: int, request: int = NOBODY) -> Stop:
        load, earliest, latest, service = rows[number][3:7]
        own = Stop(kind, number, request, 0, earliest * scale, latest * scale)
        return own._replace(service=service * scale, seats=abs(load), patience=MAX_PATIENCE)

    requests = [[stop(PICKUP, i, i), stop(DROPOFF, count + i, i)] for i in range(1, count + 1)]
    return Instance(times, lengths, vehicles, seats, stop(START, 0), stop(END, 0), requests)


def seconds(limit: float) -> Budget:
    """Of one core."""
    began = process_time()
    return lambda *_: (process_time() - began) / limit


def _narrowed(times: Ints, pickup: Stop, dropoff: Stop, ride: int) -> list[Stop]:
    """One stop's window narrows the other's. A ride begins after the pickup's service."""
    least, most = pickup.service + times.item(pickup.node, dropoff.node), pickup.service + ride
    return [
        pickup._replace(
            earliest=max(pickup.earliest, dropoff.earliest - most),
            latest=min(pickup.latest, dropoff.latest - least),
        ),
        dropoff._replace(latest=min(dropoff.latest, pickup.latest + most), max_ride=most),
    ]
