"""A new offer searches the riders on public transport, and is proposed to the one it helps most."""

from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
from django.contrib.auth.models import User

from dispatch.engine.insertion.shortlist import could_pass
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CARPOOL, NEVER
from dispatch.models import Improvement, RiderBucket, Trip
from dispatch.services.matching.options import Asking, Option
from dispatch.services.matching.shown_legs import stored_legs
from dispatch.services.matching.transit.itineraries import rest_of
from dispatch.services.store.change import Change, changing
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.mirror import Mirror
from dispatch.services.store.sql.reads import excluded_trips
from riders.models import RideRequest
from routing.graph.geometry import Place
from routing.graph.units import SECOND
from routing.times import moment, tenths

Status = Improvement.Status


def propose_improvements(change: Change, mirror: Mirror, trip_ids: Collection[int]) -> None:
    entries = RiderBucket.objects.filter(area=change.area, departs_at__gte=change.moment)
    if not (rows := list(entries.values_list("request", "lat", "lon", "arrives_at", "departs_at"))):
        return
    riders, lat, lon, arrives, departs = zip(*rows, strict=True)
    nodes = change.network.stopping_places.nearest_to_each(list(map(Place, lat, lon)))[0]
    ready, leaves = np.array(list(map(tenths, arrives))), np.array(list(map(tenths, departs)))
    ids, rider = np.unique(riders, return_inverse=True)
    begins, ends = np.full(len(ids), NEVER), np.full(len(ids), -NEVER)
    np.minimum.at(begins, rider, ready)
    np.maximum.at(ends, rider, leaves)
    matcher = mirror.matchers[CARPOOL]
    for trip in (matcher.trip(each) for each in trip_ids if each in matcher):
        # A car picks up once the rider is there, and drops off before the rider would be.
        picks_up = could_pass(change.network, trip, nodes, ready, ends[rider])
        drops_off = could_pass(change.network, trip, nodes, begins[rider], ready)
        if near := ids[np.intersect1d(rider[picks_up], rider[drops_off])].tolist():
            _propose_best(change, mirror, trip.id, near)


def accept_improvement(request: RideRequest, actor: User | None = None) -> Improvement:
    """A worker then checks it again and books it."""
    with changing(request.area_id, actor) as change:
        request.refresh_from_db()
        improvement = _open_improvement(change, request, (Status.ACCEPTED, Status.BOOKED))
        if improvement.status == Status.PROPOSED:
            improvement.status = Status.ACCEPTED
            improvement.save(update_fields=["status"])
            change.set_status(request, RideRequest.Status.PENDING)
    return improvement


def decline_improvement(request: RideRequest, actor: User | None = None) -> None:
    with changing(request.area_id, actor) as change:
        improvement = _open_improvement(change, request, (Status.DECLINED,))
        if improvement.status == Status.PROPOSED:
            end_improvement(change, improvement, Status.DECLINED)


def end_improvement(change: Change, improvement: Improvement, status: str = Status.LAPSED) -> None:
    """The offer goes on to the next rider. The sweep sees to that."""
    improvement.status = status
    improvement.save(update_fields=["status"])
    Trip.objects.filter(pk=improvement.trip_id).update(has_room=True)
    change.log(f"improvement.{status}", request=improvement.request)


def _open_improvement(
    change: Change, request: RideRequest, or_else: tuple[str, ...]
) -> Improvement:
    last = request.improvements.order_by("pk").last()
    is_open = last and last.status == Status.PROPOSED and last.expires_at >= change.moment
    if last is None or request.is_over or not (is_open or last.status in or_else):
        raise ConflictError("no_improvement", "No improvement is on offer for this ride now.")
    return last


def _propose_best(change: Change, mirror: Mirror, trip_id: int, riders: list[int]) -> None:
    if Improvement.objects.filter(
        trip=trip_id, status__in=[Status.PROPOSED, Status.ACCEPTED]
    ).exists():
        return
    requests = RideRequest.objects.filter(
        pk__in=riders, status__in=["waiting", "matched", "on_board"]
    )
    requests = requests.exclude(improvements__trip=trip_id).exclude(
        improvements__status=Status.PROPOSED
    )
    excluded, found = excluded_trips(list(requests)), []
    for request in requests:
        asking = Asking(change.area, mirror, request, change.now, excluded[request.pk])
        with suppress(Refusal):
            if (rest := rest_of(request, change.now)).legs and rest.is_whole:
                option = asking.with_cars(
                    asking.substituter(rest.legs[0].start), rest.start, rest.legs, trip_id
                )
                gain = rest.legs[-1].arrives - option.legs[-1].arrives
                found += [(gain, request, asking, option)] if option.seats else []
    if found:
        gain, request, asking, option = max(found, key=lambda each: (each[0], -each[1].pk))
        Improvement.objects.create(
            request=request,
            trip_id=trip_id,
            legs=stored_legs(asking.area, asking.mirror.modes, option, asking.wish),
            arrives_at=moment(option.legs[-1].arrives),
            gain_s=gain / SECOND,
            expires_at=_expiry(change, option),
        )
        change.log("improvement.proposed", request=request)


def _expiry(change: Change, option: Option) -> datetime:
    """At the latest when the rider would have to set out for the first car."""
    first = next(at for at, leg in enumerate(option.legs) if leg.mode == "carpool")
    walk = option.legs[first - 1].arrives - option.legs[first - 1].departs
    return min(
        change.moment + timedelta(seconds=change.area.proposal_s),
        moment(option.legs[first].departs - walk),
    )
