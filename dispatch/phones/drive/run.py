"""A trip as its driver sees it: the stops to make, and the riders who ask to come along."""

from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from django.utils import timezone

from dispatch.models import Match, Stop, Trip
from dispatch.models.matches import ACTIVE, Money
from dispatch.services.guards.duty import off_duty
from dispatch.services.jobs.rebalancing import suggestion_for
from dispatch.services.roads.places import name_ends, name_stops
from drivers.models import Break
from routing.graph.geometry import Place


class Call(NamedTuple):
    """A stop, with whom it is for."""

    stop: Stop
    match: Match | None
    waits_until: datetime | None = None  # Before a no-show, once the vehicle has arrived.

    @property
    def key(self) -> str:
        return f"{self.stop.kind}-{self.match.pk if self.match else 0}"

    @property
    def ends_at(self) -> datetime:
        return self.stop.time + timedelta(seconds=self.stop.service_s)


class Proposal(NamedTuple):
    match: Match
    pickup: Stop
    dropoff: Stop


class Run:
    def __init__(self, trip: Trip) -> None:
        self.trip = trip

    @cached_property
    def ends(self) -> tuple[str, str] | None:
        return name_ends(self.trip.offer) if self.trip.offer else None

    @property
    def starts_at(self) -> datetime:
        if self.trip.shift:
            return self.trip.shift.starts_at
        first = self.trip.stops.first()
        assert self.trip.offer
        return first.time if first else self.trip.offer.depart_after or self.trip.offer.created_at

    @property
    def is_on_duty(self) -> bool:
        shift = self.trip.shift
        if not (shift and self.trip.is_live):
            return False
        return not any(off_duty(self.trip.area, shift, timezone.now()))

    @cached_property
    def calls(self) -> list[Call]:
        return [
            Call(stop, match, self._waits_until(match) if match else None)
            for stop in self._stops
            if (match := self._matches.get(stop.request_id or 0)) is None
            or match.status == Match.Status.CONFIRMED
        ]

    @cached_property
    def proposals(self) -> list[Proposal]:
        return [
            Proposal(match, *(stop for stop in self._stops if stop.request_id == request))
            for request, match in self._matches.items()
            if match.status == Match.Status.PROPOSED
            and sum(stop.request_id == request for stop in self._stops) == 2
        ]

    @cached_property
    def riders(self) -> list[Match]:
        """Who have ridden, or will."""
        kept = self.trip.matches.filter(status__in=[Match.Status.CONFIRMED, Match.Status.COMPLETED])
        return list(kept.select_related("request__rider").order_by("pickup_from"))

    @property
    def takings(self) -> Money:
        return Money(sum(match.fare for match in self.riders), self.trip.area.currency)

    @cached_property
    def rest(self) -> Break | None:
        now = timezone.now()
        breaks = Break.objects.filter(shift=self.trip.shift_id or 0)
        return breaks.filter(starts_at__lte=now, ends_at__gt=now).first()

    @property
    def suggestion(self) -> tuple[str, Place] | None:
        found = suggestion_for(self.trip)
        return (found["street"], Place(**found["place"])) if found else None

    @cached_property
    def _matches(self) -> dict[int, Match]:
        active = self.trip.matches.filter(status__in=ACTIVE).select_related("request__rider")
        return {match.request_id: match for match in active}

    @cached_property
    def _stops(self) -> list[Stop]:
        stops = list(filter(self._is_shown, self.trip.stops.exclude(position=None)))
        name_stops(self.trip.area_id, stops, self._matches.values())
        return stops

    def _is_shown(self, stop: Stop) -> bool:
        match stop.kind:
            case Stop.Kind.VIA:
                return False
            case Stop.Kind.END:
                return not stop.floats
            case Stop.Kind.BREAK:
                return stop.time > timezone.now()
        return stop.request_id is None or stop.request_id in self._matches

    def _waits_until(self, match: Match) -> datetime | None:
        wait_s = self.trip.area.no_show_wait_s
        if not match.arrived_at or wait_s is None:
            return None
        return max(match.arrived_at, match.pickup_from) + timedelta(seconds=wait_s)
