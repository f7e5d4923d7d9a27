"""Prove the stored state: plans, promises, statuses and buckets."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from dispatch.engine.index.buckets import EntryMaker
from dispatch.engine.index.packing import pack
from dispatch.engine.plans.features import feature_bits
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.trip import DROPOFF, NOBODY, PICKUP
from dispatch.engine.validator import violations
from dispatch.models import Match, Stop, Trip, TripBuckets
from dispatch.models.matches import ACTIVE
from dispatch.models.trips import LIVE
from dispatch.services.store.plan_rows import Plan, read_plans
from dispatch.services.store.signals import snapshot
from riders.models import RideRequest
from routing.graph.network import RoadNetwork
from routing.models import Area
from routing.network_files import network_of
from routing.times import tenths

Status = RideRequest.Status
_CHUNK = 2000


def audit() -> tuple[int, list[str]]:
    """The number of live trips, and the faults. It reads one snapshot, and holds up nobody."""
    with snapshot():
        faults = [
            fault for area in Area.objects.exclude(network=None) for fault in _area_faults(area)
        ]
        return Trip.objects.filter(status__in=LIVE).count(), [*faults, *_stray_rows()]


def _area_faults(area: Area) -> Iterator[str]:
    network = network_of(area)
    maker, live = (
        EntryMaker(network),
        list(area.trips.filter(status__in=LIVE).order_by("pk")),
    )
    for start in range(0, len(live), _CHUNK):
        trips = live[start : start + _CHUNK]
        plans, matches = read_plans(trips), defaultdict(list)
        stored = dict(TripBuckets.objects.filter(trip__in=trips).values_list("trip", "data"))
        for match in Match.objects.filter(trip__in=trips, status__in=ACTIVE).select_related(
            "request"
        ):
            matches[match.trip_id].append(match)
        for trip in trips:
            plan = plans[trip.pk]
            faults = _plan_faults(plan, network) or [
                *_promise_faults(plan, matches[trip.pk]),
                *_bucket_faults(trip, plan, maker, stored.get(trip.pk)),
            ]
            if trip.revision > area.revision:
                faults.append("Its revision is ahead of its area's.")
            yield from (f"{trip}: {fault}" for fault in faults)


def _plan_faults(plan: Plan, network: RoadNetwork) -> list[str]:
    if np.any((plan.stops["node"] < 0) | (plan.stops["node"] >= network.roads.graph.node_count)):
        return ["A stop is at a node that the network does not have."]
    return [
        fault.sentence for fault in violations(plan, driven_by(network, plan.mode), may_wait=True)
    ]


def _promise_faults(plan: Plan, matches: list[Match]) -> Iterator[str]:
    stops = {(stop.request, stop.kind): stop for stop in plan.stop_list() if stop.request != NOBODY}
    for request_id in {request for request, _ in stops} - {match.request_id for match in matches}:
        yield f"Request {request_id} has stops but no match."
    for match in matches:
        request = match.request
        pickup, dropoff = stops.get((request.pk, PICKUP)), stops.get((request.pk, DROPOFF))
        if match.status == Match.Status.PROPOSED:
            expected = Status.PROPOSED
        else:
            expected = Status.ON_BOARD if match.picked_up_at else Status.MATCHED
        if request.status != expected:
            yield f"Request {request.pk} is {request.status}, but its match makes it {expected}."
        if dropoff is None or (pickup is None) != bool(match.picked_up_at):
            yield f"Request {request.pk} does not have the stops that its match needs."
            continue
        if dropoff.latest > tenths(match.arrive_by) or (
            pickup and pickup.latest > tenths(match.pickup_by)
        ):
            yield f"Request {request.pk} is planned with looser limits than it was promised."
        if dropoff.seats != request.seats or feature_bits(request.needs) & ~plan.features:
            yield f"Request {request.pk} does not have the seats or the features that it needs."


def _bucket_faults(
    trip: Trip, plan: Plan, maker: EntryMaker, stored: bytes | memoryview | None
) -> Iterator[str]:
    if stored is None:
        if trip.takes_riders:
            yield "It has no buckets."
    elif not trip.takes_riders:
        yield "It has buckets, but takes no riders."
    elif bytes(stored) != pack(plan, maker.entries(plan)):
        yield "Its stored buckets differ from those of its stops."


def _stray_rows() -> Iterator[str]:
    for trip_id in TripBuckets.objects.exclude(trip__status__in=LIVE).values_list(
        "trip", flat=True
    ):
        yield f"Trip {trip_id}: It is over, but still has buckets."
    planned = Stop.objects.filter(position__isnull=False).exclude(trip__status__in=LIVE)
    for trip_id in set(planned.values_list("trip", flat=True)):
        yield f"Trip {trip_id}: It is over, but still has stops to make."
    for match in Match.objects.filter(status__in=ACTIVE).exclude(trip__status__in=LIVE):
        yield f"Match {match.pk}: It is {match.status}, but its trip is over."
    seated = RideRequest.objects.filter(
        status__in=[Status.PROPOSED, Status.MATCHED, Status.ON_BOARD]
    )
    for request in seated.exclude(matches__status__in=ACTIVE).exclude(
        lifts__matches__status__in=ACTIVE
    ):
        yield f"Request {request.pk}: It is {request.status}, but has no match."
    for lift in seated.filter(parent__status__in=[Status.CANCELLED, Status.NO_SHOW]):
        yield f"{lift}: It holds a seat, but its journey is over."
