"""What a rider does: ask for a ride, and cancel it."""

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from dispatch.engine.journeys import limits_of
from dispatch.engine.refusals import Refusal
from dispatch.models import Event, Match
from dispatch.models.matches import ACTIVE
from dispatch.services.change import changing
from dispatch.services.errors import ConflictError
from dispatch.services.journeys import journey_fields, request_journey
from dispatch.services.plans import MODES
from dispatch.services.queueing import queue_matching
from dispatch.services.seats import release
from dispatch.services.signals import listening, ride_channel
from riders.models import Rider, RideRequest, Service
from routing.graph.geometry import Place
from routing.network_files import network_of
from routing.times import moment, tenths

Status = RideRequest.Status


def request_ride(
    rider: Rider, origin: Place, destination: Place, actor: User | None = None, **given: Any
) -> RideRequest:
    """Store a request as pending, without the area's lock. `given` are fields of RideRequest."""
    now = timezone.now()
    fields = journey_fields(origin, destination, now, given)
    area = fields["area"]
    defaults = {
        name: getattr(area, name) for name in ("stop_s", "max_ride_s", "max_early_s", "sharing")
    }
    request = RideRequest(rider=rider, **{"services": list(Service.values), **defaults, **fields})

    network = network_of(area)
    journey = request_journey(request, area, network)
    direct = network.travel_time(journey.origin, journey.destination)
    limits = [limits_of(journey, direct, MODES[service]) for service in request.services]
    if limits[0].arrive_by < tenths(now):
        raise Refusal("in_the_past")
    request.opens_at = moment(min(each.earliest for each in limits))
    request.closes_at = moment(max(each.leave_by for each in limits))
    with transaction.atomic(savepoint=False):
        request.save()
        Event.objects.create(
            area=area, time=now, kind="request.created", request=request, actor=actor
        )
        queue_matching(area)
    return request


def await_outcome(request_id: int, seconds: float) -> None:
    """Return once the request is no longer pending, or the time is up."""
    with listening(ride_channel(request_id)) as wait:
        if RideRequest.objects.filter(pk=request_id, status=Status.PENDING).exists():
            wait(seconds)


def cancel_ride(request: RideRequest, actor: User | None = None) -> None:
    with changing(request.area_id, actor) as change:
        request.refresh_from_db()
        if request.status == Status.CANCELLED:
            return
        if request.status == Status.ON_BOARD:
            raise ConflictError(
                "on_board", "The rider is on board, so the ride cannot be cancelled."
            )
        if request.status in (Status.COMPLETED, Status.NO_SHOW, Status.UNMATCHED):
            raise ConflictError("ride_over", f"The ride is over: its status is {request.status}.")
        if match := request.matches.filter(status__in=ACTIVE).first():
            release(change, match, Match.Status.CANCELLED, Status.CANCELLED)
        else:
            change.set_status(request, Status.CANCELLED)
