"""Staff step in on one ride: they reject its match, or move it."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib.auth.models import User

from dispatch.engine.plans.replanning import as_of, without
from dispatch.models import Match
from dispatch.services.matching.booking import move_match, open_match, seat_in, with_promise
from dispatch.services.oversight.alternatives import (
    active_match,
    best_place,
    ends_of,
    is_assignable,
    services_for,
    state_of,
    why_not,
)
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.seats import release
from riders.models import RideRequest


@contextmanager
def unchanged(request: RideRequest, seen: str) -> Iterator[None]:
    """Holds the area's lock, if the ride is still as it was seen."""
    with changing(request.area_id):
        request.refresh_from_db()
        if state_of(request) != seen:
            raise ConflictError(
                "stale", "This ride has changed since the page was loaded. Nothing was done."
            )
        yield


def reject(match: Match, actor: User | None = None) -> None:
    """The ride is matched again, and not with this vehicle."""
    with changing(match.trip.area_id, actor) as change:
        match.refresh_from_db()
        if not match.is_active or match.picked_up_at:
            raise ConflictError("not_rejectable", "The rider is on board, or the match is over.")
        release(change, match, Match.Status.DECLINED)


def assign(request: RideRequest, trip_id: int, actor: User | None = None) -> None:
    """Put a ride that waits, or is booked, in the best place on one trip."""
    with changing(request.area_id, actor) as change:
        request.refresh_from_db()
        network, match = change.network, active_match(request)
        if not is_assignable(request, match):
            raise ConflictError(
                "not_movable", "Only a ride that has yet to be picked up can be moved."
            )
        trip = change.area.trips.filter(pk=trip_id).first()
        if not (trip and trip.takes_riders and trip.service in services_for(request, match)):
            raise ConflictError(
                "no_such_trip", "That vehicle does not take this ride's service now."
            )
        if match and match.trip_id == trip.pk:
            raise ConflictError("same_trip", "The ride is in that vehicle already.")
        plan = as_of(network, change.plan(trip), change.now)
        verdict = best_place(
            change.area,
            request,
            plan,
            ends_of(change.area, request, match, trip.service, change.now),
        )
        if verdict.obstacles:
            raise ConflictError(
                verdict.obstacles[0].rule, f"It cannot be moved. {why_not(verdict)}"
            )
        if match:
            old = change.trip(match.trip_id)
            change.replan(old, without(network, change.plan(old), {request.pk}, change.now), True)
            change.insert(trip, verdict.trip)
            move_match(change, match, verdict.trip)
        else:
            change.insert(trip, plan := with_promise(change, verdict.trip, request.pk))
            request.service = trip.service
            open_match(change, request, plan, seat_in(change, request, plan))
