"""Book the days of a standing ride, each once, and tell staff of those that cannot be served."""

from datetime import UTC, date, datetime, timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Alert, Match
from dispatch.services.riding.changes import change_ride
from dispatch.services.riding.rides import request_ride
from dispatch.services.store.alerts import resolve
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError, FieldError
from riders.models import DENIED, OVER, RideRequest, StandingRide
from routing.models import Area
from routing.models.journey import TIMES
from routing.service.hours import is_holiday, periods_on, runs_at

Status = RideRequest.Status
AHEAD = timedelta(days=14)
# Holidays, hours and eligibility may have changed since a standing ride was last looked at.
_CHECKED_EVERY = timedelta(minutes=10)
_AT_ONCE = 20
_DAY = timedelta(days=1)


def today_in(area: Area) -> date:
    return timezone.now().astimezone(area.zone).date()


def times_on(standing: StandingRide, day: date) -> dict[str, Any]:
    """By the area's clock, so that 08:00 stays 08:00 when the clocks change."""
    zone, shift = standing.area.zone, day - standing.first_time.date()
    times = {name: getattr(standing, name) for name in (*TIMES, "return_at")}
    return {
        name: time and (time.astimezone(zone) + shift).astimezone(UTC)
        for name, time in times.items()
    }


def wanted_days(standing: StandingRide, since: date, until: date) -> list[date]:
    """Those of its rule, less its pauses and the holidays."""
    pauses = list(standing.pauses.all())
    return [
        day
        for day in standing.recurrence.days(since, until)
        if not any(pause.first <= day <= pause.last for pause in pauses)
        and not _is_closed(standing, day)
    ]


def book_days(
    standing: StandingRide, actor: User | None = None, is_new: bool = False, override: bool = False
) -> None:
    """Hold the area's lock. If the first day of one that `is_new` is refused, so is all of it."""
    now, today = timezone.now(), today_in(standing.area)
    first_day = standing.recurrence.next_day(today) or today
    until = max(today + AHEAD, standing.booked_until or first_day + AHEAD)
    booked = set(standing.rides.filter(standing_day__gte=today).values_list("standing_day"))
    days = [day for day in wanted_days(standing, today, until) if (day,) not in booked]
    for number, day in enumerate(day for day in days if _wished(standing, day) >= now or is_new):
        try:
            with transaction.atomic():
                _book_day(standing, day, actor, override)
                settle_alerts(standing, day)
        except (ConflictError, FieldError, Refusal) as error:
            if is_new and not number:
                raise
            _alert_once(
                standing, f"{standing} was not booked for {day:%A %-d %B}. {error.sentence}"
            )
    standing.booked_until, standing.checked_at = until, now
    if not standing.recurrence.next_day(today):
        standing.ended_at = now
    standing.save(update_fields=["booked_until", "checked_at", "ended_at"])


def keep_booked(area: Area) -> None:
    """The scheduled job. It does a few at a time, so that the lock is never held for long."""
    is_short = Q(booked_until__lt=today_in(area) + AHEAD)
    is_stale = Q(checked_at__lt=timezone.now() - _CHECKED_EVERY)
    due = StandingRide.objects.filter(is_short | is_stale, area=area, ended_at=None)
    for pk in due.order_by("checked_at").values_list("pk", flat=True)[:_AT_ONCE]:
        with changing(area.pk) as change:
            if standing := due.filter(pk=pk).select_related("rider").first():
                standing.area = change.area
                book_days(standing)
                _warn_of_holidays(standing)


def alert_unserved(area: Area) -> None:
    """Once for each ride, and again if it loses a seat that it had. A seat ends the alert."""
    alerts = Alert.objects.filter(kind=Alert.Kind.UNSERVED)
    seated = Match.objects.filter(
        request=OuterRef("request"), created_at__gte=OuterRef("created_at")
    )
    known = alerts.filter(Q(resolved_at=None) | ~Exists(seated), request=OuterRef("pk"))
    now = timezone.now()
    waiting = RideRequest.objects.filter(
        ~Exists(known),
        Q(status=Status.WAITING, service="") | DENIED,
        standing__area=area,
        standing__ended_at=None,
        standing_day__gte=today_in(area),
        closes_at__range=(now, now + AHEAD + _DAY),
    )
    for ride in waiting.select_related("rider", "area"):
        message = f"{ride}, a standing ride, has no vehicle. {ride.reason_text}"
        Alert.objects.create(area=area, kind=Alert.Kind.UNSERVED, message=message, request=ride)
    settled = (Status.MATCHED, Status.CANCELLED, Status.ON_BOARD, Status.COMPLETED)
    resolve(alerts.filter(area=area, standing=None, request__status__in=settled))


def settle_alerts(standing: StandingRide, day: date) -> None:
    """The day is booked after all, or is no longer wanted."""
    resolve(standing.alerts.filter(message__contains=f" for {day:%A %-d %B}"))


def _book_day(standing: StandingRide, day: date, actor: User | None, override: bool) -> None:
    times = times_on(standing, day)
    if twin := _booked_already(standing, times):
        if twin.standing_id:
            raise ConflictError("already_standing", "Another standing ride has this very journey.")
        # It was booked by itself, and now stands for this day.
        both = RideRequest.objects.filter(pk__in=[twin.pk, twin.other_way_id])
        both.update(standing=standing, standing_day=day)
        if not twin.other_way_id:
            way_back = {"will_call_return": standing.has_will_call_return}
            change_ride(twin, actor, override, True, return_at=times["return_at"], **way_back)
        return
    request_ride(
        standing.rider,
        standing.origin,
        standing.destination,
        actor,
        override,
        **standing.details | times,
        area=standing.area,
        will_call_return=standing.has_will_call_return,
        standing=standing,
        standing_day=day,
    )


def _booked_already(standing: StandingRide, times: dict[str, datetime]) -> RideRequest | None:
    ends = ("origin_lat", "origin_lon", "destination_lat", "destination_lon")
    same = {name: getattr(standing, name) for name in ends} | {name: times[name] for name in TIMES}
    rides = standing.rider.requests.filter(parent=None, is_return=False, **same)
    return rides.exclude(status__in=OVER).first()


def _wished(standing: StandingRide, day: date) -> datetime:
    first = standing.first_time
    return (first + (day - first.date())).astimezone(UTC)


def _is_closed(standing: StandingRide, day: date) -> bool:
    """A daily ride means every day with service. The small hours may belong to the day before."""
    area = standing.area
    is_off = is_holiday(area, day) or ("FREQ=DAILY" in standing.rrule and not periods_on(area, day))
    return is_off and not runs_at(area, _wished(standing, day))


def _warn_of_holidays(standing: StandingRide) -> None:
    """A holiday that is added cancels nothing by itself."""
    rides = standing.rides.filter(standing_day__gte=today_in(standing.area), is_return=False)
    for ride in rides.exclude(status__in=OVER):
        if (day := ride.standing_day) and _is_closed(standing, day):
            sentence = f"{standing} is still booked for {day:%A %-d %B}, which now has no service."
            _alert_once(standing, f"{sentence} Skip that day, and tell the rider.")


def _alert_once(standing: StandingRide, message: str) -> None:
    Alert.objects.get_or_create(
        area=standing.area, kind=Alert.Kind.UNSERVED, standing=standing, message=message
    )
