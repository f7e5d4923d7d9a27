"""What a step has done, so that it can be undone, and the best plan so far."""

from typing import NamedTuple

import numpy as np

from dispatch.engine.plans.trip import NOBODY
from dispatch.planning.rerouting.state import NOWHERE, Fleet, Routes, copy_route, cost_in
from routing.graph.kernel import Ints, Records, kernel, record

_TALLY = record(
    removed="i8",  # How many of each.
    touched="i8",
    stale="i8",
    above_best="i8",  # In cost.
    ejected="i8",  # The booked rider who has no place, or NOBODY.
    chased="i8",  # The steps since all had one.
)


class Journal(NamedTuple):
    tally: Records
    removed: Ints  # Riders.
    touched: Ints  # Vehicles, whose routes are in `before`.
    before: Routes
    stale: Ints  # Vehicles whose routes differ from `best`.
    best: Routes


def new_journal(fleet: Fleet) -> Journal:
    touched, stale = np.zeros((2, len(fleet.now.vehicles)), np.int64)
    removed = np.zeros(len(fleet.riders), np.int64)
    tally = np.zeros(1, _TALLY)
    tally["ejected"] = NOBODY
    return Journal(tally, removed, touched, fleet.now.copy(), stale, fleet.now.copy())


@kernel
def remove(fleet: Fleet, journal: Journal, rider: int) -> int:
    """Note that a rider is to be placed. Returns the change in cost, without the route's."""
    tally, vehicle = journal.tally[0], fleet.riders[rider].vehicle
    journal.removed[tally.removed], fleet.riders[rider].vehicle = rider, NOWHERE
    tally.removed, fleet.riders[rider].last = tally.removed + 1, vehicle
    return -cost_in(fleet, rider, vehicle)


@kernel
def close_up(fleet: Fleet, number: int) -> None:
    """Drop the stops of those who have been removed. The gap keeps its place among the rest."""
    vehicle, stops = fleet.now.vehicles[number], fleet.now.stops[number]
    count, gap = vehicle.frozen + 1, vehicle.gap
    for at in range(vehicle.frozen + 1, vehicle.count):
        if at == gap:
            vehicle.gap = count
        if stops[at].request == NOBODY or fleet.riders[stops[at].request].vehicle != NOWHERE:
            stops[count] = stops[at]
            count += 1
    vehicle.count = count


@kernel
def touch(fleet: Fleet, journal: Journal, number: int) -> None:
    """Before a route changes."""
    tally, vehicle = journal.tally[0], fleet.now.vehicles[number]
    if not vehicle.is_touched:
        copy_route(fleet.now, number, journal.before, number)
        vehicle.is_touched, journal.touched[tally.touched] = True, number
        tally.touched += 1


@kernel
def settle(fleet: Fleet, journal: Journal, change: int, allowed: int) -> None:
    """End a step. It is kept if its routes hold, and cost at most `allowed` more."""
    tally, is_kept = journal.tally[0], change <= allowed
    for number in journal.touched[: tally.touched]:
        is_kept &= fleet.now.vehicles[number].is_feasible
        fleet.now.vehicles[number].is_touched = False
    if is_kept:
        _keep(fleet, journal, change)
    else:
        _undo(fleet, journal)
    tally.removed = tally.touched = 0


@kernel
def _keep(fleet: Fleet, journal: Journal, change: int) -> None:
    tally = journal.tally[0]
    for number in journal.touched[: tally.touched]:
        if not fleet.now.vehicles[number].is_stale:
            fleet.now.vehicles[number].is_stale, journal.stale[tally.stale] = True, number
            tally.stale += 1
    if tally.ejected != NOBODY and fleet.riders[tally.ejected].vehicle != NOWHERE:
        tally.ejected = NOBODY
    for rider in journal.removed[: tally.removed]:
        if fleet.riders[rider].vehicle == NOWHERE != fleet.riders[rider].home:
            tally.ejected = rider
    tally.above_best += change
    if tally.above_best < 0 and tally.ejected == NOBODY:
        for number in journal.stale[: tally.stale]:
            copy_route(fleet.now, number, journal.best, number)
            fleet.now.vehicles[number].is_stale = False
        tally.stale = tally.above_best = 0


@kernel
def _undo(fleet: Fleet, journal: Journal) -> None:
    for rider in journal.removed[: journal.tally[0].removed]:
        fleet.riders[rider].vehicle = NOWHERE
    for number in journal.touched[: journal.tally[0].touched]:
        _restore(fleet, journal.before, number)


@kernel
def return_to_best(fleet: Fleet, journal: Journal) -> None:
    tally = journal.tally[0]
    for number in journal.stale[: tally.stale]:
        _note_riders(fleet, number, NOWHERE)
    for number in journal.stale[: tally.stale]:
        _restore(fleet, journal.best, number)
        fleet.now.vehicles[number].is_stale = False
    tally.stale = tally.above_best = 0
    tally.ejected = NOBODY


@kernel
def _restore(fleet: Fleet, routes: Routes, number: int) -> None:
    copy_route(routes, number, fleet.now, number)
    fleet.now.vehicles[number].is_feasible = True
    _note_riders(fleet, number, number)


@kernel
def _note_riders(fleet: Fleet, number: int, place: int) -> None:
    vehicle, stops = fleet.now.vehicles[number], fleet.now.stops[number]
    for at in range(vehicle.frozen + 1, vehicle.count):
        if stops[at].request != NOBODY:
            fleet.riders[stops[at].request].vehicle = place
