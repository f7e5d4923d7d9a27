"""Booked rides that an area's zones, hours or services no longer cover. They stay booked."""

from datetime import datetime
from typing import NamedTuple

from django.utils import timezone

from dispatch.engine.plans.refusals import Refusal
from dispatch.services.matching.availability import (
    pickup_of,
    require_hours,
    require_zones,
    services_run,
)
from riders.models import OVER, RideRequest, Service
from routing.models import Area
from routing.service.hours import is_holiday

_READ = (
    *("origin_lat", "origin_lon", "destination_lat", "destination_lon"),
    *("depart_after", "closes_at", "service", "services", "rider__name", "rider__phone"),
    *("status", "opens_at"),
)


class Uncovered(NamedTuple):
    ride: RideRequest
    pickup_at: datetime
    reason: Refusal


def uncovered_rides(area: Area) -> list[Uncovered]:
    """Of those that have yet to begin, the soonest first."""
    runs_all = set(area.services) == set(Service.values)
    if runs_all and not (area.hours or area.holidays or area.zones_version):
        return []
    now, found = timezone.now(), []
    coming = RideRequest.objects.filter(area=area, parent=None, closes_at__gte=now).exclude(
        status__in=[*OVER, RideRequest.Status.ON_BOARD]
    )
    for ride in coming.select_related("rider").only(*_READ).order_by("opens_at", "pk"):
        pickup_at = pickup_of(ride)
        try:
            services_run(area, [ride.service] if ride.service else ride.services)
            require_zones(area, ride.origin, ride.destination)
            # A rider who is out is brought back at any hour.
            is_will_call = ride.status == RideRequest.Status.WILL_CALL
            if not is_will_call or is_holiday(area, pickup_at.astimezone(area.zone).date()):
                require_hours(area, pickup_at, now)
        except Refusal as refusal:
            found.append(Uncovered(ride, pickup_at, refusal))
    return found
