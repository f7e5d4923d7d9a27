"""What a driver says about one rider, from accepting them to dropping them off."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.utils import timezone

from dispatch.engine.plans.replanning import after_stop, arrived_for, retime
from dispatch.engine.plans.trip import DROPOFF, PICKUP
from dispatch.models import Alert, Match, Trip
from dispatch.services.driving.offers import depart
from dispatch.services.driving.shifts import mark_working
from dispatch.services.guards.codes import is_right_code, tried_too_often
from dispatch.services.guards.duty import arrives_early, out_of_turn
from dispatch.services.guards.overrides import require
from dispatch.services.guards.waiting import came_late, not_waited
from dispatch.services.store.alerts import resolve
from dispatch.services.store.change import Change, changing
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.plan_rows import Plan
from dispatch.services.store.seats import end_match, release
from drivers.models import Taxi
from riders.models import RideRequest, Service

Status = RideRequest.Status
_CAME_LATE = "came_late", "The vehicle came after the window, and the rider was no longer there."
_CLOCKS_DIFFER, _EARLIEST_START = timedelta(minutes=2), timedelta(hours=2)

# Each report may be repeated: a phone that missed the answer will send it again.
# With `at`, it is stored and judged as of that time. That is for one which could not be sent then.


def accept(match: Match, actor: User | None = None) -> None:
    with _reporting(match, actor) as (change, trip):
        if match.status == Match.Status.CONFIRMED:
            return
        _require(match, Match.Status.PROPOSED)
        if match.expires_at and match.expires_at < change.moment:
            raise ConflictError("proposal_expired", "The time to accept this rider has passed.")
        match.status = Match.Status.CONFIRMED
        match.save(update_fields=["status"])
        change.set_status(match.request, Status.MATCHED, trip)


def decline(match: Match, actor: User | None = None) -> None:
    with _reporting(match, actor) as (change, _):
        if match.status != Match.Status.DECLINED:
            _require(match, Match.Status.PROPOSED)
            release(change, match, Match.Status.DECLINED)


def report_arrival(match: Match, actor: User | None = None, at: datetime | None = None) -> None:
    """The vehicle is at the pickup, and stays there until the rider is in or is a no-show."""
    with _reporting(match, actor, at) as (change, trip):
        if match.arrived_at:
            return
        _require(match, Match.Status.CONFIRMED)
        _note_on_the_road(change, trip)
        require(change, arrives_early(change.area, match, change.moment), trip, match.request)
        if not _has_gone_on(change, trip):
            plan = change.plan(trip)
            change.replan(
                trip, arrived_for(change.network, plan, match.request_id, PICKUP, change.now)
            )
        match.arrived_at = change.moment
        match.save(update_fields=["arrived_at"])
        change.log("match.arrived", trip, match.request)


def report_pickup(
    match: Match, code: str | None, actor: User | None = None, at: datetime | None = None
) -> None:
    """A `code` of None skips the boarding code, as staff may."""
    with _reporting(match, actor, at) as (change, trip):
        if match.picked_up_at:
            return
        _require(match, Match.Status.CONFIRMED)
        require(change, tried_too_often(change.area, match), trip, match.request)
        if is_right_code(change, trip, match, code):
            _board(change, trip, match)
            return
    raise ConflictError("wrong_boarding_code", "That is not this rider's boarding code.")


def report_dropoff(match: Match, actor: User | None = None, at: datetime | None = None) -> None:
    with _reporting(match, actor, at) as (change, trip):
        if match.dropped_off_at:
            return
        _require(match, Match.Status.CONFIRMED)
        if not match.picked_up_at:
            raise ConflictError("not_on_board", "This rider has not been picked up.")
        if change.moment < match.picked_up_at.replace(second=0, microsecond=0):
            raise ConflictError("bad_time", "That is before the rider was picked up.")
        _make_stop(change, trip, match, DROPOFF)
        match.dropped_off_at = max(change.moment, match.picked_up_at)
        end_match(change, match, Match.Status.COMPLETED, Status.COMPLETED)
        # The rider may have missed the next vehicle.
        if (
            (parent := match.request.parent)
            and change.moment > match.arrive_by
            and not parent.is_over
        ):
            change.set_status(parent, Status.PENDING)


def report_no_show(match: Match, actor: User | None = None, at: datetime | None = None) -> None:
    """If the vehicle came late it does not count against the rider, and the ride is cancelled."""
    with _reporting(match, actor, at) as (change, trip):
        if match.status == Match.Status.NO_SHOW or match.request.reason == _CAME_LATE[0]:
            return
        _require(match, Match.Status.CONFIRMED)
        if match.picked_up_at:
            raise ConflictError("on_board", "This rider is on board.")
        if change.moment < match.pickup_from:
            raise ConflictError("too_early", "The rider is not due at the pickup yet.")
        require(change, not_waited(change.area, trip, match, change.moment), trip, match.request)
        _note_on_the_road(change, trip)
        if not came_late(change.area, match):
            release(change, match, Match.Status.NO_SHOW, Status.NO_SHOW)
        elif match.request.parent_id:  # The rest of its journey is planned again.
            release(change, match, Match.Status.DECLINED)
        else:
            release(change, match, Match.Status.CANCELLED, Status.CANCELLED, _CAME_LATE)


def believable(match: Match, at: datetime, now: datetime) -> datetime:
    """The time of a report, on a clock that may be a little fast."""
    if at > now + _CLOCKS_DIFFER:
        raise ConflictError("bad_time", "That time is still to come.")
    shift = match.trip.shift
    if at < min(now, shift.starts_at if shift else match.pickup_from) - _EARLIEST_START:
        raise ConflictError("bad_time", "That time is long before the vehicle set out.")
    return min(at, now)


@contextmanager
def _reporting(
    match: Match, actor: User | None, at: datetime | None = None
) -> Iterator[tuple[Change, Trip]]:
    with changing(match.trip.area_id, actor) as change:
        match.refresh_from_db(from_queryset=Match.objects.select_related("request"))
        if at:
            change.date_back(believable(match, at, change.moment))
        yield change, change.trip(match.trip_id)


def _require(match: Match, status: str) -> None:
    if match.status != status:
        raise ConflictError(f"match_{match.status}", f"The match is {match.status}, not {status}.")


def _note_on_the_road(change: Change, trip: Trip) -> None:
    """A report from the road shows that the driver has set out, and that a taxi is not silent."""
    require(change, out_of_turn(change.area, trip, change.moment), trip)
    if trip.service == Service.CARPOOL:
        depart(change, trip)
        return
    Taxi.objects.filter(shifts=trip.shift_id).update(heard_at=timezone.now())
    trip.tracked_at = change.moment  # Any newer fix is followed again.
    trip.standstill = None
    trip.save(update_fields=["tracked_at", "standstill"])
    mark_working(change, trip)


def _board(change: Change, trip: Trip, match: Match) -> None:
    _make_stop(change, trip, match, PICKUP)
    match.picked_up_at = change.moment
    match.arrived_at = min(match.arrived_at or change.moment, change.moment)
    stops = change.plan(trip).stop_list()
    match.seats_taken = sum(
        stop.seats * ((stop.kind == DROPOFF) - (stop.kind == PICKUP)) for stop in stops
    )
    match.save(update_fields=["picked_up_at", "arrived_at", "seats_taken"])
    change.set_status(match.request, Status.ON_BOARD, trip)
    if match.wrong_codes:
        resolve(match.request.alerts.filter(kind=Alert.Kind.CODES))


def _make_stop(change: Change, trip: Trip, match: Match, kind: int) -> None:
    _note_on_the_road(change, trip)
    plan = change.plan(trip)
    made = plan.stop_of(match.request_id, kind)
    change.record_stop(trip, made)
    after = after_stop(change.network, plan, match.request_id, kind, change.now)
    if _has_gone_on(change, trip):
        after = _from_where_it_is(change, plan, after)
    change.replan(trip, after, has_room=change.now < made.time)


def _has_gone_on(change: Change, trip: Trip) -> bool:
    """Whether it is known to have made a later stop. The report does not then take it back."""
    return trip.stops.filter(position=None, time__gt=change.moment).exists()


def _from_where_it_is(change: Change, before: Plan, after: Plan) -> Plan:
    rest = [stop._replace(locked=False) for stop in after.stop_list()[1:]]
    return retime(change.network, after.with_stops([before.stop_list()[0], *rest]))
