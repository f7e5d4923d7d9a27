"""The way back. It is a ride of its own, at a set time or for when its rider rings."""

from datetime import UTC, datetime, time, timedelta

from django.utils import timezone

from dispatch.services.guards.spans import wished_span
from dispatch.services.matching.availability import require_zones
from dispatch.services.matching.wishes import copied_wish, remade
from dispatch.services.store.errors import FieldError
from riders.models import OVER, RideRequest
from routing.models.journey import TIMES

Status = RideRequest.Status
_LONGEST_EVENING = timedelta(hours=6)


def return_of(ride: RideRequest) -> RideRequest | None:
    """If it has one that is still to come, as that is now."""
    if ride.is_return or not ride.other_way_id:
        return None
    rides = RideRequest.objects.filter(pk=ride.other_way_id).exclude(status__in=OVER)
    return rides.select_related("area", "rider").first()


def new_return(outward: RideRequest, at: datetime | None) -> RideRequest:
    """Not yet stored. Without a time it is a will-call."""
    back = RideRequest(
        **copied_wish(outward) | dict.fromkeys(TIMES),
        **{name: getattr(outward, name) for name in ("purpose", "funder")},
        rider=outward.rider,
        standing=outward.standing,
        standing_day=outward.standing_day,
        is_return=True,
    )
    back.area = outward.area
    back.origin = outward.destination
    back.destination = outward.origin
    if at is None:
        require_zones(back.area, back.origin, back.destination)
        back.status, back.answer_s = Status.WILL_CALL, 0
        await_call(back, outward)
        return back
    require_after(outward, at, "return_at")
    return remade(back, timezone.now(), {"depart_after": at})


def await_call(back: RideRequest, outward: RideRequest) -> None:
    """A will-call stands from the outward ride's arrival to the end of that day."""
    zone, arrives = outward.area.zone, _arrival(outward)
    midnight = datetime.combine(arrives.astimezone(zone).date(), time.max, zone).astimezone(UTC)
    back.opens_at, back.closes_at = arrives, max(midnight, arrives + _LONGEST_EVENING)


def require_after(outward: RideRequest, at: datetime, field: str) -> None:
    if at < (arrives := _arrival(outward)):
        local = arrives.astimezone(outward.area.zone)
        sentence = f"The return would leave before the rider arrives, at {local:%H:%M on %-d %B}."
        raise FieldError(field, sentence)


def _arrival(outward: RideRequest) -> datetime:
    return wished_span(outward, min(timezone.now(), outward.opens_at)).ends
