"""A no-show needs the vehicle to have come, and to have waited inside the window."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from dispatch.models import Match, Stop, Trip
from dispatch.models.matches import LATE_AFTER
from dispatch.services.store.errors import ConflictError
from drivers.models import Position
from routing.graph.geometry import metres_between
from routing.models import Area
from routing.times import TENTH

_AT_PICKUP_M = 250.0
_FIX_HOLDS = timedelta(minutes=5)  # An older one says nothing of where the taxi was on arrival.


def not_waited(area: Area, trip: Trip, match: Match, now: datetime) -> Iterator[ConflictError]:
    if area.no_show_wait_s is None:
        return
    if match.arrived_at is None:
        yield ConflictError("not_arrived", "Report the arrival first, and wait for the rider.")
        return
    if (there := _there_since(trip, match, match.arrived_at, now)) is None:
        yield ConflictError("not_at_pickup", "By its position, the taxi is not at the pickup.")
        return
    until = max(there, match.pickup_from) + timedelta(seconds=area.no_show_wait_s)
    if now < until:
        sentence = f"Wait for the rider until {until.astimezone(area.zone):%H:%M:%S}."
        yield ConflictError("not_waited", sentence)


def came_late(area: Area, match: Match) -> bool:
    """The operator's lateness never counts against a rider."""
    if area.no_show_wait_s is None or match.arrived_at is None:
        return False
    return match.arrived_at > match.pickup_by + LATE_AFTER * TENTH


def _there_since(trip: Trip, match: Match, arrived: datetime, now: datetime) -> datetime | None:
    """The driver's word holds unless fixes say otherwise. None if the newest is elsewhere."""
    if not (trip.shift and (pickup := match.stop(Stop.Kind.PICKUP))):
        return arrived
    since: datetime | None = arrived
    fixes = Position.objects.filter(
        taxi=trip.shift.taxi_id, time__range=(arrived - _FIX_HOLDS, now + TENTH)
    )
    for fix in fixes.order_by("time"):
        is_near = metres_between(*fix.place, *pickup.place) <= _AT_PICKUP_M
        since = (since or max(arrived, fix.time)) if is_near else None
    return since
