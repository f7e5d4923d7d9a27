"""What may be said of a ride to somebody who is not signed in: its own times and vehicle."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.db.models import Prefetch, Q

from dispatch.models import Match, Stop
from dispatch.services.roads.places import name_ends, name_stops
from riders.models import RideRequest


@dataclass
class Outline:
    ride: RideRequest
    match: Match | None  # With several cars, that of the next, or else of the last.

    @cached_property
    def stops(self) -> tuple[Stop, Stop] | None:
        if not self.match:
            return None
        pickup, dropoff = self.match.stop(Stop.Kind.PICKUP), self.match.stop(Stop.Kind.DROPOFF)
        return (pickup, dropoff) if pickup and dropoff else None

    @property
    def pickup_at(self) -> datetime:
        """Without a vehicle, the time that was asked for."""
        return self.stops[0].time if self.stops else self.ride.wished_time

    @property
    def vehicle(self) -> str:
        return self.match.trip.vehicle if self.match else ""

    @cached_property
    def ends(self) -> tuple[str, str]:
        """Where the rider gets in and out, which at a meeting point is not their own door."""
        if not (self.match and self.stops):
            return name_ends(self.ride)
        name_stops(self.ride.area_id, self.stops, [self.match])
        return self.stops[0].called.text, self.stops[1].called.text


def outlines(rides: Iterable[RideRequest]) -> list[Outline]:
    by_id = {ride.pk: Outline(ride, None) for ride in rides}
    lifts = RideRequest.objects.filter(parent__in=by_id).values_list("pk", flat=True)
    matches = (
        Match.objects.filter(request__in=[*by_id, *lifts])
        .filter(Q(status=Match.Status.CONFIRMED) | Q(status=Match.Status.COMPLETED))
        .select_related("trip__driver", "request")
        .prefetch_related(Prefetch("request__stops", to_attr="all_stops"))
    )
    for match in matches.order_by("pickup_from"):
        outline = by_id[match.request.parent_id or match.request_id]
        if not (outline.match and outline.match.is_active):
            outline.match = match
    return list(by_id.values())
