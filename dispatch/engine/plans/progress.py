"""What is left of a trip at a given moment."""

from dispatch.engine.plans.drives import leaves_for
from dispatch.engine.plans.schedule import push_later
from dispatch.engine.plans.trip import BREAK, END, NEVER, NO_LIMIT, NOBODY, START, VIA, boarding_of
from routing.graph.clock import NEXT_NODE, Clock, after, may_meet_traffic, road_time
from routing.graph.hierarchy import Hierarchy
from routing.graph.kernel import Record, Records, call_back, kernel
from routing.graph.paths import next_node
from routing.graph.queries import travel_time
from routing.graph.search_spaces import SearchSpaces


@kernel
def last_passed(stops: Records, first: int, now: int, keeps_to_plan: bool) -> int:
    """The position of the last stop that the vehicle has made.

    A simulated vehicle keeps to its plan. A real one has made only the stops that its driver has
    reported, and those are no longer in the trip. Breaks need no report.
    """
    at = first
    while stops[first].kind != START and stops[at + 1].time < now and stops[at + 1].kind != END:
        if not (keeps_to_plan or stops[at + 1].kind == BREAK):
            break
        at += 1
    return at


@kernel
def cut(stops: Records, first: int, passed: int, end: int, rest: Records) -> int:
    """Copy the stops from `passed` on into `rest`, and return their number."""
    for at in range(passed, end):
        rest[at - passed] = stops[at]
        if stops[at].max_ride != NO_LIMIT:
            boarding = boarding_of(stops, first, at)
            if boarding <= passed and stops[boarding].kind != START:
                _fix_ride_limit(rest[at - passed], stops[boarding].time)
    if passed > first:
        free = -NEVER
        for at in range(first, passed + 1):
            free = max(free, stops[at].time + stops[at].service)
        time = free if stops[passed].kind == BREAK else stops[passed].time
        _make_via(rest[0], stops[passed].node, time, free - time)
        rest[0].locked = stops[passed].kind == BREAK
    return end - passed


@kernel
def move_on(
    hierarchy: Hierarchy, spaces: SearchSpaces, clock: Clock, stops: Records, count: int, now: int
) -> None:
    """Bring the first stop up to `now`: to the next node that the vehicle reaches, and when."""
    first, following = stops[0], stops[1]
    left = leaves_for(clock, stops, 1)
    if first.kind == START:
        first.earliest = max(first.earliest, now)
        first.time = max(first.time, now)
    elif now > left and following.travel:
        if may_meet_traffic(clock, left, following.time):
            ahead = call_back(clock.traffic, NEXT_NODE, first.node, following.node, left, now)
            _make_via(first, ahead & 0xFFFFFFFF, now + (ahead >> 32), 0)
            following.travel = travel_time(spaces, first.node, following.node)
        else:
            elapsed = road_time(clock, now) - road_time(clock, left)
            node, driven = next_node(hierarchy, spaces, first.node, following.node, elapsed)
            _make_via(first, node, max(now, after(clock, left, driven)), 0)
            following.travel -= driven
    elif now > first.time:
        _make_via(first, first.node, now, max(0, first.time + first.service - now))
    push_later(clock, stops, count)


@kernel
def _fix_ride_limit(stop: Record, boarded: int) -> None:
    """Once a ride has begun, its longest duration is a latest arrival."""
    stop.latest, stop.max_ride = min(stop.latest, boarded + stop.max_ride), NO_LIMIT


@kernel
def _make_via(stop: Record, node: int, time: int, service: int) -> None:
    stop.kind, stop.node, stop.request, stop.time, stop.service = VIA, node, NOBODY, time, service
    stop.earliest, stop.latest, stop.max_ride = -NEVER, NEVER, NO_LIMIT
    stop.excused = stop.travel = stop.seats = stop.patience = stop.weight = stop.chairs = 0
    stop.floats = stop.alone = stop.locked = False
