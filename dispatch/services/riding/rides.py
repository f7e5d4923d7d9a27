"""What a rider does: ask for a ride, and cancel it."""

from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from dispatch.services.guards.admission import admitting
from dispatch.services.matching.availability import pickup_of, require_offered, services_run
from dispatch.services.matching.overlaps import with_area
from dispatch.services.matching.transit.itineraries import close_itinerary
from dispatch.services.matching.wishes import copied_wish, new_request, set_window
from dispatch.services.people.profiles import with_profile
from dispatch.services.riding.returns import new_return, return_of
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError, FieldError
from dispatch.services.store.queueing import queue_matching
from dispatch.services.store.seats import cancel_seat
from dispatch.services.store.signals import listening, ride_channel
from dispatch.services.store.sql.reads import is_pending
from dispatch.services.store.sql.writes import insert_request
from riders.models import Quote, Rider, RideRequest, Service
from routing.graph.geometry import Place
from routing.times import moment, tenths

Status = RideRequest.Status
# The others make the rider walk, so they are tried only when asked for.
DEFAULT_SERVICES = [Service.CARPOOL.value, Service.TAXI.value]
_WAY_BACK = ("return_at", "will_call_return")
_NOT_COPIED = ("area_id", "origin_lat", "origin_lon", "destination_lat", "destination_lon")
_NOT_QUOTED = ("note", "purpose", "funder", *_WAY_BACK)


def request_ride(
    rider: Rider,
    origin: Place,
    destination: Place,
    actor: User | None = None,
    override: bool = False,
    **given: Any,
) -> RideRequest:
    """Store a request as pending, without the area's lock.

    `given` are fields of RideRequest, and `return_at` or `will_call_return` for the way back. The
    rider's profile fills in the rest.
    """
    way_back = _take(given, _WAY_BACK)
    given = with_profile(rider, {"rider": rider, "services": DEFAULT_SERVICES, **given})
    given = with_area(origin, destination, given)
    request = new_request(origin, destination, timezone.now(), given)
    return _store(request, actor, override, **way_back)


def request_option(
    rider: Rider, option_id: str, actor: User, override: bool = False, **repeated: Any
) -> RideRequest:
    """Ask for one option of a quote. A worker finds it afresh, and says where it is worse now.

    `repeated` are fields of the quote that the caller has given again, and those that only a
    ride has.
    """
    quote, option = _quoted(option_id, actor)
    again = with_profile(rider, repeated)
    for name in ("origin", "destination", "seats", "needs", "area"):
        if name in repeated and getattr(quote, name) not in (repeated[name], again[name]):
            raise FieldError(name, "This differs from the quote. Ask for a new one.")
    return request_quoted(rider, quote, option, actor, override, **_take(repeated, _NOT_QUOTED))


def option_fields(rider: Rider, option_id: str, actor: User) -> dict[str, Any]:
    """What a ride must be changed to, to become one option of a quote."""
    quote, option = _quoted(option_id, actor)
    wish = {
        name: value for name, value in _wish_of(quote, rider).items() if name not in _NOT_COPIED
    }
    if quote.is_for_now:
        wish["depart_after"] = timezone.now()
    ends = {"area": quote.area, "origin": quote.origin, "destination": quote.destination}
    return wish | ends | {"services": [option["service"]], "quoted": option["brief"]}


def _quoted(option_id: str, actor: User) -> tuple[Quote, dict[str, Any]]:
    number, now = option_id.partition("-")[0], timezone.now()
    is_number = number.isdecimal() and len(number) < 19
    quote = Quote.objects.filter(user=actor, pk=int(number) if is_number else 0).first()
    option = next(
        (each for each in (quote and quote.options) or () if each["id"] == option_id), None
    )
    if not (quote and option) or quote.expires_at < now:
        raise FieldError("option", "There is no such option, or its quote has expired.")
    return quote, option


def request_quoted(
    rider: Rider,
    quote: Quote,
    option: dict[str, Any] | None,
    actor: User,
    override: bool = False,
    **given: Any,
) -> RideRequest:
    """Without an option, the ride waits for a carpool or a taxi."""
    way_back = _take(given, _WAY_BACK)
    request = quoted_request(rider, quote, option, **given)
    # The service may have changed since the quote, but the notice counts from it.
    require_offered(request, pickup_of(request), quote.created_at)
    return _store(request, actor, override, **way_back)


def quoted_request(
    rider: Rider, quote: Quote, option: dict[str, Any] | None, **given: Any
) -> RideRequest:
    """Not yet stored."""
    wish = _wish_of(quote, rider)
    request = RideRequest(rider=rider, quoted=option and option["brief"], **wish, **given)
    request.services = services_run(
        request.area, [option["service"]] if option else DEFAULT_SERVICES
    )
    if quote.is_for_now:
        request.depart_after = moment(tenths(timezone.now()))
    set_window(request)
    return request


def _wish_of(quote: Quote, rider: Rider) -> dict[str, Any]:
    """Staff ask for a quote before it is known for whom, so theirs lacks the profile."""
    wish = copied_wish(quote)
    if quote.user_id == rider.user_id:
        return wish
    wish["attendants"] = max(quote.attendants, rider.attendants)
    wish["stop_s"] = max(quote.stop_s, rider.boarding_s or 0)
    return with_profile(rider, wish)


def _store(
    request: RideRequest,
    actor: User | None,
    override: bool,
    return_at: datetime | None = None,
    will_call_return: bool = False,
) -> RideRequest:
    request.funder = request.funder or request.rider.funder
    back = new_return(request, return_at) if return_at or will_call_return else None
    with admitting(request, actor, override):
        insert_request(request, actor.pk if actor else None)
        if back:
            store_return(request, back, actor, override)
    queue_matching(request.area)
    return request


def store_return(
    outward: RideRequest, back: RideRequest, actor: User | None, override: bool
) -> None:
    rides, back.other_way = RideRequest.objects, outward
    if outward.other_way_id:  # An earlier return, which is over, makes way for it.
        rides.filter(pk=outward.other_way_id).update(standing_day=None)
    with admitting(back, actor, override):
        insert_request(back, actor.pk if actor else None)
    outward.other_way = back
    rides.filter(pk=outward.pk).update(other_way=back)


def _take(given: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: given.pop(name) for name in names if name in given}


def await_outcome(request_id: int, seconds: float) -> None:
    """Return once the request is no longer pending, or the time is up."""
    with listening(ride_channel(request_id)) as wait:
        if is_pending(request_id):
            wait(seconds)


@transaction.atomic
def cancel_ride(request: RideRequest, actor: User | None = None, with_return: bool = False) -> None:
    """Unless it goes too, its return stays booked. `return_of` says whether there is one."""
    _cancel(request, actor)
    if with_return and (back := return_of(request.parent or request)):
        _cancel(back, actor)


def _cancel(request: RideRequest, actor: User | None) -> None:
    request = request.parent or request
    with changing(request.area_id, actor) as change:
        request.refresh_from_db()
        if request.status == Status.CANCELLED:
            return
        lifts = list(request.lifts.all()) if request.has_itinerary else []
        if any(each.status == Status.ON_BOARD for each in (request, *lifts)):
            raise ConflictError(
                "on_board", "The rider is on board, so the ride cannot be cancelled."
            )
        if request.is_over:
            raise ConflictError("ride_over", f"The ride is over: its status is {request.status}.")
        for each in lifts if request.has_itinerary else [request]:
            cancel_seat(change, each)
        if request.has_itinerary:
            close_itinerary(change, request, Status.CANCELLED)
