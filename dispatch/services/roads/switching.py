"""Move an area's live trips on to another network."""

from collections.abc import Callable

from dispatch.engine.plans.places import open_ends
from dispatch.engine.plans.replanning import as_of, retime
from dispatch.engine.plans.trip import DROPOFF, END, PICKUP, START, Stop
from dispatch.models import Match, Trip
from dispatch.models.matches import ACTIVE
from dispatch.models.trips import LIVE
from dispatch.services.store.change import Change
from dispatch.services.store.plan_rows import Plan, read_plans
from dispatch.services.store.seats import release
from routing import network_files
from routing.graph.geometry import Place
from routing.graph.network import RoadNetwork
from routing.models import Network


def switch_network(change: Change, row: Network) -> None:
    """Every worker sees the new network and the retimed trips at once, when this commits."""
    old = _use(change, row)
    trips = list(change.area.trips.filter(status__in=LIVE).select_related("offer", "shift"))
    riding = Match.objects.filter(trip__area=change.area, status__in=ACTIVE).select_related(
        "request"
    )
    plans, matches = read_plans(trips), {match.request_id: match for match in riding}
    for trip in trips:
        plan = plans[trip.pk]
        if old and (plan.stops["kind"][0] != START or len(plan.stops) > 2):
            plan = as_of(old, plan, change.now)  # The way so far was driven at the old speeds.
        # The files of an older format cannot be read, but the stops know their places.
        rows = () if old else trip.stops.filter(position__isnull=False)
        place_of = old.place if old else {row.node: row.place for row in rows}.__getitem__
        stops = plan.stop_list()
        places = [_asked_place(stop, trip, matches) for stop in stops]
        stops = [
            stop._replace(node=_node_for(stop, place, trip, place_of, change.network))
            for stop, place in zip(stops, places, strict=True)
        ]
        stops = _around_closures(change, stops, places) if change.network.traffic else stops
        change.replan(trip, new := retime(change.network, plan.with_stops(stops)), has_room=True)
        if len(stops) > 2 and (new.stops[["node", "time"]] != plan.stops[["node", "time"]]).any():
            change.log("trip.retimed", trip, cause="network")
        while request := _first_cut_off(change, change.plan(trip)):
            release(change, matches[request], Match.Status.WITHDRAWN)


def _use(change: Change, row: Network) -> RoadNetwork | None:
    """Returns the network that was in use, if it can be read."""
    area, previous = change.area, Network.objects.filter(pk=change.area.network_id or 0)
    is_readable = previous.filter(format_version=network_files.FORMAT_VERSION).exists()
    old = change.network if is_readable else None
    previous.update(retired_at=change.moment)
    Network.objects.filter(pk=row.pk).update(retired_at=None)
    area.network = row
    area.save(update_fields=["network"])
    change.log("network.switched", network=row.pk)
    return old


def _asked_place(stop: Stop, trip: Trip, matches: dict[int, Match]) -> Place | None:
    """A person's stop is snapped from there again, so one that a closure has moved returns."""
    if stop.kind in (PICKUP, DROPOFF):
        return matches[stop.request].places[stop.kind == DROPOFF]
    if trip.offer and stop.kind in (START, END):
        return trip.offer.origin if stop.kind == START else trip.offer.destination
    return None


def _node_for(
    stop: Stop, asked: Place | None, trip: Trip, place_of: Callable[[int], Place], new: RoadNetwork
) -> int:
    if asked:
        return new.stopping_places.nearest(asked)[0]
    if stop.kind == END and trip.shift and trip.shift.end_place:
        return new.any_road.nearest(trip.shift.end_place)[0]
    return new.vehicle_node(place_of(stop.node), stop.node)


def _around_closures(change: Change, stops: list[Stop], places: list[Place | None]) -> list[Stop]:
    """An end of a journey that is cut off moves to an open road, within the snapping limit."""
    network, moved = change.network, list(stops)
    begins = {stop.request: at for at, stop in enumerate(stops) if stop.kind in (START, PICKUP)}
    for last, stop in enumerate(stops):
        if stop.kind in (DROPOFF, END) and (destination := places[last]):
            first = begins.get(stop.request, 0)  # Someone aboard sets out from the vehicle's place.
            origin, nodes = places[first], (stops[first].node, stop.node)
            ends = origin or network.place(nodes[0]), destination
            leaves = max(change.now, stops[first].time)
            nodes = open_ends(network, ends, nodes, leaves, change.area.max_snap_m) or nodes
            moved[last] = stop._replace(node=nodes[1])
            if stop.request in begins:
                moved[first] = stops[first]._replace(node=nodes[0])
    return moved


def _first_cut_off(change: Change, plan: Plan) -> int | None:
    """A rider who is late because a closure parts them from their vehicle or their destination.

    They give up the seat. Otherwise the vehicle would wait for the road, with all its other riders.
    """
    here, *stops = plan.stop_list()
    for pickup in (stop for stop in stops if stop.kind == PICKUP):
        dropoff = plan.stop_of(pickup.request, DROPOFF)
        leaves = max(change.now, min(pickup.time, pickup.latest))
        for source, stop in ((here, pickup), (pickup, dropoff)):
            if (
                stop.excused
                and change.network.components_apart(source.node, stop.node, leaves) is not None
            ):
                return pickup.request
    return None
