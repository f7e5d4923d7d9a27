"""What the worker does first, and its rounds of the waiting requests when there is new room."""

from datetime import timedelta
from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet

from dispatch.engine.insertion.shortlist import could_take
from dispatch.engine.plans.features import feature_bits, needs_step_free
from dispatch.models import Trip
from dispatch.services.store.change import Change
from dispatch.services.store.mirror import Mirror
from riders.models import RideRequest, Service
from routing.graph.kernel import Ints
from routing.graph.network import RoadNetwork
from routing.times import tenths

SOON = timedelta(minutes=30)  # A ride whose window opens within this is one for now.
_RETRIES_A_TURN = 100


class Round(NamedTuple):
    """It may take several turns. Its trips stay marked until its end, so none is lost."""

    trip_ids: list[int]
    revision: int  # Of the area, when it began.
    left: list[int]  # The requests that have yet to be tried, in order.

    def next_requests(self, change: Change) -> tuple[list[RideRequest], list[int]]:
        """Those for one turn that still wait, and the ids after them."""
        ids, later = self.left[:_RETRIES_A_TURN], self.left[_RETRIES_A_TURN:]
        return list(_waiting(change).filter(pk__in=ids).order_by("pk")) if ids else [], later

    def end(self) -> None:
        """A trip that has changed since the round began is due another."""
        trips = Trip.objects.filter(pk__in=self.trip_ids, revision__lte=self.revision)
        trips.update(has_room=False)


def new_round(change: Change, mirror: Mirror, trip_ids: list[int]) -> Round:
    return Round(trip_ids, change.area.revision, _worth_retrying(change, mirror, trip_ids))


def rank(request: RideRequest, change: Change) -> tuple[bool, bool]:
    """Rides for now go before later ones, and someone who awaits an answer before a table."""
    return request.opens_at > change.moment + SOON, bool(request.import_id)


def _waiting(change: Change) -> QuerySet[RideRequest]:
    waiting = RideRequest.Status.WAITING
    return RideRequest.objects.filter(area=change.area, status=waiting, service="")


def _worth_retrying(change: Change, mirror: Mirror, trip_ids: list[int]) -> list[int]:
    waiting = sorted(_waiting(change).defer("legs"), key=lambda each: (rank(each, change), each.pk))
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
