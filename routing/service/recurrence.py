"""The days on which something repeats, by a rule of RFC 5545. It is at most once a day."""

import calendar
import re
from datetime import UTC, date, datetime, time, timedelta
from itertools import takewhile

from dateutil.rrule import rrule, rrulestr
from django.utils.dates import WEEKDAYS, WEEKDAYS_ABBR
from django.utils.text import get_text_list

from routing.errors import InputError

DAY_CODES = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
_UNITS = {"DAILY": "day", "WEEKLY": "week", "MONTHLY": "month", "YEARLY": "year"}
_DAY, _PLACE = f"(?:{'|'.join(DAY_CODES)})", r"[+-]?[1-9]\d{0,2}"
_ONE = {
    "FREQ": "|".join([*_UNITS, "HOURLY", "MINUTELY", "SECONDLY"]),
    "INTERVAL": r"[1-9]\d?",
    "COUNT": r"[1-9]\d{0,5}",
    "UNTIL": r"\d{8}(?:T\d{6}Z?)?",
    "WKST": _DAY,
}
_CLOCK = {"BYHOUR": "hour", "BYMINUTE": "minute", "BYSECOND": "second"}
_SEVERAL = {
    "BYDAY": rf"(?:[+-]?[1-9]\d?)?{_DAY}",
    "BYMONTH": r"0?[1-9]|1[0-2]",
    **dict.fromkeys(("BYMONTHDAY", "BYYEARDAY", "BYWEEKNO", "BYSETPOS"), _PLACE),
    **dict.fromkeys(_CLOCK, r"\d\d?"),
}
_EXAMPLE = "Write it as in FREQ=WEEKLY;BYDAY=MO,WE,FR."


class Recurrence:
    """`first` is by the local clock, which then holds on every day, whatever its offset."""

    def __init__(self, text: str, first: datetime) -> None:
        self.parts, self._first = _parts(text), first.replace(tzinfo=None, microsecond=0)
        self._require_once_a_day()
        self._until = _until(self.parts.get("UNTIL"), first)

    def __str__(self) -> str:
        return ";".join(f"{name}={value}" for name, value in self.parts.items())

    @property
    def follows_first_day(self) -> bool:
        """It names no days of its own, as FREQ=WEEKLY does not."""
        names_days = any(name in _SEVERAL and name not in _CLOCK for name in self.parts)
        return not names_days and self.parts["FREQ"] != "DAILY"

    def days(self, since: date, until: date) -> list[date]:
        last = min(self._until, datetime.combine(until, time.max))
        times = takewhile(lambda each: each <= last, self._rule(self._first))
        return [each.date() for each in times if each.date() >= since]

    def next_day(self, since: date) -> date | None:
        found = self._rule(self._first).after(datetime.combine(since, time()), inc=True)
        return found.date() if found and found <= self._until else None

    def require_a_day(self) -> None:
        """dateutil seeks a day that never comes until 9999, so it is asked about a year near it."""
        shapes = _shapes(self._first.year)
        year = next(each for each in range(9996, 0, -1) if _shapes(each) == shapes)
        start = self._first.replace(year=year)
        try:
            found = next(iter(self._rule(start)), None)
        except (IndexError, ValueError):
            found = None
        if found is None or found - start > timedelta(366):
            raise InputError("This rule gives no day within a year of the first time.")
        if self._first + (found - start) > self._until:
            raise InputError("This rule ends before its first day.")

    def in_words(self) -> str:
        parts, unit = self.parts, _UNITS[self.parts["FREQ"]]
        codes = parts["BYDAY"].split(",") if "BYDAY" in parts else []
        is_plain = not parts.keys() & (_SEVERAL.keys() - {"BYDAY", *_CLOCK})
        if not (is_plain and set(codes) <= set(DAY_CODES)):
            return str(self)
        days = sorted(map(DAY_CODES.index, set(codes)))
        days = days or ([self._first.weekday()] if unit == "week" else [])
        names = [str((WEEKDAYS if len(days) < 3 else WEEKDAYS_ABBR)[day]) for day in days]
        listed, step = get_text_list([*names], "and"), int(parts.get("INTERVAL", 1))
        if step == 1:
            words = f"Every {listed or unit}"
        else:
            words = f"Every {step} {unit}s" + (f" on {listed}" if listed else "")
        if "UNTIL" in parts:
            words += f", until {self.last_day:%-d %B %Y}"
        return words + (f", {parts['COUNT']} times" if "COUNT" in parts else "")

    @property
    def weekdays(self) -> list[int]:
        """From Monday's 0. Empty unless it repeats on them every week."""
        parts = self.parts
        is_plain = parts.keys() <= {"FREQ", "BYDAY", "UNTIL", "COUNT", "WKST"}
        if not (is_plain and parts["FREQ"] in ("DAILY", "WEEKLY")):
            return []
        own = DAY_CODES if parts["FREQ"] == "DAILY" else [DAY_CODES[self._first.weekday()]]
        codes = parts["BYDAY"].split(",") if "BYDAY" in parts else own
        return sorted({DAY_CODES.index(code[-2:]) for code in codes})

    @property
    def last_day(self) -> date | None:
        return self._until.date() if "UNTIL" in self.parts else None

    def _rule(self, start: datetime) -> rrule:
        own = (f"{name}={value}" for name, value in self.parts.items() if name != "UNTIL")
        return rrulestr(";".join(own), dtstart=start)

    def _require_once_a_day(self) -> None:
        """A part that only repeats the first time is dropped, so that the time can be changed."""
        given = {unit: self.parts.pop(name, "") for name, unit in _CLOCK.items()}
        if self.parts["FREQ"] not in _UNITS or any("," in each for each in given.values()):
            raise InputError(
                "This rule is too dense: it may repeat at most once a day. "
                "Make one for each time of the day."
            )
        for unit, value in given.items():
            if value and int(value) != getattr(self._first, unit):
                raise InputError(
                    f"BY{unit.upper()} differs from the first time, which is "
                    f"{self._first:%H:%M} by the area's clock."
                )


def _parts(text: str) -> dict[str, str]:
    parts: dict[str, str] = {}
    for part in text.strip().upper().removeprefix("RRULE:").removesuffix(";").split(";"):
        name, _, value = part.strip().partition("=")
        if name not in _ONE and name not in _SEVERAL:
            raise InputError(f"{name[:30]!r} is no part of a recurrence rule. {_EXAMPLE}")
        if name in parts:
            raise InputError(f"{name} is given twice.")
        pattern, values = (
            (_ONE[name], [value]) if name in _ONE else (_SEVERAL[name], value.split(","))
        )
        if not all(re.fullmatch(pattern, each, re.ASCII) for each in values):
            raise InputError(f"{name} cannot be {value[:30]!r}. {_EXAMPLE}")
        parts[name] = value
    if "FREQ" not in parts:
        raise InputError(f"The rule has no FREQ. {_EXAMPLE}")
    if "COUNT" in parts and "UNTIL" in parts:
        raise InputError("A rule ends by COUNT or by UNTIL, not by both.")
    return parts


def _until(text: str | None, first: datetime) -> datetime:
    if text is None:
        return datetime.combine(date.max, time.max)
    try:
        until = datetime.fromisoformat(text if "T" in text else f"{text}T235959")
        if until.tzinfo == UTC:
            until = until.astimezone(first.tzinfo)
    except (ValueError, OverflowError):
        raise InputError(f"UNTIL cannot be {text!r}, which is no date.") from None
    return until.replace(tzinfo=None)


def _shapes(year: int) -> list[tuple[int, int]]:
    """Two years with the same have the same calendar, and so do those after them."""
    return [calendar.monthrange(each, 2) for each in (year, year + 1)]
