"""Schedule one insertion in full, and keep it if it is the best so far."""

from typing import NamedTuple

from dispatch.engine.insertion.objectives import score, totals
from dispatch.engine.insertion.outlook import final_return, room_cost
from dispatch.engine.insertion.search import (
    ADDS_DRIVING,
    DECLINED,
    MATCHED,
    NEEDS_UNMET,
    NO_SEATS,
    RISKY,
    Query,
    Search,
)
from dispatch.engine.plans.breaks import rest_ahead
from dispatch.engine.plans.drives import all_held_up
from dispatch.engine.plans.margins import is_safe
from dispatch.engine.plans.schedule import is_well_ordered, schedule
from dispatch.engine.plans.seating import fits
from dispatch.engine.plans.trip import BREAK, NOBODY, TAXI, VIA, aboard_before
from routing.graph.clock import arrival, departure
from routing.graph.kernel import Record, Records, kernel
from routing.graph.queries import travel_time


class Placing(NamedTuple):
    passed: int
    boarding: int  # The leg of `Search.present` that takes the pickup.
    alighting: int
    to_pickup: int
    from_pickup: int
    to_dropoff: int
    from_dropoff: int


@kernel
def try_placing(search: Search, query: Query, owner: Record, count: int, placing: Placing) -> None:
    """With each break beside the new stops where it floats to, and ahead."""
    trial, before, after = search.trial, placing.boarding, placing.alighting + 3
    for choice in range(4):
        if choice & 1 and search.present[placing.boarding].kind != BREAK:
            continue
        if choice & 2 and search.present[placing.alighting + 1].kind != BREAK:
            break
        splice(search, count, placing, owner)
        if choice & 1 and not rest_ahead(trial, count + 2, before):
            continue
        if not choice & 2 or rest_ahead(trial, count + 2, after):
            _judge(search, query, owner, count, placing)


@kernel
def _judge(search: Search, query: Query, owner: Record, count: int, placing: Placing) -> None:
    outcome, trial, pickup = search.outcome[0], search.trial, placing.boarding + 1
    clock = search.clock
    if not (is_well_ordered(trial, count + 2) and schedule(clock, trial, count + 2, query.mode)):
        return
    is_risky = not is_safe(clock, query.margin, trial, count + 2, NOBODY)
    if is_risky and not (
        query.mode == TAXI
        and _is_direct(trial, count + 2, pickup)
        and is_safe(clock, query.margin, trial, count + 2, trial[pickup].request)
    ):
        return
    old_driving, old_delay = totals(search.present, count)
    new_driving, new_delay = totals(trial, count + 2)
    driving, delay = (
        new_driving - old_driving + added_traffic(search, count),
        new_delay - old_delay - ideal_delay(search, query.direct),
    )
    stage = stage_of(search, query, owner, count + 2, driving)
    outcome.stage = max(outcome.stage, stage)
    cost, tie = score(query.objective, trial, count + 2, pickup, driving, delay)
    cost += RISKY * is_risky
    if len(search.returns):
        cost += final_return(search.spaces, search.returns, trial, count + 2)
        cost -= final_return(search.spaces, search.returns, search.present, count)
        room = room_cost(trial, count + 2, owner.seats, delay)
        cost += max(0, room - room_cost(search.present, count, owner.seats, 0))
    rank, best = (cost, tie, owner.trip), (outcome.cost, outcome.tie, outcome.trip)
    # Booked ahead, a pickup is at its earliest in many places. Nobody is to go round for nothing.
    is_kinder = query.now < tie == trial[pickup].earliest and delay < outcome.delay
    if stage == MATCHED and (rank < best or (rank == best and is_kinder)):
        keep(search, owner, count + 2, placing, (cost, tie), driving, delay)


@kernel
def _is_direct(stops: Records, count: int, pickup: int) -> bool:
    """Whether a free taxi fetches the rider and takes them straight there. No plan is safer."""
    for at in range(1, pickup):
        if stops[at].request != NOBODY and stops[pickup].time > stops[pickup].earliest:
            return False
    is_alone = not aboard_before(stops, pickup, count)
    return is_alone and stops[pickup + 1].request == stops[pickup].request


@kernel
def keep(
    search: Search,
    owner: Record,
    count: int,
    placing: Placing,
    rank: tuple[int, int],
    driving: int,
    delay: int,
) -> None:
    """The trial is the best so far."""
    outcome = search.outcome[0]
    outcome.cost, outcome.tie, outcome.trip = rank[0], rank[1], owner.trip
    outcome.first, outcome.count, outcome.passed = owner.first, count, placing.passed
    outcome.pickup, outcome.driving, outcome.delay = placing.boarding + 1, driving, delay
    for at in range(count):
        search.best[at] = search.trial[at]
        search.best[at].waived = 0


@kernel
def splice(search: Search, count: int, placing: Placing, owner: Record) -> None:
    """Write the present stops and the new ones into `search.trial`, each with its travel time."""
    trial, pickup, dropoff = search.trial, placing.boarding + 1, placing.alighting + 2
    for at in range(count):
        trial[at + (at > placing.boarding) + (at > placing.alighting)] = search.present[at]
    trial[pickup], trial[dropoff] = search.ends[0], search.ends[1]
    trial[pickup].service = trial[dropoff].service = max(trial[pickup].service, owner.stop_time)
    trial[pickup].patience = min(trial[pickup].patience, owner.patience)
    trial[pickup].travel, trial[pickup + 1].travel = placing.to_pickup, placing.from_pickup
    trial[dropoff].travel, trial[dropoff + 1].travel = placing.to_dropoff, placing.from_dropoff
    if pickup == 1 and trial[0].floats:
        trial[0].node = trial[1].node
    elif pickup == 1 and trial[0].kind == VIA:
        # The scan measured from the last stop, which the vehicle has since left.
        trial[1].travel = travel_time(search.spaces, trial[0].node, trial[1].node)
    at = dropoff + 1
    while at < count + 2 and trial[at].floats:
        trial[at].node = trial[dropoff].node
        at += 1
    if dropoff + 1 < at < count + 2:
        trial[at].travel = travel_time(search.spaces, trial[dropoff].node, trial[at].node)


@kernel
def added_traffic(search: Search, count: int) -> int:
    """How much longer the trial is held up than the present plan of `count` stops."""
    new = all_held_up(search.clock, search.trial, count + 2)
    return new - all_held_up(search.clock, search.present, count)


@kernel
def ideal_delay(search: Search, direct: int) -> int:
    """What the newcomer's stops add to the sum of delays on a direct ride at the wished time."""
    pickup, dropoff = search.ends[0], search.ends[1]
    if dropoff.weight:
        return arrival(search.clock, pickup.node, dropoff.node, direct, pickup.earliest)
    return -departure(search.clock, pickup.node, dropoff.node, direct, dropoff.latest)


@kernel
def stage_of(search: Search, query: Query, owner: Record, count: int, driving: int) -> int:
    """How far an insertion gets that keeps everyone's times."""
    if query.needs & ~owner.features:
        return NEEDS_UNMET
    if not fits(search.trial, count, owner.seats, owner.layouts, query.mode):
        return NO_SEATS
    if driving > query.most_driving:
        return ADDS_DRIVING
    for trip in search.excluded:
        if trip == owner.trip:
            return DECLINED
    return MATCHED
