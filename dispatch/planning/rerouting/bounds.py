"""What each leg of a route can afford, so that few positions have to be scheduled in vain.

The index's bounds must outlast later changes. These are made anew at each, and can be tighter.
"""

from dispatch.engine.plans.trip import BREAK, DROPOFF, NEVER, NO_LIMIT, PICKUP, START
from dispatch.planning.rerouting.state import Fleet
from routing.graph.clock import Clock, after, before
from routing.graph.kernel import Record, Records, kernel


@kernel
def bound_route(fleet: Fleet, number: int) -> None:
    """Row `i` is for stop `i`, and for the leg that leaves it."""
    count, stops = fleet.now.vehicles[number].count, fleet.now.stops[number]
    bounds, clock, people, busy = fleet.now.bounds[number], fleet.roads.clock, 0, 0
    for at in range(count):
        stop, own = stops[at], bounds[at]
        busy += gap(stops[at - 1], stop.travel) if at else 0
        own.opens, own.closes, own.busy = stop.earliest, stop.latest + stop.excused, busy
        own.slack, own.boarding = NO_LIMIT, 0
        if stop.kind == PICKUP:
            fleet.riders[stop.request].boarding = at
        elif stop.kind == DROPOFF and stop.max_ride != NO_LIMIT:
            own.boarding = fleet.riders[stop.request].boarding
    if stops[0].kind != START:
        bounds[0].opens = stops[0].time
    for _ in range(2):
        _spread(clock, stops, bounds, count)
        if not _tie_rides(stops, bounds, count):
            break
    for end in range(count - 1, 0, -1):
        stop, begin = stops[end], bounds[end].boarding
        people += stop.seats * ((stop.kind == DROPOFF) - (stop.kind == PICKUP))
        bounds[end - 1].people = people
        if stop.max_ride != NO_LIMIT:
            slack = stop.max_ride + stop.excused - bounds[end].busy + bounds[begin].busy
            for at in range(begin, end):
                bounds[at].slack = min(bounds[at].slack, slack)


@kernel
def gap(stop: Record, drive: int) -> int:
    """At least this long after a stop, the next one begins."""
    return int(stop.service + drive) if drive else 0


@kernel
def next_start(clock: Clock, time: int, stop: Record, drive: int) -> int:
    """The earliest start of the next stop, if this one begins at a time."""
    return after(clock, time + stop.service, drive) if drive else time


@kernel
def last_start(clock: Clock, time: int, stop: Record, drive: int) -> int:
    """The latest start of this stop, if the next one begins by a time."""
    return before(clock, time, drive) - stop.service if drive else time


@kernel
def _spread(clock: Clock, stops: Records, bounds: Records, count: int) -> None:
    opens, closes = bounds[0].opens, NEVER
    for at in range(1, count):
        stop, drive = stops[at - 1], _least_drive(stops, at)
        opens = bounds[at].opens = max(bounds[at].opens, next_start(clock, opens, stop, drive))
    for at in range(count - 1, 0, -1):
        stop, drive = stops[at - 1], _least_drive(stops, at)
        bounds[at].closes = min(bounds[at].closes, closes)
        closes = last_start(clock, bounds[at].closes, stop, drive)
    bounds[0].closes = min(bounds[0].closes, closes)


@kernel
def _least_drive(stops: Records, at: int) -> int:
    """A new drop-off before a break that floats moves it, and may shorten the drive after it."""
    floats = stops[at - 1].kind == BREAK and stops[at - 1].floats
    return int(min(stops[at].travel, 1) if floats else stops[at].travel)


@kernel
def _tie_rides(stops: Records, bounds: Records, count: int) -> bool:
    """A ride's limit ties its two ends together. False if that narrows nothing."""
    narrows = False
    for at in range(1, count):
        if stops[at].max_ride != NO_LIMIT:
            end, begin = bounds[at], bounds[bounds[at].boarding]
            ride = stops[at].max_ride + stops[at].excused
            narrows |= end.opens - ride > begin.opens or begin.closes + ride < end.closes
            begin.opens = max(begin.opens, end.opens - ride)
            end.closes = min(end.closes, begin.closes + ride)
    return narrows
