"""A ride as its rider sees it."""

from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from dispatch.models import Improvement, Match, Stop
from dispatch.models.matches import STANDING
from dispatch.services.matching.shown_legs import is_ride, with_live_times
from dispatch.services.roads.places import name_ends, name_stops
from riders.models import OVER, Rider, RideRequest
from routing.graph.geometry import Place
from routing.times import tenths

# Earlier than this, where the vehicle is says only where other people live.
_FOLLOWED_FROM = timedelta(minutes=30)
_FIX_HOLDS = timedelta(minutes=3)


class ShownRide:
    def __init__(self, ride: RideRequest) -> None:
        self.ride = ride
        self.origin, self.destination = name_ends(ride)

    @cached_property
    def matches(self) -> dict[int, Match]:
        """By request: the ride's own, or those of the cars in a journey by public transport."""
        requests = self.ride.lifts.all() if self.ride.has_itinerary else [self.ride]
        found = Match.objects.filter(request__in=requests, status__in=STANDING)
        found = found.select_related("request__rider", "trip__driver").order_by("pickup_from")
        return {match.request_id: match for match in found}

    @cached_property
    def match(self) -> Match | None:
        """Of the next car, or else of the last."""
        matches = list(self.matches.values())
        return next((each for each in matches if each.is_active), matches[-1] if matches else None)

    @cached_property
    def pickup(self) -> Stop | None:
        return self._stop(Stop.Kind.PICKUP)

    @cached_property
    def dropoff(self) -> Stop | None:
        return self._stop(Stop.Kind.DROPOFF)

    @cached_property
    def legs(self) -> list[dict[str, Any]]:
        legs = self.ride.legs
        cars = [leg.get("ride", self.ride.pk) for leg in legs if is_ride(leg["mode"])]
        return with_live_times(legs, [_times(self.matches.get(each)) for each in cars])

    @property
    def state(self) -> str:
        """A journey by public transport waits for a car, but needs none."""
        ride = self.ride
        return "by_transit" if ride.has_itinerary and ride.status == "waiting" else ride.status

    @property
    def starts_at(self) -> datetime:
        if self.legs:
            return datetime.fromisoformat(self.legs[0]["departs_at"])
        return self.pickup.time if self.pickup else self.ride.wished_time

    @property
    def ends_at(self) -> datetime | None:
        return datetime.fromisoformat(self.legs[-1]["arrives_at"]) if self.legs else None

    @property
    def pickup_in_s(self) -> float | None:
        """Once the pickup is near."""
        left = self.pickup.time - timezone.now() if self.pickup else _FOLLOWED_FROM
        return max(0.0, left.total_seconds()) if left < _FOLLOWED_FROM else None

    @cached_property
    def improvement(self) -> Improvement | None:
        offered = self.ride.improvements.filter(status=Improvement.Status.PROPOSED)
        return offered.filter(expires_at__gte=timezone.now()).first()

    @property
    def marks(self) -> list[dict[str, Any]]:
        """For the map."""
        places = {
            "pickup:A": self.pickup.place if self.pickup else self.ride.origin,
            "dropoff:B": self.dropoff.place if self.dropoff else self.ride.destination,
            "vehicle:carrying": self._vehicle_place(),
        }
        return [{"icon": icon, **place._asdict()} for icon, place in places.items() if place]

    def _vehicle_place(self) -> Place | None:
        match = self.match
        if not (match and match.is_active and match.trip.shift and self.pickup_in_s is not None):
            return None
        fixes = match.trip.shift.taxi.positions.filter(time__gt=timezone.now() - _FIX_HOLDS)
        return fix.place if (fix := fixes.order_by("-time").first()) else None

    def _stop(self, kind: str) -> Stop | None:
        if self.match and (stop := self.match.stop(kind)):
            name_stops(self.ride.area_id, [stop], [self.match])
            return stop
        return None


def rides_of(rider: Rider) -> QuerySet[RideRequest]:
    return rider.requests.filter(parent=None).select_related("area", "rider")


def coming_rides(rider: Rider, most: int) -> list[ShownRide]:
    coming = rides_of(rider).exclude(status__in=OVER).order_by("opens_at")
    return list(map(ShownRide, coming[:most]))


def _times(match: Match | None) -> tuple[int, int] | None:
    pickup = match and match.stop(Stop.Kind.PICKUP)
    dropoff = match and match.stop(Stop.Kind.DROPOFF)
    return (tenths(pickup.time), tenths(dropoff.time)) if pickup and dropoff else None
