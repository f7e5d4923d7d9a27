"""The worker's job: match pending requests, and waiting ones where there is new room."""

import logging
from collections.abc import Collection
from contextlib import suppress
from math import inf
from time import monotonic, sleep

from django.db import InterfaceError, OperationalError
from django.db.models import F

from dispatch.engine.insertion.search import PASSING_REFUSALS
from dispatch.engine.plans.refusals import SENTENCES, Refusal
from dispatch.models import Alert
from dispatch.services.matching.booking import book
from dispatch.services.matching.options import Asking, Option
from dispatch.services.matching.rounds import SOON, Round, new_round, rank
from dispatch.services.matching.transit.improvements import propose_improvements
from dispatch.services.matching.transit.itineraries import book_itinerary, replan_itinerary
from dispatch.services.roads.timetables import planner_of
from dispatch.services.store.change import Change, changing
from dispatch.services.store.mirror import Mirror, mirror_of, one_thread
from dispatch.services.store.queueing import heed_call, queue_next_turn
from dispatch.services.store.sql.reads import due_for_matching, excluded_trips
from riders.models import RideRequest, Service
from routing.models import Area

logger = logging.getLogger(__name__)
Status = RideRequest.Status
Queue = list[tuple[RideRequest, set[int]]]  # Each with the trips that it must not get.

# Requests that queue up share a transaction, but only so many, so that drivers get the lock too.
BATCH, _TURN_S = 25, 0.15
_TURN_LOST_S = 10  # By then another worker has taken it, or the broker has lost it.
_GATHER_S = 0.04  # While requests come together, turns begin so far apart, and more share each.
_MAX_ATTEMPTS = 3

# By area.
_rounds: dict[int, Round | None] = {}
_turn_queued_at: dict[int, float] = {}
_gathering_until: dict[int, float] = {}


class _RequestFailedError(Exception):
    def __init__(self, request_id: int) -> None:
        self.request_id = request_id


def match_area(area_id: int, only: int | None = None) -> None:
    """All that is due. Safe to run at any time, and any number of times."""
    while _turn(area_id, only)[1]:
        pass


def take_turn(area_id: int, was_queued: bool = False) -> None:
    """A little of it. The rest goes to the back of the queue, behind quotes and other areas."""
    sleep(max(0, _gathering_until.pop(area_id, 0) - monotonic()))
    if was_queued:
        _turn_queued_at.pop(area_id, None)
    else:
        heed_call(area_id)
    area, has_more = _turn(area_id, None)
    if has_more and _turn_queued_at.get(area_id, -inf) < monotonic() - _TURN_LOST_S:
        _turn_queued_at[area_id] = monotonic()
        queue_next_turn(area)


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


def _turn(area_id: int, only: int | None) -> tuple[Area, bool]:
    """One transaction. Says whether more may be due."""
    with one_thread[area_id]:
        began = monotonic()
        try:
            with changing(area_id) as change:
                mirror = mirror_of(change.area)
                has_more, unfinished = _match_batch(change, mirror, only)
                change.is_mirrored = True
        except _RequestFailedError as failure:
            ride = failure.request_id
            logger.exception("Request %s could not be matched.", ride, extra={"ride": ride})
            _set_aside(area_id, ride)
            return change.area, True
        mirror.trust(change.area)
        if len(change.answered) > 1:
            _gathering_until[area_id] = began + _GATHER_S
        _rounds[area_id] = unfinished
        with suppress(Refusal):  # Outside the lock, and before a rider needs it.
            planner_of(change.area)
        return change.area, has_more


def _match_batch(change: Change, mirror: Mirror, only: int | None) -> tuple[bool, Round | None]:
    """Returns whether more may be due, and what is left of a round."""
    with_room, due = due_for_matching(change.area.pk, BATCH, change.moment + SOON)
    pending = [(ride, set(excluded)) for ride, excluded in due if only in (None, ride.pk)]
    if not with_room:
        return bool(_match_some(change, mirror, [], pending)) or len(pending) == BATCH, None
    current = _rounds.get(change.area.pk) or new_round(change, mirror, with_room)
    requests, later = current.next_requests(change)
    shunned = excluded_trips(requests)
    untried = _match_some(change, mirror, [(each, shunned[each.pk]) for each in requests], pending)
    if left := [each.pk for each in requests if each.pk in untried] + later:
        return True, current._replace(left=left)
    current.end()
    if change.area.feed_id:
        propose_improvements(change, mirror, current.trip_ids)
    return bool(untried) or len(pending) == BATCH, None


def _match_some(change: Change, mirror: Mirror, waiting: Queue, pending: Queue) -> set[int]:
    """By rank, and within one the waiting first, as they asked first. Returns those not tried.

    An answer counts only once it has committed, so nothing of a lower rank shares its turn.
    """
    best = min((rank(request, change) for request, _ in pending), default=None)
    untried, until = {request.pk for request, _ in (*waiting, *pending)}, inf
    for request, excluded in sorted([*waiting, *pending], key=lambda each: rank(each[0], change)):
        if best and rank(request, change) > best:
            break
        if request.status == Status.PENDING:
            until = min(until, monotonic() + _TURN_S)
        try:
            _match(change, request, Asking(change.area, mirror, request, change.now, excluded))
        except (OperationalError, InterfaceError):
            raise
        except Exception as error:
            raise _RequestFailedError(request.pk) from error
        untried.remove(request.pk)
        if monotonic() > until:
            break
    return untried


def _match(change: Change, request: RideRequest, asking: Asking) -> None:
    if request.has_itinerary:
        replan_itinerary(change, asking, request)
        if request.has_itinerary:
            return
    try:
        option = first_option(request, asking)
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
    book_option(change, asking, request, option)


def book_option(change: Change, asking: Asking, request: RideRequest, option: Option) -> None:
    if option.service == Service.TRANSIT:
        book_itinerary(change, asking, request, option, [])
    else:
        book(change, asking, request, option)


def first_option(request: RideRequest, asking: Asking) -> Option:
    """From the first of the request's services that can serve it."""
    if request.quoted and request.quoted["kind"] == Service.TRANSIT:  # Without cars.
        return asking.bearable(Option(Service.TRANSIT, asking.by_transit()[2], []))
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
