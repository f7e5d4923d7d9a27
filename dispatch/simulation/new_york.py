"""Trip records of New York's Taxi and Limousine Commission, from the years with coordinates."""

from dataclasses import replace
from zoneinfo import ZoneInfo

from routing.readers.cells import latitude, longitude, time_in, whole_number
from routing.readers.columns.vocabulary import ENDS, plain
from routing.readers.report import Report
from routing.readers.tables import Table

ZONE = ZoneInfo("America/New_York")

_TIMES = ("tpep_pickup_datetime", "lpep_pickup_datetime", "pickup_datetime")
_MADE = ["id", "depart_after", "seats"]


def is_trip_record(table: Table) -> bool:
    """A table that names its rows is an operator's own, whatever it calls its times."""
    headings = {plain(each.heading) for each in table.columns}
    is_own = "id" in table.header and "depart_after" in table.header
    return set(ENDS) <= set(table.header) and not headings.isdisjoint(_TIMES) and not is_own


def as_requests(records: Table, report: Report) -> Table:
    """A request is named after its line. The records are raw, so a bad one is skipped."""
    time = next(name for name in (*_TIMES, "depart_after") if name in records.header)
    parsers = list(zip(ENDS, (latitude, longitude) * 2, strict=True))
    in_new_york, party_size, made = time_in(ZONE), whole_number(0, 1000), {}
    for row, line in enumerate(records.lines):
        try:
            places = [records.cell(row, *each) for each in parsers]
            records.cell(row, time, in_new_york)
            party = records.optional_cell(row, "seats", party_size) or 1
        except ValueError:
            report.note("Rows skipped, because a value is missing or impossible", f"line {line}")
            continue
        if 0 in places:
            report.note("Rows skipped, because their coordinates are zero", f"line {line}")
            continue
        made[row] = [f"r{line}", records.cell(row, time, str), str(party)]
    kept = records.only(list(made))
    # When a trip really ended was no wish of its rider's.
    header = ["" if name in (*_MADE, "arrive_by") else name for name in records.header]
    rows = [own + cells for own, cells in zip(made.values(), kept.rows, strict=True)]
    return replace(kept, header=_MADE + header, rows=rows)
