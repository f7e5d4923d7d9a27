"""Give trips the orders that a search has found for them."""

from collections.abc import Iterable, Mapping, Sequence

from dispatch.engine.plans.replanning import linked
from dispatch.engine.plans.trip import BREAK, Stop, Trip
from dispatch.planning.rerouting.routes import is_feasible
from dispatch.planning.rerouting.search import Order
from routing.graph.clock import PLAIN, Clock
from routing.graph.search_spaces import SearchSpaces


def order_of(trip: Trip) -> Order:
    return [(stop.request, stop.kind) for stop in trip.stop_list()[1:-1]]


def rearranged(
    spaces: SearchSpaces,
    trips: Sequence[Trip],
    orders: Mapping[int, Order],
    newcomers: Iterable[Stop] = (),
    clock: Clock = PLAIN,
) -> list[Trip] | None:
    """None if a promise would break. A stop keeps its limits, whichever trip it goes to."""
    lists = [trip.stop_list() for trip in trips]
    known = {(stop.request, stop.kind): stop for stops in (*lists, newcomers) for stop in stops}
    plans = []
    for trip, own in zip(trips, lists, strict=True):
        breaks = (stop for stop in own if stop.kind == BREAK)
        stops = [
            next(breaks) if kind == BREAK else _with_service(known[request, kind], trip.stop_time)
            for request, kind in orders[trip.id]
        ]
        plan = trip.with_stops(linked(spaces, [own[0], *stops, own[-1]]))
        if not is_feasible(clock, plan.stops, len(plan.stops), trip.seats, trip.layouts, trip.mode):
            return None
        plans.append(plan)
    return plans


def _with_service(stop: Stop, least: int) -> Stop:
    return stop if stop.service >= least else stop._replace(service=least)
