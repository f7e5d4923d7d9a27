"""The steps of the search: ruin a few routes, and put their riders back one by one.

To fit a waiting request in, a step may eject one booked rider. The next steps then chase a place
for that one, perhaps by ejecting another. Whoever stays out grows dearer, so that the turn passes
on. A plan counts only once every booked rider is back.
"""

from math import log

from dispatch.engine.plans.trip import NOBODY
from dispatch.planning.chance import below, uniform
from dispatch.planning.rerouting.journal import Journal, remove, return_to_best, settle, touch
from dispatch.planning.rerouting.placing import best_position, take_position
from dispatch.planning.rerouting.ruin import ruin
from dispatch.planning.rerouting.state import NOWHERE, UNSERVED, Fleet
from routing.graph.kernel import Ints, kernel

# Shares of the steps.
_FOR_WAITING, _FOR_EJECTED = 0.3, 0.7
_LONGEST_FIRST = 0.5


@kernel
def take_steps(
    fleet: Fleet, journal: Journal, loose: Ints, waiting: Ints, steps: int, heat: int, chase: int
) -> None:
    """A chase is given up after `chase` steps. With no `loose`, it seats the waiting in turn."""
    tally = journal.tally[0]
    for step in range(steps):
        _press(fleet, journal, chase, heat)
        seed = _seed(fleet, tally.ejected, loose, waiting) if len(loose) else waiting[step]
        waits = fleet.riders[seed].vehicle == NOWHERE
        ejects = waits and chase > 0 and tally.ejected in (NOBODY, seed)
        change = ruin(fleet, journal, seed) if len(loose) else remove(fleet, journal, seed)
        _shuffle(fleet, journal.removed[int(waits) : tally.removed])
        allowed = int(-heat * log(uniform(fleet.chance)))
        settle(fleet, journal, _recreate(fleet, journal, change, allowed, ejects), allowed)


@kernel
def _press(fleet: Fleet, journal: Journal, chase: int, rise: int) -> None:
    tally = journal.tally[0]
    if tally.ejected != NOBODY and tally.chased >= chase:
        return_to_best(fleet, journal)
    if tally.ejected != NOBODY:
        fleet.riders[tally.ejected].worth += rise
        tally.above_best, tally.chased = tally.above_best + rise, tally.chased + 1
    elif tally.chased:
        tally.chased = 0
        for rider in fleet.riders:
            rider.worth = rider.worth if rider.home == NOWHERE else UNSERVED


@kernel
def _seed(fleet: Fleet, ejected: int, loose: Ints, waiting: Ints) -> int:
    if ejected != NOBODY:
        if uniform(fleet.chance) < _FOR_EJECTED:
            return ejected
    elif uniform(fleet.chance) < _FOR_WAITING:
        first = below(fleet.chance, len(waiting))
        for at in range(first, first + len(waiting)):
            if fleet.riders[waiting[at % len(waiting)]].vehicle == NOWHERE:
                return int(waiting[at % len(waiting)])
    return int(loose[below(fleet.chance, len(loose))])


@kernel
def _shuffle(fleet: Fleet, riders: Ints) -> None:
    is_sorted = uniform(fleet.chance) < _LONGEST_FIRST
    for at in range(len(riders)):
        other = at + below(fleet.chance, len(riders) - at)
        for later in range(at, len(riders) if is_sorted else 0):
            if fleet.riders[riders[later]].direct > fleet.riders[riders[other]].direct:
                other = later
        riders[at], riders[other] = riders[other], riders[at]


@kernel
def _recreate(fleet: Fleet, journal: Journal, change: int, allowed: int, ejects: bool) -> int:
    """It gives up once the change is more than allowed."""
    removed, count = journal.removed, journal.tally[0].removed
    # Those who must stay in their vehicle come first, so that their seats are counted.
    for at in range(2 * count):
        number = removed[at % count]
        rider = fleet.riders[number]
        if rider.is_free != (at >= count):
            continue
        position = best_position(fleet, number, min(allowed - change + 1, rider.worth))
        if position.vehicle != NOWHERE:
            touch(fleet, journal, position.vehicle)
            take_position(fleet, position.vehicle)
        elif rider.home != NOWHERE and not (ejects and rider.is_free):
            return allowed + 1
        rider.vehicle = position.vehicle
        change += rider.worth if position.vehicle == NOWHERE else position.cost
        if change > allowed:
            break
    return change
