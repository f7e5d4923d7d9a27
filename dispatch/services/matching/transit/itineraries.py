"""Journeys with public transport: book their cars together, and plan again when one falls away."""

from typing import NamedTuple

from dispatch.engine.plans.refusals import SENTENCES, Refusal
from dispatch.engine.plans.trip import DROPOFF, PICKUP
from dispatch.engine.substitution import points_of
from dispatch.models import Improvement, Match, RiderBucket
from dispatch.models.matches import ACTIVE
from dispatch.services.matching.agreed import Agreed
from dispatch.services.matching.booking import take_seat
from dispatch.services.matching.options import Asking, Option
from dispatch.services.matching.pricing import Seat
from dispatch.services.matching.quotes import TOLERANCE, TRANSIT_WITH_CARPOOL, brief, worse_than
from dispatch.services.matching.shown_legs import (
    Stored,
    is_ride,
    price_of,
    restored,
    stored_legs,
    time_of,
    written,
)
from dispatch.services.matching.wishes import copied_wish, set_window
from dispatch.services.store.change import Change
from dispatch.services.store.mirror import Mirror
from dispatch.services.store.seats import cancel_seat
from riders.models import RideRequest, Service
from routing.times import moment, tenths
from routing.transit.legs import Leg

Status = RideRequest.Status
_STANDING = (Status.PROPOSED, Status.MATCHED, Status.ON_BOARD, Status.COMPLETED)


class Rest(NamedTuple):
    """A journey, cut where it can still change."""

    kept: list[Stored]
    legs: list[Leg]
    start: int  # From when the rider is at the start of those legs.

    @property
    def is_whole(self) -> bool:
        """No car has dropped out of it. If one has, it must be planned afresh."""
        return not any(is_ride(leg.mode) for leg in self.legs)


def book_itinerary(
    change: Change, asking: Asking, request: RideRequest, option: Option, kept: list[Stored]
) -> None:
    """The option's legs follow those that are kept."""
    if request.quoted:
        option = Agreed(request.quoted["price"]).option(option)
    legs, seats = (
        stored_legs(asking.area, asking.mirror.modes, option, asking.wish),
        iter(option.seats),
    )
    for leg in legs:
        if is_ride(leg["mode"]):
            leg["ride"] = _book_lift(change, asking.mirror, request, next(seats)).pk
    request.service, request.legs = Service.TRANSIT, [*kept, *legs]
    request.worse_than_quoted = worse_than(request.quoted, option)
    request.closes_at = moment(option.legs[-1].arrives)
    request.save(update_fields=["closes_at"])
    change.follow_lifts(request, is_planned=True)
    _file_buckets(change, request)


def replan_itinerary(change: Change, asking: Asking, request: RideRequest) -> None:
    """The best journey from where the rider will be. The cars before that point stay."""
    if accepted := request.improvements.filter(status=Improvement.Status.ACCEPTED).first():
        _take_improvement(change, asking, request, accepted)
        if request.status != Status.PENDING:
            return
    rest = rest_of(request, change.now)
    kept_lifts = [leg["ride"] for leg in rest.kept if is_ride(leg["mode"])]
    no_show = request.lifts.filter(status=Status.NO_SHOW).exists()
    for lift in request.lifts.exclude(pk__in=kept_lifts):
        if trip_id := cancel_seat(change, lift):
            asking.mirror.put(change.plan(change.trip(trip_id)))
    if no_show:
        close_itinerary(change, request, Status.NO_SHOW)
        return
    if not rest.legs:
        request.legs = rest.kept
        change.follow_lifts(request, is_planned=True)
        return
    try:
        substituter = asking.substituter(rest.legs[0].start)
        legs = substituter.planner.plan(rest.legs[0].start, substituter.goal, rest.start)
        if not legs:
            raise Refusal("no_transit")
    except Refusal as refusal:
        request.legs = rest.kept
        close_itinerary(change, request, Status.UNMATCHED, (refusal.code, SENTENCES[refusal.code]))
        return
    # A new car costs at most what those that it replaces did. With none to replace, it is offered.
    dropped = [leg for leg in request.legs[len(rest.kept) :] if is_ride(leg["mode"])]
    option, price = Option(Service.TRANSIT, legs, []), price_of(dropped)
    if dropped:
        option = Agreed(price).option(asking.with_cars(substituter, rest.start, legs))
    if dropped and not rest.kept and not _is_bearable(asking, option):
        _start_afresh(request, rest, price)
    else:
        book_itinerary(change, asking, request, option, rest.kept)
    change.log("request.replanned", request=request)


def _is_bearable(asking: Asking, option: Option) -> bool:
    try:
        asking.bearable(option)
    except Refusal:
        return False
    return True


def _start_afresh(request: RideRequest, rest: Rest, price: int) -> None:
    """Its other services are to be tried, and are held to the journey that was booked."""
    booked = brief(Option(Service.TRANSIT, rest.legs, []))
    request.quoted = booked | {"price": price, "kind": TRANSIT_WITH_CARPOOL}
    request.service, request.legs = "", []
    set_window(request)
    request.save(update_fields=["opens_at", "closes_at"])
    request.buckets.all().delete()
    request.improvements.filter(status=Improvement.Status.PROPOSED).update(status="lapsed")


def rest_of(request: RideRequest, now: int) -> Rest:
    """From the first leg that has not begun, after the cars that still stand."""
    legs, cut = list(request.legs), 0
    start = max(now, tenths(request.depart_after or request.opens_at))
    standing = Match.objects.filter(request__parent=request, request__status__in=_STANDING)
    matches = {each.request_id: each for each in standing.filter(status__in=[*ACTIVE, "completed"])}
    end = len(legs)
    for at, leg in enumerate(legs):
        if not is_ride(leg["mode"]):
            continue
        if not (match := matches.get(leg["ride"])):
            end = at
            break
        # A walk follows each car. Plan from its end, for the latest that the car may arrive.
        cut, walk = (
            at + 2,
            time_of(legs[at + 1], "arrives_at") - time_of(legs[at + 1], "departs_at"),
        )
        start = max(now, tenths(match.dropped_off_at or match.arrive_by) + walk)
        if match.dropped_off_at and match.dropped_off_at > match.arrive_by:
            legs[at + 1] = {
                **legs[at + 1],
                "departs_at": written(start - walk),
                "arrives_at": written(start),
            }
            end = cut
            break
    while cut < end and time_of(legs[cut], "departs_at") < now:
        start, cut = max(now, time_of(legs[cut], "arrives_at")), cut + 1
    return Rest(legs[:cut], list(map(restored, legs[cut:])), start)


def close_itinerary(
    change: Change, request: RideRequest, status: str, reason: tuple[str, str] = ("", "")
) -> None:
    request.buckets.all().delete()
    request.improvements.filter(status__in=["proposed", "accepted"]).update(status="lapsed")
    change.set_status(request, status, reason=reason)


def _take_improvement(
    change: Change, asking: Asking, request: RideRequest, improvement: Improvement
) -> None:
    """It is booked if it still arrives as proposed. Otherwise the journey stays as it was."""
    improvement.status, rest = Improvement.Status.LAPSED, rest_of(request, change.now)
    if rest.is_whole and rest.legs:
        substituter = asking.substituter(rest.legs[0].start)
        option = asking.with_cars(substituter, rest.start, rest.legs, improvement.trip_id)
        if option.seats and option.legs[-1].arrives <= tenths(improvement.arrives_at) + TOLERANCE:
            improvement.status, request.quoted = Improvement.Status.BOOKED, None
            option = Agreed(price_of(improvement.legs)).option(option)
            book_itinerary(change, asking, request, option, rest.kept)
    improvement.save(update_fields=["status"])
    change.log(f"improvement.{improvement.status}", request=request)
    if rest.is_whole and request.status == Status.PENDING:
        change.follow_lifts(request, is_planned=True)


def _book_lift(change: Change, mirror: Mirror, parent: RideRequest, seat: Seat) -> RideRequest:
    pickup, dropoff = (
        seat.insertion.trip.stop_of(seat.journey.id, kind) for kind in (PICKUP, DROPOFF)
    )
    lift = RideRequest(
        **copied_wish(parent), rider_id=parent.rider_id, parent=parent, service=Service.TRANSIT
    )
    lift.origin = change.network.place(pickup.node)
    lift.destination = change.network.place(dropoff.node)
    lift.depart_after = lift.opens_at = moment(pickup.earliest)
    lift.depart_before, lift.closes_at, lift.arrive_by = (
        None,
        moment(pickup.latest),
        moment(dropoff.latest),
    )
    lift.save()
    take_seat(change, mirror, lift, seat)
    return lift


def _file_buckets(change: Change, request: RideRequest) -> None:
    request.buckets.all().delete()
    rest = rest_of(request, change.now)
    if not rest.legs:
        return
    points, arrivals = zip(*points_of(rest.legs, rest.start), strict=True)
    departures = [*(leg.departs for leg in rest.legs), rest.legs[-1].arrives]
    RiderBucket.objects.bulk_create(
        RiderBucket(
            area=change.area,
            request=request,
            lat=point.place.lat,
            lon=point.place.lon,
            arrives_at=moment(arrives),
            departs_at=moment(departs),
        )
        for point, arrives, departs in zip(points, arrivals, departures, strict=True)
    )
