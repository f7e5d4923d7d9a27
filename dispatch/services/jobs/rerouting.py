"""The job that re-optimises live trips."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import Max, Min, Q, QuerySet
from django.utils import timezone

from dispatch.engine.insertion.outlook import NO_SHORTAGE
from dispatch.engine.plans.features import feature_bits
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Match, RunChange, Trip
from dispatch.models.matches import ACTIVE
from dispatch.planning.jobs import Rearrangement, plans_after, reoptimise
from dispatch.planning.rerouting.search import Order
from dispatch.planning.rerouting.state import new_travel_times
from dispatch.planning.snapshots import Snapshot
from dispatch.services.jobs.base import Optimiser, Proposal, countdown, rules_of
from dispatch.services.matching.booking import move_match, open_match, seat_in
from dispatch.services.matching.wishes import request_stops
from dispatch.services.store.change import Change
from dispatch.services.store.margins import margin_of
from dispatch.services.store.plan_rows import MODES, Plan, current_plans
from dispatch.services.store.shortages import outlook_in
from dispatch.services.store.signals import snapshot
from dispatch.services.store.sql.reads import excluded_trips
from riders.models import RideRequest, Service
from routing.graph.units import MINUTE
from routing.models import Area
from routing.network_files import network_of
from routing.times import tenths

# How far ahead the scheduled job rearranges a roster's runs. A whole day at once would hold up
# bookings while it is applied, and change the sheets that drivers have been given.
_NEAR = timedelta(hours=1)


class Rerouter(Optimiser):
    enough_steps_a_rider = 2000  # A small problem is solved long before the time limit.

    def fleets(self, area: Area) -> list[tuple[QuerySet[Trip], QuerySet[RideRequest]]]:
        # A driver with only a radio works from a sheet, which must not change unasked.
        taxis = open_trips(area, Service.TAXI).filter(shift__taxi__radio_only=False)
        taxis = taxis.filter(Q(shift__day=None) | Q(shift__starts_at__lte=timezone.now() + _NEAR))
        return [
            (_carpools(area), waiting_for(area, Service.CARPOOL)),
            (taxis, waiting_for(area, Service.TAXI)),
        ]

    def settled(self, area: Area) -> Collection[int]:
        """The requests that it leaves with their vehicles, though they could move."""
        rostered = Match.objects.filter(trip__area=area, trip__shift__day__isnull=False)
        later = rostered.filter(status__in=ACTIVE, pickup_from__gt=timezone.now() + _NEAR)
        soon = later.filter(trip__shift__starts_at__lte=timezone.now() + _NEAR)
        return set(soon.values_list("request", flat=True))

    def propose(self) -> Proposal:
        with snapshot():
            area, now = Area.objects.get(pk=self.run.area_id), tenths(timezone.now())
            fleets = [
                _snapshot(area, now, list(trips), waiting)
                for trips, waiting in self.fleets(area)
                if trips
            ]
            settled = self.settled(area)
        changes: list[Rearrangement] = []
        served: set[int] = set()
        for fleet in fleets:
            waiting = {each: ends for each, ends in fleet.waiting.items() if each not in served}
            changes += self._search(
                replace(fleet, waiting=waiting, fixed={*fleet.fixed, *settled}), len(fleets)
            )
            served = {request for each in changes for request in each.served}
        before = sum(fleet.driving(fleet.trips.values()) for fleet in fleets)
        after = before - sum(each.saved for each in changes)
        count = len({request for fleet in fleets for request in fleet.waiting})
        changed = Trip.objects.filter(pk__in=[trip for each in changes for trip in each.after])
        names = dict(changed.values_list("pk", "vehicle"))
        return Proposal(
            {"driving_min": round(before / MINUTE, 1), "waiting": count},
            {"driving_min": round(after / MINUTE, 1), "waiting": count - len(served)},
            [RunChange(summary=_summary(each, names), data=each._asdict()) for each in changes],
        )

    def apply(self, change: Change, data: dict[str, Any]) -> None:
        orders: dict[str, Any] = {name: _orders(data[name]) for name in ("before", "after")}
        found = Rearrangement(**data | orders)
        trips = [change.trip(number) for number in found.after]
        service, working = trips[0].service, [trip for trip in trips if trip.takes_riders]
        served = list(waiting_for(change.area, service).filter(pk__in=found.served))
        seats: dict[int, Plan] = {}
        for plan in plans_after(found, _snapshot(change.area, change.now, working, served)):
            seats |= dict.fromkeys(plan.stops["request"].tolist(), plan)
            change.insert(trip := change.trip(plan.id), plan)
            change.check_lateness(trip)
            change.note_room(trip)
            change.log("trip.reoptimised", trip, run=self.run.pk)
        moved = Match.objects.filter(request__in=found.moved, status__in=ACTIVE)
        for match in moved.select_related("request"):
            move_match(change, match, seats[match.request_id], found.is_rescue)
        for request in served:
            request.service, plan = service, seats[request.pk]
            open_match(change, request, plan, seat_in(change, request, plan))

    def _search(self, fleet: Snapshot, shares: int) -> list[Rearrangement]:
        limit = self.run.time_limit_s / shares
        left = countdown(limit)

        def budget(steps: int, riders: int) -> float:
            return max(1 - left() / limit, steps / (self.enough_steps_a_rider * riders))

        return reoptimise(
            fleet, new_travel_times(fleet.network.spaces, fleet.network.clock), budget, self.run.pk
        )


def _snapshot(area: Area, now: int, trips: list[Trip], waiting: Iterable[RideRequest]) -> Snapshot:
    service = trips[0].service if trips else Service.TAXI
    network = driven_by(network_of(area), MODES[service])
    booked = list(Match.objects.filter(trip__in=trips, status__in=ACTIVE).select_related("request"))
    movable, ends = [match.request for match in booked if _may_move(match)], {}
    for request in waiting:
        with suppress(Refusal):
            ends[request.pk] = request_stops(area, request, service)
            movable.append(request)
    return Snapshot(
        network,
        now,
        rules_of(area),
        current_plans(network, trips, now),
        outlook_in(area, now) if service == Service.TAXI else NO_SHORTAGE,
        margin_of(area),
        ends,
        fixed=[match.request_id for match in booked if not _may_move(match)],
        needs={request.pk: feature_bits(request.needs) for request in movable},
        excluded=excluded_trips(movable),
        rescued=_rescued_from(movable),
    )


def _rescued_from(requests: list[RideRequest]) -> dict[int, list[int]]:
    left = Match.objects.filter(request__in=requests, was_rescued=True).values_list("request")
    return dict(left.annotate(trips=ArrayAgg("trip")))


def open_trips(area: Area, service: str) -> QuerySet[Trip]:
    return area.trips.filter(service=service, buckets__isnull=False)


def _carpools(area: Area) -> QuerySet[Trip]:
    """Those around the proposals. With nobody to move, insertion has tried all that there is."""
    proposed = Match.objects.filter(trip__area=area, status=Match.Status.PROPOSED)
    span = proposed.aggregate(first=Min("pickup_from"), last=Max("pickup_by"))
    if span["first"] is None:
        return Trip.objects.none()
    return open_trips(area, Service.CARPOOL).filter(
        ends_at__gte=span["first"], stops__position=0, stops__time__lte=span["last"]
    )


def _may_move(match: Match) -> bool:
    """A carpool rider only from door to door, and until the driver has confirmed."""
    if (service := match.request.service) == Service.TAXI:
        return not match.is_locked
    return (service, match.status) == (Service.CARPOOL, "proposed")


def waiting_for(area: Area, service: str) -> QuerySet[RideRequest]:
    if service == Service.CARPOOL and area.must_save_driving:
        return RideRequest.objects.none()
    requests = RideRequest.objects.filter(area=area, status=RideRequest.Status.WAITING, service="")
    return requests.filter(closes_at__gte=timezone.now(), services__contains=[service])


def _summary(change: Rearrangement, names: dict[int, str]) -> str:
    """It is kept for a month, so it names no person."""
    served, moved = (
        f"{len(each)} ride{'s' * (len(each) > 1)}" for each in (change.served, change.moved)
    )
    parts = [f"Serves {served} that waited."] if change.served else []
    why = ", as it would be late" if change.is_rescue else ""
    parts += [f"Gives {moved} another vehicle{why}."] if change.moved else []
    vehicles = ", ".join(sorted(names[trip] or "a private car" for trip in change.after))
    verb, minutes = "Saves" if change.saved >= 0 else "Adds", abs(change.saved) / MINUTE
    driving = f"{verb} {minutes:.1f} min of driving for {vehicles}."
    return " ".join([*(parts or ["Reorders stops."]), driving])


def _orders(stored: dict[str, list[list[int]]]) -> dict[int, Order]:
    return {
        int(trip): [(request, kind) for request, kind in order] for trip, order in stored.items()
    }
