"""Move an area's live trips on to another network."""

from collections.abc import Callable

from dispatch.engine.plans.features import feature_bits, needs_step_free
from dispatch.engine.plans.places import driven_by, open_ends
from dispatch.engine.plans.replanning import as_of, retime
from dispatch.engine.plans.trip import DROPOFF, END, PICKUP, START, Stop
from dispatch.models import Match, Trip
from dispatch.models.matches import ACTIVE
from dispatch.models.trips import LIVE
from dispatch.services.store.change import Change
from dispatch.services.store.plan_rows import Plan, read_plans
from dispatch.services.store.seats import release
from routing import network_files
from routing.graph.courses import NEAR_NODE_M
from routing.graph.geometry import Place, metres_between
from routing.graph.kerbs import Kerb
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
        network, stops = driven_by(change.network, plan.mode), plan.stop_list()
        if not old:
            _keep_told_stops(network, stops, matches, place_of)
        asked = [_asked_kerb(network, stop, trip, matches) for stop in stops]
        stops = [
            stop._replace(node=kerb.node if kerb else _own_node(network, stop, trip, place_of))
            for stop, kerb in zip(stops, asked, strict=True)
        ]
        stops = _joined_up(change, network, stops, [kerb and kerb.place for kerb in asked])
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


def _keep_told_stops(
    network: RoadNetwork,
    stops: list[Stop],
    matches: dict[int, Match],
    place_of: Callable[[int], Place],
) -> None:
    """An upgrade may choose kerbs better, but booked riders have been told where theirs are."""
    told = {(stop.request, stop.kind): place_of(stop.node) for stop in stops}
    for match in (matches[stop.request] for stop in stops if stop.kind == DROPOFF):
        kept = []
        for kind, asked in zip((PICKUP, DROPOFF), match.places, strict=True):
            place = told.get((match.request_id, kind), asked)
            further = metres_between(*asked, *place) - network.stopping_places.nearest(asked)[1]
            kept.append(place if further < NEAR_NODE_M else asked)  # Or a closure has moved it.
        if tuple(kept) != match.places:
            match.meeting_places = [*kept[0], *kept[1]]
            match.save(update_fields=["meeting_places"])


def _asked_kerb(
    network: RoadNetwork, stop: Stop, trip: Trip, matches: dict[int, Match]
) -> Kerb | None:
    """A person's place is snapped again, so a stop that a closure has moved returns."""
    if stop.kind in (PICKUP, DROPOFF):
        match = matches[stop.request]
        is_step_free = needs_step_free(feature_bits(match.request.needs))
        return network.stopping_places.kerb(match.places[stop.kind == DROPOFF], is_step_free)
    if trip.offer and stop.kind in (START, END):
        place = trip.offer.origin if stop.kind == START else trip.offer.destination
        return network.stopping_places.kerb(place)
    return None


def _own_node(
    network: RoadNetwork, stop: Stop, trip: Trip, place_of: Callable[[int], Place]
) -> int:
    if stop.kind == END and trip.shift and trip.shift.end_place:
        return network.any_road.nearest(trip.shift.end_place)[0]
    return network.vehicle_node(place_of(stop.node), stop.node)


def _joined_up(
    change: Change, network: RoadNetwork, stops: list[Stop], places: list[Place | None]
) -> list[Stop]:
    """The ends of each journey face each other. One that is cut off moves to an open road."""
    moved = list(stops)
    begins = {stop.request: at for at, stop in enumerate(stops) if stop.kind in (START, PICKUP)}
    for last, stop in enumerate(stops):
        if stop.kind in (DROPOFF, END) and (destination := places[last]):
            first = begins.get(stop.request, 0)  # Someone aboard sets out from the vehicle's place.
            origin, nodes = places[first], (stops[first].node, stop.node)
            nodes = network.facing(*nodes) if origin else (nodes[0], network.facing(*nodes)[1])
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
    network, (here, *stops) = driven_by(change.network, plan.mode), plan.stop_list()
    for pickup in (stop for stop in stops if stop.kind == PICKUP):
        dropoff = plan.stop_of(pickup.request, DROPOFF)
        leaves = max(change.now, min(pickup.time, pickup.latest))
        for source, stop in ((here, pickup), (pickup, dropoff)):
            if (
                stop.excused
                and network.components_apart(source.node, stop.node, leaves) is not None
            ):
                return pickup.request
    return None
