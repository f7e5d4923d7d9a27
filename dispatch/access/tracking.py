"""The page of a ride's link. It has no map, because the way there passes fellow riders' doors."""

from math import ceil
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from dispatch.access.branding import no_such_page
from dispatch.services.messages.local import Local
from dispatch.services.messages.outlines import Outline, outlines
from dispatch.services.messages.wording import vehicle_of
from dispatch.services.people.tracking_links import tracked_ride
from riders.models import RideRequest

Status = RideRequest.Status

_SEEKING = _("We are looking for a vehicle")
_HEADLINES = {
    Status.PENDING: _SEEKING,
    Status.WAITING: _SEEKING,
    Status.PROPOSED: _("We are waiting for the driver's answer"),
    Status.WILL_CALL: _("Call us when you are ready"),
    Status.MATCHED: _("Your ride is booked"),
    Status.ON_BOARD: _("On the way"),
    Status.COMPLETED: _("Arrived"),
    Status.CANCELLED: _("Your ride is cancelled"),
    Status.NO_SHOW: _("The driver did not find you"),
    Status.UNMATCHED: _("We cannot serve your ride"),
}
_COUNTED_MINUTES = 60


@require_safe
@never_cache
def follow(request: HttpRequest, token: str) -> HttpResponse:
    if not (ride := tracked_ride(token)):
        return no_such_page(request)
    (outline,) = outlines([ride])
    response = render(request, "access/track.html", _shown(outline, Local(ride.area)))
    response["X-Robots-Tag"] = "noindex"
    return response


def _shown(outline: Outline, local: Local) -> dict[str, Any]:
    ride, match, now = outline.ride, outline.match, timezone.now()
    shown: dict[str, Any] = {
        "headline": _HEADLINES[Status(ride.status)],
        "is_over": ride.is_over,
        "day": local.day(outline.pickup_at),
        "as_of": local.clock(now),
        "ends": () if ride.is_over else outline.ends,
    }
    if ride.has_itinerary and ride.status == Status.WAITING:
        shown["headline"] = _("Your journey goes on by public transport")
    if not (match and outline.stops):
        if not ride.is_over and ride.status != Status.WILL_CALL:
            shown["asked_for"] = local.clock(ride.wished_time)
        return shown
    pickup, dropoff = outline.stops
    shown.update(
        vehicle=vehicle_of(outline),
        pickup=local.clock(pickup.time),
        dropoff=local.clock(dropoff.time),
        is_picked_up=pickup.is_done,
        is_dropped_off=dropoff.is_done,
        is_late=match.is_active and match.is_late,
    )
    if match.is_active and not pickup.is_done:
        minutes = max(1, ceil((pickup.time - now).total_seconds() / 60))
        shown.update(
            boarding_code=match.boarding_code, fare=match.fare and local.money(match.price)
        )
        if match.arrived_at:
            shown["headline"] = _("Your driver is here")
        elif minutes <= _COUNTED_MINUTES:
            shown["minutes"] = minutes
    return shown
