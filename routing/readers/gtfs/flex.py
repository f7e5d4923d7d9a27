"""A dial-a-ride service from a GTFS-Flex feed: its zones, hours, holidays and notice."""

from collections import defaultdict
from datetime import date, time
from itertools import combinations, product
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

from routing.errors import InputError
from routing.readers.cells import flag, whole_number
from routing.readers.geojson import features_of, name_of, parse_json, shape_of
from routing.readers.gtfs.files import FeedFiles
from routing.readers.report import Report
from routing.readers.tables import Table
from routing.service.hours import DAY_MINUTES, WEEKDAYS, Period, merged
from routing.service.zones import Link, Shape, Zones

_REQUIRED = ("agency.txt", "trips.txt", "stop_times.txt", "calendar.txt", "locations.geojson")
_NONE = "1"  # As a pickup_type or a drop_off_type.
_COUNT = whole_number(0, 1_000_000)


class FlexService(NamedTuple):
    zones: Zones
    rules: dict[str, Any]  # Fields of an area.
    timezone: str


class _Way(NamedTuple):
    """From one location to another, by one trip."""

    origin: str
    destination: str
    calendar: str
    period: Period
    booking_rule: str


def read_flex(path: Path, today: date, report: Report) -> FlexService:
    files = FeedFiles(path, report, _REQUIRED)
    weekdays = _weekdays(files.table("calendar.txt"), today, report)
    if not (ways := [way for way in _ways(files) if weekdays.get(way.calendar)]):
        raise InputError(
            f"{files.name} has no weekly trip from zone to zone. "
            "Routes with stops are timetables, even if they deviate."
        )
    rules = {
        "hours": _hours(ways, weekdays, report),
        "holidays": _holidays(files, {way.calendar: weekdays[way.calendar] for way in ways}, today),
        **_notice(files, {way.booking_rule for way in ways}),
    }
    timezones = files.table("agency.txt").column("agency_timezone", str)
    return FlexService(_zones(files, ways), rules, next(iter(timezones), ""))


def _weekdays(table: Table, today: date, report: Report) -> dict[str, list[int]]:
    """By calendar, from Monday as 0. Those that have ended count only if all have."""
    ends = table.column("end_date", str)
    if not (rows := [row for row, end in enumerate(ends) if end >= f"{today:%Y%m%d}"]):
        report.say("The feed has expired, so its hours may be out of date.")
    return {
        table.cell(row, "service_id", str): [
            day for day, name in enumerate(WEEKDAYS) if table.cell(row, name, flag)
        ]
        for row in rows or range(len(ends))
    }


def _ways(files: FeedFiles) -> list[_Way]:
    trips, table = files.table("trips.txt"), files.table("stop_times.txt")
    calendars = dict(zip(trips.ids("trip_id"), trips.column("service_id", str), strict=True))
    places, rows_of = table.optional_column("location_id", str), defaultdict(list)
    for row, trip in enumerate(table.column("trip_id", str)):
        rows_of[trip].append(row)
    ways = []
    for trip, rows in rows_of.items():
        if not all(places[row] for row in rows):
            files.note("Trips left out, because they call at stops", table, rows[0])
            continue
        rows.sort(key=lambda row: table.cell(row, "stop_sequence", whole_number(0, 2**31)))
        for first, then in combinations(rows, 2):
            kinds = (first, "pickup_type"), (then, "drop_off_type")
            if all(table.optional_cell(row, name, str) != _NONE for row, name in kinds):
                rule = table.optional_cell(first, "pickup_booking_rule_id", str) or ""
                ends = str(places[first]), str(places[then])
                ways.append(_Way(*ends, calendars.get(trip, ""), _window(table, first), rule))
    return ways


def _window(table: Table, row: int) -> Period:
    opens, closes = (
        table.cell(row, f"{end}_pickup_drop_off_window", _minutes) for end in ("start", "end")
    )
    if closes <= opens:
        raise table.fault(row, "the window does not end after it starts.")
    return Period(opens, closes)


def _minutes(text: str) -> int:
    try:
        hours, minutes, _ = map(int, text.split(":"))
        time(hours // 3, minutes)
    except ValueError:
        raise ValueError("is not a time such as 07:30:00") from None
    return hours * 60 + minutes


def _hours(
    ways: list[_Way], weekdays: dict[str, list[int]], report: Report
) -> dict[str, list[str]]:
    by_ends, week = defaultdict(set), defaultdict(set)
    for way in ways:
        later, opens = divmod(way.period.opens, DAY_MINUTES)
        period = Period(opens, way.period.closes - later * DAY_MINUTES)
        for day in weekdays[way.calendar]:
            week[(day + later) % 7].add(period)
            by_ends[way.origin, way.destination].add((day, way.period))
    if len(set(map(frozenset, by_ends.values()))) > 1:
        report.say("The feed's zones differ in their hours. The area has the hours of them all.")
    return {WEEKDAYS[day]: list(map(str, merged(week[day]))) for day in sorted(week)}


def _holidays(files: FeedFiles, weekdays: dict[str, list[int]], today: date) -> dict[str, str]:
    """The coming dates that every calendar of their weekday leaves out."""
    table, removed, names = files.table("calendar_dates.txt"), defaultdict(set), {}
    for row in range(len(table.rows)):
        day, calendar = (
            table.cell(row, "date", date.fromisoformat),
            table.cell(row, "service_id", str),
        )
        if calendar not in weekdays or day < today:
            continue
        if table.cell(row, "exception_type", whole_number(1, 2)) == 2:
            removed[day].add(calendar)
            names[day] = table.optional_cell(row, "holiday_name", str) or ""
        else:
            files.note("Extra days of service left out", table, row)
    return {
        day.isoformat(): names[day]
        for day, calendars in removed.items()
        if calendars >= {name for name, days in weekdays.items() if day.weekday() in days}
    }


def _notice(files: FeedFiles, used: set[str]) -> dict[str, Any]:
    table = files.table("booking_rules.txt")
    rows = [
        row for row in range(len(table.rows)) if table.cell(row, "booking_rule_id", str) in used
    ]
    if not rows:
        return {}
    if len(rows) > 1:
        files.note("Booking rules left out, because an area has one", table, rows[1])
    minutes, most_minutes, last_day, first_day = (
        table.optional_cell(rows[0], f"prior_notice_{name}", _COUNT)
        for name in ("duration_min", "duration_max", "last_day", "start_day")
    )
    closes_at = None
    if last_day:
        last_time = table.cell(rows[0], "prior_notice_last_time", _minutes)
        closes_at = time(*divmod(min(last_time, DAY_MINUTES - 1), 60))
        minutes = (last_day - 1) * DAY_MINUTES
    return {
        "min_notice_s": 60 * (minutes or 0),
        "bookings_close_at": closes_at,
        "max_days_ahead": ceil(most_minutes / DAY_MINUTES) if most_minutes else first_day,
    }


def _zones(files: FeedFiles, ways: list[_Way]) -> Zones:
    label = f"{files.name}/locations.geojson"
    features = features_of(parse_json(label, files.data("locations.geojson")))
    by_id, served = {str(each.get("id")): each for each in features}, {way[:2] for way in ways}
    names, shapes = dict[str, str](), dict[str, Shape]()
    for location in sorted({end for ends in served for end in ends}):
        if location not in by_id:
            raise InputError(f"{label} lacks the location {location!r}.")
        name = names[location] = name_of(by_id[location]) or f"Zone {len(names) + 1}"
        shape = shape_of(name, by_id[location].get("geometry"))
        shapes[name] = shapes[name].union(shape) if name in shapes else shape
    # In a feed, a zone within another also has the trips of that one.
    within = {
        name: [each for each in shapes if shapes[each].covers(shapes[name])] for name in shapes
    }
    allowed = {(names[origin], names[destination]) for origin, destination in served}
    return Zones(
        shapes,
        {
            (origin, destination): Link(is_allowed=False)
            for origin, destination in product(shapes, repeat=2)
            if allowed.isdisjoint(product(within[origin], within[destination]))
        },
    )
