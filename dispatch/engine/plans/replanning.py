"""Changes that events force on a trip. They always succeed, and may leave it late or waiting."""

from dataclasses import replace

import numpy as np

from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.progress import cut, last_passed, move_on
from dispatch.engine.plans.schedule import (
    leave_just_in_time,
    schedule,
    schedule_regardless,
    schedule_with_waits,
)
from dispatch.engine.plans.trip import (
    BREAK,
    DROPOFF,
    END,
    NO_LIMIT,
    NOBODY,
    PICKUP,
    START,
    VIA,
    Stop,
    Trip,
    stop_array,
)
from routing.graph.network import RoadNetwork
from routing.graph.queries import travel_time
from routing.graph.search_spaces import SearchSpaces


def retime(network: RoadNetwork, trip: Trip) -> Trip:
    """Work out travel and times afresh. Rather than break a promise, a carpool waits."""
    network = driven_by(network, trip.mode)
    stops = stop_array(linked(network.spaces, _out_before_in(trip.stop_list())))
    count, stops["excused"] = len(stops), 0
    if not schedule(network.clock, stops, count, trip.mode):
        if not schedule_with_waits(network.clock, stops, count):
            schedule_regardless(network.clock, stops, count)
        leave_just_in_time(network.clock, stops)
    return replace(trip, stops=stops)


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
    rest = [stop._replace(locked=False) for stop in trip.stop_list()[1:] if stop != current]
    here = Stop(VIA, current.node, time=now)
    return retime(
        network,
        trip.with_stops([here, *_breaks_when_empty([current._replace(locked=True), *rest])]),
    )


def after_stop(network: RoadNetwork, trip: Trip, request: int, kind: int, now: int) -> Trip:
    """A vehicle that is under way has made one of its stops, in or out of turn."""
    made = trip.stop_of(request, kind)
    rest = [stop._replace(locked=False) for stop in trip.stop_list()[1:] if stop != made]
    if kind == PICKUP:
        rest = _breaks_when_empty(_begun(rest, request, now))
    # The other riders of this halt get out and in before the vehicle goes anywhere else.
    for at, stop in enumerate(rest):
        if stop.request == NOBODY or stop.node != made.node or stop.earliest > now + made.service:
            break
        rest[at] = stop._replace(locked=True)
    here = Stop(VIA, made.node, time=now, service=made.service)
    return retime(network, trip.with_stops([here, *rest]))


def promised(trip: Trip, request: int, window: int) -> Trip:
    """Narrow a rider's limits to within `window` of the planned times."""

    def narrowed(stop: Stop) -> Stop:
        earliest = max(stop.earliest, stop.time - window) if stop.kind == PICKUP else stop.earliest
        return stop._replace(earliest=earliest, latest=min(stop.latest, stop.time + window))

    stops = trip.stop_list()
    return trip.with_stops([narrowed(stop) if stop.request == request else stop for stop in stops])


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
