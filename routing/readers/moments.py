"""Dates and times as people write them. Every part of a text must be understood, or none is."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
DAY = timedelta(days=1)
SPREADSHEET_EPOCH = date(1899, 12, 30)
# ISO 8601 as programs write it, in which nothing can be taken in two ways.
EXACT = re.compile(
    r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d|(?:T\d\d:\d\d|[T ]\d\d:\d\d:\d\d(?:[.,]\d+)?)"
    r"(?:Z|[-+]\d\d(?::?\d\d)?)?)"
)

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_MONTH = r"(?P<month>(?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]{0,6})\.?"
_DAY_OF_MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_GAP = "[-/, ]*"
_FIGURES = r"(?P<first>\d\d?)(?P<mark>[-/. ]) ?(?P<second>\d\d?)(?P=mark) ?"
_DATES = (
    r"(?P<year>\d{4})(?P<mark>[-/. ]) ?(?P<month>\d\d?)(?P=mark) ?(?P<day>\d\d?)",
    r"(?P<year>\d{4})年 ?(?P<month>\d\d?)月 ?(?P<day>\d\d?)日",
    _FIGURES + r"(?P<year>\d{4})",
    rf"(?:the )?{_DAY_OF_MONTH}(?: of)?{_GAP}{_MONTH}{_GAP}(?P<year>\d{{4}}|'?\d\d)",
    rf"{_MONTH}{_GAP}{_DAY_OF_MONTH}[-/, ]+(?P<year>\d{{4}}|'?\d\d)",
    rf"(?P<year>\d{{4}}){_GAP}{_MONTH}{_GAP}{_DAY_OF_MONTH}",
    _FIGURES + r"(?P<year>\d\d)",
    r"(?P<year>(?:19|2\d)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<serial>[2-9]\d{4})",
)
_JOINT = r"(?:\.?,? (?:at |@ ?|- |from |between )?|[,@_]|t(?=\d))"
_DATE_FIRST = [re.compile(rf"(?P<date>{each})\.?(?:{_JOINT}(?P<rest>.+))?") for each in _DATES]
_DATE_LAST = [re.compile(rf"(?P<rest>.+?),? (?:on |- )?(?P<date>{each})") for each in _DATES]
_WEEKDAY = re.compile(r"\(?\b((?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6})\b\.?\)?,?")
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"[\u2010-\u2015\u2212]", "-"),
        (r"^((?:19|2\d)\d{6})(\d{4}|\d{6})$", r"\1t\2"),
        (r"^([a-z]{3} [a-z]{3} \d\d?) (\d\d:\d\d.*) (\d{4})$", r"\1 \3 \2"),  # C's ctime.
        (r"([a-z]{3}/?\d{4}):(?=\d\d:)", r"\1 "),  # As in a server's log.
        # An offset, then its name.
        (r"([-+]\d\d:?\d\d) ?[(\[][a-z_/ ]{5,}[)\]](?<!day\))$", r"\1"),
        (r"(?:12(?:[:.]00)? ?)?(?:noon|midday)", "12:00 pm"),
        (r"(?<=\d) ?([ap])(?:\.? ?m)?\b\.?", r"\1m"),
        (r"(?<=\d)t(\d\d)(?=$|z|\+)", r"t\1:00"),
    )
]

_CLOCK = re.compile(
    r"(?P<hour>\d\d?)"
    r"(?:(?:[:.h時]| h )?(?P<minute>[0-5]\d)分?(?:[:.]?(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r"(?P<unit> ?(?:h|hrs?|hours|uhr|o'clock|時)(?![a-z])\.?)?(?P<half>am|pm)?"
)
_ANY_CLOCK = re.sub(r"\?P<\w+>", "?:", _CLOCK.pattern)
_OFFSET = r"[-+]\d\d?(?::?\d\d)?"
_TIMES = re.compile(
    rf"(?P<start>{_ANY_CLOCK})(?:(?P<to> ?[-~] ?| (?:to|till|until|and) )(?P<end>{_ANY_CLOCK}))?"
    rf"(?: ?\(?(?P<zone>(?:utc|gmt)? ?{_OFFSET}|[a-z]+(?:[/_ -][a-z]+)*?)\)?)??"
    r"(?P<next_day> \(\+1\)| \(?next day\)?)?"
)
_WESTERN_OFFSET = re.compile(r"(?:0[1-9]|1[0-2])(?::?00)?|0[239]:?30|00:?00")


class Written(NamedTuple):
    """What a text says. It may lack its date or its time of day."""

    date_text: str = ""
    days: dict[str, date] = {}  # By each order in which the date can be read.
    usual_order: str | None = None
    clock: timedelta | None = None
    end: timedelta | None = None  # Of a window. Past midnight, it is over a day.
    zone: str = ""
    end_as_offset: str = ""  # As in 08:30-09:00, which ISO 8601 reads otherwise than a person.

    def at(self, clock: timedelta, zone: str = "") -> str:
        """The same day at another time, as a text that reads in one way."""
        hours, seconds = divmod(int(clock.total_seconds()) % 86_400, 3600)
        time = f"{hours:02}:{seconds // 60:02}:{seconds % 60:02}"
        parts = self.date_text, time, (zone or self.zone).upper(), "next day" * (clock >= DAY)
        return " ".join(filter(None, parts))


@lru_cache(maxsize=4096)
def written(text: str) -> Written | None:
    """None if it is neither a date nor a time."""
    if len(text) > 100:
        return None
    text = " ".join(unicodedata.normalize("NFKC", text).lower().split())
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    weekday = ""
    if (found := _WEEKDAY.search(text)) and _position(found[1], _WEEKDAYS):
        weekday, text = found[1], " ".join(text.replace(found[0], " ").split())
    for patterns in zip(_DATE_FIRST, _DATE_LAST, strict=True):
        matches = filter(None, (each.fullmatch(text) for each in patterns))
        if readings := list(filter(None, (_dated(each, weekday) for each in matches))):
            # In 07.10.00 02.08.30, either half may be the date.
            return readings[0] if readings[0] == readings[-1] else None
    return None if weekday else _times(text)


def time_of_day(text: str) -> Written | None:
    """For a column of times, in which 08.10.00 is no date, and a spreadsheet's day 0 is none."""
    text = re.sub(r"^(?:1899-12-3[01]|1900-01-0[01]|30/12/1899|12/30/1899)[T ]", "", text)
    found = written(re.sub(r"^([01]?\d|2[0-3])\.(\d\d)\.00\b", r"\1:\2:00", text))
    return found if found and not found.date_text else None


def _dated(found: re.Match[str], weekday: str) -> Written | None:
    is_iso = found.string.startswith(f"{found['date']}t")
    times = _times(found["rest"], is_iso) if found["rest"] else Written()
    if not (times and (days := _days(found.groupdict()))):
        return None
    fitting = {
        order: day
        for order, day in days.items()
        if not weekday or day.isoweekday() == _position(weekday, _WEEKDAYS)
    }
    return times._replace(
        date_text=f"{weekday} {found['date']}".strip(),
        days=fitting,
        usual_order=DAY_FIRST if found.groupdict().get("mark") == "." else None,
    )


def _days(parts: dict[str, str]) -> dict[str, date]:
    if "serial" in parts:
        day = SPREADSHEET_EPOCH + timedelta(days=int(parts["serial"]))
        return {DAY_FIRST: day, MONTH_FIRST: day}
    year = int(parts["year"].lstrip("'"))
    year += 0 if year > 99 else 2000 if year < 76 else 1900
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        readings = {DAY_FIRST: (second, first), MONTH_FIRST: (first, second)}
    else:
        name = parts["month"]
        month = int(name) if name.isdecimal() else _position(name, _MONTHS)
        readings = dict.fromkeys((DAY_FIRST, MONTH_FIRST), (month, int(parts["day"])))
    days = {}
    for order, month_and_day in readings.items():
        with suppress(ValueError):
            days[order] = date(year, *month_and_day)
    return days


def _position(start: str, names: str) -> int:
    """Of the name that begins so, counted from 1. Or else 0."""
    return next((at for at, name in enumerate(names.split(), 1) if name.startswith(start)), 0)


def _times(text: str, is_iso: bool = False) -> Written | None:
    if text == "0.25":  # On a clock, or as a share of a day?
        return None
    if re.fullmatch(r"0[.,](?:\d{3,}|5|75)", text):  # A spreadsheet's share of a day.
        return Written(clock=timedelta(seconds=round(float(text.replace(",", ".")) * 86_400)))
    if not (found := _TIMES.fullmatch(text)):
        return None
    start, end, zone, doubt = found["start"], found["end"], found["zone"] or "", ""
    if end and not zone and found["to"].endswith("-") and _WESTERN_OFFSET.fullmatch(end):
        if is_iso or re.search(r":\d\d:\d\d", start):
            end, zone = None, f"-{end}"
        elif ":" in start:
            doubt = f"-{end}"
    clock, until = _clock(start), _clock(end) if end else None
    if end and doubt and until is None:  # As in 08:30-05.
        end, zone, doubt = None, doubt, ""
    if end and until is not None and end[-2:] in ("am", "pm") and start[-2:] not in ("am", "pm"):
        # The am of 8:30-9am is for both. 11:30-1pm starts in the morning.
        either = [each for half in ("am", "pm") if (each := _clock(start + half)) is not None]
        clock = min(either, key=lambda each: (until - each) % DAY, default=clock)
    if clock is None or (end and until is None):
        return None
    if until is not None:
        until += DAY * (until < clock)
    elif found["next_day"]:
        clock += DAY
    return Written(clock=clock, end=until, zone=zone, end_as_offset=doubt)


def _clock(text: str) -> timedelta | None:
    found = _CLOCK.fullmatch(text)
    if not found or not (found["minute"] or found["half"] or found["unit"]):
        return None
    hour, half = int(found["hour"]), found["half"]
    if (half == "am" and hour > 12) or (half == "pm" and not 0 < hour < 24):
        return None
    clock = timedelta(
        hours=hour % 12 + 12 * (half == "pm") if half else hour,
        minutes=int(found["minute"] or 0),
        seconds=float((found["second"] or "0").replace(",", ".")),
    )
    return clock if clock <= DAY else None
