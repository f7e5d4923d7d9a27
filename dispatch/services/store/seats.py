"""Take a rider's seat back."""

from datetime import timedelta

from dispatch.engine.plans.replanning import without
from dispatch.models import Alert, Match, Trip
from dispatch.models.matches import ACTIVE
from dispatch.services.store.alerts import resolve
from dispatch.services.store.change import Change
from riders.models import RideRequest, Service
from routing.graph.geometry import Place

Status = RideRequest.Status


def release(
    change: Change,
    match: Match,
    outcome: str,
    status: str = Status.PENDING,
    reason: tuple[str, str] = ("", ""),
) -> None:
    """Take both of a rider's stops out of the trip. A rider left pending is matched again."""
    trip = change.trip(match.trip_id)
    plan = without(change.network, change.plan(trip), {match.request_id}, change.now)
    change.replan(trip, plan, has_room=True)
    end_match(change, match, outcome, status, reason)


def cancel_seat(change: Change, request: RideRequest) -> int | None:
    """Returns the trip that has lost the rider, if there was one."""
    if match := request.matches.filter(status__in=ACTIVE).first():
        release(change, match, Match.Status.CANCELLED, Status.CANCELLED)
        return match.trip_id
    if not request.is_over:
        change.set_status(request, Status.CANCELLED)
    return None


def end_match(
    change: Change, match: Match, outcome: str, status: str, reason: tuple[str, str] = ("", "")
) -> None:
    match.status = outcome
    match.save(update_fields=["status", "dropped_off_at"])
    if match.is_late:
        resolve(match.request.alerts.filter(kind=Alert.Kind.LATE))
    trip = change.trip(match.trip_id)
    if status != Status.PENDING:
        change.set_status(match.request, status, trip, reason)
        return
    change.log(f"match.{outcome}", trip, match.request)
    change.set_status(match.request, status)


def active_matches(trip: Trip) -> list[Match]:
    return list(trip.matches.filter(status__in=ACTIVE).select_related("request").order_by("pk"))


def release_waiting_riders(change: Change, trip: Trip) -> None:
    """The vehicle will not come, so everyone who is not aboard is matched again."""
    for match in active_matches(trip):
        if match.picked_up_at is None:
            if trip.service == Service.TAXI:
                restart_if_waiting(change, match.request)
            release(change, match, Match.Status.WITHDRAWN)


def restart(change: Change, request: RideRequest, place: Place | None = None) -> None:
    """Count a rider's wait from now, because the old window was spent on a taxi that failed."""
    if place is not None:
        request.restart_place = place
    request.restarted_at = request.opens_at = change.moment
    request.closes_at = change.moment + timedelta(seconds=request.max_wait_s)
    request.save(
        update_fields=["restarted_at", "restart_lat", "restart_lon", "opens_at", "closes_at"]
    )


def restart_if_waiting(change: Change, request: RideRequest) -> None:
    """If the rider is waiting now, with no times of their own that must still hold."""
    has_own_times = request.restarted_at is None and (request.arrive_by or request.depart_before)
    if request.opens_at <= change.moment and not has_own_times:
        restart(change, request)
