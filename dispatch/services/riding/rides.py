"""What a rider does: ask for a ride, and cancel it."""

from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from dispatch.services.guards.admission import admitting
from dispatch.services.matching.overlaps import with_area
from dispatch.services.matching.transit.itineraries import close_itinerary
from dispatch.services.matching.wishes import copied_wish, new_request, set_window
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


def request_ride(
    rider: Rider,
    origin: Place,
    destination: Place,
    actor: User | None = None,
    override: bool = False,
    **given: Any,
) -> RideRequest:
    """Store a request as pending, without the area's lock. `given` are fields of RideRequest."""
    given = with_area(origin, destination, {"rider": rider, "services": DEFAULT_SERVICES, **given})
    return _store(new_request(origin, destination, timezone.now(), given), actor, override)


def request_option(
    rider: Rider, option_id: str, actor: User, override: bool = False, **repeated: Any
) -> RideRequest:
    """Ask for one option of a quote. A worker finds it afresh, and says where it is worse now.

    `repeated` are fields of the quote that the caller has given again.
    """
    number, now = option_id.partition("-")[0], timezone.now()
    is_number = number.isdecimal() and len(number) < 19
    quote = Quote.objects.filter(user=actor, pk=int(number) if is_number else 0).first()
    option = next(
        (each for each in (quote and quote.options) or () if each["id"] == option_id), None
    )
    if not (quote and option) or quote.expires_at < now:
        raise FieldError("option", "There is no such option, or its quote has expired.")
    for name in ("origin", "destination", "seats", "needs", "area"):
        if name in repeated and repeated[name] != getattr(quote, name):
            raise FieldError(name, "This differs from the quote. Ask for a new one.")
    return request_quoted(rider, quote, option, actor, override)


def request_quoted(
    rider: Rider, quote: Quote, option: dict[str, Any] | None, actor: User, override: bool = False
) -> RideRequest:
    """Without an option, the ride waits for a carpool or a taxi."""
    request = RideRequest(rider=rider, quoted=option and option["brief"], **copied_wish(quote))
    request.services = [option["service"]] if option else DEFAULT_SERVICES
    if quote.is_for_now:
        request.depart_after = moment(tenths(timezone.now()))
    set_window(request)
    return _store(request, actor, override)


def _store(request: RideRequest, actor: User | None, override: bool) -> RideRequest:
    with admitting(request, actor, override):
        insert_request(request, actor.pk if actor else None)
    queue_matching(request.area, request.pk)
    return request


def await_outcome(request_id: int, seconds: float) -> None:
    """Return once the request is no longer pending, or the time is up."""
    with listening(ride_channel(request_id)) as wait:
        if is_pending(request_id):
            wait(seconds)


def cancel_ride(request: RideRequest, actor: User | None = None) -> None:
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
