"""A journey that a private driver makes every week. Each of its days is an offer of its own."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Trip
from dispatch.services.driving.offers import post_offer, withdraw_offer
from dispatch.services.roads.areas import area_of
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError, FieldError
from drivers.models import Driver, Offer, WeeklyOffer
from routing.graph.geometry import Place
from routing.models import Area

AHEAD = timedelta(days=14)
_DAY = timedelta(days=1)
_AT_ONCE = 20


def post_weekly(
    driver: Driver,
    origin: Place,
    destination: Place,
    weekdays: Sequence[int],
    actor: User | None = None,
    **given: Any,
) -> WeeklyOffer:
    """`given` is as for `post_offer`, with a time on the day from which it holds.

    If its first day is refused, so is all of it.
    """
    if not {*weekdays} & {*range(7)}:
        raise FieldError("weekdays", "Give at least one day, from Monday's 0 to Sunday's 6.")
    area, is_arrival = area_of(origin, destination), "arrive_by" in given
    first = given.pop("arrive_by" if is_arrival else "depart_after").astimezone(area.zone)
    weekly = WeeklyOffer(driver=driver, area=area, weekdays=sorted(weekdays), details=given)
    weekly.origin = origin
    weekly.destination = destination
    weekly.time, weekly.is_arrival = first.time(), is_arrival
    day = max(first.date(), _today(area))
    while not _is_due(weekly, day):
        day += _DAY
    with changing(area.pk, actor):
        weekly.offered_until = day
        weekly.save()
        _offer_day(weekly, day, actor)
        _offer_ahead(weekly)
    return weekly


def end_weekly(weekly: WeeklyOffer, actor: User | None = None) -> None:
    """Its coming days are withdrawn, and their riders are matched again."""
    with changing(weekly.area_id, actor):
        WeeklyOffer.objects.filter(pk=weekly.pk, ended_at=None).update(ended_at=timezone.now())
        for offer in weekly.offers.filter(trip__status=Trip.Status.PLANNED):
            withdraw_offer(offer, actor)


def keep_offered(area: Area) -> None:
    """The sweep's part. It does a few at a time, so that the lock is never held for long."""
    due = WeeklyOffer.objects.filter(
        area=area, ended_at=None, offered_until__lt=_today(area) + AHEAD
    )
    for pk in due.values_list("pk", flat=True)[:_AT_ONCE]:
        with changing(area.pk):
            if weekly := due.filter(pk=pk).first():
                _offer_ahead(weekly)


def _offer_ahead(weekly: WeeklyOffer) -> None:
    """A day that clashes with another of the driver's journeys is left out."""
    while weekly.offered_until < _today(weekly.area) + AHEAD:
        weekly.offered_until += _DAY
        if _is_due(weekly, weekly.offered_until):
            with suppress(ConflictError, Refusal):
                _offer_day(weekly, weekly.offered_until)
    weekly.save(update_fields=["offered_until"])


def _offer_day(weekly: WeeklyOffer, day: date, actor: User | None = None) -> Offer:
    time = {"arrive_by" if weekly.is_arrival else "depart_after": _time_on(weekly, day)}
    given = weekly.details | time | {"area": weekly.area, "weekly": weekly}
    return post_offer(weekly.driver, weekly.origin, weekly.destination, actor, **given)


def _is_due(weekly: WeeklyOffer, day: date) -> bool:
    return day.weekday() in weekly.weekdays and _time_on(weekly, day) > timezone.now()


def _time_on(weekly: WeeklyOffer, day: date) -> datetime:
    return datetime.combine(day, weekly.time, weekly.area.zone).astimezone(UTC)


def _today(area: Area) -> date:
    return timezone.now().astimezone(area.zone).date()
