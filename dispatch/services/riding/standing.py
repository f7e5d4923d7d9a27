"""Make a standing ride, pause it, change it from some day on, and end it."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils import timezone

from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Event
from dispatch.services.guards.overrides import OVERRIDDEN, overridden
from dispatch.services.guards.own_rules import out_of_bounds
from dispatch.services.matching.overlaps import with_area
from dispatch.services.matching.wishes import journey_fields
from dispatch.services.people.profiles import with_profile
from dispatch.services.riding.changes import change_ride
from dispatch.services.riding.rides import DEFAULT_SERVICES, cancel_ride
from dispatch.services.riding.standing_days import book_days, settle_alerts, times_on, today_in
from dispatch.services.store.alerts import resolve
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError, FieldError
from riders.models import OVER, Pause, Rider, RideRequest, StandingRide
from routing.errors import InputError
from routing.graph.geometry import Place
from routing.models.journey import HORIZON, TIMES
from routing.rules.subjects import RULES
from routing.service.recurrence import Recurrence

Status = RideRequest.Status
_TIMES = (*TIMES, "return_at")
_MAX_PAUSES = 100
_BEGUN = (Status.ON_BOARD, Status.COMPLETED)


def make_standing(
    rider: Rider,
    origin: Place,
    destination: Place,
    rrule: str,
    actor: User | None = None,
    override: bool = False,
    **given: Any,
) -> StandingRide:
    """`given` is as for `request_ride`, with the first day's times. Its rides are then pending."""
    if not (given.get("depart_after") or given.get("arrive_by")):
        raise FieldError("depart_after", "Give the time of the first ride, here or as arrive_by.")
    wish = {name: given[name] for name in given.keys() - {"return_at", "will_call_return"}}
    wish = with_profile(rider, {"rider": rider, "services": DEFAULT_SERVICES, **wish})
    area = given.pop("area", None) or with_area(origin, destination, wish)["area"]
    with changing(area.pk, actor) as change:
        standing = StandingRide(rider=rider, area=change.area)
        _describe(standing, {"origin": origin, "destination": destination, **given})
        _set_rule(standing, rrule)
        if standing.first_time.date() < today_in(area):
            raise Refusal("in_the_past", "The first ride's day has passed.")
        overridden(_out_of_bounds(standing, given), actor)  # Each day's ride logs its own.
        codes = overridden(_too_many(standing), actor)
        standing.save()
        for code in codes:
            _log(standing, OVERRIDDEN, actor, guard=code)
        book_days(standing, actor, is_new=True, override=override)
        _log(standing, "standing.created", actor)
    return standing


def pause_standing(
    standing: StandingRide, first: date, last: date, actor: User | None = None
) -> None:
    """The rides of these days are cancelled. A rider who has set out keeps their return."""
    with _changing(standing, actor, "standing.paused"):
        if last < first:
            raise FieldError("last", "This is before the first day.")
        if last < (today := today_in(standing.area)):
            raise FieldError("last", "This day has passed.")
        standing.pauses.filter(last__lt=today).delete()
        if standing.pauses.count() >= _MAX_PAUSES:
            raise ConflictError(
                "too_many_pauses", "It has too many pauses. End it, or resume some."
            )
        standing.pauses.get_or_create(first=first, last=last)
        _cancel(standing.rides.filter(standing_day__range=(first, last)), actor)
        for ahead in range((min(last, standing.booked_until or last) - today).days + 1):
            if (day := today + timedelta(ahead)) >= first:
                settle_alerts(standing, day)


def skip_day(standing: StandingRide, day: date, actor: User | None = None) -> None:
    _require_near(standing, "date", day)
    if not (standing.recurrence.days(day, day) or standing.rides.filter(standing_day=day).exists()):
        raise FieldError("date", f"There is no ride on {day:%A %-d %B %Y}.")
    if day < today_in(standing.area):
        raise FieldError("date", "This day has passed.")
    pause_standing(standing, day, day, actor)


def resume_standing(
    standing: StandingRide, pause: Pause | None = None, actor: User | None = None
) -> None:
    """Take back one pause, or all. The days are booked anew."""
    with _changing(standing, actor, "standing.resumed"):
        standing.pauses.filter(**({"pk": pause.pk} if pause else {})).delete()
        book_days(standing)


def end_standing(standing: StandingRide, actor: User | None = None) -> None:
    """Its coming rides are cancelled."""
    if standing.ended_at:
        return
    with _changing(standing, actor, "standing.ended"):
        _cancel(standing.rides.all(), actor)
        resolve(standing.alerts.all())
        standing.ended_at = timezone.now()
        standing.save(update_fields=["ended_at"])


def change_standing(
    standing: StandingRide,
    since: date | None = None,
    actor: User | None = None,
    override: bool = False,
    **given: Any,
) -> None:
    """Change its rides from a day on. If one that has a seat would lose it, nothing changes.

    A time stands for its hour on every day. `since` is by default the day of that time, or today.
    Without `since`, a time on another weekday also moves a rule that names no days of its own.
    """
    with _changing(standing, actor, "standing.changed"):
        area, rule = standing.area, given.pop("rrule", standing.rrule)
        if given.pop("area", area) != area:
            raise FieldError("area", "A standing ride stays in its area. End it, and make another.")
        named = next((given[name] for name in _TIMES if given.get(name)), None)
        named_day = named and named.astimezone(area.zone).date()
        day = since or named_day or today_in(area)
        was_first, old = standing.first_time.date(), standing.recurrence
        new = _recurrence(standing, rule)
        is_by_its_time = bool(named_day and not since and named_day >= today_in(area))
        day = since = _checked_since(standing, day)
        if not is_by_its_time and (new.follows_first_day or "INTERVAL" in new.parts):
            day = old.next_day(day) or day
        for name in given.keys() & _TIMES:
            if given[name] and named_day:
                given[name] = given[name].astimezone(area.zone) + (day - named_day)
        has_new_days = str(new) != str(old) or (old.follows_first_day and not old.days(day, day))
        overridden(_out_of_bounds(standing, given), actor)
        _describe(standing, times_on(standing, day) | given)
        if not has_new_days:  # INTERVAL and COUNT go on counting.
            _describe(standing, times_on(standing, was_first))
        _set_rule(standing, str(new))
        standing.save()
        later = standing.rides.filter(standing_day__gte=since)
        if has_new_days:
            days = standing.recurrence.days(since, standing.booked_until or since)
            _cancel(later.exclude(standing_day__in=days), actor)
        _change_rides(standing, later, given, actor, override)
        book_days(standing)


def _checked_since(standing: StandingRide, since: date) -> date:
    """The days before it must be booked already, or they too would be booked as changed."""
    _require_near(standing, "since", since)
    assert standing.booked_until
    unbooked = standing.recurrence.next_day(standing.booked_until + timedelta(days=1))
    if unbooked and since > unbooked:
        sentence = f"A change can begin on {unbooked:%A %-d %B} at the latest. Make it nearer then."
        raise FieldError("since", sentence)
    return max(since, today_in(standing.area))


def _require_near(standing: StandingRide, field: str, day: date) -> None:
    if day > today_in(standing.area) + HORIZON:
        raise FieldError(field, f"Give a day at most {HORIZON.days} days ahead.")


def _change_rides(
    standing: StandingRide,
    later: QuerySet[RideRequest],
    given: dict[str, Any],
    actor: User | None,
    override: bool,
) -> None:
    names = [*TIMES] if given.keys() & TIMES else []
    if given.keys() & {"will_call_return", "return_at"}:
        given = given | {"will_call_return": standing.has_will_call_return}
        names.append("return_at")
    coming = later.filter(is_return=False).exclude(status__in=[*OVER, *_BEGUN])
    for ride in coming.order_by("standing_day"):
        assert ride.standing_day
        times = times_on(standing, ride.standing_day)
        own = given | {name: times[name] for name in names}
        try:
            change_ride(ride, actor, override, may_wait=True, **own)
        except (ConflictError, Refusal) as error:
            sentence = f"On {ride.standing_day:%A %-d %B}: {error.sentence}"
            kind = Refusal if isinstance(error, Refusal) else ConflictError
            raise kind(error.code, sentence) from None


@contextmanager
def _changing(standing: StandingRide, actor: User | None, event: str) -> Iterator[None]:
    with changing(standing.area_id, actor):
        standing.refresh_from_db()
        if standing.ended_at:
            raise ConflictError("standing_ended", "This standing ride has ended.")
        yield
        _log(standing, event, actor)


def _log(standing: StandingRide, kind: str, actor: User | None, **more: str) -> None:
    """Not through the change that holds the lock, since those within it have later revisions."""
    data = {"standing_ride": standing.pk, **more}
    Event.objects.create(area=standing.area, time=timezone.now(), kind=kind, actor=actor, data=data)


def _too_many(standing: StandingRide) -> Iterator[ConflictError]:
    most = standing.area.max_open_bookings
    if most is not None and standing.rider.standing_rides.filter(ended_at=None).count() >= most:
        sentence = f"This account has {most} standing rides, which is the most. End one."
        yield ConflictError("too_many_bookings", sentence)


def _out_of_bounds(standing: StandingRide, given: dict[str, Any]) -> Iterator[Refusal]:
    """The job books on the installation's behalf, so a rider's own rules are judged here."""
    rules = {name: given[name] for name in given.keys() & RULES} | {"area": standing.area}
    ends = standing.origin, standing.destination
    fields = journey_fields(*ends, timezone.now(), rules, ("stop_s",))
    return out_of_bounds(RideRequest(rider=standing.rider, **fields))


def _describe(standing: StandingRide, given: dict[str, Any]) -> None:
    for name, value in given.items():
        if name in ("origin", "destination"):
            setattr(standing, f"{name}_lat", value.lat)
            setattr(standing, f"{name}_lon", value.lon)
        elif name in _TIMES:
            setattr(standing, name, value)
        elif name != "will_call_return":
            standing.details[name] = value
    if given.get("will_call_return"):
        standing.return_at = None
    is_open = given.get("will_call_return", standing.has_will_call_return)
    standing.has_will_call_return = is_open and not standing.return_at
    if not (standing.depart_after or standing.arrive_by):
        raise FieldError("depart_after", "A standing ride needs this time, or arrive_by.")


def _set_rule(standing: StandingRide, text: str) -> None:
    recurrence = _recurrence(standing, text)
    with _as_rule_error():
        recurrence.require_a_day()
    standing.rrule = str(recurrence)


def _recurrence(standing: StandingRide, text: str) -> Recurrence:
    with _as_rule_error():
        return Recurrence(text, standing.first_time)


@contextmanager
def _as_rule_error() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise FieldError("rrule", str(error)) from None


def _cancel(rides: QuerySet[RideRequest], actor: User | None) -> None:
    """Their days may then be booked anew, unlike that of a ride which was cancelled by itself."""
    begun = rides.filter(status__in=_BEGUN, standing_day__isnull=False).values("standing_day")
    coming = list(rides.exclude(status__in=OVER).exclude(standing_day__in=begun))
    for ride in coming:
        if ride.status != Status.ON_BOARD:
            cancel_ride(ride, actor)
    days = {ride.standing_day for ride in coming if not ride.is_return}
    rides.filter(standing_day__in=days).update(standing_day=None)
