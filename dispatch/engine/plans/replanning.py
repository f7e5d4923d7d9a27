"""Changes that events force on a trip. They always succeed, and may leave it late or waiting."""

from dataclasses import replace

import numpy as np

from dispatch.engine.plans.breaks import rest_ahead
from dispatch.engine.plans.margins import NO_MARGIN, Margin, safe_time
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.progress import cut, last_passed, move_on
from dispatch.engine.plans.schedule import (
    leave_just_in_time,
    schedule,
    schedule_regardless,
    schedule_with_waits,
    wait_before_boarding,
)
from dispatch.engine.plans.trip import (
    BREAK,
    DROPOFF,
    END,
    NEVER,
    NO_LIMIT,
    NOBODY,
    PICKUP,
    START,
    TAXI,
    VIA,
    Stop,
    Trip,
    stop_array,
)
from routing.graph.clock import Clock
from routing.graph.kernel import Records
from routing.graph.network import RoadNetwork
from routing.graph.queries import travel_time
from routing.graph.search_spaces import SearchSpaces
from routing.graph.units import SECOND

# A plan that is within this of the truth is left alone, so that ETAs do not flicker.
TOLERANCE = 20 * SECOND


def retime(network: RoadNetwork, trip: Trip) -> Trip:
    """Work out travel and times afresh. Rather than break a promise, a carpool waits."""
    network = driven_by(network, trip.mode)
    given = _out_before_in(trip.stop_list())
    afresh = [stop._replace(floats=True) if stop.kind == BREAK else stop for stop in given]
    stops = _timed(network.clock, stop_array(linked(network.spaces, afresh)), trip.mode)
    for at in (at for at, stop in enumerate(given) if stop.kind == BREAK):
        if rest_ahead(ahead := stops.copy(), len(stops), at):
            _timed(network.clock, ahead, trip.mode)
            was_ahead = not given[at].floats and given[at].node == ahead["node"][at]
            if (*_lateness(ahead), not was_ahead) < (*_lateness(stops), True):
                stops = ahead
    return replace(trip, stops=stops)


def _timed(clock: Clock, stops: Records, mode: int) -> Records:
    count, stops["excused"] = len(stops), 0
    if mode != TAXI and schedule(clock, stops, count, mode):
        return stops
    if not schedule_with_waits(clock, stops, count):
        schedule_regardless(clock, stops, count)
    if mode == TAXI:
        stops["patience"] = 0
        wait_before_boarding(clock, stops, count, True)
    else:
        leave_just_in_time(clock, stops)
    return stops


def _lateness(stops: Records) -> tuple[int, int]:
    return int(stops["excused"].sum()), int(stops["time"][stops["request"] != NOBODY].sum())


def as_of(network: RoadNetwork, trip: Trip, now: int, keeps_to_plan: bool = False) -> Trip:
    """The trip from where its vehicle is predicted to be."""
    network, rest = driven_by(network, trip.mode), np.empty_like(trip.stops)
    count = cut(trip.stops, 0, last_passed(trip.stops, 0, now, keeps_to_plan), len(rest), rest)
    move_on(network.hierarchy, network.spaces, network.clock, rest, count, now)
    return replace(trip, stops=rest[:count])


def without(network: RoadNetwork, trip: Trip, requests: set[int], now: int) -> Trip:
    stops = as_of(network, trip, now).stop_list()
    return retime(
        network, trip.with_stops([stop for stop in stops if stop.request not in requests])
    )


def seen_at(network: RoadNetwork, trip: Trip, node: int, time: int) -> Trip:
    """The vehicle is at this node at this time, whatever the plan said. A rest goes on."""
    first, *rest = trip.stop_list()
    if first.kind == START:
        rest = _begun(rest, NOBODY, time)
    here = first._replace(node=node) if first.locked else Stop(VIA, node, time=time)
    return retime(network, trip.with_stops([here, *rest]))


def arrived_for(network: RoadNetwork, trip: Trip, request: int, kind: int, now: int) -> Trip:
    """A vehicle that is under way is at one of its stops, in or out of turn."""
    current = trip.stop_of(request, kind)
    rest = _others(trip, current, now)
    here = Stop(VIA, current.node, time=now)
    return retime(
        network,
        trip.with_stops([here, *_breaks_when_empty([current._replace(locked=True), *rest])]),
    )


def after_stop(network: RoadNetwork, trip: Trip, request: int, kind: int, now: int) -> Trip:
    """A vehicle that is under way has made one of its stops, in or out of turn."""
    made = trip.stop_of(request, kind)
    rest = _others(trip, made, now)
    if kind == PICKUP:
        rest = _breaks_when_empty(_begun(rest, request, now))
    # The other riders of this halt get out and in before the vehicle goes anywhere else.
    for at, stop in enumerate(rest):
        if stop.request == NOBODY or stop.node != made.node or stop.earliest > now + made.service:
            break
        rest[at] = stop._replace(locked=True)
    here = Stop(VIA, made.node, time=now, service=made.service)
    return retime(network, trip.with_stops([here, *rest]))


def promised(
    network: RoadNetwork, trip: Trip, request: int, window: int, margin: Margin = NO_MARGIN
) -> Trip:
    """Narrow a rider's limits to within `window` of the planned times, or to the safe times."""
    clock, stops = driven_by(network, trip.mode).clock, trip.stop_list()
    for at, stop in enumerate(stops):
        if stop.request == request:
            latest = max(stop.time + window, safe_time(clock, margin, trip.stops, at))
            earliest = stop.time - window if stop.kind == PICKUP else -NEVER
            stops[at] = stop._replace(
                earliest=max(stop.earliest, earliest), latest=min(stop.latest, latest)
            )
    return trip.with_stops(stops)


def _others(trip: Trip, reached: Stop, now: int) -> list[Stop]:
    """What else is still to come. A break that was to end before this stop has been taken."""
    stops = trip.stop_list()[1:]
    while stops[0].kind == BREAK and stops[0].time + stops[0].service <= now:
        del stops[0]
    return [stop._replace(locked=False) for stop in stops if stop != reached]


def _begun(stops: list[Stop], request: int, time: int) -> list[Stop]:
    """Once a ride has begun, its longest duration is a latest arrival."""
    return [
        stop._replace(latest=min(stop.latest, time + stop.max_ride), max_ride=NO_LIMIT)
        if stop.request == request and stop.kind in (DROPOFF, END) and stop.max_ride != NO_LIMIT
        else stop
        for stop in stops
    ]


def _breaks_when_empty(stops: list[Stop]) -> list[Stop]:
    """A pickup out of turn puts off each break until the vehicle is empty again."""
    kinds = [stop.kind for stop in stops]
    aboard = kinds.count(DROPOFF) - kinds.count(PICKUP)
    ordered: list[Stop] = []
    put_off: list[Stop] = []
    for stop in stops:
        (put_off if stop.kind == BREAK else ordered).append(stop)
        aboard += (stop.kind == PICKUP) - (stop.kind == DROPOFF)
        if not aboard:
            ordered, put_off = ordered + put_off, []
    return ordered


def _out_before_in(stops: list[Stop]) -> list[Stop]:
    """Taking a rider out can bring a pickup and another's drop-off together at one place."""
    for at in range(1, len(stops)):
        before, stop = stops[at - 1 : at + 1]
        together = before.node == stop.node and before.request != stop.request
        if together and (before.kind, stop.kind) == (PICKUP, DROPOFF):
            return _out_before_in([*stops[: at - 1], stop, before, *stops[at + 1 :]])
    return stops


def linked(spaces: SearchSpaces, stops: list[Stop]) -> list[Stop]:
    """Each stop with its travel time. One that floats is where the one before it is."""
    done = stops[:1]
    for stop in stops[1:]:
        before = done[-1].node
        node = before if stop.floats else stop.node
        done.append(stop._replace(node=node, travel=travel_time(spaces, before, node)))
    return done
