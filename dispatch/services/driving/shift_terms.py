"""Who works a shift, in which taxi, where and when."""

from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

from django.db.models import Q, QuerySet

from dispatch.engine.plans.features import feature_bits
from dispatch.engine.plans.new_trips import shift_trip
from dispatch.engine.plans.places import snap
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.seating import packed_layouts
from dispatch.engine.plans.trip import NEVER
from dispatch.models import Trip
from dispatch.models.trips import LIVE
from dispatch.services.store.change import Change
from dispatch.services.store.errors import ConflictError, FieldError
from dispatch.services.store.plan_rows import Plan
from drivers.models import Break, Driver, Shift, Taxi
from routing.graph.geometry import Place
from routing.times import tenths


@dataclass(frozen=True)
class ShiftTerms:
    taxi: Taxi
    driver: Driver
    place: Place
    starts_at: datetime
    ends_at: datetime | None = None
    end_place: Place | None = None
    breaks: tuple[tuple[datetime, datetime], ...] = ()

    def check(self) -> None:
        if self.end_place and not self.ends_at:
            raise FieldError("ends_at", "An end place needs an end time.")
        if self.ends_at and self.ends_at <= self.starts_at:
            raise FieldError("ends_at", "The shift must end after it starts.")
        # A shift that was made late may have begun with a break, or after one.
        times = [*(time for each in self.breaks for time in each), self.ends_at]
        if any(first > then for first, then in pairwise(filter(None, times))):
            raise FieldError("breaks", "Breaks must lie apart, and within the shift.")


def terms_of(shift: Shift) -> ShiftTerms:
    breaks = tuple((each.starts_at, each.ends_at) for each in shift.breaks.all())
    times = shift.starts_at, shift.ends_at
    return ShiftTerms(shift.taxi, shift.driver, shift.start_place, *times, shift.end_place, breaks)


def with_terms(shift: Shift, terms: ShiftTerms) -> Shift:
    shift.taxi, shift.driver = terms.taxi, terms.driver
    shift.starts_at, shift.ends_at = terms.starts_at, terms.ends_at
    shift.start_place = terms.place
    shift.end_place = terms.end_place
    return shift


def store_terms(shift: Shift, terms: ShiftTerms) -> None:
    if shift.pk:
        shift.breaks.all().delete()
    with_terms(shift, terms).save()
    Break.objects.bulk_create(
        Break(shift=shift, starts_at=begin, ends_at=end) for begin, end in terms.breaks
    )


def fit_out(trip: Trip, terms: ShiftTerms) -> None:
    taxi = terms.taxi
    trip.driver, trip.vehicle, trip.ends_at = terms.driver, taxi.name, terms.ends_at
    trip.seats, trip.layouts, trip.features = taxi.seats, taxi.all_layouts, taxi.features


def empty_plan(change: Change, terms: ShiftTerms) -> Plan:
    network, limit, starts_at = change.network.for_taxis, change.area.max_snap_m, terms.starts_at
    if terms.ends_at and terms.ends_at <= starts_at:
        raise Refusal("in_the_past", "The shift would be over before it starts.")
    end_place = terms.end_place
    plan = shift_trip(
        network,
        0,
        snap(network.any_road, terms.place, "taxi", limit),
        seats=terms.taxi.seats,
        features=feature_bits(terms.taxi.features),
        layouts=packed_layouts(terms.taxi.all_layouts),
        starts=tenths(starts_at),
        ends=tenths(terms.ends_at) if terms.ends_at else NEVER,
        end_node=snap(network.any_road, end_place, "end place", limit) if end_place else None,
        breaks=[
            (tenths(max(begin, starts_at)), tenths(end))
            for begin, end in terms.breaks
            if end > starts_at
        ],
    )
    if plan.stops["excused"].any():
        raise Refusal("window_too_short", "The taxi cannot reach its end place by the shift's end.")
    return plan


def live_shifts(taxi: Taxi) -> QuerySet[Shift]:
    return taxi.shifts.filter(trip__status__in=LIVE).select_related("trip").order_by("starts_at")


def overlapping(terms: ShiftTerms, but: Shift | None = None) -> QuerySet[Shift]:
    """The other shifts that the taxi or the driver has at that time."""
    others = Shift.objects.filter(Q(taxi=terms.taxi) | Q(driver=terms.driver))
    others = others.filter(trip__status__in=LIVE).exclude(pk=but.pk if but else 0)
    others = others.filter(Q(ends_at=None) | Q(ends_at__gt=terms.starts_at))
    return others.filter(starts_at__lt=terms.ends_at) if terms.ends_at else others


def require_free(terms: ShiftTerms, but: Shift | None = None) -> None:
    zone = terms.taxi.area.zone
    day = terms.starts_at.astimezone(zone).date()
    if any(each.covers(day) for each in terms.taxi.withdrawals.all()):
        raise ConflictError("off_the_road", f"{terms.taxi} is off the road on {day:%a %d %b}.")
    if other := overlapping(terms, but).first():
        who = terms.taxi if other.taxi_id == terms.taxi.pk else terms.driver
        until = f" to {other.ends_at.astimezone(zone):%H:%M}" if other.ends_at else ", with no end"
        since = f"on {other.starts_at.astimezone(zone):%a %d %b from %H:%M}"
        raise ConflictError("shift_overlaps", f"{who} has another shift {since}{until}.")
