"""A table of trips with their real times, in our layout or that of New York's taxi records."""

from datetime import UTC
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from routing.errors import InputError
from routing.graph.kernel import Flags, Floats, Ints
from routing.graph.units import SECOND
from routing.readers.cells import latitude, longitude, time_in
from routing.readers.report import Report
from routing.readers.spelling import Spelling
from routing.readers.tables import Table, read_table
from routing.times import tenths

_PLACES = {
    "origin_lat": latitude,
    "origin_lon": longitude,
    "destination_lat": latitude,
    "destination_lon": longitude,
}
_NEW_YORK = ZoneInfo("America/New_York")
_NEW_YORK_FLEETS = ("tpep_", "lpep_")
_PREFIXES = (*_NEW_YORK_FLEETS, "trip_", "")
_DEPARTURES = ("departed_at", *(f"{each}pickup_datetime" for each in _PREFIXES), "depart_after")
_ARRIVALS = (
    "arrived_at",
    *(f"{each}dropoff_datetime" for each in _PREFIXES),
    "dropoff_time",
    "arrive_by",
)


class PastTrips(NamedTuple):
    places: Floats  # Rows of the origin's latitude and longitude, and the destination's.
    departed: Ints
    real_s: Floats  # NaN where the arrival is not known.
    names: list[str]  # By which a person can find each, such as 'line 7'.
    is_wall_time: bool = False  # Whether the times were written without their offset.


class TripTable(NamedTuple):
    table: Table
    is_read: Flags  # By row. The others are not among the trips.
    trips: PastTrips
    has_arrivals: bool


def read_past_trips(
    path: Path,
    clock: ZoneInfo,
    report: Report,
    spelling: Spelling | None = None,
    needs_arrivals: bool = True,
) -> TripTable:
    """Such records are raw, so a row that cannot be read is only counted."""
    table = read_table(path, spelling, report)
    departure, arrival = (
        next((name for name in names if name in table.header), names[0])
        for names in (_DEPARTURES, _ARRIVALS)
    )
    table.require(*_PLACES, departure, *([arrival] if needs_arrivals else []))
    is_new_york = departure.startswith(_NEW_YORK_FLEETS)
    time = time_in(_NEW_YORK if is_new_york else clock)
    is_read, places, departed, real_s = np.zeros(len(table.rows), bool), [], [], []
    for row in range(len(table.rows)):
        try:
            ends = [table.cell(row, name, parse) for name, parse in _PLACES.items()]
            left = tenths(table.cell(row, departure, time))
            came = tenths(table.optional_cell(row, arrival, time))
        except InputError as error:
            example = str(error).removeprefix(f"{table.name}, ").removesuffix(".")
            report.note("Trips skipped, because a value is missing or cannot be read", example)
            continue
        is_read[row] = True
        places.append(ends)
        departed.append(left)
        real_s.append(np.nan if came is None else (came - left) / SECOND)
    trips = PastTrips(
        np.array(places).reshape(-1, 4),
        np.array(departed, np.int64),
        np.array(real_s),
        [f"line {table.lines[row]}" for row in np.flatnonzero(is_read)],
        not is_new_york and bool(places) and _lacks_offset(table, int(is_read.argmax()), departure),
    )
    return TripTable(table, is_read, trips, arrival in table.header)


def _lacks_offset(table: Table, row: int, column: str) -> bool:
    here, there = (table.cell(row, column, time_in(zone)) for zone in (UTC, ZoneInfo("Etc/GMT+1")))
    return here != there
