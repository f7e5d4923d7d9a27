"""On which days each service runs, from both calendar files."""

from collections import defaultdict
from datetime import date

from routing.readers.cells import flag, whole_number
from routing.readers.gtfs.files import FeedFiles
from routing.readers.limits import too_many
from routing.readers.tables import Table
from routing.service.hours import WEEKDAYS

# Feeds say 2099 when they mean "until further notice".
_MAX_DAYS = 5 * 366
_MAX_SERVICE_DAYS = 20_000_000


def read_services(files: FeedFiles, today: date) -> dict[str, set[int]]:
    """Days are ordinals. They reach five years ahead, and five back from today or its end."""
    weeks, dates = files.table("calendar.txt"), files.table("calendar_dates.txt")
    periods = list(zip(_days(weeks, "start_date"), _days(weeks, "end_date"), strict=True))
    single_days = _days(dates, "date")
    latest = today.toordinal() + _MAX_DAYS
    ends = [*(last for _, last in periods), *single_days]
    if max(ends, default=0) > latest:
        files.report.say(f"{files.name} is cut at five years from today.")
    earliest = min(max(ends, default=0), today.toordinal()) - _MAX_DAYS
    spans = [range(max(first, earliest), min(last, latest) + 1) for first, last in periods]
    if sum(map(len, spans)) > _MAX_SERVICE_DAYS:
        raise too_many(weeks.name, _MAX_SERVICE_DAYS, "days, counting those of every service")

    services: dict[str, set[int]] = defaultdict(set)
    for row, span in enumerate(spans):
        week = [weeks.cell(row, name, flag) for name in WEEKDAYS]
        days = (day for day in span if week[(day - 1) % 7])
        services[weeks.cell(row, "service_id", str)].update(days)
    for row, day in enumerate(single_days):
        own = services[dates.cell(row, "service_id", str)]
        is_added = dates.cell(row, "exception_type", whole_number(1, 2)) == 1
        (own.add if is_added and earliest <= day <= latest else own.discard)(day)
    return dict(services)


def _days(table: Table, column: str) -> list[int]:
    return table.column(column, _day) if table.rows else []


def _day(text: str) -> int:
    try:
        return max(date.fromisoformat(text), date(1971, 1, 1)).toordinal()
    except ValueError:
        raise ValueError("is not a date such as 20300514") from None
