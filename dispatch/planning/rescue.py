"""Give a waiting rider who is going to be late another taxi, whatever that does to the driving."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dispatch.engine.insertion.objectives import EARLIEST_ARRIVAL, LEAST_DETOUR
from dispatch.engine.matcher import Matcher, Policy
from dispatch.engine.plans.margins import safe_time
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.replanning import TOLERANCE, retime, without
from dispatch.engine.plans.trip import DROPOFF, PICKUP, TAXI, Stop, Trip
from dispatch.planning.snapshots import Snapshot
from routing.graph.units import MINUTE

# So that nobody flaps between taxis. Nor does a rider return to one that they were taken from.
MAX_RESCUES = 2
_SAFER, _CLEARLY_SOONER = MINUTE, 2 * MINUTE


class Rescue(NamedTuple):
    request: int
    left: Trip  # Both as they are afterwards.
    taken: Trip


def rescue_all(snapshot: Snapshot) -> list[Rescue]:
    """The latest riders first. Each rescue holds after those before it."""
    if not (in_need := sorted(_in_need(snapshot), reverse=True)):
        return []
    matcher, done = _matcher(snapshot, snapshot.trips), []
    for _, number, request in in_need:
        if found := _rescue(snapshot, matcher, matcher.trip(number), request):
            matcher.put(found.left)
            matcher.put(found.taken)
            done.append(found)
    return done


def rescue_to(snapshot: Snapshot, request: int, left: int, taken: int) -> Rescue | None:
    return _rescue(snapshot, _matcher(snapshot, [taken]), snapshot.trips[left], request)


def _in_need(snapshot: Snapshot) -> Iterator[tuple[int, int, int]]:
    """The risk, the trip and the request of each."""
    for trip in (trip for trip in snapshot.trips.values() if trip.mode == TAXI):
        for request in trip.stops["request"][trip.stops["kind"] == PICKUP].tolist():
            may_move = len(snapshot.rescued.get(request, ())) < MAX_RESCUES
            late, risk = _past_limits(snapshot, trip, request)
            if may_move and request not in snapshot.fixed and _is_serious(late, risk):
                yield risk, trip.id, request


def _rescue(snapshot: Snapshot, matcher: Matcher, trip: Trip, request: int) -> Rescue | None:
    """To a taxi that is on time and safer, or else to one that is clearly sooner."""
    ends = [trip.stop_of(request, kind) for kind in (PICKUP, DROPOFF)]
    late, risk = _past_limits(snapshot, trip, request)
    if not _is_serious(late, risk) or ends[0].locked or ends[0].time <= snapshot.imminent_until:
        return None
    taken = _seated(snapshot, matcher, trip, ends, LEAST_DETOUR, 0)
    if taken and _past_limits(snapshot, taken, request)[1] > max(0, risk - _SAFER):
        taken = None
    if not taken and late > _CLEARLY_SOONER:
        taken = _seated(snapshot, matcher, trip, ends, EARLIEST_ARRIVAL, late - _CLEARLY_SOONER)
    if not taken:
        return None
    return Rescue(request, without(snapshot.network, trip, {request}, snapshot.now), taken)


def _seated(
    snapshot: Snapshot, matcher: Matcher, left: Trip, ends: list[Stop], objective: int, late: int
) -> Trip | None:
    """The best other taxi that is at most so late. The rider's promise stays as it was."""
    request, limits = ends[0].request, [end.latest for end in ends]
    shunned = {left.id, *snapshot.excluded.get(request, ()), *snapshot.rescued.get(request, ())}
    wider = [end._replace(latest=end.latest + late, excused=0) for end in ends]
    needs = snapshot.needs.get(request, 0)
    try:
        plan = matcher.best_for(wider, needs, Policy(objective), snapshot.now, shunned).trip
    except Refusal:
        return None
    plan.stops["latest"][plan.stops["request"] == request] = limits
    return retime(snapshot.network, plan)


def _past_limits(snapshot: Snapshot, trip: Trip, request: int) -> tuple[int, int]:
    """By how much a rider's expected times lie past their limits, and the safe times."""
    clock, stops = snapshot.network.clock, trip.stops
    own = (stops["request"] == request).nonzero()[0].tolist()
    late = max(stops["time"][at] - stops["latest"][at] for at in own)
    risk = max(safe_time(clock, snapshot.margin, stops, at) - stops["latest"][at] for at in own)
    return int(late), int(risk)


def _is_serious(late: int, risk: int) -> bool:
    return late > TOLERANCE or risk > _SAFER


def _matcher(snapshot: Snapshot, numbers: Iterable[int]) -> Matcher:
    matcher = Matcher(snapshot.network, TAXI, margin=snapshot.margin)
    for number in numbers:
        matcher.put(snapshot.trips[number])
    return matcher
