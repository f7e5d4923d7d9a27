"""A taxi waits before its riders board, and not with them.

A wait that cannot be moved there may last PARKED, and beyond that the stop's `patience`.
"""

from dispatch.engine.plans.drives import reaches
from dispatch.engine.plans.trip import (
    DROPOFF,
    MAX_PATIENCE,
    NEVER,
    PICKUP,
    aboard_before,
    is_shared,
)
from routing.graph.clock import Clock, departure
from routing.graph.kernel import Records, kernel
from routing.graph.units import MINUTE

PARKED = 5 * MINUTE


@kernel
def longest_wait_aboard(clock: Clock, stops: Records, count: int, tolerates: bool) -> int:
    """Less the patience at its stop. If it `tolerates`, each stop gets the patience it needs."""
    aboard, longest = aboard_before(stops, 1, count), 0
    free = stops[0].time + stops[0].service
    for at in range(1, count):
        before, stop = stops[at - 1], stops[at]
        if aboard and stop.kind == PICKUP and stop.patience < MAX_PATIENCE:
            arrives = free if is_shared(before, stop) else reaches(clock, stops, at, free)
            if tolerates:
                stop.patience = min(max(0, stop.time - arrives - PARKED), MAX_PATIENCE)
            longest = max(longest, stop.time - arrives - stop.patience)
        aboard += (stop.kind == PICKUP) - (stop.kind == DROPOFF)
        free = max(free, stop.time + stop.service)
    return int(longest)


@kernel
def board_later(clock: Clock, stops: Records, count: int) -> None:
    """Put off each pickup into the empty taxi, as far as that does not keep it busy for longer."""
    aboard, begins, leaves = 0, NEVER, NEVER
    for at in range(count - 2, 0, -1):
        stop, following = stops[at], stops[at + 1]
        if not aboard:
            begins, leaves = stop.time, _free_after(stops, at)
        elif not is_shared(stop, following):
            leaves = departure(clock, stop.node, following.node, following.travel, begins)
            begins = leaves
        begins = min(begins, leaves - stop.service, stop.latest + stop.excused)
        aboard += (stop.kind == DROPOFF) - (stop.kind == PICKUP)
        if stop.locked:
            break
        if stop.kind == PICKUP and not aboard:
            stop.time = max(stop.time, begins)


@kernel
def _free_after(stops: Records, at: int) -> int:
    free = stops[at].time + stops[at].service
    while at and is_shared(stops[at - 1], stops[at]):
        at -= 1
        free = max(free, stops[at].time + stops[at].service)
    return int(free)
