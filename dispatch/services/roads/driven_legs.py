"""The legs that an area's vehicles have really driven, to learn from."""

from collections import defaultdict
from datetime import datetime, timedelta
from itertools import pairwise
from math import dist
from typing import NamedTuple

import numpy as np
from django.db.models import Exists, F, OuterRef, Q
from django.db.models.functions import Cos, Radians
from django.db.models.lookups import GreaterThan

from dispatch.models import Event, Stop
from drivers.models import Position
from routing.graph.geometry import Place, point_of
from routing.models import Area
from routing.readers.past_trips import PastTrips
from routing.times import tenths

# After one of these, a vehicle may have turned away from the stop that it was heading for.
_DIVERSIONS = (
    *("match.moved", "match.withdrawn", "match.declined", "match.expired"),
    *("request.cancelled", "request.no_show", "trip.silent"),
)
# A taxi that was further than this from a stop at about the time of the report had driven on.
_AT_THE_STOP_DEGREES, _ABOUT_THEN = 0.0035, timedelta(seconds=15)
_FLAT_OUT_M_S = 40


class _MadeStop(NamedTuple):
    trip: int
    request: int
    kind: str
    lat: float
    lon: float
    time: datetime
    booked_at: datetime
    arrived_at: datetime | None
    picked_up_at: datetime
    was_elsewhere: bool

    @property
    def reached_at(self) -> datetime | None:
        """A pickup's own time includes any wait for the rider, so it takes the driver's report."""
        if self.kind == Stop.Kind.DROPOFF:
            return self.time
        is_reported = self.arrived_at is not None and self.arrived_at < self.picked_up_at
        return self.arrived_at if is_reported else None


def driven_legs(area: Area, since: datetime, most: int) -> PastTrips:
    """From one reported stop straight to the next with a rider aboard, up to `most` stops back.

    A shared ride's whole time would count its detours and waits as slow roads, and an empty vehicle
    has no reason to hurry. A leg is left out if the report at either end came late.
    """
    diversions = defaultdict(list)
    events = Event.objects.filter(trip__area=area, time__gte=since, kind__in=_DIVERSIONS)
    for trip, time in events.values_list("trip", "time"):
        diversions[trip].append(time)
    legs: list[tuple[_MadeStop, _MadeStop, float]] = []
    aboard: dict[int, set[int]] = defaultdict(set)
    stops = _made_stops(area, since, most)
    late = _reported_late(stops)
    for start, end in pairwise(stops):
        riders = aboard[start.trip]
        (riders.add if start.kind == Stop.Kind.PICKUP else riders.discard)(start.request)
        is_drive = start.trip == end.trip and (start.lat, start.lon) != (end.lat, end.lon)
        if start in late or end in late:
            continue
        if not (riders and is_drive and (reached := end.reached_at)):
            continue
        if not any(start.time < each < reached for each in [end.booked_at, *diversions[end.trip]]):
            legs.append((start, end, (reached - start.time).total_seconds()))
    return PastTrips(
        np.array([(a.lat, a.lon, b.lat, b.lon) for a, b, _ in legs]).reshape(-1, 4),
        np.array([tenths(start.time) for start, _, _ in legs], np.int64),
        np.array([seconds for _, _, seconds in legs]),
        [f"request {end.request}" for _, end, _ in legs],
    )


def _reported_late(stops: list[_MadeStop]) -> set[_MadeStop]:
    """The taxi was elsewhere, or the driver caught up on the report at the next stop."""
    late = {stop for stop in stops if stop.was_elsewhere}
    for stop, following in pairwise(stops):
        metres = dist(*(point_of(Place(each.lat, each.lon)) for each in (stop, following)))
        seconds = (following.time - stop.time).total_seconds()
        if stop.trip == following.trip and metres > _FLAT_OUT_M_S * seconds:
            late.add(stop)
    return late


def _made_stops(area: Area, since: datetime, most: int) -> list[_MadeStop]:
    """By trip, in the order in which they were made."""
    ridden = Q(request__matches__trip=F("trip"), request__matches__picked_up_at__isnull=False)
    stops = Stop.objects.filter(ridden, trip__area=area, position=None, time__gte=since)
    own = "trip", "request", "kind", "lat", "lon", "time"
    of_match = (f"request__matches__{each}_at" for each in ("created", "arrived", "picked_up"))
    rows = stops.order_by("-pk").values_list(*own, *of_match, _has_fix_elsewhere())
    return sorted(map(_MadeStop._make, list(rows[:most])[::-1]), key=lambda stop: stop.trip)


def _has_fix_elsewhere() -> Exists:
    fixes = Position.objects.filter(
        taxi=OuterRef("trip__shift__taxi"),
        time__range=(OuterRef("time") - _ABOUT_THEN, OuterRef("time") + _ABOUT_THEN),
    )
    north, east = F("lat") - OuterRef("lat"), (F("lon") - OuterRef("lon")) * Cos(Radians("lat"))
    return Exists(fixes.filter(GreaterThan(north * north + east * east, _AT_THE_STOP_DEGREES**2)))
