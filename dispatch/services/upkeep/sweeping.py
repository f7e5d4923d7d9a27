"""Whatever falls due with time, and whatever the broker has lost. Due times are in the database."""

import logging
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import TypeVar

from django.contrib.sessions.models import Session
from django.db import InterfaceError, OperationalError
from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from django.db.models.functions import Greatest
from django.db.models.lookups import LessThan
from django.utils import timezone
from knox.models import AuthToken

from dispatch.models import (
    Alert,
    CacheEntry,
    IdempotencyKey,
    Improvement,
    Match,
    RiderBucket,
    Stop,
    Trip,
)
from dispatch.models.matches import ACTIVE
from dispatch.models.trips import LIVE
from dispatch.services.driving import shift_ends, tracking
from dispatch.services.driving.closing import close_trip
from dispatch.services.driving.positions import retention
from dispatch.services.driving.shifts import mark_silent, mark_working
from dispatch.services.driving.unreported import excuse_unreported
from dispatch.services.driving.weekly_offers import keep_offered
from dispatch.services.fleet.roster import follow_roster
from dispatch.services.jobs import schedules
from dispatch.services.matching.transit.improvements import end_improvement
from dispatch.services.matching.transit.itineraries import close_itinerary
from dispatch.services.messages import outbox
from dispatch.services.riding import standing_days, will_calls
from dispatch.services.roads import atlases, networks, traffic
from dispatch.services.store.change import Change, changing
from dispatch.services.store.queueing import queue_matching, queue_quote, queue_traffic
from dispatch.services.store.seats import active_matches, release
from dispatch.services.store.signals import named_lock
from dispatch.services.upkeep import uploads
from drivers.models import Break, Position
from riders.models import Quote, RideRequest, Service
from routing.models import Area

logger = logging.getLogger(__name__)
Status = RideRequest.Status
Row = TypeVar("Row", bound=Model)

# A trip whose driver has stopped reporting is closed this long after it should have moved on.
GRACE = timedelta(hours=1)
KEY_LIFETIME = timedelta(hours=24)
_BATCH = 200


def sweep() -> None:
    with named_lock("sweep", wait=False) as is_held:
        if not is_held:
            return
        uploads.queue_lost_uploads()
        for area in Area.objects.filter(network__isnull=False):
            for step in (
                _queue_what_is_due,
                tracking.follow_fixes,
                tracking.retime_overdue,
                excuse_unreported,
                _expire,
                follow_roster,
                shift_ends.follow_ends,
                keep_offered,
                standing_days.keep_booked,
                standing_days.alert_unserved,
                will_calls.lapse_uncalled,
                schedules.start_what_is_due,
                _catch_up_on_places,
            ):
                try:
                    step(area)
                except (OperationalError, InterfaceError):
                    raise
                except Exception:  # One area's trouble must not stop the rest.
                    logger.exception("The sweep of %s failed.", area)


def prune() -> None:
    now = timezone.now()
    Position.objects.filter(time__lt=now - retention()).delete()
    IdempotencyKey.objects.filter(created_at__lt=now - KEY_LIFETIME).delete()
    Quote.objects.filter(created_at__lt=now - KEY_LIFETIME).delete()
    AuthToken.objects.filter(expiry__lt=now).delete()
    RiderBucket.objects.filter(departs_at__lt=now).delete()
    CacheEntry.objects.filter(expires__lt=now).delete()
    Session.objects.filter(expire_date__lt=now).delete()
    outbox.prune_messages()
    schedules.prune_runs(now)
    for area in Area.objects.all():
        networks.prune_files(area)


def _queue_what_is_due(area: Area) -> None:
    pending = RideRequest.objects.filter(area=area, status=Status.PENDING, parent=None)
    if (
        area.mirrored_revision < area.revision
        or pending.exists()
        or area.trips.filter(has_room=True).exists()
    ):
        queue_matching(area)
    now = timezone.now()
    overdue = (now - timedelta(minutes=1), now - timedelta(seconds=3))
    for quote in Quote.objects.filter(area=area, options__isnull=True, created_at__range=overdue):
        queue_quote(quote)
    if traffic.is_out_of_date(area):
        queue_traffic(area)


def _catch_up_on_places(area: Area) -> None:
    """An import may have been killed after it switched to its map."""
    if atlases.areas_lacking_places().filter(pk=area.pk).exists():
        with networks.building(area, wait=False) as is_held:
            if is_held:
                atlases.ensure_places(area)


def _expire(area: Area) -> None:
    """Each kind is looked for without the lock first, because there is usually none."""
    now = timezone.now()
    requests = RideRequest.objects.filter(area=area, status=Status.WAITING, closes_at__lt=now)
    proposals = Match.objects.filter(
        trip__area=area, status=Match.Status.PROPOSED, expires_at__lt=now
    )
    _each(area, proposals, lambda change, match: release(change, match, Match.Status.EXPIRED))
    _each(area, requests, _give_up)
    unanswered = Improvement.objects.filter(
        request__area=area, status="proposed", expires_at__lt=now
    )
    _each(area, unanswered, end_improvement)
    _each(area, _finished(area, now), _close)
    taxis = area.trips.filter(service=Service.TAXI, shift__starts_at__lte=now)
    is_silent = _is_silent(area, now)
    _each(area, taxis.filter(is_silent, status=Trip.Status.UNDER_WAY), mark_silent)
    _each(area, taxis.filter(status=Trip.Status.PLANNED), mark_working)
    # Only a sign of life ends a silence. The start of a break does not.
    heard = (
        Q(shift__taxi__heard_at__gte=now - timedelta(seconds=area.silent_after_s))
        | Q(shift__taxi__radio_only=True)
        if area.silent_after_s
        else Q()
    )
    _each(area, taxis.filter(heard, status=Trip.Status.SILENT), mark_working)


def _each(area: Area, due: QuerySet[Row], act: Callable[[Change, Row], None]) -> None:
    while due.exists():
        with changing(area.pk) as change:
            rows = list(due.order_by("pk")[:_BATCH])
            for row in rows:
                act(change, row)
        if len(rows) < _BATCH:
            return


def _give_up(change: Change, request: RideRequest) -> None:
    if request.has_itinerary:
        close_itinerary(change, request, Status.COMPLETED)
    else:
        change.set_status(request, Status.UNMATCHED, reason=(request.reason, request.reason_text))


def _finished(area: Area, now: datetime) -> QuerySet[Trip]:
    """Trips that are over and empty, and carpools that their drivers have given up reporting."""
    booked = Exists(Match.objects.filter(trip=OuterRef("pk"), status__in=ACTIVE))
    stuck = Stop.objects.filter(position=1, time__lt=now, late_s__gt=GRACE.total_seconds())
    live = area.trips.filter(status__in=LIVE)
    over = live.filter(
        ~booked | Q(service=Service.CARPOOL, ends_at__lt=now - GRACE), ends_at__lt=now
    )
    abandoned = stuck.filter(trip__area=area, trip__service=Service.CARPOOL).values_list(
        "trip", flat=True
    )
    return live.filter(pk__in=[*over.values_list("pk", flat=True), *abandoned]).filter(
        ~booked | Q(service=Service.CARPOOL)
    )


def _close(change: Change, trip: Trip) -> None:
    for match in active_matches(trip):
        if match.picked_up_at:
            release(change, match, Match.Status.COMPLETED, Status.COMPLETED)
            message = f"{match.request} was closed without a report of its drop-off."
            change.alert(Alert.Kind.SILENT, message, None, match.request)
    never_left = trip.status == Trip.Status.PLANNED
    close_trip(change, trip, Trip.Status.EXPIRED if never_left else Trip.Status.COMPLETED)


def _is_silent(area: Area, now: datetime) -> Q:
    """Silence is counted from the start of the shift, or from the end of a break."""
    if area.silent_after_s is None:
        return Q(pk__in=[])
    since = now - timedelta(seconds=area.silent_after_s)
    rested = Break.objects.filter(shift=OuterRef("shift"), starts_at__lte=now, ends_at__gte=since)
    return Q(
        LessThan(Greatest("shift__starts_at", "shift__taxi__heard_at"), since),
        ~Exists(rested),
        shift__taxi__radio_only=False,
    )
