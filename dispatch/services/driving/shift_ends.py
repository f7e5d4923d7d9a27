"""Where and when a shift's plan ends: in time for the taxi's next shift, or at a rolling limit."""

from datetime import datetime, timedelta

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from dispatch.engine.plans.replanning import as_of, retime
from dispatch.engine.plans.trip import NEVER
from dispatch.engine.plans.trip import Stop as PlannedStop
from dispatch.models import Stop, Trip
from dispatch.models.trips import LIVE
from dispatch.services.store.change import Change, changing
from drivers.models import Shift
from riders.models import Service
from routing.models import Area
from routing.times import duration, tenths

# With more time than this between two shifts, the taxi gets to the second one's start unplanned.
JOINS_WITHIN = timedelta(hours=2)
_ROLLS_BY = timedelta(minutes=10)


def settle_ends(change: Change, shift: Shift) -> None:
    """Bring the plans of a shift, live or just over, and of its neighbours into line."""
    near = Trip.objects.filter(shift__taxi=shift.taxi_id, status__in=LIVE)
    near = near.exclude(ends_at__lt=shift.starts_at - JOINS_WITHIN)
    if shift.ends_at:
        near = near.filter(shift__starts_at__lte=shift.ends_at + JOINS_WITHIN)
    for trip in near.select_related("shift").order_by("shift__starts_at"):
        if trip.shift:
            _settle(change, change.trip(trip.pk), trip.shift)


def follow_ends(area: Area) -> None:
    """The sweep's part: time passes, taxis run late, rides are cancelled and shifts go."""
    if not (shifts := list(_unsettled(area, timezone.now()))):
        return
    with changing(area.pk) as change:
        for shift in shifts:
            settle_ends(change, shift)


def _settle(change: Change, trip: Trip, shift: Shift) -> None:
    following = _next_after(shift.taxi_id, shift.ends_at).first() if shift.ends_at else None
    if not shift.end_place:
        _set_end(change, trip, _end_for(change, trip, shift, following))
    if following:
        _start_after(change, trip, following)
    is_far_off = shift.starts_at > change.moment + JOINS_WITHIN
    if is_far_off and not _last_before(shift.taxi_id, shift.starts_at).exists():
        _set_start(change, trip, tenths(shift.starts_at))


def _end_for(change: Change, trip: Trip, shift: Shift, following: Shift | None) -> PlannedStop:
    end = change.plan(trip).stop_list()[-1]
    if following and shift.ends_at:
        node = change.network.for_taxis.any_road.nearest(following.start_place)[0]
        ends = tenths(shift.ends_at)
        return end._replace(node=node, floats=False, earliest=ends, latest=ends)
    if shift.ends_at:
        latest = tenths(shift.ends_at)
    elif (ahead := change.area.open_shift_s) is None:
        latest = NEVER
    else:  # What was booked under a longer limit stays.
        latest = max(end.time, max(change.now, tenths(shift.starts_at)) + duration(ahead))
    return end._replace(floats=True, earliest=-NEVER, latest=latest)


def _set_end(change: Change, trip: Trip, end: PlannedStop) -> None:
    plan = change.plan(trip)
    if end != (old := plan.stop_list()[-1]):
        plan = as_of(change.network, plan, change.now)
        plan = retime(change.network, plan.with_stops([*plan.stop_list()[:-1], end]))
        change.replan(trip, plan, has_room=True)
        if not (end.floats and old.floats):  # Only then does the driver see it.
            change.log("trip.retimed", trip, cause="next_shift")


def _start_after(change: Change, earlier: Trip, shift: Shift) -> None:
    """The later plan starts when the taxi can be there."""
    trip = change.trip(shift.trip.pk)
    end, start = change.plan(earlier).stop_list()[-1], change.plan(trip).stop_list()[0]
    arrives = change.network.for_taxis.arrival(end.node, start.node, end.time)
    _set_start(change, trip, max(tenths(shift.starts_at), arrives))


def _set_start(change: Change, trip: Trip, time: int) -> None:
    plan = change.plan(trip)
    start, *rest = plan.stop_list()
    if trip.status == Trip.Status.PLANNED and start.locked and start.time != time:
        plan = retime(change.network, plan.with_stops([start._replace(time=time), *rest]))
        change.replan(trip, plan, has_room=time < start.time)
        change.log("trip.retimed", trip, cause="last_shift")


def _unsettled(area: Area, now: datetime) -> QuerySet[Shift]:
    is_followed = Exists(_next_after(OuterRef("trip__shift__taxi"), OuterRef("trip__ends_at")))
    is_free = Q(trip__shift__end_lat=None)
    wrong_end = Q(kind=Stop.Kind.END) & (
        is_followed & (Q(floats=True) | Q(late_s__gt=0))
        | ~is_followed & is_free & Q(floats=False)
        | Q(trip__ends_at=None) & _has_stale_limit(area, now)
    )
    put_off = Q(position=0, trip__status=Trip.Status.PLANNED, time__gt=F("trip__shift__starts_at"))
    stops = Stop.objects.filter(
        wrong_end | put_off,
        position__isnull=False,
        request=None,
        trip__area=area,
        trip__service=Service.TAXI,
        trip__status__in=LIVE,
    )
    return Shift.objects.filter(pk__in=stops.values("trip__shift"))


def _has_stale_limit(area: Area, now: datetime) -> Q:
    if area.open_shift_s is None:
        return Q(latest__isnull=False)
    ahead = timedelta(seconds=area.open_shift_s)
    too_far = Q(latest__gt=now + ahead) & Q(latest__gt=F("time") + _ROLLS_BY)
    too_far &= Q(latest__gt=F("trip__shift__starts_at") + ahead)
    return Q(latest=None) | Q(latest__lt=now + ahead - _ROLLS_BY) | too_far


def _next_after(taxi: int | OuterRef, ends_at: datetime | OuterRef) -> QuerySet[Shift]:
    shifts = Shift.objects.filter(taxi=taxi, trip__status__in=LIVE).order_by("starts_at")
    return shifts.filter(starts_at__gte=ends_at, starts_at__lte=ends_at + JOINS_WITHIN)


def _last_before(taxi: int, starts_at: datetime) -> QuerySet[Shift]:
    shifts = Shift.objects.filter(taxi=taxi, trip__status__in=LIVE)
    return shifts.filter(ends_at__range=(starts_at - JOINS_WITHIN, starts_at))
