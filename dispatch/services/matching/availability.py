"""Whether an area's service covers a ride. A refusal says what is possible instead."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from django.utils.text import get_text_list

from dispatch.engine.plans.refusals import Refusal
from riders.models import RideRequest, Service, Wish
from routing.graph.geometry import Place
from routing.models import Area
from routing.models.journey import TIMES
from routing.models.zoning import zones_of
from routing.service.hours import first_running, is_holiday, last_running, periods_on, runs_at
from routing.service.notice import furthest_pickup, notice_in_words, soonest_pickup

_MAX_LISTED = 5


def require_offered(wish: Wish, pickup: datetime, now: datetime, was: Wish | None = None) -> None:
    """A change to a booking is judged only by what differs from how it `was`."""
    area, pickup = wish.area, max(pickup, now)
    if not was or (wish.origin, wish.destination) != (was.origin, was.destination):
        require_zones(area, wish.origin, wish.destination)
    if was and all(getattr(wish, name) == getattr(was, name) for name in TIMES):
        return
    require_hours(area, pickup, now)
    ride = wish if isinstance(wish, RideRequest) else None
    if not (ride and ride.is_return):  # Its outward ride has given the notice.
        require_notice(area, pickup, now, is_standing=bool(ride and ride.standing_id))


def pickup_of(ride: RideRequest) -> datetime:
    """The time by which the hours judge it. For an appointment, that of a direct drive."""
    is_will_call = ride.status == RideRequest.Status.WILL_CALL
    return ride.opens_at if is_will_call else ride.depart_after or ride.closes_at


def require_private_cars(area: Area) -> None:
    if set(area.services) == {Service.TAXI}:
        raise Refusal("service_not_run", f"{area.name} runs only taxis, and no private cars.")


def services_run(area: Area, asked: Sequence[str]) -> list[str]:
    """Those of the asked that the area runs."""
    if run := [service for service in asked if service in area.services]:
        return run
    sentence = (
        f"{area.name} does not run {_listed(asked)}. It runs {_listed(area.services, 'and')}."
    )
    raise Refusal("service_not_run", sentence)


def require_zones(area: Area, origin: Place, destination: Place) -> None:
    if not (zones := zones_of(area)):
        return
    names = []
    for end, place in (("pickup", origin), ("destination", destination)):
        if (name := zones.zone_of(place)) is None:
            nearest, metres = zones.nearest(place)
            off = f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:.1f} km"
            sentence = f"The {end} is outside the service's zones. The nearest is {nearest}"
            raise Refusal("outside_zones", f"{sentence}, {off} away.")
        names.append(name)
    if not zones.link(*names).is_allowed:
        start, end = names
        way = f"within {start}" if start == end else f"from {start} to {end}"
        others = zones.reached_from(start)
        instead = (
            f"From there they go to {_listed(others, 'and')}" if others else "None start there"
        )
        raise Refusal("zones_not_linked", f"There are no rides {way}. {instead}.")


def require_hours(area: Area, pickup: datetime, now: datetime) -> None:
    if runs_at(area, pickup):
        return
    day, instead = pickup.astimezone(area.zone).date(), _instead(area, pickup, now)
    if is_holiday(area, day):
        name = area.holidays[day.isoformat()] or "a holiday"
        raise Refusal("holiday", f"There is no service on {day:%A %-d %B} ({name}). {instead}")
    periods = [f"{opens:%H:%M} to {closes:%H:%M}" for opens, closes in periods_on(area, day)]
    if periods:
        hours = f"On {day:%A}s, pickups are from {_listed(periods, 'and')}."
    else:
        hours = f"There is no service on {day:%A}s."
    raise Refusal("outside_hours", f"{hours} {instead}")


def require_notice(area: Area, pickup: datetime, now: datetime, is_standing: bool) -> None:
    if pickup < soonest_pickup(area, now):
        raise Refusal("too_soon", f"{notice_in_words(area)} {_instead(area, pickup, now)}")
    if not is_standing and (furthest := furthest_pickup(area, now)) and pickup > furthest:
        opens = pickup.astimezone(area.zone) - timedelta(area.max_days_ahead or 0)
        sentence = f"Rides can now be booked up to {furthest:%A %-d %B}."
        raise Refusal("too_far_ahead", f"{sentence} Book this one from {opens:%A %-d %B} on.")


def possible_pickups(area: Area, pickup: datetime, now: datetime) -> list[datetime]:
    """The nearest, before and after, that the hours and the notice allow."""
    soonest, furthest = _next_minute(soonest_pickup(area, now)), furthest_pickup(area, now)
    found = last_running(area, pickup), first_running(area, max(pickup, soonest))
    return [each for each in found if each and soonest <= each <= (furthest or each)]


def _instead(area: Area, pickup: datetime, now: datetime) -> str:
    found = possible_pickups(area, pickup, now)
    times = [f"{each.astimezone(area.zone):%A %-d %B at %H:%M}" for each in found]
    if not times:
        return "No later day is open for booking yet."
    return f"The nearest possible pickup is on {' or on '.join(times)}."


def _next_minute(moment: datetime) -> datetime:
    return (moment + timedelta(minutes=1) - timedelta.resolution).replace(second=0, microsecond=0)


def _listed(names: Iterable[str], last_word: str = "or") -> str:
    shown = list(names)
    if len(shown) > _MAX_LISTED:
        shown[_MAX_LISTED - 1 :] = [f"{len(shown) - _MAX_LISTED + 1} more"]
    return str(get_text_list([*shown], last_word))
