"""Run the search, and split what it has changed into groups that stand alone."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from dispatch.engine.plans.trip import NOBODY, PICKUP
from dispatch.planning.rerouting.journal import Journal, new_journal
from dispatch.planning.rerouting.problem import Problem, fleet_of
from dispatch.planning.rerouting.state import NOWHERE, Fleet, Routes, TravelTimes
from dispatch.planning.rerouting.steps import take_steps
from routing.graph.kernel import Ints

# Told the steps taken and the number of riders who may move, it says what share of it is spent.
Budget = Callable[[int, int], float]
Order = list[tuple[int, int]]  # The request and kind of each stop between a trip's first and last.

_STEPS_AT_ONCE = 100
# The temperature, as a share of the median direct drive, at the start and at the end.
_HOT, _COLD = 0.5, 0.08
# With fewer steps for each rider than this, it starts cooler: there is no time to recover.
_STEPS_TO_ANNEAL = 300
_STEPS_TO_CHASE = 100  # With fewer for each rider, no booked rider is ejected.
_LONGEST_CHASE = 1000
_CHASING = 0.75  # The share of the budget. The rest is for the driving.


class Group(NamedTuple):
    """Changes that hold only together."""

    orders: dict[int, Order]  # By trip.
    gain: int  # In driving, and whatever the outlook adds. Serving a request may make it negative.
    served: list[int]  # Requests that were waiting.
    moved: list[int]  # Requests that get another vehicle.


def steps_for_each(steps: float) -> Budget:
    return lambda taken, riders: taken / (steps * riders)


def reroute(problem: Problem, roads: TravelTimes, budget: Budget, seed: int = 0) -> list[Group]:
    """Each group serves somebody, or saves driving."""
    if not problem.trips:
        return []
    fleet, requests = fleet_of(problem, roads, seed)
    riders, original, journal = fleet.riders, fleet.now.copy(), new_journal(fleet)
    is_hopeless = (riders["home"] == NOWHERE) & (np.diff(fleet.first_candidate) == 0)
    loose = np.flatnonzero(riders["is_loose"] & ~is_hopeless)
    waiting = loose[riders["home"][loose] == NOWHERE]
    waiting = waiting[np.argsort(fleet.ends["latest"][waiting, 0], kind="stable")]
    take_steps(fleet, journal, loose[:0], waiting, len(waiting), 0, 0)
    if len(loose):
        _anneal(fleet, journal, loose, waiting, budget)
    groups = _groups(problem, fleet, requests, original, journal.best)
    return [
        group
        for group in groups
        if group.served or group.gain > problem.move_cost * len(group.moved)
    ]


def _anneal(fleet: Fleet, journal: Journal, loose: Ints, waiting: Ints, budget: Budget) -> None:
    free = fleet.riders[fleet.riders["is_free"]]
    drive, taken = float(np.median(free["direct"])) if len(free) else 0.0, 0
    while (spent := budget(taken, len(loose))) < 1:
        expected = taken / spent / len(loose) if taken and spent else 0
        heat = _HOT * min(1, expected / _STEPS_TO_ANNEAL) * (_COLD / _HOT) ** spent
        chase = _LONGEST_CHASE if expected >= _STEPS_TO_CHASE and spent < _CHASING else 0
        take_steps(fleet, journal, loose, waiting, _STEPS_AT_ONCE, int(heat * drive), chase)
        taken += _STEPS_AT_ONCE


def _groups(
    problem: Problem, fleet: Fleet, requests: Ints, original: Routes, best: Routes
) -> list[Group]:
    is_used = np.arange(best.stops.shape[1]) < best.vehicles["count"][:, None]
    differs = (best.stops["request"] != original.stops["request"]) & is_used
    differs |= (best.stops["kind"] != original.stops["kind"]) & is_used
    changed = np.flatnonzero(differs.any(axis=1)).tolist()
    names, homes = [*requests.tolist(), NOBODY], fleet.riders["home"].tolist()
    linked, orders, arrivals = DisjointSet(changed), {}, defaultdict(list)
    for vehicle in changed:
        stops = best.stops[vehicle, 1 : best.vehicles["count"][vehicle] - 1]
        order = list(zip(stops["request"].tolist(), stops["kind"].tolist(), strict=True))
        orders[vehicle] = [(names[rider], kind) for rider, kind in order]
        for rider, kind in order:
            if kind == PICKUP and homes[rider] != vehicle:
                arrivals[vehicle].append(rider)
                linked.merge(vehicle, vehicle if homes[rider] == NOWHERE else homes[rider])
    saved, groups = (original.vehicles["cost"] - best.vehicles["cost"]).tolist(), []
    for vehicles in map(sorted, linked.subsets()):
        new = [rider for vehicle in vehicles for rider in arrivals[vehicle]]
        groups.append(
            Group(
                {problem.trips[vehicle].id: orders[vehicle] for vehicle in vehicles},
                sum(saved[vehicle] for vehicle in vehicles),
                [names[rider] for rider in new if homes[rider] == NOWHERE],
                [names[rider] for rider in new if homes[rider] != NOWHERE],
            )
        )
    return groups
