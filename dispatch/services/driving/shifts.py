"""A taxi's shift, from its start to its end or a breakdown."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from django.contrib.auth.models import User
from django.db.models import Q

from dispatch.engine.plans.features import feature_bits
from dispatch.engine.plans.new_trips import shift_trip
from dispatch.engine.plans.places import snap
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.replanning import as_of
from dispatch.engine.plans.trip import NEVER
from dispatch.models import Alert, Match, Trip
from dispatch.models.trips import LIVE
from dispatch.services.driving.closing import close_trip, live_trip, require_empty
from dispatch.services.driving.shift_ends import settle_ends
from dispatch.services.guards.admission import admit_shift
from dispatch.services.guards.overrides import log_overrides
from dispatch.services.store.alerts import resolve
from dispatch.services.store.change import Change, changing
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.seats import active_matches, release, release_waiting_riders, restart
from drivers.models import Break, Driver, Shift, Taxi
from riders.models import Service
from routing.graph.geometry import Place
from routing.times import tenths


def start_shift(
    taxi: Taxi,
    driver: Driver,
    place: Place,
    *,
    starts_at: datetime | None = None,
    ends_at: datetime | None = None,
    end_place: Place | None = None,
    breaks: Sequence[tuple[datetime, datetime]] = (),
    actor: User | None = None,
    override: bool = False,
) -> Shift:
    """A shift that starts later can be booked at once. `end_place` needs `ends_at`."""
    with changing(taxi.area_id, actor) as change:
        shift = open_shift(change, taxi, driver, place, starts_at, ends_at, end_place, breaks)
        log_overrides(change, admit_shift(shift, change.area, actor, override), shift.trip)
    return shift


def open_shift(
    change: Change,
    taxi: Taxi,
    driver: Driver,
    place: Place,
    starts_at: datetime | None,
    ends_at: datetime | None,
    end_place: Place | None = None,
    breaks: Sequence[tuple[datetime, datetime]] = (),
) -> Shift:
    network, limit = change.network.for_taxis, change.area.max_snap_m
    starts_at = max(starts_at or change.moment, change.moment)
    if ends_at and ends_at <= starts_at:
        raise Refusal("in_the_past", "The shift would be over before it starts.")
    _require_free(taxi, driver, starts_at, ends_at)
    plan = shift_trip(
        network,
        0,
        snap(network.any_road, place, "taxi", limit),
        seats=taxi.seats,
        features=feature_bits(taxi.features),
        starts=tenths(starts_at),
        ends=tenths(ends_at) if ends_at else NEVER,
        end_node=snap(network.any_road, end_place, "end place", limit) if end_place else None,
        breaks=[
            (tenths(max(begin, starts_at)), tenths(end)) for begin, end in breaks if end > starts_at
        ],
    )
    if plan.stops["excused"].any():
        raise Refusal("window_too_short", "The taxi cannot reach its end place by the shift's end.")
    shift = Shift(taxi=taxi, driver=driver, starts_at=starts_at, ends_at=ends_at)
    shift.start_lat, shift.start_lon = place
    shift.end_lat, shift.end_lon = end_place or (None, None)
    shift.save()
    Break.objects.bulk_create(
        Break(shift=shift, starts_at=begin, ends_at=end) for begin, end in breaks
    )
    trip = Trip.objects.create(
        area=change.area,
        service=Service.TAXI,
        driver=driver,
        shift=shift,
        status=Trip.Status.PLANNED if starts_at > change.moment else Trip.Status.UNDER_WAY,
        vehicle=taxi.name,
        seats=taxi.seats,
        features=taxi.features,
        tracked_at=starts_at,
        ends_at=ends_at,
    )
    change.replan(trip, replace(plan, id=trip.pk), has_room=True)
    change.log(f"trip.{trip.status}", trip)
    settle_ends(change, shift)
    return shift


def end_shift(shift: Shift, actor: User | None = None) -> None:
    with changing(shift.trip.area_id, actor) as change:
        trip = change.trip(shift.trip.pk)
        if trip.status != Trip.Status.COMPLETED:
            require_empty(live_trip(trip))
            close_trip(change, trip, Trip.Status.COMPLETED)
            settle_ends(change, shift)


def report_breakdown(shift: Shift, place: Place | None = None, actor: User | None = None) -> None:
    """Riders aboard are fetched from where the taxi stands: at `place`, or where it should be."""
    with changing(shift.trip.area_id, actor) as change:
        trip, network = change.trip(shift.trip.pk), change.network
        if trip.status == Trip.Status.BROKEN_DOWN:
            return
        plan = change.plan(live_trip(trip))
        place = place or network.place(as_of(network, plan, change.now).stops["node"][0])
        matches = active_matches(trip)
        aboard = [match for match in matches if match.picked_up_at]
        for match in aboard:
            restart(change, match.request, place)
            release(change, match, Match.Status.WITHDRAWN)
        close_trip(change, trip, Trip.Status.BROKEN_DOWN)
        message = (
            f"Taxi {trip.vehicle} has broken down at {place.lat:.5f}, {place.lon:.5f}. Dispatching "
            f"again: {len(aboard)} on board, {len(matches) - len(aboard)} waiting."
        )
        change.alert(Alert.Kind.BREAKDOWN, message, trip)


def mark_silent(change: Change, trip: Trip) -> None:
    """It gets no rides until it is heard from. Riders aboard stay with it."""
    release_waiting_riders(change, trip)
    change.set_trip_status(trip, Trip.Status.SILENT)
    message = f"Taxi {trip.vehicle} has gone silent. Rides on board: {len(active_matches(trip))}."
    change.alert(Alert.Kind.SILENT, message, trip)


def mark_working(change: Change, trip: Trip) -> None:
    if trip.status != Trip.Status.UNDER_WAY:
        resolve(trip.alerts.filter(kind=Alert.Kind.SILENT))
        change.set_trip_status(trip, Trip.Status.UNDER_WAY)
        change.replan(trip, change.plan(trip), has_room=True)


def _require_free(
    taxi: Taxi, driver: Driver, starts_at: datetime, ends_at: datetime | None
) -> None:
    others = Shift.objects.filter(Q(taxi=taxi) | Q(driver=driver), trip__status__in=LIVE)
    others = others.filter(Q(ends_at=None) | Q(ends_at__gt=starts_at))
    if other := (others.filter(starts_at__lt=ends_at) if ends_at else others).first():
        whose = "taxi" if other.taxi_id == taxi.pk else "driver"
        raise ConflictError("shift_overlaps", f"The {whose} has shift {other.pk} at that time.")
