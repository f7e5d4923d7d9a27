"""Trip records of New York's Taxi and Limousine Commission, from the years with coordinates."""

from zoneinfo import ZoneInfo

from routing.readers.cells import latitude, longitude, time_in, whole_number
from routing.readers.report import Report
from routing.readers.tables import Table

ZONE = ZoneInfo("America/New_York")

_PLACES = ("origin_lat", "origin_lon", "destination_lat", "destination_lon")
_TIMES = ("tpep_pickup_datetime", "lpep_pickup_datetime", "pickup_datetime")
_HEADER = ["id", *_PLACES, "depart_after", "seats"]


def is_trip_record(table: Table) -> bool:
    return set(_PLACES) <= set(table.header) and not set(_TIMES).isdisjoint(table.header)


def as_requests(records: Table, report: Report) -> Table:
    """A request is named after its line. The records are raw, so a bad one is skipped."""
    time = next(name for name in _TIMES if name in records.header)
    requests = Table(records.name, _HEADER, [], [])
    for row, line in enumerate(records.lines):
        try:
            places = [
                records.cell(row, *each)
                for each in zip(_PLACES, (latitude, longitude) * 2, strict=True)
            ]
            records.cell(row, time, time_in(ZONE))
            party = records.optional_cell(row, "passenger_count", whole_number(0, 1000)) or 1
        except ValueError:
            report.note("Rows skipped, because a value is missing or impossible", f"line {line}")
            continue
        if 0 in places:
            report.note("Rows skipped, because their coordinates are zero", f"line {line}")
            continue
        requests.rows.append(
            [f"r{line}", *map(str, places), records.cell(row, time, str), str(party)]
        )
        requests.lines.append(line)
    return requests
