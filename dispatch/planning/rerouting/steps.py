"""The steps of the search: take strings of stops out of a few routes, and put their riders back.

The ruin follows Christiaens and Vanden Berghe's string removals.
"""

from math import log
from typing import NamedTuple

from dispatch.engine.plans.trip import NOBODY
from dispatch.planning.chance import below, uniform
from dispatch.planning.rerouting.placing import (
    best_position,
    bound_route,
    reckon,
    take_position,
)
from dispatch.planning.rerouting.state import NOWHERE, Fleet, Routes, copy_route, cost_in
from routing.graph.kernel import Ints, Records, kernel, record

_MAX_ROUTES, _MAX_STRING = 4, 8
_WAITING_FIRST = 0.3  # The share of the steps that try to make room for a waiting request.
MAX_REMOVED = _MAX_ROUTES * _MAX_STRING + 1

REMOVED = record(rider="i8", vehicle="i8")
TALLY = record(removed="i8", touched="i8", stale="i8", above_best="i8")


class Journal(NamedTuple):
    """What a step has done, so that it can be undone, and the best plan so far."""

    tally: Records
    removed: Records
    touched: Ints
    before: Routes
    stale: Ints
    best: Routes


@kernel
def seat_waiting(fleet: Fleet, journal: Journal, waiting: Ints) -> None:
    for rider in waiting:
        _settle(fleet, journal, _remove(fleet, journal, rider), 0)


@kernel
def take_steps(
    fleet: Fleet, journal: Journal, loose: Ints, waiting: Ints, steps: int, temperature: float
) -> None:
    for _ in range(steps):
        seed = loose[below(fleet.chance, len(loose))]
        if len(waiting) and uniform(fleet.chance) < _WAITING_FIRST:
            first = below(fleet.chance, len(waiting))
            for at in range(first, first + len(waiting)):
                if fleet.riders[waiting[at % len(waiting)]].vehicle == NOWHERE:
                    seed = waiting[at % len(waiting)]
                    break
        change = _ruin(fleet, journal, seed)
        _settle(fleet, journal, change, int(-temperature * log(uniform(fleet.chance))))


@kernel
def _ruin(fleet: Fleet, journal: Journal, seed: int) -> int:
    """Around the seed's time, in its own route and some that could take it. Returns the change."""
    chance, own, change = fleet.chance, fleet.riders[seed].vehicle, 0
    time, routes = fleet.ends[seed, 0].earliest, 1 + below(chance, _MAX_ROUTES)
    if own == NOWHERE:
        change = _remove(fleet, journal, seed)
    else:
        stops = fleet.now.stops[own]
        for at in range(fleet.now.vehicles[own].count - 1, 0, -1):
            time = stops[at].time if stops[at].request == seed else time
        change, routes = _cut_string(fleet, journal, own, time), routes - 1
    first = fleet.first_candidate[seed]
    count = fleet.first_candidate[seed + 1] - first
    for _ in range(routes if count else 0):
        vehicle = fleet.candidates[first + below(chance, count)]
        if not fleet.now.vehicles[vehicle].is_touched:
            change += _cut_string(fleet, journal, vehicle, time)
    return change


@kernel
def _cut_string(fleet: Fleet, journal: Journal, number: int, time: int) -> int:
    """Take out the riders of some stops in a row, among which is the first from a time on."""
    vehicle, stops, change = fleet.now.vehicles[number], fleet.now.stops[number], 0
    centre, last = vehicle.frozen + 1, vehicle.count - 2
    if centre > last:
        return 0
    while centre < last and stops[centre].time < time:
        centre += 1
    size = 1 + below(fleet.chance, min(_MAX_STRING, last - vehicle.frozen))
    first = max(vehicle.frozen + 1, min(centre - below(fleet.chance, size), last - size + 1))
    _touch(fleet, journal, number)
    for at in range(first, first + size):
        rider = stops[at].request
        if rider != NOBODY and fleet.riders[rider].is_loose and fleet.riders[rider].vehicle >= 0:
            change += _remove(fleet, journal, rider)
    count = vehicle.frozen + 1
    for at in range(vehicle.frozen + 1, vehicle.count):
        if stops[at].request == NOBODY or fleet.riders[stops[at].request].vehicle != NOWHERE:
            stops[count] = stops[at]
            count += 1
    vehicle.count, change = count, change - vehicle.cost
    reckon(fleet, number)
    return int(change + vehicle.cost)


@kernel
def _remove(fleet: Fleet, journal: Journal, rider: int) -> int:
    tally, vehicle = journal.tally[0], fleet.riders[rider].vehicle
    journal.removed[tally.removed].rider, journal.removed[tally.removed].vehicle = rider, vehicle
    tally.removed += 1
    fleet.riders[rider].vehicle = NOWHERE
    return -cost_in(fleet, rider, vehicle)


@kernel
def _touch(fleet: Fleet, journal: Journal, number: int) -> None:
    tally, vehicle = journal.tally[0], fleet.now.vehicles[number]
    if not vehicle.is_touched:
        copy_route(fleet.now, journal.before, number)
        vehicle.is_touched, journal.touched[tally.touched] = True, number
        tally.touched += 1


@kernel
def _settle(fleet: Fleet, journal: Journal, change: int, allowed: int) -> None:
    """Put the removed riders back. Keep the result if it costs at most `allowed` more."""
    tally = journal.tally[0]
    change = _recreate(fleet, journal, change, allowed)
    is_kept = change <= allowed
    for number in journal.touched[: tally.touched]:
        is_kept &= fleet.now.vehicles[number].is_feasible
    for number in journal.touched[: tally.touched]:
        vehicle = fleet.now.vehicles[number]
        vehicle.is_touched = False
        if not is_kept:
            copy_route(journal.before, fleet.now, number)
            bound_route(fleet, number)
        elif not vehicle.is_stale:
            vehicle.is_stale, journal.stale[tally.stale] = True, number
            tally.stale += 1
    for at in range(0 if is_kept else tally.removed):
        fleet.riders[journal.removed[at].rider].vehicle = journal.removed[at].vehicle
    tally.removed = tally.touched = 0
    tally.above_best += change if is_kept else 0
    if tally.above_best < 0:
        for number in journal.stale[: tally.stale]:
            copy_route(fleet.now, journal.best, number)
            fleet.now.vehicles[number].is_stale = False
        tally.stale = tally.above_best = 0


@kernel
def _recreate(fleet: Fleet, journal: Journal, change: int, allowed: int) -> int:
    """It gives up once the change is more than allowed."""
    removed, count = journal.removed, journal.tally[0].removed
    # A waiting request that the step is for stays in front.
    for at in range(int(count and removed[0].vehicle == NOWHERE), count):
        one, other = removed[at], removed[at + below(fleet.chance, count - at)]
        one.rider, other.rider = other.rider, one.rider
        one.vehicle, other.vehicle = other.vehicle, one.vehicle
    # Those who must stay in their vehicle come first, so that their seats are counted.
    for at in range(2 * count):
        number = removed[at % count].rider
        rider = fleet.riders[number]
        if rider.is_free != (at >= count):
            continue
        position = best_position(fleet, number, min(allowed - change + 1, rider.worth))
        if position.vehicle != NOWHERE:
            _touch(fleet, journal, position.vehicle)
            take_position(fleet, number, position)
        elif rider.home != NOWHERE:
            return allowed + 1
        rider.vehicle = position.vehicle
        change += rider.worth if position.vehicle == NOWHERE else position.cost
        if change > allowed:
            break
    return change
