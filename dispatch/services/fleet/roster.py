"""The weekly roster, and the shifts that it makes."""

from collections.abc import Collection
from datetime import UTC, date, datetime, time, timedelta
from itertools import product
from zoneinfo import ZoneInfo

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.dates import WEEKDAYS

from dispatch.engine.plans.places import snap
from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Alert, Match, Trip
from dispatch.models.matches import ACTIVE
from dispatch.services.driving.shift_terms import ShiftTerms, require_free, terms_of
from dispatch.services.fleet.effects import Effect
from dispatch.services.fleet.revising import cancel, revise
from dispatch.services.fleet.rework import Rework, reworking
from dispatch.services.store.errors import ConflictError, FieldError
from drivers.models import Duty, Shift, Withdrawal
from routing.models import Area
from routing.service.hours import is_holiday

DAYS_AHEAD, _MOST_DAYS_AHEAD = 28, 92
_DAY, _WEEK = timedelta(days=1), timedelta(weeks=1)
_A_MONDAY = date(2024, 1, 1)


def save_duty(
    duty: Duty, keep_rides: bool = True, actor: User | None = None, override: bool = False
) -> Effect:
    """Its shifts follow, unless they have started or were edited for their day."""
    with reworking(duty.taxi.area_id, actor, override) as rework:
        area = rework.change.area
        duty.weekdays, duty.skipped_days = sorted(set(duty.weekdays)), []
        duty.breaks = sorted(duty.breaks, key=lambda each: _since(duty.starts, each[0]))
        _check(duty, rework)
        duty.save()
        duty.taxi.drivers.add(duty.driver)
        withdrawals = list(duty.taxi.withdrawals.all())
        for shift in _following(area).filter(duty=duty):
            day = shift.day or date.min
            terms = terms_on(duty, day, area.zone)
            if _works_on(duty, day, withdrawals, area.zone):
                if terms != (was := terms_of(shift)):
                    require_free(terms, but=shift)
                    rework.admit(revise(rework, shift, terms, keep_rides), was)
            else:
                unroster(rework, shift)
        for _, day in _missing(area, [duty]):
            _make(rework, duty, day)
    return rework.effect


def remove_duty(duty: Duty, actor: User | None = None) -> Effect:
    with reworking(duty.taxi.area_id, actor) as rework:
        for shift in _following(rework.change.area).filter(duty=duty):
            cancel(rework, shift)
        Duty.objects.filter(pk=duty.pk).delete()
    return rework.effect


def follow_roster(area: Area) -> None:
    """The sweep's step. It looks without the lock first, because there is usually nothing to do."""
    if (duties := duties_in(area)) and (_missing(area, duties) or _idle_on_holidays(area)):
        with reworking(area.pk) as rework:
            for shift in _idle_on_holidays(area):
                unroster(rework, shift)
            make_shifts(rework)


def make_shifts(rework: Rework) -> None:
    """A day that cannot be made is passed over, and staff are told."""
    change = rework.change
    for duty, day in _missing(change.area, duties_in(change.area)):
        try:
            with transaction.atomic():
                _make(rework, duty, day)
        except (ConflictError, Refusal) as error:
            duty.skipped_days.append(day)
            duty.save(update_fields=["skipped_days"])
            message = f"The roster made no shift for {duty.taxi} on {day:%a %d %b}. {error}"
            change.alert(Alert.Kind.FAULT, message)


def unroster(rework: Rework, shift: Shift) -> None:
    """Cancel it in such a way that the roster makes it again once it is wanted."""
    cancel(rework, shift)
    Shift.objects.filter(pk=shift.pk).update(duty=None)


def duties_in(area: Area) -> list[Duty]:
    return list(Duty.objects.filter(taxi__area=area).select_related("taxi", "driver"))


def terms_on(duty: Duty, day: date, zone: ZoneInfo) -> ShiftTerms:
    start = datetime.combine(day, duty.starts, zone)

    def at(clock: time) -> datetime:
        return (start + _since(duty.starts, clock)).astimezone(UTC)

    ends_at = (start + _length(duty)).astimezone(UTC)
    breaks = [(at(begin), ends_at if end == duty.ends else at(end)) for begin, end in duty.breaks]
    # On the night that the clocks go forward, a break may have no time left.
    left = tuple(sorted((begin, end) for begin, end in breaks if begin < end))
    return ShiftTerms(
        duty.taxi, duty.driver, duty.depot, at(duty.starts), ends_at, duty.depot, left
    )


def check_hours(duty: Duty) -> None:
    terms = terms_on(duty, _A_MONDAY, ZoneInfo("UTC"))
    if len(terms.breaks) < len(duty.breaks):
        raise FieldError("breaks", "Each break must end after it starts, and within the shift.")
    terms.check()


def _make(rework: Rework, duty: Duty, day: date) -> None:
    shift = rework.open(terms_on(duty, day, rework.change.area.zone))
    Shift.objects.filter(pk=shift.pk).update(duty=duty, day=day)
    rework.effect.shifts_made += 1


def _missing(area: Area, duties: Collection[Duty]) -> list[tuple[Duty, date]]:
    days = _days_ahead(area)
    made = set(Shift.objects.filter(duty__in=duties, day__gte=days[0]).values_list("duty", "day"))
    withdrawals = list(Withdrawal.objects.filter(taxi__area=area).exclude(last_day__lt=days[0]))
    return [
        (duty, day)
        for day, duty in product(days, duties)
        if (duty.pk, day) not in made
        and not is_holiday(area, day)
        and _works_on(duty, day, withdrawals, area.zone)
    ]


def _works_on(duty: Duty, day: date, withdrawals: list[Withdrawal], zone: ZoneInfo) -> bool:
    return (
        day.weekday() in duty.weekdays
        and day not in duty.skipped_days
        and not any(each.taxi_id == duty.taxi_id and each.covers(day) for each in withdrawals)
        and datetime.combine(day, duty.starts, zone) + _length(duty) > timezone.now()
    )


def _days_ahead(area: Area) -> list[date]:
    """From today, and at least as far as riders may book."""
    count = min(max(DAYS_AHEAD, area.max_days_ahead or 0), _MOST_DAYS_AHEAD)
    today = timezone.localdate(timezone=area.zone)
    return [today + ahead * _DAY for ahead in range(count + 1)]


def _following(area: Area) -> QuerySet[Shift]:
    """The shifts that still follow the roster."""
    shifts = Shift.objects.filter(trip__area=area, trip__status=Trip.Status.PLANNED)
    shifts = shifts.filter(duty__isnull=False, is_edited=False, starts_at__gt=timezone.now())
    return shifts.select_related("taxi", "driver", "trip").order_by("starts_at")


def _idle_on_holidays(area: Area) -> QuerySet[Shift]:
    """A shift with riders stays until staff have seen to them."""
    booked = Exists(Match.objects.filter(trip=OuterRef("trip"), status__in=ACTIVE))
    holidays = [day for day in _days_ahead(area) if is_holiday(area, day)]
    return _following(area).filter(~booked, day__in=holidays)


def _check(duty: Duty, rework: Rework) -> None:
    change = rework.change
    if not duty.weekdays:
        raise FieldError("weekdays", "Choose at least one day.")
    if Duty.objects.filter(pk=duty.pk).exclude(taxi__area=change.area).exists():
        raise FieldError("taxi", "That van belongs to another area.")
    snap(change.network.for_taxis.any_road, duty.depot, "depot", change.area.max_snap_m)
    check_hours(duty)
    others = Duty.objects.filter(Q(taxi=duty.taxi) | Q(driver=duty.driver)).exclude(pk=duty.pk)
    for other in others:
        if (weekday := _clash(duty, other)) is not None:
            who = duty.taxi if other.taxi_id == duty.taxi_id else duty.driver
            sentence = (
                f"{who} is on the roster already on {WEEKDAYS[weekday]}s, "
                f"from {other.starts:%H:%M} to {other.ends:%H:%M}."
            )
            raise ConflictError("roster_overlaps", sentence)


def _clash(duty: Duty, other: Duty) -> int | None:
    """The weekday on which `other` starts a turn that overlaps one of `duty`."""
    lag = _since(time(), other.starts) - _since(time(), duty.starts)
    for own, theirs in product(duty.weekdays, other.weekdays):
        gap = ((theirs - own) * _DAY + lag) % _WEEK
        if gap < _length(duty) or _WEEK - gap < _length(other):
            return int(theirs)
    return None


def _length(duty: Duty) -> timedelta:
    return _since(duty.starts, duty.ends) or _DAY


def _since(first: time, then: time) -> timedelta:
    """On the clock, and past midnight if need be."""
    return (datetime.combine(_A_MONDAY, then) - datetime.combine(_A_MONDAY, first)) % _DAY
