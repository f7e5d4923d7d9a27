"""The worker's job: match pending requests, and waiting ones where there is new room."""

import logging
from collections import deque
from collections.abc import Collection
from contextlib import suppress

import numpy as np
from django.db import InterfaceError, OperationalError
from django.db.models import F

from dispatch.engine.insertion.search import PASSING_REFUSALS
from dispatch.engine.insertion.shortlist import could_take
from dispatch.engine.plans.features import feature_bits, needs_step_free
from dispatch.engine.plans.refusals import SENTENCES, Refusal
from dispatch.models import Alert, Trip
from dispatch.services.matching.booking import book
from dispatch.services.matching.options import Asking, Option
from dispatch.services.matching.transit.improvements import propose_improvements
from dispatch.services.matching.transit.itineraries import book_itinerary, replan_itinerary
from dispatch.services.roads.timetables import planner_of
from dispatch.services.store.change import Change, changing
from dispatch.services.store.mirror import Mirror, mirror_of, one_thread
from dispatch.services.store.sql.reads import due_for_matching, excluded_trips
from riders.models import RideRequest, Service
from routing.graph.kernel import Ints
from routing.graph.network import RoadNetwork
from routing.models import Area
from routing.times import tenths

logger = logging.getLogger(__name__)
Status = RideRequest.Status

# Requests that queue up share a transaction, but only so many, so that drivers get the lock too.
BATCH = 25
_MAX_ATTEMPTS = 3

# The requests that this process has lately answered.
_answered: deque[int] = deque(maxlen=1000)


class _RequestFailedError(Exception):
    def __init__(self, request_id: int) -> None:
        self.request_id = request_id


def has_answered(request_id: int | None) -> bool:
    """Each new request sends a task, but one task answers all that have queued up."""
    return request_id in _answered


def match_area(area_id: int, only: int | None = None) -> None:
    """Safe to run at any time, and any number of times."""
    with one_thread[area_id]:
        has_more = True
        while has_more:
            try:
                with changing(area_id) as change:
                    mirror = mirror_of(change.area)
                    has_more, change.is_mirrored = _match_batch(change, mirror, only), True
                mirror.trust(change.area)
                _answered.extend(change.answered)
                with suppress(Refusal):  # Outside the lock, and before a rider needs it.
                    planner_of(change.area)
            except _RequestFailedError as failure:
                logger.exception(
                    "Request %s could not be matched.",
                    failure.request_id,
                    extra={"ride": failure.request_id},
                )
                _set_aside(area_id, failure.request_id)


def load_mirrors(queues: Collection[str]) -> None:
    """For a worker that is starting: read the buckets of the areas on its queues.

    A request may be what killed the last worker. So the first few are counted and tried one by one.
    """
    for area in Area.objects.filter(queue__in=queues, network__isnull=False):
        pending = RideRequest.objects.filter(area=area, status=Status.PENDING, parent=None)
        for request in pending.order_by("pk")[:BATCH]:
            if request.attempts >= _MAX_ATTEMPTS:
                _set_aside(area.pk, request.pk)
            elif pending.filter(pk=request.pk).update(attempts=F("attempts") + 1):
                match_area(area.pk, request.pk)
                RideRequest.objects.filter(pk=request.pk).update(attempts=0)
        match_area(area.pk)


def _match_batch(change: Change, mirror: Mirror, only: int | None) -> bool:
    """Those who are waiting asked first, so they come first. Returns whether more may be due."""
    with_room, due = due_for_matching(change.area.pk, BATCH)
    pending = [(ride, set(excluded)) for ride, excluded in due if only in (None, ride.pk)]
    waiting = []
    if with_room:
        Trip.objects.filter(pk__in=with_room).update(has_room=False)
        requests = list(
            RideRequest.objects.filter(pk__in=_worth_retrying(change, mirror, with_room)).order_by(
                "pk"
            )
        )
        shunned = excluded_trips(requests)
        waiting = [(request, shunned[request.pk]) for request in requests]
    for request, excluded in [*waiting, *pending]:
        try:
            _match(
                change,
                request,
                Asking(change.area, mirror, request, change.now, excluded),
            )
        except (OperationalError, InterfaceError):
            raise
        except Exception as error:
            raise _RequestFailedError(request.pk) from error
    if with_room and change.area.feed_id:
        propose_improvements(change, mirror, with_room)
    return len(pending) == BATCH


def _match(change: Change, request: RideRequest, asking: Asking) -> None:
    if request.has_itinerary:
        replan_itinerary(change, asking, request)
        return
    try:
        option = _first_option(request, asking)
    except Refusal as refusal:
        reason = refusal.code, refusal.sentence
        if refusal.code == "road_closed" != request.reason:
            message = f"A road closure cuts off {request}."
            change.alert(Alert.Kind.CUT_OFF, message, request=request)
        if refusal.code in PASSING_REFUSALS and request.closes_at > change.moment:
            if (request.status, request.reason) != (Status.WAITING, refusal.code):
                change.set_status(request, Status.WAITING, reason=reason)
            return
        if refusal.code == "no_vehicle" and request.matches.exists():
            reason = "driver_gone", SENTENCES["driver_gone"]
        change.set_status(request, Status.UNMATCHED, reason=reason)
        return
    if option.service == Service.TRANSIT:
        book_itinerary(change, asking, request, option, [])
    else:
        book(change, asking, request, option)


def _first_option(request: RideRequest, asking: Asking) -> Option:
    """From the first of the request's services that can serve it."""
    if request.quoted and request.quoted["kind"] == Service.TRANSIT:  # Without cars.
        return Option(Service.TRANSIT, asking.by_transit()[2], [])
    refusals = []
    for service in request.services:
        try:
            return asking.best(service)
        except Refusal as refusal:
            refusals.append(refusal)
    # The service that came closest has the most useful reason.
    raise max(
        refusals,
        key=lambda each: PASSING_REFUSALS.index(each.code) if each.code in PASSING_REFUSALS else -1,
    )


def _worth_retrying(change: Change, mirror: Mirror, trip_ids: list[int]) -> list[int]:
    waiting = list(
        RideRequest.objects.filter(area=change.area, status=Status.WAITING, service="").defer(
            "legs"
        )
    )
    ids = np.array([request.pk for request in waiting], np.int64)
    if len(trip_ids) >= len(waiting):  # Searching for each is then no dearer than a shortlist.
        return list(ids.tolist())
    opens = np.array([max(change.now, tenths(request.opens_at)) for request in waiting])
    closes = np.array([tenths(request.closes_at) for request in waiting])
    # The shortlist knows only the doors.
    is_listed = np.array(
        [Service.MEETING_POINTS in each.services or bool(each.max_walk_m) for each in waiting]
    )
    for matcher in mirror.matchers.values():
        if plans := [matcher.trip(trip_id) for trip_id in trip_ids if trip_id in matcher]:
            origins, destinations = _ends_on(matcher.network, waiting)
            for plan in plans:
                is_listed |= could_take(matcher.network, plan, origins, destinations, opens, closes)
    return list(ids[is_listed].tolist())


def _ends_on(network: RoadNetwork, requests: list[RideRequest]) -> Ints:
    """A row of origins, and one of destinations."""
    ends = []
    for request in requests:
        is_step_free = needs_step_free(feature_bits(request.needs))
        places = request.boarding_place, request.destination
        kerbs = (network.stopping_places.kerb(place, is_step_free) for place in places)
        ends.append(network.facing(*(kerb.node for kerb in kerbs)))
    return np.array(ends, np.int64).T.copy()


def _set_aside(area_id: int, request_id: int) -> None:
    """So that one request which the matcher cannot handle does not block its area."""
    with changing(area_id) as change:
        request = RideRequest.objects.get(pk=request_id)
        if request.status in (Status.PENDING, Status.WAITING):
            change.set_status(
                request, Status.UNMATCHED, reason=("internal_error", SENTENCES["internal_error"])
            )
            change.alert(
                Alert.Kind.FAULT, f"{request} made the matcher fail. See the log.", request=request
            )
