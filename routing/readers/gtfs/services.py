"""On which days each service runs, from both calendar files."""

from collections import defaultdict
from datetime import date

from routing.readers.cells import flag, whole_number
from routing.readers.gtfs.files import FeedFiles

_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# Feeds say 2099 when they mean "until further notice".
_MAX_DAYS_AHEAD = 5 * 366


def read_services(files: FeedFiles, today: date) -> dict[str, set[int]]:
    """Days are ordinals."""
    services: dict[str, set[int]] = defaultdict(set)
    table = files.table("calendar.txt")
    for row in range(len(table.rows)):
        first, last = (table.cell(row, name, _day) for name in ("start_date", "end_date"))
        last = min(last, max(first, today.toordinal()) + _MAX_DAYS_AHEAD)
        week = [table.cell(row, name, flag) for name in _WEEK]
        days = (day for day in range(first, last + 1) if week[(day - 1) % 7])
        services[table.cell(row, "service_id", str)].update(days)
    table = files.table("calendar_dates.txt")
    for row in range(len(table.rows)):
        own, day = services[table.cell(row, "service_id", str)], table.cell(row, "date", _day)
        is_added = table.cell(row, "exception_type", whole_number(1, 2)) == 1
        (own.add if is_added else own.discard)(day)
    return dict(services)


def _day(text: str) -> int:
    try:
        return max(date.fromisoformat(text), date(1971, 1, 1)).toordinal()
    except ValueError:
        raise ValueError("is not a date such as 20300514") from None
