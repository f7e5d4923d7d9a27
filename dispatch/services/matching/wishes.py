"""From stored requests and offers to the engine's journeys."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone

from dispatch.engine.plans.costs import rates_of
from dispatch.engine.plans.features import feature_bits, needs_step_free
from dispatch.engine.plans.journey import Access, Journey, limits_of, rider_stops, wished_departure
from dispatch.engine.plans.places import driven_by, kerbs_for, open_ends
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CARPOOL, Stop
from dispatch.services.matching.availability import require_offered, services_run
from dispatch.services.roads.areas import area_of
from dispatch.services.store.errors import FieldError
from dispatch.services.store.plan_rows import MODES
from drivers.models import Offer
from riders.models import Quote, RideRequest, Service, Wish
from routing.graph.clock import before
from routing.graph.geometry import Place
from routing.graph.kerbs import Kerb
from routing.graph.modes import BICYCLE, FOOT, has_mode
from routing.graph.network import RoadNetwork
from routing.models import Area
from routing.network_files import network_of
from routing.times import TENTH, duration, moment, tenths

_RULES = ("max_wait_s", "detour", "cost_per_minute", "cost_per_km", "min_saving")
_WISH_RULES = (
    *("stop_s", "max_ride_s", "max_early_s", "sharing", "access_cost_per_minute"),
    *("walk_kmh", "cycle_kmh", "transfer_s"),
)


def wish_journey(wish: Wish, area: Area, network: RoadNetwork) -> Journey:
    """Its id is the request's, and 0 for a quote."""
    places = wish.boarding_place, wish.destination
    return _around_closures(_plain_journey(wish, area, network), places, area, network)


def require_open_road(network: RoadNetwork, journey: Journey) -> Journey:
    if network.traffic:
        leaves = _departure(network, journey)
        if network.components_apart(journey.origin, journey.destination, leaves) is not None:
            raise Refusal("road_closed")
    return journey


def _around_closures(
    journey: Journey, places: tuple[Place, Place], area: Area, network: RoadNetwork
) -> Journey:
    """An end that is cut off moves to an open road, if one is within the snapping limit."""
    if not network.traffic:
        return journey
    nodes = journey.origin, journey.destination
    nodes = (
        open_ends(network, places, nodes, _departure(network, journey), area.max_snap_m) or nodes
    )
    return replace(journey, origin=nodes[0], destination=nodes[1])


def _departure(network: RoadNetwork, journey: Journey) -> int:
    """With a lone `arrive_by`, as if there were no traffic."""
    travel = network.travel_time(journey.origin, journey.destination)
    wished = journey.depart_after or before(network.clock, journey.arrive_by or 0, travel)
    return max(wished, tenths(timezone.now()))


def _plain_journey(wish: Wish, area: Area, network: RoadNetwork) -> Journey:
    is_cycling, is_walking = wish.access == BICYCLE, wish.access == FOOT
    usual = area.max_walk_m if is_walking else area.max_access_m
    places, needs = (wish.boarding_place, wish.destination), feature_bits(wish.needs)
    journey = replace(
        _journey(wish, kerbs_for(network, places, area.max_snap_m, needs_step_free(needs))),
        max_early=duration(wish.max_early_s),
        features=needs,
        alone=not wish.sharing,
        access=Access(
            wish.access,
            wish.cycle_kmh if is_cycling else wish.walk_kmh,
            usual if wish.max_walk_m is None else wish.max_walk_m,
            wish.access_cost_per_minute,
        ),
    )
    if not isinstance(wish, RideRequest):
        return replace(journey, id=0)
    if wish.restarted_at is None:
        return journey
    return replace(
        journey, depart_after=tenths(wish.restarted_at), depart_before=None, arrive_by=None
    )


def request_stops(area: Area, request: RideRequest, service: str) -> list[Stop]:
    """From door to door."""
    network = driven_by(network_of(area), MODES[service])
    journey = require_open_road(network, wish_journey(request, area, network))
    return rider_stops(journey, limits_of(network, journey, MODES[service]))


def offer_journey(offer: Offer, area: Area, network: RoadNetwork) -> Journey:
    kerbs = kerbs_for(network, (offer.origin, offer.destination), area.max_snap_m)
    own = {"features": feature_bits(offer.features), "patience": duration(offer.driver_wait_s)}
    journey = replace(_journey(offer, kerbs), **own)  # type: ignore[arg-type]
    journey = _around_closures(journey, (offer.origin, offer.destination), area, network)
    return require_open_road(network, journey)


def wish_fields(
    origin: Place, destination: Place, now: datetime, given: dict[str, Any]
) -> dict[str, Any]:
    """The columns of a new quote or pool entry. Refused if it could never be served."""
    fields = journey_fields(origin, destination, now, given, _WISH_RULES)
    _checked(Quote(**fields), now, given)
    return fields


def new_request(
    origin: Place,
    destination: Place,
    now: datetime,
    given: dict[str, Any],
    was: RideRequest | None = None,
) -> RideRequest:
    """The same for a request, which is not yet stored. It may be a change to how one `was`."""
    request = RideRequest(**journey_fields(origin, destination, now, given, _WISH_RULES))
    _set_window(request, _checked(request, now, given, was))
    return request


def remade(ride: RideRequest, now: datetime, changes: dict[str, Any]) -> RideRequest:
    """A copy with these changes, checked as a new request is. Nothing is stored."""
    draft, names = ride.but(**changes), [each.attname for each in ride._meta.concrete_fields]
    given = {name: getattr(draft, name) for name in names if name != "area_id"}
    if draft.access == FOOT:  # The default, which is not held against a map without footways.
        del given["access"]
    ends, was = (draft.origin, draft.destination), ride if ride.pk else None
    made = new_request(*ends, now, given | {"area": ride.area}, was)
    return draft.but(**{name: getattr(made, name) for name in names})


def set_window(request: RideRequest) -> None:
    _set_window(request, wish_journey(request, request.area, _best_network(request)))


def _set_window(request: RideRequest, journey: Journey) -> None:
    network = _best_network(request)
    limits = [limits_of(network, journey, MODES[service]) for service in request.services]
    request.opens_at = moment(min(each.earliest for each in limits))
    request.closes_at = moment(max(each.leave_by for each in limits))


def _best_network(wish: Wish) -> RoadNetwork:
    """That of taxis if one may serve it, because they can get to more places, and sooner."""
    network = network_of(wish.area)
    return network.for_taxis if Service.TAXI in (wish.services or ()) else network


def _checked(wish: Wish, now: datetime, given: dict[str, Any], was: Wish | None = None) -> Journey:
    network = _best_network(wish)
    if "access" in given and not has_mode(network.roads, wish.access):
        sentence = f"The map of {wish.area.name} has no ways for the mode {wish.access}."
        raise FieldError("access", sentence)
    journey = wish_journey(wish, wish.area, network)
    if limits_of(network, journey, CARPOOL).arrive_by < tenths(now):
        raise Refusal("in_the_past")
    if wish.services:  # A pool's entry names none, and goes by its pool.
        require_offered(wish, moment(wished_departure(network, journey)), now, was)
    return journey


def copied_wish(wish: Wish) -> dict[str, Any]:
    """The columns that requests and quotes have in common."""
    names = {field.attname for field in Wish._meta.fields} - {"created_at"}
    return {name: getattr(wish, name) for name in names}


def journey_fields(
    origin: Place, destination: Place, now: datetime, given: dict[str, Any], rules: tuple[str, ...]
) -> dict[str, Any]:
    """The columns of a new request or offer: its area, its places, and the rules that it lacks."""
    area = given.get("area") or area_of(origin, destination)
    fields = {"area": area, **{name: getattr(area, name) for name in (*_RULES, *rules)}, **given}
    if "services" in fields:
        fields["services"] = services_run(area, fields["services"])
    after, last = fields.get("depart_after"), fields.get("depart_before")
    if after:
        # Up to a whole tenth, so that no planned time is a hair before the one that was given.
        fields["depart_after"] = moment(tenths(after + TENTH - timedelta.resolution))
        fields["depart_before"] = last and max(last, fields["depart_after"])
    elif last or not fields.get("arrive_by"):
        fields["depart_after"] = moment(tenths(min(now, last or now)))
    fields["origin_lat"], fields["origin_lon"] = origin
    fields["destination_lat"], fields["destination_lon"] = destination
    return fields


def _journey(row: Wish | Offer, kerbs: tuple[Kerb, Kerb]) -> Journey:
    return Journey(
        row.pk or 0,
        kerbs[0].node,
        kerbs[1].node,
        tenths(row.depart_after),
        tenths(row.depart_before),
        tenths(row.arrive_by),
        duration(row.max_wait_s),
        row.detour,
        duration(row.max_ride_s),
        stop_time=duration(row.stop_s),
        seats=row.seats,
        rates=rates_of(row.cost_per_minute, row.cost_per_km),
        min_saving=row.min_saving,
        kerbs=kerbs,
    )
