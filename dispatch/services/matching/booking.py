"""Book an option: all of its seats in one transaction."""

import secrets
from datetime import timedelta

from dispatch.engine.matcher import Insertion
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.replanning import linked, promised
from dispatch.engine.plans.trip import DROPOFF, PICKUP
from dispatch.models import Alert, Match
from dispatch.services.matching.agreed import agreed_for
from dispatch.services.matching.options import Asking, Option
from dispatch.services.matching.pricing import Seat, priced
from dispatch.services.matching.quotes import worse_than
from dispatch.services.matching.shown_legs import stored_legs
from dispatch.services.matching.wishes import wish_journey
from dispatch.services.store.alerts import resolve
from dispatch.services.store.change import Change
from dispatch.services.store.margins import margin_of
from dispatch.services.store.mirror import Mirror
from dispatch.services.store.plan_rows import Plan
from riders.models import RideRequest, Service
from routing.graph.units import SECOND
from routing.times import duration, moment

Status = RideRequest.Status


def book(change: Change, asking: Asking, request: RideRequest, option: Option) -> None:
    """For the services with one vehicle."""
    request.service, option = option.service, agreed_for(request).option(option)
    request.legs = (
        stored_legs(asking.area, asking.mirror.modes, option, asking.wish)
        if len(option.legs) > 1
        else []
    )
    request.worse_than_quoted = worse_than(request.quoted, option)
    take_seat(change, asking.mirror, request, option.seats[0])


def take_seat(change: Change, mirror: Mirror, request: RideRequest, seat: Seat) -> None:
    plan = seat.insertion.trip
    plan.stops["request"][plan.stops["request"] == seat.journey.id] = request.pk
    plan = with_promise(change, plan, request.pk)
    change.insert(change.trip(plan.id), plan, mirror.put(plan))
    open_match(change, request, plan, seat)


def with_promise(change: Change, plan: Plan, request_id: int) -> Plan:
    window = change.area.promise_window_s
    if window is None:
        return plan
    return promised(change.network, plan, request_id, duration(window), margin_of(change.area))


def move_match(change: Change, match: Match, plan: Plan, is_rescue: bool = False) -> None:
    """The rider's stops are now in this plan. The promise stays, and the fare cannot rise."""
    match.status, match.was_rescued = Match.Status.MOVED, is_rescue
    match.save(update_fields=["status", "was_rescued"])
    resolve(match.request.alerts.filter(kind=Alert.Kind.LATE))
    change.log("match.moved", change.trip(match.trip_id), match.request, is_rescue=is_rescue)
    seat = seat_in(change, match.request, plan).at_most(match.fare)
    open_match(change, match.request, plan, seat)


def seat_in(change: Change, request: RideRequest, plan: Plan, access: int = 0) -> Seat:
    """For a rider whose stops no insertion has put there."""
    network, others = (
        driven_by(change.network, plan.mode),
        [stop for stop in plan.stop_list() if stop.request != request.pk],
    )
    added = int(plan.stops["travel"][1:].sum()) - sum(
        stop.travel for stop in linked(network.spaces, others)[1:]
    )
    pickup, dropoff = plan.stop_of(request.pk, PICKUP), plan.stop_of(request.pk, DROPOFF)
    delay = dropoff.time - pickup.earliest if dropoff.weight else dropoff.latest - pickup.time
    insertion = Insertion(
        plan, 0, 0, added, delay - network.drive(pickup.node, dropoff.node, pickup.time)[0]
    )
    return priced(
        change.area, request, wish_journey(request, change.area, network), insertion, access
    )


def open_match(change: Change, request: RideRequest, plan: Plan, seat: Seat) -> None:
    area, trip, agreed = change.area, change.trip(plan.id), agreed_for(request)
    seat = agreed.seat(seat)
    pickup, dropoff = plan.stop_of(request.pk, PICKUP), plan.stop_of(request.pk, DROPOFF)
    match = Match(
        request=request,
        trip=trip,
        status=Match.Status.CONFIRMED if trip.auto_accept else Match.Status.PROPOSED,
        pickup_from=moment(max(pickup.earliest, change.now)),
        pickup_by=moment(pickup.latest),
        arrive_by=moment(dropoff.latest),
        added_delay_s=seat.insertion.added_delay / SECOND,
        added_driving_s=round(seat.insertion.added_driving * change.network.pace(pickup.time))
        / SECOND,
        direct_s=driven_by(change.network, plan.mode).drive(pickup.node, dropoff.node, pickup.time)[
            0
        ]
        / SECOND,
        fare=seat.price,
        discount=seat.discount,
        saving=seat.saving,
        driver_gain=seat.driver_gain,
        currency=area.currency,
    )
    if (pickup.node, dropoff.node) != (seat.journey.origin, seat.journey.destination):
        network = driven_by(change.network, plan.mode)
        ends = zip((pickup, dropoff), seat.journey.kerbs, strict=True)
        match.meeting_places = [
            at for stop, kerb in ends for at in network.stop_at(stop.node, kerb)[0]
        ]
    if area.phone_lead_s is not None:
        match.phones_from = moment(pickup.time - duration(area.phone_lead_s))
    if not trip.auto_accept:
        match.expires_at = min(change.moment + timedelta(seconds=area.proposal_s), match.pickup_by)
    if trip.service == Service.TAXI:
        match.boarding_code = agreed.code or f"{secrets.randbelow(10_000):04}"
    if request.answer_s is not None:  # A new request has had no alert, and needs no query.
        resolve(request.alerts.filter(kind=Alert.Kind.UNSERVED))
    status = Status.MATCHED if trip.auto_accept else Status.PROPOSED
    change.set_status(request, status, trip, new_match=match)
