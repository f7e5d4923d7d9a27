"""The drive into one stop of a trip, from the stop before it."""

from routing.graph.clock import Clock, arrival, departure, road_time, tick_start
from routing.graph.kernel import Records, kernel


@kernel
def reaches(clock: Clock, stops: Records, at: int, leaves: int) -> int:
    return arrival(clock, stops[at - 1].node, stops[at].node, stops[at].travel, leaves)


@kernel
def leaves_for(clock: Clock, stops: Records, at: int) -> int:
    """A vehicle with time to spare waits where it is, and leaves just in time."""
    return departure(clock, stops[at - 1].node, stops[at].node, stops[at].travel, stops[at].time)


@kernel
def first_start(clock: Clock, stops: Records, at: int, arrives: int) -> int:
    """The earliest time to leave from which the vehicle does not come before `arrives`."""
    return departure(clock, stops[at - 1].node, stops[at].node, stops[at].travel, arrives - 1) + 1


@kernel
def waits(clock: Clock, arrives: int, begins: int) -> bool:
    """Within one tick of the road clock, a later start of a stop is no wait."""
    return begins > arrives and tick_start(clock, begins) > arrives


@kernel
def held_up(clock: Clock, stops: Records, at: int) -> int:
    """The ticks that traffic adds to the drive."""
    if not clock.traffic:
        return 0
    ticks = road_time(clock, stops[at].time) - road_time(clock, leaves_for(clock, stops, at))
    return int(ticks - stops[at].travel)


@kernel
def all_held_up(clock: Clock, stops: Records, count: int) -> int:
    """An empty move is optional, and does not count."""
    ticks = 0
    for at in range(1, count if clock.traffic else 0):
        ticks += 0 if stops[at].floats else held_up(clock, stops, at)
    return ticks


@kernel
def time_driven(clock: Clock, stops: Records) -> int:
    time = 0
    for at in range(1, len(stops)):
        time += stops[at].time - leaves_for(clock, stops, at)
    return int(time)
