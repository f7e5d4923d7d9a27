"""One change to some shifts. When all of them are as they will be, their riders get new seats."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from django.contrib.auth.models import User

from dispatch.engine.insertion.objectives import LEAST_DETOUR
from dispatch.engine.matcher import Matcher, Policy
from dispatch.engine.plans.features import feature_bits
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import DROPOFF, PICKUP, TAXI, Stop
from dispatch.models import Alert, Match, Trip
from dispatch.services.driving.shift_ends import settle_ends
from dispatch.services.driving.shift_terms import ShiftTerms, with_terms
from dispatch.services.driving.shifts import open_shift
from dispatch.services.fleet.effects import KEPT, MOVED, UNSERVED, Effect, RideEffect
from dispatch.services.guards.admission import admit_shift
from dispatch.services.guards.overrides import log_overrides
from dispatch.services.matching.booking import move_match
from dispatch.services.store.change import Change, changing
from dispatch.services.store.mirror import Mirror
from dispatch.services.store.plan_rows import Plan
from dispatch.services.store.seats import end_match, restart_if_waiting
from dispatch.services.store.sql.reads import excluded_trips
from drivers.models import Shift
from riders.models import RideRequest
from routing.times import moment


class Passenger(NamedTuple):
    """A rider who waits for a shift, as they were booked before the change."""

    match: Match
    vehicle: str
    ends: list[Stop]  # They carry the promise.
    heir: int | None = None  # The trip that takes over, and so is tried first.


class Rework:
    def __init__(self, change: Change, override: bool = False) -> None:
        self.change, self.effect, self._override = change, Effect(), override
        self.revised: list[Shift] = []
        self._displaced: list[Passenger] = []

    def open(self, terms: ShiftTerms) -> Shift:
        """The guard comes first, so that a refusal leaves nothing in the change."""
        codes = self._admitted(with_terms(Shift(), terms))
        log_overrides(self.change, codes, (shift := open_shift(self.change, terms)).trip)
        return shift

    def admit(self, revised: Shift, was: ShiftTerms) -> None:
        """Its driver must be free for it, unless it asks of them just what it did."""
        hours = revised.starts_at, revised.ends_at
        if revised.driver != was.driver or hours != (was.starts_at, was.ends_at):
            log_overrides(self.change, self._admitted(revised), revised.trip)

    def passengers(self, trip: Trip, matches: list[Match]) -> list[Passenger]:
        """Those who are locked to it first, and then by pickup."""
        plan = self.change.plan(trip)
        found = [
            Passenger(each, trip.vehicle, _ends(plan, each.request_id))
            for each in matches
            if not each.picked_up_at
        ]
        return sorted(found, key=lambda each: (not each.match.is_locked, each.ends[0].time))

    def keep(self, passenger: Passenger, plan: Plan) -> None:
        self._record(passenger, KEPT, plan)

    def displace(self, passenger: Passenger) -> None:
        """Their stops have been taken out of their trip."""
        self._displaced.append(passenger)

    def finish(self) -> None:
        for shift in self.revised:
            settle_ends(self.change, shift)
        if self._displaced:
            matcher = self._matcher()
            shunned = excluded_trips([each.match.request for each in self._displaced])
            # Wheelchair places and the like are the scarcest, so they are given out first.
            for each in sorted(self._displaced, key=lambda each: not each.match.request.needs):
                self._reseat(each, matcher, shunned[each.match.request_id])
        self.effect.rides.sort(key=lambda each: each.old_pickup)

    def _admitted(self, shift: Shift) -> list[str]:
        return admit_shift(shift, self.change.area, self.change.actor, self._override)

    def _matcher(self) -> Matcher:
        mirror = Mirror(self.change.area)
        mirror.catch_up(self.change.area)
        matcher = mirror.matchers[TAXI]
        for trip in self.change.changed_trips:
            matcher.remove(trip.pk)
            if trip.takes_riders:
                matcher.put(self.change.plan(trip))
        return matcher

    def _reseat(self, passenger: Passenger, matcher: Matcher, shunned: set[int]) -> None:
        change, match = self.change, passenger.match
        if not (plan := _best_seat(passenger, matcher, change.now, shunned)):
            self._leave_unserved(passenger)
            return
        trip = change.trip(plan.id)
        change.insert(trip, plan, matcher.put(plan))
        move_match(change, match, plan)
        is_same_run = plan.id in (passenger.heir, match.trip_id)
        if is_same_run and match.is_locked:
            trip.matches.filter(request=match.request_id).update(is_locked=True)
        self._record(passenger, KEPT if is_same_run else MOVED, plan)

    def _leave_unserved(self, passenger: Passenger) -> None:
        change, match = self.change, passenger.match
        restart_if_waiting(change, match.request)
        end_match(change, match, Match.Status.WITHDRAWN, RideRequest.Status.PENDING)
        pickup = moment(passenger.ends[0].time).astimezone(change.area.zone)
        message = (
            f"{passenger.vehicle} can no longer make the pickup at {pickup:%H:%M on %a %d %b}, "
            "and no other van can."
        )
        change.alert(Alert.Kind.UNSERVED, message, request=match.request)
        self._record(passenger, UNSERVED, None)

    def _record(self, passenger: Passenger, outcome: str, plan: Plan | None) -> None:
        match = passenger.match
        self.effect.rides.append(
            RideEffect(
                match.request_id,
                match.request.rider.name,
                outcome,
                match.is_locked,
                passenger.vehicle,
                moment(passenger.ends[0].time),
                self.change.trip(plan.id).vehicle if plan else "",
                moment(plan.stop_of(match.request_id, PICKUP).time) if plan else None,
            )
        )


@contextmanager
def reworking(area_id: int, actor: User | None = None, override: bool = False) -> Iterator[Rework]:
    with changing(area_id, actor) as change:
        rework = Rework(change, override)
        yield rework
        rework.finish()


def _ends(plan: Plan, request: int) -> list[Stop]:
    stops = (plan.stop_of(request, kind) for kind in (PICKUP, DROPOFF))
    return [stop._replace(locked=False, excused=0, patience=0) for stop in stops]


def _best_seat(passenger: Passenger, matcher: Matcher, now: int, shunned: set[int]) -> Plan | None:
    pickup, dropoff = passenger.ends
    ends = [pickup._replace(earliest=max(pickup.earliest, now)), dropoff]
    needs = feature_bits(passenger.match.request.needs)
    for only in dict.fromkeys([passenger.heir, None]):
        with suppress(Refusal):
            return matcher.best_for(ends, needs, Policy(LEAST_DETOUR, only=only), now, shunned).trip
    return None
