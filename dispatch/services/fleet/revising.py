"""Change or cancel a shift that has been made."""

from dataclasses import replace
from typing import Any

from django.contrib.auth.models import User

from dispatch.engine.plans.features import feature_bits
from dispatch.engine.plans.replanning import as_of
from dispatch.engine.plans.trip import BREAK
from dispatch.models import Match, Trip
from dispatch.models.matches import ACTIVE
from dispatch.services.driving.closing import live_trip, mark_closed, require_empty
from dispatch.services.driving.shift_terms import (
    ShiftTerms,
    empty_plan,
    fit_out,
    overlapping,
    require_free,
    store_terms,
    terms_of,
)
from dispatch.services.driving.shifts import open_shift
from dispatch.services.fleet.effects import Effect
from dispatch.services.fleet.keeping import with_most_riders
from dispatch.services.fleet.rework import Passenger, Rework, reworking
from dispatch.services.store.change import Change
from dispatch.services.store.errors import ConflictError, FieldError
from dispatch.services.store.plan_rows import Plan
from drivers.models import Shift


def add_shift(terms: ShiftTerms, actor: User | None = None, override: bool = False) -> Effect:
    with reworking(terms.taxi.area_id, actor, override) as rework:
        terms.check()
        rework.open(terms)
    return Effect(shifts_made=1)


def edit_shift(
    shift: Shift,
    keep_rides: bool = True,
    exchange: bool = False,
    actor: User | None = None,
    override: bool = False,
    **changes: Any,
) -> Effect:
    """`changes` are fields of ShiftTerms. The roster leaves the shift alone from now on.

    With `exchange`, the shift that has the new van or driver at that time gets the old one.
    """
    with reworking(shift.taxi.area_id, actor, override) as rework:
        shift = Shift.objects.get(pk=shift.pk)
        (terms := replace(terms_of(shift), **changes)).check()
        if terms.taxi.area_id != shift.taxi.area_id:
            raise FieldError("taxi", "That van belongs to another area.")
        edits = {shift: terms} | (_exchanges(shift, terms) if exchange else {})
        before = [terms_of(each) for each in edits]
        revised = [revise(rework, *edit, keep_rides) for edit in edits.items()]
        for each, was in zip(revised, before, strict=True):
            require_free(terms_of(each), but=each)
            rework.admit(each, was)
        Shift.objects.filter(pk__in=[each.pk for each in edits]).update(is_edited=True)
        rework.effect.handed_to = None if revised[0] == shift else revised[0].pk
    return rework.effect


def cancel_shift(shift: Shift, actor: User | None = None) -> Effect:
    """The roster does not make it again."""
    with reworking(shift.taxi.area_id, actor) as rework:
        Shift.objects.filter(pk=shift.pk).update(is_edited=True)
        cancel(rework, shift)
    return rework.effect


def cancel(rework: Rework, shift: Shift) -> None:
    for passenger in _close(rework, shift):
        rework.displace(passenger)
    rework.effect.shifts_cancelled += 1


def revise(rework: Rework, shift: Shift, terms: ShiftTerms, keep_rides: bool = True) -> Shift:
    """Returns the shift that now has these terms. The caller sees to it that it is free."""
    change, old = rework.change, terms_of(shift)
    trip = live_trip(change.trip(shift.trip.pk))
    rework.effect.shifts_changed += 1
    has_started = shift.starts_at <= change.moment or trip.status != Trip.Status.PLANNED
    if has_started and (terms.taxi, terms.driver) != (old.taxi, old.driver):
        return _hand_over(rework, shift, terms, keep_rides)
    if has_started and (terms.starts_at, terms.place) != (old.starts_at, old.place):
        raise ConflictError("shift_started", "The shift has started, so its start cannot change.")
    if not has_started:
        terms = replace(terms, starts_at=max(terms.starts_at, change.moment))
        trip.tracked_at = terms.starts_at

    matches = _matches(trip)
    passengers = rework.passengers(trip, matches)
    plan = as_of(change.network, change.plan(trip), change.now)
    frame = (
        _frame(change, plan, old, terms)
        if has_started
        else replace(empty_plan(change, terms), id=plan.id)
    )
    leaving = {
        each.match.request_id for each in passengers if not (keep_rides or each.match.is_locked)
    }
    needs = {
        each.request_id: feature_bits(each.request.needs)
        for each in matches
        if each.request_id not in leaving
    }
    fit_out(trip, terms)
    trip.save()
    _seat_in(rework, trip, plan, frame, needs, passengers)
    store_terms(shift, terms)
    rework.revised.append(shift)
    change.log("trip.changed", trip)
    return shift


def _seat_in(
    rework: Rework,
    trip: Trip,
    plan: Plan,
    frame: Plan,
    needs: dict[int, int],
    passengers: list[Passenger],
) -> None:
    """`needs` has those who should stay."""
    waiting = [each.match.request_id for each in passengers if each.match.request_id in needs]
    new = with_most_riders(rework.change.network.for_taxis, plan, frame, needs, waiting)
    if not new:
        sentence = (
            f"{trip.vehicle} has riders on board whom it could then not take where they are going. "
            "Report their drop-offs first, or a breakdown."
        )
        raise ConflictError("riders_on_board", sentence)
    rework.change.replan(trip, new, has_room=True)
    for passenger in passengers:
        if passenger.match.request_id in new.stops["request"]:
            rework.keep(passenger, new)
        else:
            rework.displace(passenger)


def _frame(change: Change, plan: Plan, old: ShiftTerms, terms: ShiftTerms) -> Plan:
    """The vehicle and the driver's own stops, from where the van now is."""
    here = plan.stop_list()[0]
    place = change.network.for_taxis.place(here.node)
    if (terms.ends_at, terms.end_place, terms.breaks) == (old.ends_at, old.end_place, old.breaks):
        bare = ShiftTerms(terms.taxi, terms.driver, place, change.moment)
        return replace(empty_plan(change, bare), id=plan.id, stops=plan.stops)
    frame = empty_plan(change, replace(terms, place=place, starts_at=change.moment))
    ahead = frame.stop_list()[1:]
    if here.locked:  # It rests until then, so that break is no longer ahead of it.
        ahead = [stop for stop in ahead if stop.kind != BREAK or stop.earliest >= here.time]
    return replace(frame, id=plan.id).with_stops([here, *ahead])


def _hand_over(rework: Rework, shift: Shift, terms: ShiftTerms, keep_rides: bool) -> Shift:
    """A new shift takes over, so that the rides so far stay with those who made them."""
    change = rework.change
    if terms.place == shift.start_place:
        here = as_of(change.network, change.plan(shift.trip), change.now).stops["node"][0]
        terms = replace(terms, place=change.network.for_taxis.place(here))
    passengers = _close(rework, shift)
    heir = open_shift(change, terms)
    for each in passengers:
        stays = keep_rides or each.match.is_locked
        rework.displace(each._replace(heir=heir.trip.pk) if stays else each)
    return heir


def _close(rework: Rework, shift: Shift) -> list[Passenger]:
    change = rework.change
    trip = live_trip(change.trip(shift.trip.pk))
    require_empty(trip)
    passengers = rework.passengers(trip, _matches(trip))
    has_started = shift.starts_at <= change.moment
    mark_closed(change, trip, Trip.Status.COMPLETED if has_started else Trip.Status.WITHDRAWN)
    rework.revised.append(shift)
    return passengers


def _exchanges(shift: Shift, terms: ShiftTerms) -> dict[Shift, ShiftTerms]:
    found = {}
    for other in overlapping(terms, but=shift).filter(taxi__area=shift.taxi.area_id):
        theirs = terms_of(other)
        taxi = shift.taxi if other.taxi == terms.taxi else other.taxi
        driver = shift.driver if other.driver == terms.driver else other.driver
        found[other] = replace(theirs, taxi=taxi, driver=driver)
    return found


def _matches(trip: Trip) -> list[Match]:
    return list(trip.matches.filter(status__in=ACTIVE).select_related("request__rider"))
