"""The guards on each kind of new journey. Each function returns the codes that staff overrode."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from dispatch.models import Event
from dispatch.services.guards.holdings import Holdings
from dispatch.services.guards.overrides import OVERRIDDEN, insisted, overridden
from dispatch.services.guards.own_rules import out_of_bounds
from dispatch.services.guards.spans import shift_span, wished_span
from dispatch.services.people.profiles import ineligible
from dispatch.services.store.errors import ConflictError
from drivers.models import Shift
from riders.models import RideRequest
from routing.models import Area
from routing.models.journey import TIMES, Journey


@contextmanager
def admitting(
    ride: RideRequest, actor: User | None, override: bool = False, before: RideRequest | None = None
) -> Iterator[None]:
    """Store the ride within this, be it new or changed from how it was `before`."""
    with transaction.atomic():
        codes = _admit_ride(ride, actor, override, before)
        yield
        for code in codes:
            Event.objects.create(
                area_id=ride.area_id,
                time=timezone.now(),
                kind=OVERRIDDEN,
                request_id=ride.pk,
                actor=actor,
                data={"guard": code},
            )


def admit_journey(journey: Journey, user_id: int, actor: User | None, override: bool) -> list[str]:
    """An offer or a pool entry that is not yet stored."""
    codes, held = overridden(out_of_bounds(journey), actor), Holdings(user_id)
    codes += overridden(held.too_many(journey.area), actor)
    clashes = held.clashes_with(journey.area, wished_span(journey, timezone.now()))
    return codes + insisted(clashes, actor, override)


def admit_shift(shift: Shift, area: Area, actor: User | None, override: bool) -> list[str]:
    return insisted(shift_clashes(shift, area), actor, override)


def shift_clashes(shift: Shift, area: Area) -> Iterator[ConflictError]:
    """With its driver's rides and offers. No override lets two shifts overlap."""
    if area.refuses_clashes:
        (held := Holdings(shift.driver.user_id)).leave_out(shifts=True)
        yield from held.clashes_with(area, shift_span(shift, area, timezone.now()))


def _admit_ride(
    ride: RideRequest, actor: User | None, override: bool, before: RideRequest | None
) -> list[str]:
    area, codes = ride.area, overridden(out_of_bounds(ride, before), actor)
    if not (ride.is_return or (before and before.wished_time == ride.wished_time)):
        codes += insisted(ineligible(ride.rider, area, ride.wished_time), actor, override)
    if not area.refuses_clashes and area.max_open_bookings is None:
        return codes
    (held := Holdings(ride.rider.user_id)).leave_out(ride.pk, ride.other_way_id)
    if not (before or ride.standing_id or ride.is_return):
        codes += overridden(held.too_many(area), actor)
    if ride.status == RideRequest.Status.WILL_CALL or (before and _is_as(ride, before)):
        return codes
    span = partial(wished_span, ride, timezone.now())
    clashes = held.clashes(area, (ride.opens_at, ride.closes_at), span)
    return codes + insisted(clashes, actor, override)


def _is_as(ride: RideRequest, before: RideRequest) -> bool:
    names = ("origin", "destination", *TIMES)
    return all(getattr(ride, name) == getattr(before, name) for name in names)
