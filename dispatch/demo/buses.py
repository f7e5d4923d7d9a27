"""The made-up town's bus lines, written as a GTFS feed. They run day and night."""

import csv
from collections import defaultdict
from datetime import date, timedelta
from pathlib import Path

from dispatch.demo.town import avenue_name, corner, street_name

_ACROSS, _UP = range(-14, 15, 2), (-10, -7, -5, -2, 0, 3, 6, 8, 10)
# By name: the minutes between buses, and the corners at which they stop.
_LINES = {
    "1": (10, [(x, 0) for x in _ACROSS]),
    "2": (20, [(x, 6) for x in _ACROSS]),
    "3": (20, [(x, -7) for x in _ACROSS]),
    "4": (15, [(0, y) for y in _UP]),
    "5": (30, [(-8, y) for y in _UP]),
    "6": (30, [(8, y) for y in _UP]),
}
_SECONDS_BETWEEN_STOPS = 90
_HEADERS = {
    "agency": "agency_name,agency_url,agency_timezone",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date",
    "stops": "stop_id,stop_name,stop_lat,stop_lon",
    "routes": "route_id,route_short_name,route_type",
    "trips": "route_id,service_id,trip_id,trip_headsign",
    "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence",
    "frequencies": "trip_id,start_time,end_time,headway_secs",
}


def write_feed(folder: Path, today: date) -> None:
    tables: dict[str, list[tuple[object, ...]]] = defaultdict(list)
    days = (f"{today + timedelta(days=ahead):%Y%m%d}" for ahead in (-1, 800))
    tables["agency"] = [("Made-up buses", "https://example.org/", "UTC")]
    tables["calendar"] = [("daily", *[1] * 7, *days)]
    for x, y in sorted({each for _, stops in _LINES.values() for each in stops}):
        tables["stops"].append((f"{x}/{y}", _name(x, y), *corner(x, y)))
    for line, (minutes, stops) in _LINES.items():
        tables["routes"].append((line, line, 3))
        for trip, calls in ((f"{line} out", stops), (f"{line} back", stops[::-1])):
            tables["trips"].append((line, "daily", trip, _name(*calls[-1])))
            tables["frequencies"].append((trip, "00:00:00", "24:00:00", 60 * minutes))
            for number, (x, y) in enumerate(calls):
                time = timedelta(seconds=number * _SECONDS_BETWEEN_STOPS)
                tables["stop_times"].append((trip, time, time, f"{x}/{y}", number))
    folder.mkdir()
    for name, header in _HEADERS.items():
        with (folder / f"{name}.txt").open("w", newline="") as file:
            csv.writer(file).writerows([header.split(","), *tables[name]])


def _name(x: int, y: int) -> str:
    return f"{street_name(y)} / {avenue_name(x)}"
