"""A taxi's shift, from its start to its end or a breakdown."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from django.contrib.auth.models import User

from dispatch.engine.plans.replanning import as_of
from dispatch.models import Alert, Match, Trip
from dispatch.services.driving.closing import close_trip, live_trip, require_empty
from dispatch.services.driving.shift_ends import settle_ends
from dispatch.services.driving.shift_terms import (
    ShiftTerms,
    empty_plan,
    fit_out,
    require_free,
    store_terms,
)
from dispatch.services.guards.admission import admit_shift
from dispatch.services.guards.overrides import log_overrides
from dispatch.services.store.alerts import resolve
from dispatch.services.store.change import Change, changing
from dispatch.services.store.seats import active_matches, release, release_waiting_riders, restart
from drivers.models import Driver, Shift, Taxi
from riders.models import Service
from routing.graph.geometry import Place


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
        times = starts_at or change.moment, ends_at
        shift = open_shift(
            change, ShiftTerms(taxi, driver, place, *times, end_place, tuple(breaks))
        )
        log_overrides(change, admit_shift(shift, change.area, actor, override), shift.trip)
    return shift


def open_shift(change: Change, terms: ShiftTerms) -> Shift:
    terms = replace(terms, starts_at=max(terms.starts_at, change.moment))
    plan = empty_plan(change, terms)
    require_free(terms)
    store_terms(shift := Shift(), terms)
    trip = Trip(
        area=change.area,
        service=Service.TAXI,
        shift=shift,
        status=Trip.Status.PLANNED if terms.starts_at > change.moment else Trip.Status.UNDER_WAY,
        tracked_at=terms.starts_at,
    )
    fit_out(trip, terms)
    trip.save()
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
