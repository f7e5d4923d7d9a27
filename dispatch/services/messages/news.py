"""Decide whether a ride has news for its rider, by comparing it with what they were last told."""

import hashlib
from datetime import datetime, time, timedelta

from dispatch.models import Briefing, Match, Message, Trip
from dispatch.services.messages.outlines import Outline
from riders.models import OFFER_DECLINED, RideRequest

Kind = Message.Kind
State, Status = Briefing.State, RideRequest.Status

NEAR = timedelta(minutes=5)
# An ETA is news once it has moved this far, and this long after the last word, this many times.
_MOVED, _QUIET, _MOST_RETIMINGS = timedelta(minutes=10), timedelta(minutes=10), 3
# Another vehicle is news only so soon before the pickup. Until then it may change again.
_VEHICLE_MATTERS = timedelta(hours=1)
_JUST_TOLD = timedelta(minutes=1)
_MORNING, _EVENING, _BEFORE_A_REMINDER = time(8), time(18), timedelta(hours=2)


def news_of(outline: Outline, known: Briefing, is_fresh: bool, now: datetime) -> Kind | None:
    """`known` is brought up to date. A status that is not `is_fresh` came before any message."""
    ride, was = outline.ride, known.state
    if ride.status == Status.MATCHED and outline.match and outline.stops:
        return _of_a_seat(outline, outline.match, known, is_fresh, now)
    if ride.status in (Status.PENDING, Status.MATCHED):  # It is changing at this very moment.
        return None
    had_pickup, known.pickup_at, known.remind_at = known.pickup_at, None, None
    if ride.status in (Status.CANCELLED, Status.NO_SHOW, Status.UNMATCHED):
        known.state = State.OFF
        if was == State.OFF or not is_fresh or ride.reason == OFFER_DECLINED:
            return None
        return Kind.NOT_SERVED if ride.status == Status.UNMATCHED else Kind.CANCELLED
    if ride.status in (Status.WAITING, Status.PROPOSED) and had_pickup:
        known.state = State.SEEKING
        return Kind.CHANGED
    return None


def _of_a_seat(
    outline: Outline, match: Match, known: Briefing, is_fresh: bool, now: datetime
) -> Kind | None:
    if known.state != State.BOOKED:
        _note(outline, match, known, now)
        return Kind.BOOKED if is_fresh else None
    if not known.pickup_at:  # The rider has left one car of a journey, and this is the next.
        _note(outline, match, known, now)
        return None
    kind = _change_in(outline, match, known, known.pickup_at, now)
    if kind:
        _note(outline, match, known, now)
    elif _is_near(outline, match, known, now):
        kind, known.is_near, known.vehicle = Kind.NEARLY_THERE, True, outline.vehicle
        known.pickup_at, known.told_at = outline.pickup_at, now
    elif known.remind_at and known.remind_at <= now:
        zone = outline.ride.area.zone
        days = outline.pickup_at.astimezone(zone).date() - now.astimezone(zone).date()
        if days == timedelta(days=1):
            kind = Kind.REMINDER
            _note(outline, match, known, now)
        known.remind_at = None
    return kind


def _change_in(
    outline: Outline, match: Match, known: Briefing, told: datetime, now: datetime
) -> Kind | None:
    if known.terms != _terms(outline):
        known.retimings, known.is_late = 0, False
        return Kind.CHANGED
    if match.arrived_at:
        return None
    if match.is_late and not known.is_late:
        return Kind.LATE
    has_moved = abs(outline.pickup_at - told) >= _MOVED and now - known.told_at >= _QUIET
    is_swapped = known.vehicle != outline.vehicle and outline.pickup_at - now < _VEHICLE_MATTERS
    if not (has_moved or is_swapped):
        return None
    # Whoever has been told to look out for a vehicle must hear of another.
    if known.retimings >= _MOST_RETIMINGS and not (is_swapped and known.is_near):
        return None
    known.retimings += 1
    return Kind.LATE if match.is_late and outline.pickup_at > told else Kind.CHANGED


def _is_near(outline: Outline, match: Match, known: Briefing, now: datetime) -> bool:
    is_coming = match.trip.status == Trip.Status.UNDER_WAY and outline.pickup_at - now <= NEAR
    is_due = bool(match.arrived_at) or (is_coming and now - known.told_at >= _JUST_TOLD)
    return is_due and not known.is_near


def _note(outline: Outline, match: Match, known: Briefing, now: datetime) -> None:
    is_same_vehicle = known.pickup_at is not None and known.vehicle == outline.vehicle
    known.is_near &= is_same_vehicle and outline.pickup_at - now <= _MOVED
    known.is_late |= match.is_late
    if known.terms != _terms(outline) or not known.pickup_at:
        known.remind_at = _reminder_time(outline, now)
    known.state, known.told_at, known.terms = State.BOOKED, now, _terms(outline)
    known.vehicle, known.pickup_at = outline.vehicle, outline.pickup_at


def _reminder_time(outline: Outline, now: datetime) -> datetime | None:
    """A day ahead, but between morning and evening, and not just after other news."""
    day_before = outline.pickup_at.astimezone(outline.ride.area.zone) - timedelta(days=1)
    morning, evening = (
        datetime.combine(day_before.date(), each, day_before.tzinfo)
        for each in (_MORNING, _EVENING)
    )
    times = min(max(day_before, morning), evening), evening
    return next((each for each in times if each >= now + _BEFORE_A_REMINDER), None)


def _terms(outline: Outline) -> str:
    ride = outline.ride
    times = [each and each.timestamp() for each in (ride.depart_after, ride.arrive_by)]
    terms = *ride.origin, *ride.destination, *times, ride.seats
    return hashlib.sha256(repr(terms).encode()).hexdigest()[:16]
