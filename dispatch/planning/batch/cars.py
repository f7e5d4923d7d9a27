"""From a plan to trips."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from dispatch.engine.meeting.spots import window_of
from dispatch.engine.plans.journey import Journey, limits_of, rider_stops
from dispatch.engine.plans.replanning import linked
from dispatch.engine.plans.trip import CARPOOL, NEVER, NO_LIMIT, PICKUP, Stop, Trip
from dispatch.planning.batch.pairs import Pool
from dispatch.planning.rerouting.routes import is_feasible
from routing.graph.kernel import Ints
from routing.graph.network import RoadNetwork


class Boarding(NamedTuple):
    rider: int
    nodes: tuple[int, int]
    positions: tuple[int, int]  # Along the driver's path.
    walks: tuple[int, int]


def cars_of(pool: Pool, plan: Ints) -> dict[int, list[Boarding]]:
    """By driver."""
    cars = defaultdict(list)
    for driver, rider, on, off, *_, there, onward in pool.pairs[plan].tolist():
        nodes = pool.paths[driver].item(on), pool.paths[driver].item(off)
        cars[driver].append(Boarding(rider, nodes, (on, off), (there, onward)))
    return dict(cars)


def car_trip(
    network: RoadNetwork,
    offer: Trip,
    boardings: Sequence[Boarding],
    requests: Mapping[int, Journey],
    now: int = -NEVER,
) -> Trip | None:
    """An empty offer's trip with these riders, or None if a limit would break."""
    start, end = offer.stop_list()
    stops = [
        (position, stop.kind == PICKUP, stop)
        for boarding in boardings
        for position, stop in zip(
            boarding.positions,
            _stops(network, requests[boarding.rider], boarding, now),
            strict=True,
        )
    ]
    start = start._replace(earliest=max(start.earliest, now))
    trip = offer.with_stops(
        linked(network.spaces, [start, *(each[2] for each in sorted(stops)), end])
    )
    return (
        trip
        if is_feasible(
            network.clock, trip.stops, len(trip.stops), trip.seats, trip.layouts, CARPOOL
        )
        else None
    )


def _stops(network: RoadNetwork, request: Journey, boarding: Boarding, now: int) -> list[Stop]:
    """The limits from door to door, as limits on the two stops. A stop takes no time."""
    limits = limits_of(network, replace(request, max_ride=None), CARPOOL)
    window, (there, onward) = window_of(request, limits, CARPOOL, now), boarding.walks
    pickup, dropoff = rider_stops(replace(request, stop_time=0), limits)
    arrive_by = window.arrive_by - onward
    return [
        pickup._replace(
            node=boarding.nodes[0],
            earliest=window.earliest + there,
            latest=min(window.leave_by + there, network.departure(*boarding.nodes, arrive_by)),
        ),
        dropoff._replace(
            node=boarding.nodes[1],
            latest=arrive_by,
            max_ride=min(window.max_aboard, window.max_travel - there - onward, NO_LIMIT),
        ),
    ]
