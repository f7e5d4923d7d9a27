"""The files of GOFS 1.0, the General On-Demand Feed Specification."""

from collections.abc import Callable
from itertools import product
from typing import Any

from django.utils import timezone

from dispatch.models.trips import LIVE
from dispatch.services.delivery.feeds.description import (
    LANGUAGE,
    REAL_TIME,
    booking_line,
    booking_rule,
    describe,
    whole_map,
)
from routing.graph.geometry import Place
from routing.models import Area
from routing.models.journey import Feature
from routing.models.zoning import zones_of
from routing.service.hours import WEEKDAYS, runs_at
from routing.service.notice import soonest_pickup

Data = dict[str, Any]
BRAND = "jitney"
WAIT_TIME = "wait_time"
_TTL_S = 3600


def document(data: Data, ttl: int = _TTL_S) -> Data:
    now = int(timezone.now().timestamp())
    return {"last_updated": now, "ttl": ttl, "version": "1.0", "data": data}


def discovery(area: Area, url_of: Callable[[str], str]) -> Data:
    names = [*FILES, *([WAIT_TIME] if booking_rule(area)["booking_type"] == REAL_TIME else [])]
    return {LANGUAGE: {"feeds": [{"name": name, "url": url_of(name)} for name in names]}}


def wait_times(area: Area, places: list[Place]) -> Data:
    """The longest wait that the area promises, if it would take the ride and a taxi is out."""
    now, zones = timezone.now(), zones_of(area) or whole_map(area)
    names = [zones.zone_of(place) for place in places]
    is_covered = all(names) and (len(names) == 1 or zones.link(*names).is_allowed)
    out = area.trips.filter(status__in=LIVE, shift__starts_at__lte=now)
    is_running = (
        is_covered and runs_at(area, now) and soonest_pickup(area, now) <= now and out.exists()
    )
    return {"wait_times": [{"brand_id": BRAND, "wait_time": area.max_wait_s}] if is_running else []}


def _system_information(area: Area) -> Data:
    contact = {"url": area.website, "phone_number": booking_line()}
    return {"language": LANGUAGE, "timezone": area.timezone, "name": area.name} | {
        name: text for name, text in contact.items() if text
    }


def _service_brands(area: Area) -> Data:
    colours = {"brand_color": "0B6E99", "brand_text_color": "FFFFFF"}
    return {"service_brands": [{"brand_id": BRAND, "brand_name": area.name, **colours}]}


def _vehicle_types(area: Area) -> Data:
    types = [{"vehicle_type_id": each, "wheelchair_boarding": each} for each in _boardings(area)]
    return {"vehicle_types": types}


def _zones(area: Area) -> Data:
    features = [
        {
            "type": "Feature",
            "zone_id": zone_id,
            "properties": {"name": name},
            "geometry": geometry,
        }
        for zone_id, (name, geometry) in describe(area).polygons.items()
    ]
    return {"zones": {"type": "FeatureCollection", "features": features}}


def _operating_rules(area: Area) -> Data:
    service, types = describe(area), _boardings(area)
    windows = "start_pickup_window", "end_pickup_window", "end_dropoff_window"
    rules = [
        {
            "from_zone_id": start,
            "to_zone_id": end,
            **dict(zip(windows, calendar.windows, strict=True)),
            "calendars": [calendar.id],
            "brand_id": BRAND,
            "vehicle_type_id": types,
        }
        for (start, end), calendar in product(service.ways, service.calendars)
    ]
    return {"operating_rules": rules}


def _calendars(area: Area) -> Data:
    service = describe(area)
    calendars = [
        {
            "calendar_id": calendar.id,
            "days": [WEEKDAYS[day][:3] for day in calendar.weekdays],
            "start_date": f"{service.first_day:%Y%m%d}",
            "end_date": f"{service.last_day:%Y%m%d}",
            "excepted_dates": [f"{day:%Y%m%d}" for day in calendar.holidays],
        }
        for calendar in service.calendars
    ]
    return {"calendars": calendars}


def _booking_rules(area: Area) -> Data:
    ids = list(describe(area).polygons)
    return {"booking_rules": [{"from_zone_ids": ids, **booking_rule(area)}]}


def _boardings(area: Area) -> list[str]:
    fits = {Feature.WHEELCHAIR in each for each in area.taxis.values_list("features", flat=True)}
    return sorted("boarding_accessible" if each else "boarding_inaccessible" for each in fits)


FILES: dict[str, Callable[[Area], Data]] = {
    "system_information": _system_information,
    "service_brands": _service_brands,
    "vehicle_types": _vehicle_types,
    "zones": _zones,
    "operating_rules": _operating_rules,
    "calendars": _calendars,
    "booking_rules": _booking_rules,
}
