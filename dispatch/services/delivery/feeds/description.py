"""What GTFS-Flex and GOFS both say of a service."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import product
from typing import Any, NamedTuple

import shapely
from django.utils import timezone

from dispatch.models import Operator
from routing.models import Area, Network
from routing.models.zoning import zones_of
from routing.service.hours import Period, week_of
from routing.service.notice import days_before, notice_in_words
from routing.service.zones import Zones, geometry_of

LANGUAGE = "en"
REAL_TIME, SAME_DAY, DAYS_BEFORE = range(3)  # The booking types.
_VALID = timedelta(days=365)
_LAST_RIDE_MINUTES = 60  # The hours bound pickups, and a feed must also bound drop-offs.


class Calendar(NamedTuple):
    """The weekdays that share a period."""

    id: str
    period: Period
    weekdays: list[int]
    holidays: list[date]

    @property
    def windows(self) -> tuple[str, ...]:
        """The first pickup, the last pickup and the last drop-off."""
        minutes = *self.period, self.period.closes + _LAST_RIDE_MINUTES
        return tuple(f"{each // 60:02}:{each % 60:02}:00" for each in minutes)


class Polygon(NamedTuple):
    """A zone, or one piece of it. GOFS takes no MultiPolygon, nor does the GTFS validator."""

    zone: str
    geometry: dict[str, Any]


class Description(NamedTuple):
    polygons: dict[str, Polygon]  # By id. None overlap.
    ways: list[tuple[str, str]]  # From one id to another.
    calendars: list[Calendar]
    first_day: date
    last_day: date


def describe(area: Area) -> Description:
    zones, today = zones_of(area) or whole_map(area), timezone.localdate(timezone=area.zone)
    polygons = {
        f"zone-{number}-{part}": Polygon(name, geometry_of(piece))
        for number, (name, shape) in enumerate(zones.apart().items(), 1)
        for part, piece in enumerate(shapely.get_parts(shape), 1)
    }
    ways = [
        (start, end)
        for start, end in product(polygons, repeat=2)
        if zones.link(polygons[start].zone, polygons[end].zone).is_allowed
    ]
    return Description(polygons, ways, _calendars(area, today), today, today + _VALID)


def booking_rule(area: Area) -> dict[str, Any]:
    """Both standards give these fields the same names."""
    rule: dict[str, Any] = {"booking_type": REAL_TIME}
    if area.bookings_close_at is not None:
        rule = {
            "booking_type": DAYS_BEFORE,
            "prior_notice_last_day": days_before(area),
            "prior_notice_last_time": f"{area.bookings_close_at:%H:%M:%S}",
        }
    elif area.min_notice_s:
        rule = {"booking_type": SAME_DAY, "prior_notice_duration_min": -(-area.min_notice_s // 60)}
    # Neither standard lets a service without notice say how far ahead it books.
    if area.max_days_ahead is not None and rule["booking_type"] != REAL_TIME:
        rule |= {
            "prior_notice_start_day": area.max_days_ahead,
            "prior_notice_start_time": "00:00:00",
        }
    words = {
        "message": notice_in_words(area),
        "phone_number": booking_line(),
        "info_url": area.website,
    }
    return rule | {name: text for name, text in words.items() if text}


def whole_map(area: Area) -> Zones:
    box = Network.objects.values_list("west", "south", "east", "north").get(pk=area.network_id or 0)
    return Zones({area.name: shapely.box(*box).buffer(0.001, join_style="mitre")})


def _calendars(area: Area, today: date) -> list[Calendar]:
    weekdays = defaultdict(list)
    for weekday, periods in enumerate(week_of(area)):
        for period in periods:
            weekdays[period].append(weekday)
    coming = [
        day
        for day in map(date.fromisoformat, sorted(area.holidays))
        if today <= day <= today + _VALID
    ]
    return [
        Calendar(str(period), period, days, [day for day in coming if day.weekday() in days])
        for period, days in sorted(weekdays.items())
    ]


def booking_line() -> str:
    return Operator.objects.values_list("phone", flat=True).first() or ""
