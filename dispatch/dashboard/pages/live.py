"""The live map, and what stands beside it."""

import hashlib
import json
from collections import Counter
from datetime import timedelta
from typing import Any

from django.core.cache import caches
from django.db.models import Count, Q
from django.db.models.functions import Round
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.views.decorators.gzip import gzip_page

from dispatch.dashboard.pages.base import map_of, page, show
from dispatch.dashboard.pages.first_steps import first_steps
from dispatch.dashboard.pages.geojson import Feature, collection, line, point
from dispatch.dashboard.pages.vehicles import (
    listed,
    rescues,
    route_features,
    stop_features,
    vehicle_features,
)
from dispatch.models import Alert, Match, OptimisationRun, Trip
from dispatch.models.matches import ACTIVE
from dispatch.services.roads.networks import map_row
from dispatch.services.roads.places import name_stops
from dispatch.services.store.seats import active_matches
from riders.models import RideRequest
from routing.graph.geometry import Place
from routing.graph.network import RoadNetwork
from routing.models import Area
from routing.network_files import network_of
from routing.times import tenths

Status = RideRequest.Status
_SEES = "dispatch.view_trip"
_SHARED_FOR_S = 0.7  # Everyone who watches an area gets the same answer for this long.
_SOON, _LATELY = timedelta(minutes=30), timedelta(hours=1)
_MAX_LISTED, _MAX_DRAWN = 8, 3000
STATES = {
    "idle": "Empty",
    "fetching": "On its way to a rider",
    "rescuing": "Taking over a late pickup",
    "carrying": "Carrying",
    "late": "Late",
    "resting": "On a break",
    "silent": "Silent",
}


@page(_SEES)
def live(request: HttpRequest, area: Area) -> HttpResponse:
    context: dict[str, Any] = {"map": map_of(area), "states": STATES, "steps": first_steps(area)}
    context["is_at_limits"] = map_row(area).is_at_limits
    return show(request, "live", "Live map", **context, **_attention(area))


@gzip_page
@page(_SEES)
def state(request: HttpRequest, area: Area) -> HttpResponse:
    def fresh() -> str:
        vehicles, riders = vehicle_features(area), _waiting_riders(area)
        layers = {"vehicles": vehicles, "riders": riders, "closures": _closures(network_of(area))}
        counts = Counter(each["properties"]["state"] for each in (*vehicles, *riders))
        return json.dumps(
            {name: collection(each) for name, each in layers.items()} | {"counts": counts}
        )

    return HttpResponse(
        caches["process"].get_or_set(f"live-{area.pk}", fresh, _SHARED_FOR_S), "application/json"
    )


@gzip_page
@page(_SEES)
def demand(request: HttpRequest, area: Area) -> HttpResponse:
    """The last hour's requests, by squares of about 100 m."""
    requests = RideRequest.objects.filter(area=area, created_at__gte=timezone.now() - _LATELY)
    cells = requests.values_list(Round("origin_lat", 3), Round("origin_lon", 3)).annotate(
        asked=Count("pk"), refused=Count("pk", filter=Q(service="") & ~Q(reason=""))
    )
    return JsonResponse(
        collection(
            point(Place(lat, lon), asked=asked, refused=refused)
            for lat, lon, asked, refused in cells
        )
    )


@page(_SEES)
def attention(request: HttpRequest, area: Area) -> HttpResponse:
    """No content if nothing has changed, so that the keyboard's focus stays where it is."""
    context = _attention(area)
    if request.GET.get("seen") == context["seen"]:
        return HttpResponse(status=204)
    return render(request, "dashboard/parts/attention.html", context)


@page(_SEES)
def trip(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    row = get_object_or_404(area.trips.select_related("driver"), pk=pk)
    stops = list(row.stops.filter(position__isnull=False).select_related("request__rider"))
    name_stops(area.pk, stops, active_matches(row))
    features = [*route_features(network_of(area), stops), *stop_features(stops)]
    html = render_to_string("dashboard/parts/trip.html", {"trip": row, "stops": listed(stops)})
    return JsonResponse({"html": html, "route": collection(features)})


def _waiting_riders(area: Area) -> list[Feature]:
    soon, columns = timezone.now() + _SOON, ("pk", "origin_lat", "origin_lon", "rider__name")
    requests = RideRequest.objects.filter(area=area, opens_at__lte=soon)
    groups = {
        "unmatched": requests.filter(status=Status.WAITING, service=""),
        "booked": requests.filter(matches__status__in=ACTIVE, matches__picked_up_at=None),
    }
    return [
        point(Place(lat, lon), ride=number, name=name, state=state)
        for state, rows in groups.items()
        for number, lat, lon, name in rows.values_list(*columns)[:_MAX_DRAWN]
    ]


def _closures(network: RoadNetwork) -> list[Feature]:
    if not network.traffic:
        return []
    graph = network.roads.graph
    closed = network.traffic.closed(network.tick(tenths(timezone.now())))[:_MAX_DRAWN]
    return [
        line(map(network.place, ends))
        for ends in zip(graph.tail[closed], graph.head[closed], strict=True)
    ]


def _attention(area: Area) -> dict[str, Any]:
    late = Match.objects.filter(trip__area=area, status__in=ACTIVE, is_late=True)
    waiting = RideRequest.objects.filter(area=area, status=Status.WAITING, service="")
    listed_apart = [Alert.Kind.LATE, Alert.Kind.SILENT]
    alerts = Alert.objects.filter(area=area, resolved_at=None).exclude(kind__in=listed_apart)
    groups: dict[str, Any] = {
        "late": late.select_related("request__rider", "request__area", "trip__driver").order_by(
            "pk"
        ),
        "rescued": rescues(area).select_related("request__rider", "trip").order_by("-pk"),
        "silent": area.trips.filter(status=Trip.Status.SILENT).order_by("pk"),
        "waiting": waiting.select_related("rider", "area").order_by("closes_at"),
        "runs": area.runs.filter(status=OptimisationRun.Status.IN_REVIEW).order_by("pk"),
        "alerts": alerts.order_by("-pk"),
    }
    found = {
        name: {"count": rows.count(), "rows": list(rows[:_MAX_LISTED])}
        for name, rows in groups.items()
    }
    seen = hashlib.sha256(repr(found).encode()).hexdigest()[:12]
    is_calm = not any(each["count"] for each in found.values())
    return {**found, "seen": seen, "is_calm": is_calm}
