"""Where the vehicles are, and their routes, as features of a map."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np
from django.contrib.postgres.aggregates import BoolOr
from django.db.models import F, OuterRef, Q, QuerySet, Subquery, Sum
from django.utils import timezone

from dispatch.dashboard.pages.geojson import Feature, line, point
from dispatch.models import Match, Stop, Trip
from dispatch.models.matches import ACTIVE
from dispatch.models.trips import LIVE
from dispatch.services.store.plan_rows import line_through
from drivers.models import Position
from riders.models import Service
from routing.graph.geometry import Place
from routing.graph.network import RoadNetwork
from routing.graph.units import SECOND
from routing.models import Area
from routing.network_files import network_of
from routing.times import tenths

# A fix is shown while it is this fresh. Otherwise the vehicle is where its plan has it.
_FRESH = timedelta(seconds=15)


def vehicle_features(area: Area) -> list[Feature]:
    """Those that are on the road."""
    now, network = timezone.now(), network_of(area)
    on_road = {"trip__area": area, "trip__status__in": [Trip.Status.UNDER_WAY, Trip.Status.SILENT]}
    stops = defaultdict(list)
    columns = (
        "trip",
        "node",
        "time",
        "travel_s",
        "trip__vehicle",
        "trip__service",
        "trip__status",
        "locked",
    )
    for trip, *row in Stop.objects.filter(position__lte=1, **on_road).values_list(*columns):
        stops[trip].append(row)
    matches = Match.objects.filter(status__in=ACTIVE, **on_road).values_list("trip")
    aboard = Sum("request__seats", filter=Q(picked_up_at__isnull=False), default=0)
    loads = {trip: rest for trip, *rest in matches.annotate(aboard=aboard, late=BoolOr("is_late"))}
    rescuing = set(rescues(area).values_list("trip", flat=True))
    fixes = Position.objects.filter(
        taxi__area=area,
        time=F("taxi__fixed_at"),
        taxi__fixed_at__gte=now - _FRESH,
        taxi__shifts__trip__status__in=LIVE,
    )
    seen = {
        trip: rest
        for trip, *rest in fixes.values_list("taxi__shifts__trip", "lat", "lon", "heading")
    }

    tick = network.tick(tenths(now))
    legs = [
        (first[0], then[0], tick - network.tick(tenths(then[1])) + then[2] * SECOND)
        for first, then in stops.values()
    ]
    sources, targets, elapsed = np.array(legs, np.int64).reshape(-1, 3).T
    last = network.roads.graph.node_count - 1  # The area may have just got another map.
    drives = np.array([np.minimum(sources, last), np.minimum(targets, last), elapsed])
    is_taxi = np.array([first[4] == Service.TAXI for first, _ in stops.values()], bool)
    planned = np.zeros((3, len(stops)))
    planned[:, is_taxi] = network.for_taxis.places_along(*drives[:, is_taxi])
    planned[:, ~is_taxi] = network.places_along(*drives[:, ~is_taxi])
    features = []
    for (trip, (first, _)), (lat, lon, heading) in zip(
        stops.items(), planned.T.tolist(), strict=True
    ):
        _, time, _, name, service, status, is_resting = first
        load, is_late = loads.get(trip, (0, False))
        state = "carrying" if load else "fetching" if trip in loads else "idle"
        state = "rescuing" if trip in rescuing else "late" if is_late else state
        state = (
            "silent"
            if status == Trip.Status.SILENT
            else "resting"
            if is_resting and time > now
            else state
        )
        fix: Any = seen.get(trip, (lat, lon, None))
        lat, lon, bearing = fix
        properties = {
            "trip": trip,
            "name": name or f"Carpool {trip}",
            "service": service,
            "state": state,
        }
        features.append(
            point(
                Place(lat, lon),
                **properties,
                load=load,
                heading=round(heading if bearing is None else bearing),
            )
        )
    return features


def rescues(area: Area) -> QuerySet[Match]:
    """The seats of rescued riders who still wait, with the trip and the taxi that they left."""
    left = Match.objects.filter(request=OuterRef("request"), was_rescued=True).order_by("-pk")
    waiting = Match.objects.filter(trip__area=area, status__in=ACTIVE, picked_up_at=None)
    return waiting.annotate(
        left_trip=Subquery(left.values("trip")[:1]),
        left_vehicle=Subquery(left.values("trip__vehicle")[:1]),
    ).filter(left_trip__isnull=False)


def route_features(
    network: RoadNetwork, stops: Sequence[Stop], role: str = "route"
) -> list[Feature]:
    places = line_through(network, stops)
    return [line(places, role=role)] if len(places) > 1 else []


def listed(stops: Sequence[Stop]) -> list[Stop]:
    """The stops that have a number, in the table and on the map."""
    return [
        stop
        for stop in stops
        if stop.kind != Stop.Kind.VIA and not (stop.kind == Stop.Kind.END and stop.floats)
    ]


def stop_features(stops: Sequence[Stop]) -> list[Feature]:
    return [
        point(stop.place, role="stop", icon=f"{stop.kind}:{number}")
        for number, stop in enumerate(listed(stops), 1)
    ]
