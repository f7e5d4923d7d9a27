"""Give a list of stops its times, and check its limits.

Each kernel takes the first `count` stops of an array, whose `travel` is already set.
"""

from dispatch.engine.plans.drives import first_start, leaves_for, reaches, waits
from dispatch.engine.plans.trip import (
    DROPOFF,
    NEVER,
    NO_LIMIT,
    PICKUP,
    START,
    TAXI,
    boarding_of,
    is_shared,
)
from dispatch.engine.plans.waiting_aboard import PARKED, board_later, longest_wait_aboard
from routing.graph.clock import Clock, tick_start
from routing.graph.kernel import Records, kernel


@kernel
def schedule(clock: Clock, stops: Records, count: int, mode: int) -> bool:
    """Time the stops by the rule of the mode. False if that breaks a limit."""
    if mode == TAXI:
        if not schedule_with_waits(clock, stops, count):
            return False
        return wait_before_boarding(clock, stops, count, False)
    for at in range(count):
        if stops[at].patience:
            return _schedule_with_patience(clock, stops, count)
    return _schedule_without_waits(clock, stops, count)


@kernel
def _schedule_without_waits(clock: Clock, stops: Records, count: int) -> bool:
    """Leave at the earliest time at which no pickup comes too early."""
    leaves, end = -NEVER, count
    for first in range(count - 1, -1, -1):
        if first and is_shared(stops[first - 1], stops[first]):
            continue
        time = _earliest_halt(stops, first, end, leaves)
        if not first and stops[0].kind != START:
            if time > stops[0].time:
                return False
            time = stops[0].time
        for at in range(first, end):
            stops[at].time = time
        if first:
            leaves, end = first_start(clock, stops, first, tick_start(clock, time)), first
    push_later(clock, stops, count)
    return _is_punctual(stops, count) and not _postpone_boardings(stops, count)


@kernel
def _earliest_halt(stops: Records, first: int, end: int, leaves: int) -> int:
    """For some stops at one place, which may not be over before `leaves`."""
    earliest, service = -NEVER, 0
    for at in range(first, end):
        earliest, service = max(earliest, stops[at].earliest), max(service, stops[at].service)
    return max(earliest, leaves - service)


@kernel
def _schedule_with_patience(clock: Clock, stops: Records, count: int) -> bool:
    """The earliest times at which the driver waits nowhere longer than that stop allows."""
    _start_over(stops, count)
    for _ in range(count * count):
        push_later(clock, stops, count)
        if not _is_punctual(stops, count):
            return False
        at, excess = _first_long_wait(clock, stops, count)
        if excess and stops[0].kind != START and at == 1:
            return False
        if excess:
            stops[at - 1].time += excess
        elif not _postpone_boardings(stops, count):
            leave_just_in_time(clock, stops)
            return True
    return False


@kernel
def _first_long_wait(clock: Clock, stops: Records, count: int) -> tuple[int, int]:
    """Its position, and how much later the vehicle must leave for it."""
    free = stops[0].time + stops[0].service
    for at in range(1, count):
        before, stop = stops[at - 1], stops[at]
        arrives = before.time if is_shared(before, stop) else reaches(clock, stops, at, free)
        if waits(clock, arrives + stop.patience, stop.time):
            due = tick_start(clock, stop.time) - stop.patience
            if is_shared(before, stop):
                return at, due - arrives
            return at, first_start(clock, stops, at, due) - free
        free = max(free, stop.time + stop.service)
    return 0, 0


@kernel
def leave_just_in_time(clock: Clock, stops: Records) -> None:
    """A driver who has not set out leaves later, rather than wait at the first stop."""
    if stops[0].kind == START:
        stops[0].time = max(stops[0].time, min(leaves_for(clock, stops, 1), stops[0].latest))


@kernel
def schedule_with_waits(clock: Clock, stops: Records, count: int) -> bool:
    """The earliest times that keep every limit. A pickup waits if its ride would be too long."""
    _start_over(stops, count)
    # At one pace this is Bellman-Ford on difference constraints, which settles within `count`
    # rounds or never. No pickup is put off further, in the hope of a quicker hour.
    for _ in range(count):
        push_later(clock, stops, count)
        if not _is_punctual(stops, count):
            return False
        if not _postpone_boardings(stops, count):
            return True
    return False


@kernel
def wait_before_boarding(clock: Clock, stops: Records, count: int, tolerates: bool) -> bool:
    """Whether riders then sit in the parked taxi no longer than they may. See `waiting_aboard`."""
    if not longest_wait_aboard(clock, stops, count, False):
        return True
    board_later(clock, stops, count)
    push_later(clock, stops, count)
    for at in range(1, count):
        if _overlong(stops, at) > stops[at].excused:  # It has moved into a slower hour.
            schedule_with_waits(clock, stops, count)
            break
    return longest_wait_aboard(clock, stops, count, tolerates) <= PARKED


@kernel
def schedule_regardless(clock: Clock, stops: Records, count: int) -> None:
    """Every stop as early as it can be, with whatever is late excused."""
    _start_over(stops, count)
    push_later(clock, stops, count)
    for at in range(count):
        late = max(stops[at].time - stops[at].latest, _overlong(stops, at))
        stops[at].excused = min(max(0, late), NO_LIMIT)


@kernel
def push_later(clock: Clock, stops: Records, count: int) -> None:
    """Move each stop that the vehicle cannot reach by its time."""
    free = stops[0].time + stops[0].service
    for at in range(1, count):
        before, stop = stops[at - 1], stops[at]
        arrives = before.time if is_shared(before, stop) else reaches(clock, stops, at, free)
        stop.time = max(stop.time, arrives)
        free = max(free, stop.time + stop.service)


@kernel
def is_well_ordered(stops: Records, count: int) -> bool:
    """At one place, riders get out before others get in."""
    for at in range(1, count):
        before, stop = stops[at - 1], stops[at]
        if before.kind == PICKUP and stop.kind == DROPOFF and before.node == stop.node:
            return False
    return True


@kernel
def _start_over(stops: Records, count: int) -> None:
    for at in range(0 if stops[0].kind == START else 1, count):
        stops[at].time = stops[at].earliest


@kernel
def _is_punctual(stops: Records, count: int) -> bool:
    for at in range(count):
        if stops[at].time > stops[at].latest + stops[at].excused:
            return False
    return True


@kernel
def _postpone_boardings(stops: Records, count: int) -> bool:
    """Make each ride that is too long begin later. False if there was none."""
    postponed = False
    for at in range(1, count):
        excess = _overlong(stops, at) - stops[at].excused
        if excess > 0:
            stops[boarding_of(stops, 0, at)].time += excess
            postponed = True
    return postponed


@kernel
def _overlong(stops: Records, at: int) -> int:
    """By how much the ride that ends at this stop exceeds its limit."""
    if stops[at].max_ride == NO_LIMIT:
        return 0
    return int(stops[at].time - stops[boarding_of(stops, 0, at)].time - stops[at].max_ride)
