"""Define an area's service: its hours, notice, fares and zones. No booking is touched."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

import shapely
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from dispatch.services.store.errors import FieldError
from routing.errors import InputError
from routing.graph.geometry import Place
from routing.models import Area, Zoning
from routing.models.zoning import zones_of
from routing.network_files import network_of
from routing.readers.geojson import plain_name
from routing.readers.gtfs.flex import read_flex
from routing.readers.limits import too_many
from routing.readers.report import Report
from routing.service.hours import WEEKDAYS, merged, parse_period
from routing.service.notice import days_before
from routing.service.zones import MAX_ZONES, Link, Shape, Zones

_MAX_HOLIDAYS = 1000


def set_rules(area: Area, **values: Any) -> None:
    """`values` are fields of Area."""
    for name, normal in (("hours", _normal_hours), ("holidays", _normal_holidays)):
        if name in values:
            try:
                values[name] = normal(values[name])
            except InputError as error:
                raise FieldError(name, str(error)) from None
    with _locked(area):
        vars(area).update(values)
        try:
            area.clean_fields({field.name for field in Area._meta.fields} - set(values))
        except ValidationError as error:
            name, problems = next(iter(error.message_dict.items()))
            raise FieldError(name, problems[0]) from None
        _require_sense(area)
        area.save(update_fields=values)


def add_holidays(area: Area, days: Iterable[date], name: str) -> None:
    with _locked(area):
        set_rules(area, holidays=area.holidays | {day.isoformat(): name for day in days})


def remove_holiday(area: Area, day: str) -> None:
    with _locked(area):
        set_rules(
            area, holidays={each: area.holidays[each] for each in area.holidays.keys() - {day}}
        )


def put_zones(area: Area, shapes: dict[str, Shape], replaces_all: bool = False) -> None:
    """Each replaces the zone of its name."""
    _require_on_map(area, shapes)
    with _locked(area):
        zones = zones_of(area)
        _store(area, zones.with_shapes(shapes if replaces_all else zones.shapes | shapes))


def remove_zone(area: Area, name: str) -> None:
    with _locked(area):
        zones = zones_of(area)
        kept = {each: shape for each, shape in zones.shapes.items() if each != name}
        _store(area, zones.with_shapes(kept))


def set_links(area: Area, changes: dict[tuple[str, str], dict[str, Any]]) -> None:
    """By origin and destination, the fields of a Link that change."""
    with _locked(area):
        zones = zones_of(area)
        if unknown := {name for ends in changes for name in ends} - zones.shapes.keys():
            raise FieldError("links", f"{area.name} has no zone {min(unknown)!r}.")
        changed = {ends: zones.link(*ends)._replace(**own) for ends, own in changes.items()}
        _store(area, Zones(zones.shapes, zones.links | changed))


def import_flex(area: Area, path: Path) -> list[str]:
    """A feed's zones, hours and notice replace the area's. Returns remarks on it."""
    report = Report()
    zones, rules, feeds_timezone = read_flex(path, timezone.localdate(timezone=area.zone), report)
    if feeds_timezone != area.timezone:
        report.say(f"The feed's times are for {feeds_timezone}, but are read as {area.timezone}.")
    with _locked(area):
        put_zones(area, zones.shapes, replaces_all=True)
        pairs = [(origin, end) for origin in zones.shapes for end in zones.shapes]
        set_links(area, {ends: {"is_allowed": zones.link(*ends).is_allowed} for ends in pairs})
        try:
            set_rules(area, **rules | {"holidays": rules["holidays"] | area.holidays})
        except FieldError as error:
            raise InputError(f"{path.name} cannot be used. {error}") from None
    return report.lines()


def import_flex_zip(area: Area, data: bytes) -> list[str]:
    with TemporaryDirectory(prefix="jitney-flex-") as folder:
        (path := Path(folder, "feed.zip")).write_bytes(data)
        return import_flex(area, path)


@contextmanager
def _locked(area: Area) -> Iterator[None]:
    with transaction.atomic():
        area.refresh_from_db(from_queryset=Area.objects.select_for_update(no_key=True))
        yield


def _normal_hours(hours: dict[str, list[str]]) -> dict[str, list[str]]:
    if unknown := hours.keys() - set(WEEKDAYS):
        raise InputError(f"{min(unknown)!r} is not a weekday, such as monday.")
    week = {day: list(map(str, merged(map(parse_period, hours[day])))) for day in hours}
    if week and not any(week.values()):
        raise InputError("No day has any hours, so nothing could be booked.")
    return {day: periods for day, periods in week.items() if periods}


def _normal_holidays(holidays: dict[str, str]) -> dict[str, str]:
    if len(holidays) > _MAX_HOLIDAYS:
        raise too_many("The area", _MAX_HOLIDAYS, "holidays")
    normal = {}
    for day, name in holidays.items():
        try:
            normal[date.fromisoformat(day).isoformat()] = plain_name(name)
        except ValueError:
            raise InputError(f"{day!r} is not a date such as 2030-12-25.") from None
    return normal


def _require_sense(area: Area) -> None:
    first_day = days_before(area) - (area.bookings_close_at is None)
    if area.max_days_ahead is not None and area.max_days_ahead < first_day:
        raise FieldError(
            "max_days_ahead", "This is less than the notice, so no day could be booked."
        )
    if area.is_published and not area.website:
        raise FieldError("website", "Journey planners need a website to send riders to.")


def _require_on_map(area: Area, shapes: dict[str, Shape]) -> None:
    if len(shapes) > MAX_ZONES:
        raise too_many("The file", MAX_ZONES, "zones")
    for name, shape in shapes.items():
        if not _is_on_map(area, shape):
            is_swapped = _is_on_map(area, shapely.transform(shape, lambda each: each[:, ::-1]))
            hint = " GeoJSON has the longitude first, and these are swapped." * is_swapped
            raise InputError(f"{name} is off the map: no road of {area.name} is in it.{hint}")


def _is_on_map(area: Area, shape: Shape) -> bool:
    network = network_of(area).for_taxis
    nodes, middle = network.roads.nodes, shape.representative_point()
    shapely.prepare(shape)
    if shapely.intersects_xy(shape, nodes.lon, nodes.lat).any():
        return True
    # A small zone may lie along a road, between two of its nodes.
    place = Place(middle.y, middle.x)
    return abs(place.lat) <= 90 and network.stopping_places.nearest(place)[1] <= area.max_snap_m


def _store(area: Area, zones: Zones) -> None:
    if len(zones.shapes) > MAX_ZONES:
        raise InputError(f"An area has at most {MAX_ZONES} zones.")
    links = [[*ends, *link] for ends, link in zones.links.items() if link != Link()]
    Zoning.objects.update_or_create(
        area=area, defaults={"geojson": zones.geojson(), "links": links}
    )
    area.zones_version = uuid4() if zones else None
    area.save(update_fields=["zones_version"])
