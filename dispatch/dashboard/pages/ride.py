"""One ride: its match, what that means for everyone, the other vehicles, and stepping in."""

from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import explained, map_of, page, refresh_if, show, staff_of
from dispatch.dashboard.pages.booking import leg_features
from dispatch.dashboard.pages.geojson import collection, point
from dispatch.dashboard.pages.vehicles import listed, route_features, stop_features
from dispatch.dashboard.scope import switch_to
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import PICKUP
from dispatch.models import Match, Stop, Trip
from dispatch.models.matches import ACTIVE
from dispatch.services.driving import stop_reports
from dispatch.services.matching.nearby import NEAREST
from dispatch.services.oversight import alternatives
from dispatch.services.people.tracking_links import tracking_url
from dispatch.services.riding import interventions
from dispatch.services.riding.no_shows import undo_no_show
from dispatch.services.riding.returns import return_of
from dispatch.services.riding.rides import cancel_ride
from dispatch.services.roads.places import name_ends, name_stops
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.seats import active_matches
from dispatch.services.store.signals import snapshot
from riders.models import RideRequest, Service
from routing.graph.units import SECOND
from routing.models import Area
from routing.network_files import network_of
from routing.times import moment, tenths

_MAX_OTHERS = 6
_DONE = {
    "approve": "The match is approved.",
    "reject": "The match is rejected, and the ride is being matched again.",
    "cancel": "The ride is cancelled.",
    "resend": "The no-show is taken back, and the ride is being matched again.",
    "excuse": "The no-show is taken back, and the ride stands as cancelled.",
    "move": "The ride has its new vehicle.",
}


@page("riders.view_riderequest")
def ride(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    rides = RideRequest.objects.select_related("area", "rider")
    row = get_object_or_404(rides, pk=pk)
    switch_to(request, row.area)
    if request.method == "POST":
        if request.POST.get("action") == "cancel" and return_of(row):
            return redirect("cancel-ride", pk)
        with explained(request):
            _act(request, row)
        return redirect("ride", pk)
    if "HX-Request" in request.headers:
        return refresh_if(alternatives.state_of(row) != request.GET.get("seen"))
    with snapshot():
        context = _context(rides.get(pk=pk))
    return show(request, "ride", str(row), **context)


def _act(request: HttpRequest, ride: RideRequest) -> None:
    actor, target = staff_of(request), request.POST.get("trip", "")
    action = "move" if target.isdecimal() and len(target) < 19 else request.POST.get("action", "")
    with interventions.unchanged(ride, request.POST.get("seen", "")):
        match = alternatives.active_match(ride)
        if action == "move":
            interventions.assign(ride, int(target), actor)
        elif action == "cancel":
            cancel_ride(ride, actor)
        elif action in ("resend", "excuse") and (missed := _no_show_of(ride)):
            undo_no_show(missed, action == "resend", actor)
        elif match and action in ("approve", "reject"):
            (stop_reports.accept if action == "approve" else interventions.reject)(match, actor)
        else:
            raise ConflictError("no_action", "Choose a vehicle or an action.")
        moved_to = alternatives.active_match(ride) if action == "move" else None
        done = f"Move to {moved_to.trip.label}" if moved_to else action.capitalize()
        log_action(request, ride, done)
    messages.success(request, _DONE[action])


def _no_show_of(ride: RideRequest) -> Match | None:
    own = Match.objects.filter(Q(request=ride) | Q(request__parent=ride))
    return own.filter(status=Match.Status.NO_SHOW).last()


def _context(ride: RideRequest) -> dict[str, Any]:
    area, network = ride.area, network_of(ride.area)
    shown = ride.matches.filter(status__in=[*ACTIVE, Match.Status.COMPLETED])
    match = shown.select_related("trip__driver", "request").last()
    active = match if match and match.is_active else None
    ends = [
        point(ride.origin, role="stop", icon="pickup:A"),
        point(ride.destination, role="stop", icon="dropoff:B"),
    ]
    stops, features = [], [*leg_features(ride.legs), *ends]
    if match:
        own = (
            match.trip.stops.filter(position__isnull=False)
            if active
            else ride.stops.filter(trip=match.trip)
        )
        stops = list(own.select_related("request__rider"))
        name_stops(area.pk, stops, [*active_matches(match.trip), match])
        others = [stop for stop in stops if stop.request_id != ride.pk and not stop.floats]
        walks = [each for each in features if each["properties"]["role"] == "walk"]
        features = [
            *route_features(network, others, "before"),
            *route_features(network, stops),
            *walks,
            *stop_features(stops),
        ]
    can_move = alternatives.is_assignable(ride, active)
    is_explained = can_move or (
        ride.status == RideRequest.Status.UNMATCHED and not ride.has_itinerary
    )
    taxis = area.trips.filter(service=Service.TAXI, buckets__isnull=False).order_by("vehicle")
    taxis = taxis.filter(shift__starts_at__lte=max(ride.closes_at, timezone.now()))
    taxis = taxis.exclude(ends_at__lt=ride.opens_at).exclude(pk=active.trip_id if active else 0)
    return {
        "ride": ride,
        "match": match,
        "has_return": bool(return_of(ride)),
        "seen": alternatives.state_of(ride),
        "ends": name_ends(ride),
        "price": match and match.price._asdict(),
        "collected": match and match.paid and match.paid._asdict(),
        "saving": match and match.saved and match.saved._asdict(),
        "stops": listed(stops),
        "delays": _delays(match.trip, stops) if match else [],
        "can_move": can_move,
        "is_explained": is_explained,
        "others": _others(ride, active) if is_explained else [],
        "nearest": NEAREST,
        "taxis": taxis.values_list("pk", "vehicle")
        if can_move and Service.TAXI in alternatives.services_for(ride, active)
        else [],
        "events": ride.events.select_related("actor", "trip").order_by("pk"),
        "told": ride.messages.order_by("pk"),
        "tracking_url": tracking_url(ride),
        "map": map_of(area, route=collection(features)),
    }


def _delays(trip: Trip, stops: list[Stop]) -> list[dict[str, Any]]:
    """Everyone's arrival beyond a direct drive at their earliest time, against their limit."""
    arrivals = {stop.request_id: stop for stop in stops if stop.kind == Stop.Kind.DROPOFF}
    matches = trip.matches.filter(
        request__in=arrivals, status__in=[*ACTIVE, Match.Status.COMPLETED]
    )
    people = [
        (
            str(each.request.rider),
            tenths(each.pickup_from) + each.direct_s * SECOND,
            arrivals[each.request_id].time,
            each.arrive_by,
        )
        for each in matches.select_related("request__rider").order_by("pk")
    ]
    if (
        trip.offer
        and trip.offer.depart_after
        and stops
        and stops[-1].kind == Stop.Kind.END
        and stops[-1].latest
    ):
        network = network_of(trip.area)
        ends = network.stopping_places.nearest_to_each([trip.offer.origin, trip.offer.destination])[
            0
        ]
        ideal = network.arrival(ends[0], ends[1], tenths(trip.offer.depart_after))
        people.append((f"{trip.driver} (driver)", ideal, stops[-1].time, stops[-1].latest))
    return [
        {
            "name": name,
            "arrives": arrives,
            "by": by,
            "delay": max(0, tenths(arrives) - ideal) / SECOND,
            "limit": max(0, tenths(by) - ideal) / SECOND,
        }
        for name, ideal, arrives, by in people
    ]


def _others(ride: RideRequest, match: Match | None) -> list[dict[str, Any]]:
    try:
        found = alternatives.other_vehicles(ride.area, ride, match, tenths(timezone.now()))
    except Refusal:
        return []
    rows = []
    for trip, verdict in found[:_MAX_OTHERS]:
        more = verdict.added_driving / SECOND - (match.added_driving_s if match else 0)
        rows.append(
            {
                "trip": trip,
                "why_not": alternatives.why_not(verdict),
                "remedy": alternatives.remedy(verdict),
                "pickup": moment(verdict.trip.stop_of(ride.pk, PICKUP).time),
                "more": more,
                "less": -more,
                "is_risky": verdict.is_risky,
            }
        )
    return rows
