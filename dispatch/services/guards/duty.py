"""Only the driver who is on shift, or about to be, moves a taxi or reports its stops."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db.models import QuerySet

from dispatch.models import Match, Trip
from dispatch.models.trips import LIVE
from dispatch.services.store.errors import ConflictError
from drivers.models import Shift, Taxi
from routing.models import Area

NOT_ON_SHIFT = "not_on_shift"


def off_duty(area: Area, shift: Shift, now: datetime) -> Iterator[ConflictError]:
    if area.duty_lead_s is None or shift.starts_at <= now:
        return
    if shift.starts_at > now + timedelta(seconds=area.duty_lead_s):
        starts = shift.starts_at.astimezone(area.zone)
        yield ConflictError(NOT_ON_SHIFT, f"The shift starts on {starts:%-d %B at %H:%M}.")
    elif _begun(shift.taxi_id, now).exists():
        yield ConflictError(NOT_ON_SHIFT, "The taxi's last shift has not ended yet.")


def in_other_hands(taxi: Taxi, user_id: int, now: datetime) -> Iterator[ConflictError]:
    if taxi.area.duty_lead_s is not None:
        drivers = list(_begun(taxi.pk, now).values_list("driver__user", flat=True))
        if drivers and user_id not in drivers:
            yield ConflictError(NOT_ON_SHIFT, "Another driver is on shift in this taxi.")


def out_of_turn(area: Area, trip: Trip, now: datetime) -> Iterator[ConflictError]:
    """For a report from the road, which would start a trip that is only planned."""
    if area.duty_lead_s is None or trip.status != Trip.Status.PLANNED:
        return
    if trip.shift:
        yield from off_duty(area, trip.shift, now)
    elif trip.stops.filter(position=0, time__gt=now + timedelta(seconds=area.duty_lead_s)):
        yield ConflictError("too_early", "The offer is not due to set out yet.")


def arrives_early(area: Area, match: Match, now: datetime) -> Iterator[ConflictError]:
    """A vehicle that has arrived stays, so an arrival long before the window would idle it."""
    lead = area.duty_lead_s
    if lead is not None and match.pickup_from > now + timedelta(seconds=lead):
        due = match.pickup_from.astimezone(area.zone)
        yield ConflictError("too_early", f"The rider is not due until {due:%-d %B at %H:%M}.")


def _begun(taxi_id: int, now: datetime) -> QuerySet[Shift]:
    return Shift.objects.filter(taxi=taxi_id, trip__status__in=LIVE, starts_at__lte=now)
