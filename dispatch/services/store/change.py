"""One transaction under an area's lock, and everything that it writes on the way out."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from dispatch.engine.index.buckets import EntryMaker
from dispatch.engine.plans import trip as engine
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.refusals import SENTENCES
from dispatch.engine.validator import violations
from dispatch.models import Alert, Event, Match, RiderBucket, Trip
from dispatch.models.matches import ACTIVE, LATE_AFTER
from dispatch.services.store.alerts import resolve
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.lift_status import status_by_lifts
from dispatch.services.store.plan_rows import Plan, read_plans, trip_rows
from dispatch.services.store.queueing import queue_matching
from dispatch.services.store.signals import ride_channel
from dispatch.services.store.sql.reads import locked_area, trip_row
from dispatch.services.store.sql.writes import TripRows, save_outcome, save_revision
from riders.models import RideRequest
from routing.graph.kernel import Records
from routing.graph.network import RoadNetwork
from routing.graph.units import MINUTE
from routing.models import Area
from routing.network_files import network_of
from routing.times import moment, tenths

logger = logging.getLogger(__name__)

_AT_ONCE = 2000


class Change:
    def __init__(self, area: Area, actor: User | None) -> None:
        self.area, self.actor = area, actor
        # Taken under the lock, so revisions commit in order. A sequence would not ensure that.
        self.revision = area.revision + 1
        self.now = tenths(timezone.now())
        self.moment = moment(self.now)
        self._trips: dict[int, Trip] = {}
        self._plans: dict[int, Plan] = {}
        self._entries: dict[int, Records] = {}
        self._made: dict[int, list[engine.Stop]] = {}
        self._events: list[Event] = []
        self.answered: list[int] = []
        self._with_room: set[int] = set()
        self._parents: set[int] = set()
        self._checks_lateness: set[int] = set()
        self._needs_matching = False
        self.is_mirrored = False  # A worker's mirror has all of it.

    @property
    def network(self) -> RoadNetwork:
        return network_of(self.area)

    @property
    def changed_trips(self) -> list[Trip]:
        return list(self._trips.values())

    def date_back(self, time: datetime) -> None:
        """For what is told afterwards. Its plans, stops and events are as of that time."""
        self.now = tenths(time)
        self.moment = moment(self.now)

    def trip(self, trip_id: int) -> Trip:
        """The row as it is now that the lock is held."""
        return self._trips.get(trip_id) or trip_row(trip_id)

    def plan(self, trip: Trip) -> Plan:
        return self._plans.get(trip.pk) or read_plans([trip])[trip.pk]

    def insert(self, trip: Trip, plan: Plan, entries: Records | None = None) -> None:
        """Take a plan that a search has made. It overrides a suggested move."""
        if faults := violations(plan, driven_by(self.network, plan.mode)):
            raise AssertionError(f"The search made a bad plan for {trip}: {faults[0].sentence}")
        self._keep(trip, plan)
        if entries is not None:
            self._entries[trip.pk] = entries
        if trip.suggestion:
            trip.suggestion = None
            trip.save(update_fields=["suggestion"])

    def replan(self, trip: Trip, plan: Plan, has_room: bool = False) -> None:
        """Take a plan that events have forced. With `has_room`, waiting requests are tried."""
        if faults := violations(plan, driven_by(self.network, plan.mode), may_wait=True):
            raise ConflictError(faults[0].code, f"That would break the plan. {faults[0].sentence}")
        self._keep(trip, plan)
        self.check_lateness(trip)
        if has_room:
            self.note_room(trip)

    def check_lateness(self, trip: Trip) -> None:
        """Its riders are to be flagged as late or on time."""
        self._checks_lateness.add(trip.pk)

    def note_room(self, trip: Trip) -> None:
        """Waiting requests are to be tried on it."""
        self._with_room.add(trip.pk)

    def record_stop(self, trip: Trip, stop: engine.Stop) -> None:
        self._made.setdefault(trip.pk, []).append(stop._replace(time=self.now))

    def set_trip_status(self, trip: Trip, status: str) -> None:
        """A trip that is no longer live loses its remaining stops and its buckets."""
        plan = self.plan(trip)
        trip.status = status
        trip.closed_at = None if trip.is_live else self.moment
        trip.save(update_fields=["status", "closed_at"])
        self._keep(trip, plan)
        self.log(f"trip.{status}", trip)

    def set_status(
        self,
        request: RideRequest,
        status: str,
        trip: Trip | None = None,
        reason: tuple[str, str] = ("", ""),
        new_match: Match | None = None,
    ) -> None:
        """It is stored at once, and the match with it."""
        if request.status == RideRequest.Status.PENDING:
            self.answered.append(request.pk)
            if request.answer_s is None:
                request.answer_s = (timezone.now() - request.created_at).total_seconds()
        if request.reason == "road_closed" != reason[0]:
            resolve(request.alerts.filter(kind=Alert.Kind.CUT_OFF))
        request.status, (request.reason, request.reason_text) = status, reason
        if status == RideRequest.Status.PENDING and not (
            request.has_itinerary or request.parent_id
        ):
            request.service, request.legs = "", []
        save_outcome(request, new_match)
        if request.parent_id:
            self._parents.add(request.parent_id)
        self._needs_matching |= status == RideRequest.Status.PENDING
        self.log(f"request.{status}", trip, request, **({"reason": reason[0]} if reason[0] else {}))

    def follow_lifts(self, parent: RideRequest, is_planned: bool = False) -> None:
        """A pending journey stays so until a worker says that it `is_planned`."""
        if parent.is_over or (parent.status == RideRequest.Status.PENDING and not is_planned):
            return
        status = status_by_lifts(parent)
        code = "no_faster_car" if status == RideRequest.Status.WAITING else ""
        if status != parent.status or is_planned:
            self.set_status(parent, status, reason=(code, SENTENCES.get(code, "")))

    def log(
        self,
        kind: str,
        /,
        trip: Trip | None = None,
        request: RideRequest | None = None,
        **data: Any,
    ) -> None:
        self._events.append(
            Event(
                area=self.area,
                revision=self.revision,
                time=self.moment,
                kind=kind,
                trip=trip,
                request=request,
                actor=self.actor,
                data=data,
            )
        )

    def alert(
        self, kind: str, message: str, trip: Trip | None = None, request: RideRequest | None = None
    ) -> None:
        logger.log(
            logging.INFO if kind in (Alert.Kind.LATE, Alert.Kind.CUT_OFF) else logging.WARNING,
            f"Ride {request.pk} has an alert." if request else message,  # No name is logged.
            extra={"area": self.area.name, "alert": kind},
        )
        Alert.objects.create(area=self.area, kind=kind, message=message, trip=trip, request=request)

    def _keep(self, trip: Trip, plan: Plan) -> None:
        self._trips[trip.pk], self._plans[trip.pk] = trip, plan
        self._entries.pop(trip.pk, None)

    def _write(self) -> None:
        for parent in RideRequest.objects.filter(pk__in=self._parents) if self._parents else ():
            if parent.has_itinerary:  # It may have gone to another service since.
                self.follow_lifts(parent)
        live = {pk: self._plans[pk] for pk, trip in self._trips.items() if trip.is_live}
        if checked := [plan for pk, plan in live.items() if pk in self._checks_lateness]:
            self._flag_late_riders(checked)
        self._write_revision(live)
        if self._with_room and self._could_anyone_use_room():
            Trip.objects.filter(pk__in=self._with_room).update(has_room=True)
        if self._needs_matching or self._with_room:
            queue_matching(self.area)

    def _write_revision(self, live: dict[int, Plan]) -> None:
        area, trip_ids = self.area, list(self._trips)
        known = area.revision, area.mirrored_revision
        if self._events or trip_ids:
            area.revision = self.revision
        if self.is_mirrored:
            area.mirrored_revision = area.revision
        if (area.revision, area.mirrored_revision) == known:
            return
        channels = [ride_channel(each) for each in self.answered]
        for first in range(0, max(1, len(trip_ids), len(self._events)), _AT_ONCE):
            some = slice(first, first + _AT_ONCE)
            save_revision(area, self._rows_of(trip_ids[some], live), self._events[some], channels)

    def _could_anyone_use_room(self) -> bool:
        """Whoever starts to wait later does so under the lock, and has been tried on the room."""
        waiting = RideRequest.objects.filter(area=self.area, status=RideRequest.Status.WAITING)
        return waiting.exists() or RiderBucket.objects.filter(area=self.area).exists()

    def _rows_of(self, trip_ids: list[int], live: dict[int, Plan]) -> TripRows:
        if not trip_ids:
            return TripRows([], [], {})
        plans = [live[pk] for pk in trip_ids if pk in live]
        entries = {plan.id: self._entries[plan.id] for plan in plans if plan.id in self._entries}
        if unfiled := [p for p in plans if self._trips[p.id].takes_riders and p.id not in entries]:
            maker = EntryMaker(self.network)
            entries |= {plan.id: maker.entries(plan) for plan in unfiled}
        made = [(self._plans[pk], stop) for pk in trip_ids for stop in self._made.get(pk, ())]
        return trip_rows(self.network, trip_ids, plans, entries, made)

    def _flag_late_riders(self, plans: list[Plan]) -> None:
        with_riders = [plan for plan in plans if len(plan.stops) > 2]
        matches = Match.objects.filter(
            trip__in=[plan.id for plan in with_riders], status__in=ACTIVE
        )
        # Only a report tells whether a van on the road with just a radio is late.
        by_radio = Q(trip__shift__taxi__radio_only=True, trip__status=Trip.Status.UNDER_WAY)
        matches = matches.filter(~by_radio | Q(trip__in=list(self._made)))
        for match in matches.select_related("request"):
            trip, stops = self._trips[match.trip_id], self._plans[match.trip_id].stops
            late = int(stops["excused"][stops["request"] == match.request_id].max(initial=0))
            if late >= LATE_AFTER and not match.is_late:
                message = f"{match.request} will be {late / MINUTE:.0f} min later than promised."
                self.alert(Alert.Kind.LATE, message, trip, match.request)
            elif not late and match.is_late:
                resolve(match.request.alerts.filter(kind=Alert.Kind.LATE))
            else:
                continue
            match.is_late = not match.is_late
            match.save(update_fields=["is_late"])
            self.log("request.late" if match.is_late else "request.on_time", trip, match.request)


@contextmanager
def changing(area_id: int, actor: User | None = None) -> Iterator[Change]:
    with transaction.atomic():
        change = Change(locked_area(area_id), actor)
        yield change
        change._write()
