"""A simulated taxi's empty move toward demand.

It is a VIA in the middle of the trip that floats, but has a place until a booking overrides it.
"""

from dispatch.engine.plans.replanning import linked
from dispatch.engine.plans.schedule import schedule
from dispatch.engine.plans.trip import VIA, Stop, Trip
from routing.graph.network import RoadNetwork


def has_move(trip: Trip) -> bool:
    return bool(trip.stops["kind"][1] == VIA)


def with_move(network: RoadNetwork, trip: Trip, node: int) -> Trip | None:
    """For an idle taxi. None if its break or the end of its shift leaves no time for that."""
    first, *rest = trip.stop_list()
    stops = linked(network.spaces, [first, Stop(VIA, node), *rest])
    moving = trip.with_stops([first, stops[1]._replace(floats=True), *stops[2:]])
    return moving if schedule(network.clock, moving.stops, len(stops), trip.mode) else None


def without_move(network: RoadNetwork, trip: Trip) -> Trip:
    if VIA not in trip.stops["kind"][1:].tolist():
        return trip
    first, *rest = trip.stop_list()
    plan = trip.with_stops(
        linked(network.spaces, [first, *(stop for stop in rest if stop.kind != VIA)])
    )
    schedule(network.clock, plan.stops, len(plan.stops), trip.mode)
    return plan
