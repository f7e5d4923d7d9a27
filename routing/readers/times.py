"""From what a cell says to one moment, or to the reason why it names none."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from routing.readers.moments import (
    DAY,
    DAY_FIRST,
    EXACT,
    MONTH_FIRST,
    SPREADSHEET_EPOCH,
    Written,
    written,
)
from routing.readers.spelling import Spelling

# A window to leave in that passes midnight is no longer than this.
LONGEST_NIGHT_WINDOW = timedelta(hours=3)
_NORTH_AMERICAN = {"eastern": "et", "central": "ct", "mountain": "mt", "pacific": "pt"}


def read_time(zone: tzinfo, text: str, spelling: Spelling) -> datetime:
    moment, zone_name = _exact(text), ""
    if moment is None:
        moment, zone_name = _as_written(text, zone, spelling)
    if not 1970 < moment.year < 2400:
        raise ValueError("is not in a year from 1971 to 2399")
    if "/" in zone_name and moment.tzinfo:  # Its clocks may change too.
        return _in_zone(moment, moment.tzinfo, "", spelling)
    return moment if moment.tzinfo else _in_zone(moment, zone, zone_name, spelling)


def read_date(text: str, spelling: Spelling) -> date:
    if moment := _exact(text):
        return moment.date()
    if not ((found := written(text)) and found.date_text):
        raise ValueError("is not a date, such as 2030-05-14")
    return _day(found, spelling)


def order_of(texts: Iterable[str]) -> str | None:
    """The first date that can be read in only one way settles it for its column."""
    dates = filter(None, (written(text) for text in texts if not EXACT.fullmatch(text)))
    return next((order for each in dates if len(each.days) == 1 for order in each.days), None)


def _exact(text: str) -> datetime | None:
    if EXACT.fullmatch(text):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            return None
    if re.fullmatch(r"\d{10}(\.\d+|\d{3})?", text):  # Unix seconds or milliseconds.
        return datetime.fromtimestamp(float(text) / (1000 if text[10:].isdigit() else 1), UTC)
    if re.fullmatch(r"\d{5}[.,]\d*[1-9]\d*", text):  # A spreadsheet's days.
        seconds = round(float(text.replace(",", ".")) * 86_400)
        return datetime.combine(SPREADSHEET_EPOCH, time()) + timedelta(seconds=seconds)
    return None


def _as_written(text: str, zone: tzinfo, spelling: Spelling) -> tuple[datetime, str]:
    """With the name of its zone, if only the table's own zone can say what that means."""
    if "midnight" in text.lower():
        raise ValueError("may be the start or the end of that day; write 00:00 or 24:00")
    if not (found := written(text)):
        raise ValueError("is not a time with its date, such as 2030-05-14 08:30")
    if found.clock is None:
        raise ValueError("has no time of day")
    if not found.date_text:
        raise ValueError("has no date")
    day = _day(found, spelling)
    moment = datetime.combine(day.replace(year=min(day.year, 9998)), time()) + found.clock
    name = found.zone
    if found.end is not None:
        name, own = found.end_as_offset, moment.replace(tzinfo=zone).utcoffset()
        is_window = found.end < DAY or found.end - found.clock <= LONGEST_NIGHT_WINDOW
        if not name or (is_window and moment.replace(tzinfo=_named(name)).utcoffset() != own):
            raise ValueError("is a window, where one time is needed")
    return moment.replace(tzinfo=_named(name)), name


def _day(found: Written, spelling: Spelling) -> date:
    if not found.days:
        raise ValueError("names a weekday on which that date does not fall")
    if order := spelling.date_order:
        if order not in found.days:
            raise ValueError(f"is not a date that is written {order}, as its column's are")
        return found.days[order]
    if len(set(found.days.values())) > 1 and not found.usual_order:
        advice = spelling.advice("date_order", "write the year first")
        raise ValueError(f"is ambiguous; {advice}")
    return found.days.get(DAY_FIRST) or found.days[MONTH_FIRST]


def _named(name: str) -> tzinfo | None:
    """An abbreviation such as CST stands for several zones, so it names none."""
    if name in ("z", "utc", "gmt"):
        return UTC
    if offset := re.search(r"([-+])(\d\d?):?(\d\d)?$", name):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        with suppress(ValueError):
            return timezone(size if offset[1] == "+" else -size)
    return ZoneInfo(_zone_keys()[name]) if "/" in name and name in _zone_keys() else None


@cache
def _zone_keys() -> dict[str, str]:
    return {key.lower(): key for key in available_timezones()}


def _in_zone(moment: datetime, zone: tzinfo, name: str, spelling: Spelling) -> datetime:
    first, second = moment.replace(tzinfo=zone), moment.replace(tzinfo=zone, fold=1)
    is_plain = first.utcoffset() == second.utcoffset()
    if not is_plain and first.timestamp() > second.timestamp():
        raise ValueError(f"never comes in {zone}, as the clocks go forward; add its offset")
    fitting = [each for each in (first, second) if not name or _is_called(each, name)]
    if not fitting:
        raise ValueError(
            f"says {name.upper()}, but {zone} has {first.tzname()} then; "
            "leave that out, or write an offset such as -05:00"
        )
    if is_plain:
        return first
    if len(fitting) > 1 and spelling.repeated_hour is None:
        advice = spelling.advice("repeated_hour", "add its offset")
        raise ValueError(f"comes twice in {zone}, as the clocks go back; {advice}")
    return fitting[0 if spelling.repeated_hour == "first" else -1].astimezone(UTC)


def _is_called(moment: datetime, name: str) -> bool:
    own, name = str(moment.tzname()).lower(), name.removesuffix(" time")
    all_year = re.sub("^(.)[sd]t$", r"\1t", own)
    return _NORTH_AMERICAN.get(name, name) in (own, all_year, "local")
