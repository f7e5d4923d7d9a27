"""Trips as they begin: a driver's offer, a taxi's shift, or a chain of one rider."""

from collections.abc import Sequence

from dispatch.engine.plans.costs import Terms, share_of
from dispatch.engine.plans.journey import Journey, cost_alone, limits_of, rider_stops
from dispatch.engine.plans.replanning import retime
from dispatch.engine.plans.trip import (
    BREAK,
    CARPOOL,
    CHAIN,
    END,
    NEVER,
    START,
    TAXI,
    VIA,
    Stop,
    Trip,
    stop_array,
)
from routing.graph.network import RoadNetwork


def offer_trip(network: RoadNetwork, offer: Journey) -> Trip:
    ends = offer.origin, offer.destination
    earliest, leave_by, arrive_by, max_ride, _, travel = limits_of(network, offer, CARPOOL, True)
    start = Stop(START, offer.origin, time=earliest, earliest=earliest, latest=leave_by)
    end = Stop(
        END,
        offer.destination,
        time=network.arrival(*ends, earliest, travel),
        latest=arrive_by,
        max_ride=max_ride,
        travel=travel,
        weight=1,
    )
    terms = Terms(offer.rates, share_of(cost_alone(network, offer), offer.min_saving))
    stops = stop_array([start, end])
    trip = Trip(
        offer.id,
        CARPOOL,
        offer.seats,
        offer.features,
        stops,
        offer.stop_time,
        offer.patience,
        terms,
    )
    is_too_long = end.time - earliest > max_ride  # It is not at the offer's own hour.
    return retime(network, trip) if is_too_long else trip


def shift_trip(
    network: RoadNetwork,
    trip_id: int,
    node: int,
    *,
    seats: int,
    features: int = 0,
    layouts: int = 0,
    starts: int,
    ends: int = NEVER,
    end_node: int | None = None,
    breaks: Sequence[tuple[int, int]] = (),
) -> Trip:
    """A break is its start and its end. The taxi takes it wherever it then is."""
    stops = [Stop(VIA, node, time=starts, locked=True)]
    for begin, end in sorted(breaks):
        stops.append(
            Stop(BREAK, node, earliest=begin, latest=begin, service=end - begin, floats=True)
        )
    if end_node is None:
        stops.append(Stop(END, node, latest=ends, floats=True))
    else:
        # The taxi stays in service until it must leave for its end place.
        stops.append(Stop(END, end_node, earliest=ends, latest=ends))
    return retime(network, Trip(trip_id, TAXI, seats, features, stop_array(stops), layouts=layouts))


def chain_trip(network: RoadNetwork, trip_id: int, first: Journey, seats: int) -> Trip:
    limits = limits_of(network, first, CHAIN)
    start, end = Stop(START, first.origin, floats=True), Stop(END, first.destination, floats=True)
    stops = stop_array([start, *rider_stops(first, limits), end])
    return retime(network, Trip(trip_id, CHAIN, seats, first.features, stops))
