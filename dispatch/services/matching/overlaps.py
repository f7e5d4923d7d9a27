"""Where the maps of several areas cover a ride, it goes to one that can serve it."""

from typing import Any, NamedTuple

from django.utils import timezone

from dispatch.engine.insertion.explaining import verdicts
from dispatch.engine.plans.features import feature_bits
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import DROPOFF
from dispatch.services.matching.nearby import nearest_trips
from dispatch.services.matching.wishes import new_request, request_stops, wish_journey
from dispatch.services.roads.areas import areas_of
from dispatch.services.store.errors import FieldError
from dispatch.services.store.plan_rows import MODES, current_plans
from riders.models import RideRequest, Service
from routing.graph.geometry import Place
from routing.network_files import network_of
from routing.times import tenths
from routing.transit.footpaths import walking_time

# An area's prospects of serving a ride, from the worst.
_REFUSES, _HAS_NOTHING, _HAS_VEHICLES, _HAS_FITTING, _HAS_TIMETABLE, _HAS_SEAT = range(6)


class _Prospect(NamedTuple):
    level: int
    earliness: int = 0  # Of the arrival, the walks to the area's roads and from them included.


def with_area(origin: Place, destination: Place, given: dict[str, Any]) -> dict[str, Any]:
    """`given` are fields of a request or a quote, with its services. A named area stays."""
    if given.get("area"):
        return given
    choices = [given | {"area": area} for area in areas_of(origin, destination)]
    if len(choices) == 1:
        return choices[0]
    return max(choices, key=lambda fields: _prospect(origin, destination, fields))


def _prospect(origin: Place, destination: Place, given: dict[str, Any]) -> _Prospect:
    now = timezone.now()
    try:
        request = new_request(origin, destination, now, given)
    except (Refusal, FieldError):
        return _Prospect(_REFUSES)
    return max(_prospect_by(request, service, tenths(now)) for service in request.services)


def _prospect_by(request: RideRequest, service: str, now: int) -> _Prospect:
    """Meeting points are judged from door to door."""
    area, network = request.area, network_of(request.area)
    if service == Service.TRANSIT:
        return _Prospect(_HAS_TIMETABLE if area.feed_id else _HAS_NOTHING)
    service = service if service == Service.TAXI else Service.CARPOOL
    try:
        pickup, dropoff = request_stops(area, request, service)
    except Refusal:
        return _Prospect(_REFUSES)
    ends = [pickup._replace(earliest=max(pickup.earliest, now)), dropoff]
    trips = list(area.trips.filter(pk__in=nearest_trips(area, service, ends, now)))
    kerbs = wish_journey(request, area, driven_by(network, MODES[service])).kerbs
    walk = int(walking_time(sum(kerb.walk_m for kerb in kerbs if kerb), request.walk_kmh))
    prospects, needs = [_Prospect(_HAS_NOTHING)], feature_bits(request.needs)
    for plan in current_plans(network, trips, now).values():
        fits = plan.seats >= request.seats and not needs & ~plan.features
        prospects.append(_Prospect(_HAS_FITTING if fits else _HAS_VEHICLES))
        prospects += [
            _Prospect(_HAS_SEAT, -walk - verdict.trip.stop_of(dropoff.request, DROPOFF).time)
            for verdict in verdicts(network, plan, ends, needs)
            if not verdict.obstacles
        ]
    return max(prospects)
