"""When a drive ends, given when it begins.

The road clock runs as fast as the roads are: a tick each tenth of a second in the week's quickest
hour, and slower at other times. On it every edge always takes its own time. So quickest paths and
search spaces hold at any hour, and leaving later never arrives sooner. It skips no tick, so a drive
takes just as long in two parts as in one.
"""

from typing import NamedTuple

import numpy as np

from routing.graph.kernel import Ints, allocating_kernel, call_back, frozen, kernel, out_of_line
from routing.graph.rhythm import SPEED_BITS, WEEK_HOURS
from routing.graph.units import HOUR, UNREACHABLE

FOREVER = 2**48  # Times beyond it stand for "never", and are the same on both clocks.
# What `Clock.traffic` is asked. See `routing.graph.speeds`.
ARRIVAL, DEPARTURE, NEXT_NODE = range(3)


class Clock(NamedTuple):
    origin: int
    covered: Ints  # As `rhythm.laid_out` gives them. Empty if the two clocks are one.
    traffic: int = 0  # The address of the function that times a drive in traffic.
    busy_from: int = 0  # No drive outside this period needs it.
    busy_until: int = 0


PLAIN = Clock(0, frozen(np.zeros(0, np.int64)))


@kernel
def road_time(clock: Clock, time: int) -> int:
    if not len(clock.covered) or abs(time) >= FOREVER:
        return time
    hour = (time - clock.origin) // HOUR
    covered, speed = _hour(clock, hour)
    return int(covered + (time - clock.origin - hour * HOUR) * speed >> SPEED_BITS)


@kernel
def real_time(clock: Clock, tick: int, near: int) -> int:
    """When the road clock first shows a tick. The search for its hour starts at the time `near`."""
    if not len(clock.covered) or abs(tick) >= FOREVER:
        return tick
    hour, goal = (near - clock.origin) // HOUR, tick << SPEED_BITS
    while True:
        covered, speed = _hour(clock, hour)
        if covered < goal <= covered + HOUR * speed:
            return int(clock.origin + hour * HOUR + (goal - covered + speed - 1) // speed)
        hour += 1 if goal > covered else -1


@kernel
def tick_start(clock: Clock, time: int) -> int:
    """The first moment at which the road clock shows what it shows at this time."""
    return real_time(clock, road_time(clock, time), time)


@kernel
def after(clock: Clock, time: int, ticks: int) -> int:
    """When a drive ends that meets no traffic."""
    if not (len(clock.covered) and 0 < ticks < UNREACHABLE and abs(time) < FOREVER):
        return time + ticks
    return _shifted(clock, time, ticks)


@kernel
def before(clock: Clock, time: int, ticks: int) -> int:
    """The latest start of a drive that meets no traffic, and ends by a time."""
    if not (len(clock.covered) and 0 < ticks < UNREACHABLE and abs(time) < FOREVER):
        return time - ticks
    return _shifted(clock, time, 1 - ticks) - 1


@kernel
def arrival(clock: Clock, source: int, target: int, travel: int, leaves: int) -> int:
    """`travel` is the time between the two nodes in the search spaces."""
    arrives = after(clock, leaves, travel)
    if source != target and may_meet_traffic(clock, leaves, arrives):
        return call_back(clock.traffic, ARRIVAL, source, target, leaves, 0)
    return arrives


@kernel
def departure(clock: Clock, source: int, target: int, travel: int, arrives: int) -> int:
    """The latest time to leave whose `arrival` is in time."""
    leaves = before(clock, arrives, travel)
    if source != target and may_meet_traffic(clock, leaves, arrives):
        return call_back(clock.traffic, DEPARTURE, source, target, arrives, 0)
    return leaves


@kernel
def may_meet_traffic(clock: Clock, leaves: int, arrives: int) -> bool:
    return clock.traffic != 0 and clock.busy_from < arrives and -FOREVER < leaves < clock.busy_until


@kernel
def speed_range(clock: Clock, first: int, last: int) -> tuple[int, int]:
    """The least and the greatest speed of the road clock between two times."""
    if not len(clock.covered):
        return 1 << SPEED_BITS, 1 << SPEED_BITS
    start, least, most = (max(first, -FOREVER) - clock.origin) // HOUR, 1 << SPEED_BITS, 1
    # Two weeks have every hour, even if the clocks skip one.
    for hour in range(start, start + min(max(0, last - first) // HOUR + 2, 2 * WEEK_HOURS)):
        if hour == start or clock.origin + hour * HOUR <= last:
            least, most = min(least, _hour(clock, hour)[1]), max(most, _hour(clock, hour)[1])
    return least, most


@allocating_kernel
def road_times(clock: Clock, times: Ints) -> Ints:
    ticks = np.empty(len(times), np.int64)
    for at in range(len(times)):
        ticks[at] = road_time(clock, times[at])
    return ticks


@allocating_kernel
def real_times(clock: Clock, ticks: Ints, near: Ints) -> Ints:
    times = np.empty(len(ticks), np.int64)
    for at in range(len(ticks)):
        times[at] = real_time(clock, ticks[at], near[at])
    return times


@kernel
def _shifted(clock: Clock, time: int, ticks: int) -> int:
    out_of_line()
    return real_time(clock, road_time(clock, time) + ticks, time)


@kernel
def _hour(clock: Clock, hour: int) -> tuple[int, int]:
    """What is covered by its start, and its speed."""
    count, rounds = len(clock.covered) - 1, 0
    if not 0 <= hour < count:
        rounds, hour = divmod(hour, count)
    covered = clock.covered[hour]
    return covered + rounds * clock.covered[count], (clock.covered[hour + 1] - covered) // HOUR
