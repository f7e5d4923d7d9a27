"""The search that re-optimises live trips, on Cordeau's dial-a-ride instances."""

import csv
from collections.abc import Iterator
from itertools import pairwise
from math import dist
from pathlib import Path
from time import perf_counter

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.running import DATA, Row
from dispatch.engine.trip import DROPOFF, END, NOBODY, PICKUP, START, TAXI, Stop, Trip, stop_array
from dispatch.engine.validator import violations
from dispatch.planning.rerouting.applying import rearranged
from dispatch.planning.rerouting.problem import Problem
from dispatch.planning.rerouting.search import Budget, reroute, steps_for_each
from dispatch.planning.rerouting.state import new_clock
from routing.graph.kernel import Ints, frozen
from routing.graph.search_spaces import SearchSpaces, Spaces

# Distances are rounded up to this part of their unit, so a plan is feasible unrounded too.
_SCALE = 100_000
_SECONDS = 10


class Instance:
    def __init__(self, path: Path) -> None:
        header, *rows = (
            list(map(float, line.split())) for line in path.read_text().splitlines() if line.strip()
        )
        vehicles, _, duration, seats, ride = map(int, header)
        count = (len(rows) - 1) // 2
        rows = [*rows, rows[0]][: 2 * count + 2]
        self.points = [row[1:3] for row in rows[:-1]]
        self.times = np.ceil(cdist(self.points, self.points) * _SCALE).astype(np.int32)
        self.spaces = _spaces_of(self.times)

        def stop(kind: int, number: int) -> Stop:
            service, load, earliest, latest = rows[number][3:]
            window = int(earliest * _SCALE), int(latest * _SCALE)
            own = Stop(kind, number % len(self.points), NOBODY, 0, *window)
            return own._replace(service=int(service * _SCALE), seats=int(abs(load)))

        depot = [stop(START, 0), stop(END, 2 * count + 1)._replace(max_ride=duration * _SCALE)]
        trips = [Trip(number, TAXI, seats, 0, stop_array(depot)) for number in range(vehicles)]
        requests = [
            self._narrowed(
                number, stop(PICKUP, number), stop(DROPOFF, count + number), ride * _SCALE
            )
            for number in range(1, count + 1)
        ]
        self.problem = Problem(trips, requests)

    def _narrowed(self, request: int, pickup: Stop, dropoff: Stop, ride: int) -> list[Stop]:
        """One stop's window narrows the other's. A ride begins after the pickup's service."""
        least = pickup.service + self.times.item(pickup.node, dropoff.node)
        most = pickup.service + ride
        return [
            pickup._replace(
                request=request,
                earliest=max(pickup.earliest, dropoff.earliest - most),
                latest=min(pickup.latest, dropoff.latest - least),
            ),
            dropoff._replace(
                request=request, latest=min(dropoff.latest, pickup.latest + most), max_ride=most
            ),
        ]

    def solve(self, budget: Budget) -> float:
        """The distance of a plan that serves everyone and passes the validator."""
        groups = reroute(self.problem, new_clock(self.spaces), budget)
        orders = {trip: order for group in groups for trip, order in group.orders.items()}
        used = [trip for trip in self.problem.trips if trip.id in orders]
        stops = [stop for ends in self.problem.waiting for stop in ends]
        plans = rearranged(self.spaces, used, orders, stops) or []
        faults = [fault for plan in plans for fault in violations(plan, self.times.item)]
        if faults or sum(len(plan.stops) - 2 for plan in plans) != len(stops):
            raise AssertionError(f"The plan leaves somebody out, or has faults: {faults}")
        legs = (leg for plan in plans for leg in pairwise(plan.stops["node"]))
        return sum(dist(self.points[a], self.points[b]) for a, b in legs)


def _spaces_of(times: Ints) -> SearchSpaces:
    """Each node has every node as a forward hub, and itself as its one backward hub."""
    nodes, first = np.arange(len(times), dtype=np.int32), np.arange(len(times) + 1)
    forward: list[Ints] = [
        first * len(times),
        np.tile(nodes, len(times)),
        times.ravel(),
        times.ravel(),
    ]
    backward: list[Ints] = [first, nodes, 0 * nodes, 0 * nodes]
    return SearchSpaces(
        frozen(nodes), Spaces(*map(frozen, forward)), Spaces(*map(frozen, backward))
    )


def seconds(limit: float) -> Budget:
    began = perf_counter()
    return lambda *_: (perf_counter() - began) / limit


def darp() -> Iterator[Row]:
    Instance(DATA / "darp/a2-16.txt").solve(steps_for_each(50))
    gaps = []
    with (DATA / "darp/best_known.csv").open() as file:
        for name, optimum in list(csv.reader(file))[1:]:
            found = Instance(DATA / f"darp/{name}.txt").solve(seconds(_SECONDS))
            gaps.append(round(found, 2) / float(optimum) - 1)
            yield {
                "Instance": name,
                "Optimum": optimum,
                "Found": f"{found:.2f}",
                "Gap": f"{gaps[-1]:.2%}",
            }
    yield {"Mean gap": f"{np.mean(gaps):.2%}", "Greatest gap": f"{max(gaps):.2%}"}
