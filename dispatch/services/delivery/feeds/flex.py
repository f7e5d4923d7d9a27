"""A GTFS-Flex feed: one trip for each pair of zones and each period of the week."""

import csv
import io
import json
from itertools import product
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from dispatch.services.delivery.feeds.description import (
    LANGUAGE,
    Description,
    booking_line,
    booking_rule,
    describe,
)
from routing.models import Area
from routing.service.hours import WEEKDAYS

Rows = list[dict[str, Any]]
_ID = "jitney"  # Of the one agency, route and booking rule.
_BUS, _NONE, _BY_BOOKING, _REMOVED = 3, 1, 2, 2


def flex_feed(area: Area) -> bytes:
    """As a zip."""
    service, buffer = describe(area), io.BytesIO()
    tables = _agency(area, service) | _calendars(service) | _trips(service)
    features = [
        {
            "type": "Feature",
            "id": zone_id,
            "properties": {"stop_name": name},
            "geometry": geometry,
        }
        for zone_id, (name, geometry) in service.polygons.items()
    ]
    with ZipFile(buffer, "w", ZIP_DEFLATED) as feed:
        feed.writestr(
            "locations.geojson", json.dumps({"type": "FeatureCollection", "features": features})
        )
        # Readers that predate Flex require this file, even with no stops.
        feed.writestr("stops.txt", "stop_id,stop_name,stop_lat,stop_lon\r\n")
        for name, rows in tables.items():
            if rows:
                feed.writestr(f"{name}.txt", _table(rows))
    return buffer.getvalue()


def _agency(area: Area, service: Description) -> dict[str, Rows]:
    agency = {
        "agency_id": _ID,
        "agency_name": area.name,
        "agency_url": area.website,
        "agency_timezone": area.timezone,
        "agency_phone": booking_line(),
    }
    feed = {
        "feed_publisher_name": area.name,
        "feed_publisher_url": area.website,
        "feed_contact_url": area.website,
        "feed_lang": LANGUAGE,
        "feed_start_date": f"{service.first_day:%Y%m%d}",
        "feed_end_date": f"{service.last_day:%Y%m%d}",
        "feed_version": service.first_day.isoformat(),
    }
    route = {"route_id": _ID, "agency_id": _ID, "route_long_name": area.name, "route_type": _BUS}
    rule = {"booking_rule_id": _ID, **booking_rule(area)}
    return {"agency": [agency], "feed_info": [feed], "routes": [route], "booking_rules": [rule]}


def _calendars(service: Description) -> dict[str, Rows]:
    weeks = [
        {
            "service_id": calendar.id,
            **{name: int(day in calendar.weekdays) for day, name in enumerate(WEEKDAYS)},
            "start_date": f"{service.first_day:%Y%m%d}",
            "end_date": f"{service.last_day:%Y%m%d}",
        }
        for calendar in service.calendars
    ]
    holidays = [
        {"service_id": calendar.id, "date": f"{day:%Y%m%d}", "exception_type": _REMOVED}
        for calendar in service.calendars
        for day in calendar.holidays
    ]
    return {"calendar": weeks, "calendar_dates": holidays}


def _trips(service: Description) -> dict[str, Rows]:
    trips, stop_times = [], []
    for (origin, destination), calendar in product(service.ways, service.calendars):
        trip = f"{origin}_{destination}_{calendar.id}"
        trips.append({"route_id": _ID, "service_id": calendar.id, "trip_id": trip})
        opens, last_pickup, last_dropoff = calendar.windows
        for is_pickup in (True, False):
            stop_times.append(
                {
                    "trip_id": trip,
                    "stop_sequence": 1 if is_pickup else 2,
                    "location_id": origin if is_pickup else destination,
                    "start_pickup_drop_off_window": opens,
                    "end_pickup_drop_off_window": last_pickup if is_pickup else last_dropoff,
                    "pickup_type": _BY_BOOKING if is_pickup else _NONE,
                    "drop_off_type": _NONE if is_pickup else _BY_BOOKING,
                    "pickup_booking_rule_id": _ID,
                    "drop_off_booking_rule_id": _ID,
                }
            )
    return {"trips": trips, "stop_times": stop_times}


def _table(rows: Rows) -> str:
    writer = csv.DictWriter(text := io.StringIO(), list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
