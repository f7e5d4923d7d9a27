"""Follow the events, and put each ride's news into the outbox.

The messages commit with the position that has been reached, so none is lost or made twice.
"""

import logging
from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.utils import timezone, translation

from dispatch.models import Briefing, Event, Match, Message, Operator
from dispatch.services.messages import outbox
from dispatch.services.messages.news import NEAR, news_of
from dispatch.services.messages.outlines import Outline, outlines
from dispatch.services.messages.wording import compose
from dispatch.services.people.operator import country_of, the_operator
from dispatch.services.store.signals import named_lock
from riders.models import Channel, RideRequest

logger = logging.getLogger(__name__)
Kind = Message.Kind

_EVENTS_AT_ONCE, _UNBRIEFED_AT_ONCE = 2000, 200
_AHEAD = timedelta(days=2)
_STALE_AFTER_PICKUP = timedelta(minutes=30)


def tell_riders() -> None:
    with named_lock("telling", wait=False) as is_held:
        if not is_held:
            return
        operator, now = the_operator(), timezone.now()
        unread = Event.objects.filter(position__gt=operator.told_until).order_by("position")
        events = list(unread.values_list("position", "request", "trip")[:_EVENTS_AT_ONCE])
        requests = {request for _, request, _ in events if request}
        rides = _rides_to_look_at(requests, {trip for _, _, trip in events if trip}, now)
        with transaction.atomic():
            if rides:
                _tell(outlines(rides), operator, now)
            if events:
                Operator.objects.update(told_until=events[-1][0])


def _rides_to_look_at(requests: set[int], trips: set[int], now: datetime) -> list[RideRequest]:
    """Those that events name, and those for which the time for a message has come."""
    seats = Match.objects.filter(_is_reachable("request__"), status=Match.Status.CONFIRMED)
    waiting = seats.filter(picked_up_at=None).annotate(ride=Coalesce("request__parent", "request"))
    near = waiting.filter(pickup_from__lte=now + NEAR)
    # They were booked before there were messages, or before the rider had an address.
    unbriefed = waiting.filter(
        pickup_from__lte=now + _AHEAD, request__parent=None, request__briefing=None
    )
    named = RideRequest.objects.filter(pk__in=requests)
    found: list[Iterable[int]] = [
        named.values_list(Coalesce("parent", "pk"), flat=True),
        waiting.filter(trip__in=trips).values_list("ride", flat=True),
        near.values_list("ride", flat=True),
        unbriefed.values_list("ride", flat=True)[:_UNBRIEFED_AT_ONCE],
        Briefing.objects.filter(remind_at__lte=now).values_list("pk", flat=True),
    ]
    rides = RideRequest.objects.filter(_is_reachable(""), pk__in=set().union(*found))
    return list(rides.select_related("rider__user", "briefing").prefetch_related("area"))


def _is_reachable(path: str) -> Q:
    has_no_address = Q(**{f"{path}rider__phone": "", f"{path}rider__user__email": ""})
    return ~has_no_address & ~Q(**{f"{path}rider__channel": Channel.NONE})


def _tell(rides: list[Outline], operator: Operator, now: datetime) -> None:
    unread = Event.objects.filter(Q(position=None) | Q(position__gt=operator.told_until))
    fresh = set(unread.filter(request__in=[e.ride for e in rides]).values_list("request", "kind"))
    expected = _expected_days([outline.ride for outline in rides])
    news: dict[tuple[Kind, object], list[Outline]] = defaultdict(list)
    for outline in sorted(rides, key=lambda each: each.pickup_at):
        ride = outline.ride
        known = getattr(ride, "briefing", None) or Briefing(request_id=ride.pk, told_at=now)
        before, series = dict(vars(known)), (ride.standing_id, ride.is_return)
        kind = news_of(outline, known, (ride.pk, f"request.{ride.status}") in fresh, now)
        if vars(known) != before:
            known.save()
        if kind and not (kind == Kind.BOOKED and ride.pk in expected):
            is_for_many = ride.standing_id and kind != Kind.REMINDER
            news[kind, series if is_for_many else ride.pk].append(outline)
    country = country_of(operator) if news else None
    for (kind, _), told in news.items():
        try:
            with transaction.atomic():
                _post(kind, told, operator, country, now)
        except (OperationalError, InterfaceError):
            raise
        except Exception:  # One ride's trouble must not hold back everybody's messages.
            logger.exception("No message could be made about %s.", told[0].ride)


def _expected_days(rides: list[RideRequest]) -> set[int]:
    """A standing ride's further days are no news, unless the rider was told that one is off."""
    new = [ride for ride in rides if ride.standing_id and not hasattr(ride, "briefing")]
    told = Briefing.objects.filter(request__standing__in={ride.standing_id for ride in new})
    announced = told.exclude(terms="").values_list("request__standing", "request__is_return")
    off = RideRequest.objects.filter(briefing__in=told.filter(state=Briefing.State.OFF))
    series, days_off = set(announced.distinct()), set(map(_day_of, off.prefetch_related("area")))
    return {
        ride.pk
        for ride in new
        if (ride.standing_id, ride.is_return) in series and _day_of(ride) not in days_off
    }


def _day_of(ride: RideRequest) -> tuple[int | None, date]:
    return ride.standing_id, ride.wished_time.astimezone(ride.area.zone).date()


def _post(
    kind: Kind, told: list[Outline], operator: Operator, country: str | None, now: datetime
) -> None:
    ride = told[0].ride
    if not (route := outbox.route_to(ride.rider, country)):
        return
    channel, address = route
    with translation.override(ride.rider.language or operator.language):
        subject, text = compose(kind, channel, told, operator)
    if kind not in (Kind.REMINDER, Kind.NEARLY_THERE):
        ride.messages.filter(status=Message.Status.QUEUED).update(
            status=Message.Status.DROPPED, problem="Newer news took its place."
        )
    stale_at = _stale_at(kind, told[-1], now)
    outbox.post(
        Message(
            **{"request": ride, "user": ride.rider.user, "kind": kind, "stale_at": stale_at},
            **{"channel": channel, "address": address, "subject": subject, "text": text},
        )
    )


def _stale_at(kind: Kind, outline: Outline, now: datetime) -> datetime:
    if kind == Kind.NEARLY_THERE:
        return now + NEAR
    if kind == Kind.REMINDER:  # It says "tomorrow".
        return outline.pickup_at.astimezone(outline.ride.area.zone).replace(hour=0, minute=0)
    return max(outline.pickup_at, outline.ride.closes_at) + _STALE_AFTER_PICKUP
