"""Book an option: all of its seats in one transaction."""

import secrets
from datetime import timedelta

from dispatch.engine.replanning import promised
from dispatch.engine.trip import DROPOFF, PICKUP
from dispatch.models import Match
from dispatch.services.change import Change
from dispatch.services.legs import stored_legs
from dispatch.services.mirror import Mirror
from dispatch.services.options import Asking, Option, Seat
from dispatch.services.quotes import worse_than
from riders.models import RideRequest, Service
from routing.graph.units import SECOND
from routing.times import duration, moment

Status = RideRequest.Status


def book(change: Change, asking: Asking, request: RideRequest, option: Option) -> None:
    """For the services with one vehicle."""
    request.service = option.service
    request.legs = stored_legs(asking, option) if len(option.legs) > 1 else []
    request.worse_than_quoted = worse_than(request.quoted, option)
    take_seat(change, asking.mirror, request, option.seats[0])


def take_seat(change: Change, mirror: Mirror, request: RideRequest, seat: Seat) -> None:
    area, plan, trip = change.area, seat.insertion.trip, change.trip(seat.insertion.trip.id)
    plan.stops["request"][plan.stops["request"] == seat.journey.id] = request.pk
    if area.promise_window_s is not None:
        plan = promised(plan, request.pk, duration(area.promise_window_s))
    change.insert(trip, plan, mirror.put(plan))

    pickup, dropoff = plan.stop_of(request.pk, PICKUP), plan.stop_of(request.pk, DROPOFF)
    match = Match(
        request=request,
        trip=trip,
        status=Match.Status.CONFIRMED if trip.auto_accept else Match.Status.PROPOSED,
        pickup_from=moment(max(pickup.earliest, change.now)),
        pickup_by=moment(pickup.latest),
        arrive_by=moment(dropoff.latest),
        added_delay_s=seat.insertion.added_delay / SECOND,
        added_driving_s=seat.insertion.added_driving / SECOND,
        direct_s=change.network.travel_time(pickup.node, dropoff.node) / SECOND,
        fare=seat.price,
        saving=seat.saving,
        driver_gain=seat.driver_gain,
        currency=area.currency,
    )
    if (pickup.node, dropoff.node) != (seat.journey.origin, seat.journey.destination):
        match.meeting_places = [
            *change.network.place(pickup.node),
            *change.network.place(dropoff.node),
        ]
    if not trip.auto_accept:
        match.expires_at = min(change.moment + timedelta(seconds=area.proposal_s), match.pickup_by)
    if trip.service == Service.TAXI:
        match.boarding_code = f"{secrets.randbelow(10_000):04}"
    match.save()
    change.set_status(request, Status.MATCHED if trip.auto_accept else Status.PROPOSED, trip)
