"""How much each leg of a trip can afford. Leg `i` runs from stop `i` to stop `i + 1`.

The bounds here suppose that a vehicle may wait anywhere, and meets no traffic. They therefore hold
for every mode and for every later insertion. They also make pruning safe: a scan that has lost a
path's best hub gives too long a time, and that never passes a bound that the true time failed.
"""

from dispatch.engine.plans.trip import BREAK, NEVER, NO_LIMIT, START, boarding_of, is_shared
from routing.graph.clock import Clock, after, before, road_time, speed_range
from routing.graph.kernel import Record, Records, kernel, record
from routing.graph.rhythm import SPEED_BITS
from routing.graph.units import HOUR

MAX_BUDGET = 2**28

# With more slack than this, a leg's ellipse holds a whole city and prunes nothing.
_OPEN_SLACK = 2 * HOUR

LEG = record(
    opens="i8",  # The earliest time of the stop that it leaves.
    closes="i8",  # The latest time of the stop that it reaches.
    budget="i4",  # The longest that it may drive, on the road clock.
    is_open="?",  # It has no fixed end or much slack, like the leg after a taxi's last stop.
)


@kernel
def bound_legs(clock: Clock, stops: Records, legs: Records) -> None:
    """Fill in `legs`, which has a row for each stop. The last row stands for no leg."""
    last = len(stops) - 1
    opens = stops[0].earliest if stops[0].kind == START else stops[0].time
    for at in range(last):
        following, leaves = stops[at + 1], opens + _service(stops, at)
        if _may_rest_ahead(stops[at]):
            legs[at].opens, opens = legs[at - 1].opens, max(leaves, following.earliest)
        else:
            legs[at].opens = opens
            opens = max(after(clock, leaves, following.travel), following.earliest)
    closes = NEVER
    for at in range(last - 1, -1, -1):
        leg, stop, following = legs[at], stops[at], stops[at + 1]
        leg.closes = min(closes, following.latest + following.excused)
        free = leg.opens + (0 if _may_rest_ahead(stop) else _service(stops, at))
        leg.budget = min(road_time(clock, leg.closes) - road_time(clock, free), MAX_BUDGET)
        closes = before(clock, leg.closes, following.travel) - _service(stops, at)
        # A drop-off before a stop that floats moves it, and may shorten the leg after it.
        closes = NEVER if stop.floats and stop.kind != START else closes
    _bound_by_rides(clock, stops, legs)
    for at in range(last):
        slack = legs[at].budget - stops[at + 1].travel
        has_free_end = stops[at + 1].floats or (at == 0 and stops[0].floats)
        legs[at].is_open = has_free_end or slack > _OPEN_SLACK


@kernel
def _bound_by_rides(clock: Clock, stops: Records, legs: Records) -> None:
    for end in range(1, len(stops)):
        if stops[end].max_ride == NO_LIMIT:
            continue
        begin = boarding_of(stops, 0, end)
        slack = stops[end].max_ride + stops[end].excused
        for at in range(begin, end):
            slack -= _service(stops, at)
        if len(clock.covered):  # At the quickest hour, and each leg may gain a tick by rounding.
            speed = speed_range(clock, legs[begin].opens, legs[end - 1].closes)[1]
            slack = (slack * speed >> SPEED_BITS) + end - begin + 3
        for at in range(begin, end):
            slack -= stops[at + 1].travel
        for at in range(begin, end):
            legs[at].budget = min(legs[at].budget, stops[at + 1].travel + slack)


@kernel
def _may_rest_ahead(stop: Record) -> bool:
    """The drive after such a break may come before it."""
    return bool(stop.kind == BREAK and stop.floats)


@kernel
def _service(stops: Records, at: int) -> int:
    """The least time between the start of a stop and the drive to the next."""
    return 0 if is_shared(stops[at], stops[at + 1]) else int(stops[at].service)
