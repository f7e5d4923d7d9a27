"""Give a rider a seat on a trip, and take it back."""

import secrets
from datetime import timedelta

from dispatch.engine.fares import Tariff, fare
from dispatch.engine.matcher import Insertion
from dispatch.engine.replanning import promised, without
from dispatch.engine.trip import DROPOFF, PICKUP
from dispatch.models import Alert, Match, Trip
from dispatch.models.matches import ACTIVE
from dispatch.services.alerts import resolve
from dispatch.services.change import Change
from dispatch.services.mirror import Mirror
from riders.models import RideRequest, Service
from routing.graph.geometry import Place
from routing.graph.units import SECOND
from routing.times import duration, moment

Status = RideRequest.Status


def book(change: Change, mirror: Mirror, request: RideRequest, insertion: Insertion) -> None:
    area, plan, trip = change.area, insertion.trip, change.trip(insertion.trip.id)
    if area.promise_window_s is not None:
        plan = promised(plan, request.pk, duration(area.promise_window_s))
    change.insert(trip, plan, mirror.put(plan))

    pickup, dropoff = plan.stop_of(request.pk, PICKUP), plan.stop_of(request.pk, DROPOFF)
    match = Match(
        request=request,
        trip=trip,
        status=Match.Status.CONFIRMED if trip.auto_accept else Match.Status.PROPOSED,
        pickup_from=moment(max(pickup.earliest, change.now)),
        pickup_by=moment(pickup.latest),
        arrive_by=moment(dropoff.latest),
        added_delay_s=insertion.added_delay / SECOND,
        added_driving_s=insertion.added_driving / SECOND,
    )
    if not trip.auto_accept:
        match.expires_at = min(change.moment + timedelta(seconds=area.proposal_s), match.pickup_by)
    if trip.service == Service.TAXI:
        tariff = Tariff(
            area.fare_base, area.fare_per_km, area.fare_per_minute, area.pooling_discount
        )
        direct = change.network.time_and_metres(pickup.node, dropoff.node)
        match.fare, match.currency = fare(tariff, *direct, request.sharing), area.currency
        match.boarding_code = f"{secrets.randbelow(10_000):04}"
    match.save()
    change.set_status(request, Status.MATCHED if trip.auto_accept else Status.PROPOSED, trip)


def release(change: Change, match: Match, outcome: str, status: str = Status.PENDING) -> None:
    """Take both of a rider's stops out of the trip. A rider left pending is matched again."""
    trip = change.trip(match.trip_id)
    plan = without(change.network, change.plan(trip), {match.request_id}, change.now)
    change.replan(trip, plan, has_room=True)
    end_match(change, match, outcome, status)


def end_match(change: Change, match: Match, outcome: str, status: str) -> None:
    match.status = outcome
    match.save(update_fields=["status", "dropped_off_at"])
    if match.is_late:
        resolve(match.request.alerts.filter(kind=Alert.Kind.LATE))
    trip = change.trip(match.trip_id)
    if status != Status.PENDING:
        change.set_status(match.request, status, trip)
        return
    change.log(f"match.{outcome}", trip, match.request)
    change.set_status(match.request, status)


def active_matches(trip: Trip) -> list[Match]:
    return list(trip.matches.filter(status__in=ACTIVE).select_related("request").order_by("pk"))


def release_waiting_riders(change: Change, trip: Trip) -> None:
    """The vehicle will not come, so everyone who is not aboard is matched again."""
    for match in active_matches(trip):
        if match.picked_up_at is None:
            if trip.service == Service.TAXI and _is_waiting_now(change, match.request):
                restart(change, match.request)
            release(change, match, Match.Status.WITHDRAWN)


def restart(change: Change, request: RideRequest, place: Place | None = None) -> None:
    """Count a rider's wait from now, because the old window was spent on a taxi that failed."""
    if place is not None:
        request.restart_lat, request.restart_lon = place
    request.restarted_at = request.opens_at = change.moment
    request.closes_at = change.moment + timedelta(seconds=request.max_wait_s)
    request.save(
        update_fields=["restarted_at", "restart_lat", "restart_lon", "opens_at", "closes_at"]
    )


def _is_waiting_now(change: Change, request: RideRequest) -> bool:
    """Whether the rider is waiting now, with no times of their own that must still hold."""
    has_own_times = request.restarted_at is None and (request.arrive_by or request.depart_before)
    return request.opens_at <= change.moment and not has_own_times
