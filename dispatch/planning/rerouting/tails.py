"""Two vehicles swap all that follows the gaps in their routes, but for their own last stops."""

from dispatch.engine.plans.trip import DROPOFF, NOBODY, boarding_of
from dispatch.planning.rerouting.journal import Journal, close_up, remove
from dispatch.planning.rerouting.state import Fleet, cost_in
from routing.graph.kernel import kernel


@kernel
def swap_tails(fleet: Fleet, journal: Journal, one: int, other: int) -> int:
    """If it is allowed. Returns the change in cost, without that of the routes."""
    if not (_may_give(fleet, one, other) and _may_give(fleet, other, one)):
        return 0
    change = _part(fleet, journal, one) + _part(fleet, journal, other)
    first, second, spare = fleet.now.vehicles[one], fleet.now.vehicles[other], fleet.trial
    ours, theirs = fleet.now.stops[one], fleet.now.stops[other]
    given, taken = first.count - 1 - first.gap, second.count - 1 - second.gap
    for at in range(given + 1):
        spare[at] = ours[first.gap + at]
    for at in range(taken):
        ours[first.gap + at] = theirs[second.gap + at]
    ours[first.gap + taken] = spare[given]
    spare[given] = theirs[second.count - 1]
    for at in range(given + 1):
        theirs[second.gap + at] = spare[at]
    first.count, second.count = first.gap + taken + 1, second.gap + given + 1
    return change + _adopt(fleet, one) + _adopt(fleet, other)


@kernel
def _may_give(fleet: Fleet, giver: int, taker: int) -> bool:
    vehicle, stops = fleet.now.vehicles[giver], fleet.now.stops[giver]
    for at in range(vehicle.gap, vehicle.count - 1):
        rider, is_candidate = stops[at].request, False
        if rider != NOBODY:  # Only a free rider has candidates.
            for each in range(fleet.first_candidate[rider], fleet.first_candidate[rider + 1]):
                is_candidate |= fleet.candidates[each] == taker
        if not is_candidate:
            return False
    return bool(fleet.now.vehicles[taker].gap + vehicle.count - vehicle.gap <= len(stops))


@kernel
def _part(fleet: Fleet, journal: Journal, number: int) -> int:
    """Take out those who ride across the gap."""
    vehicle, stops, change = fleet.now.vehicles[number], fleet.now.stops[number], 0
    for at in range(vehicle.gap, vehicle.count - 1):
        if stops[at].kind == DROPOFF and boarding_of(stops, vehicle.gap, at) < 0:
            change += remove(fleet, journal, stops[at].request)
    close_up(fleet, number)
    return change


@kernel
def _adopt(fleet: Fleet, number: int) -> int:
    vehicle, stops, change = fleet.now.vehicles[number], fleet.now.stops[number], 0
    for at in range(vehicle.gap, vehicle.count - 1):
        stop, rider = stops[at], stops[at].request
        stop.service = max(fleet.ends[rider, int(stop.kind == DROPOFF)].service, vehicle.stop_time)
        change += cost_in(fleet, rider, number) - cost_in(fleet, rider, fleet.riders[rider].vehicle)
        fleet.riders[rider].vehicle = number
    return change
