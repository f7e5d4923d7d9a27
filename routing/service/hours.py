"""When riders are picked up: the hours of each weekday by the area's clock, less its holidays."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple, Protocol
from zoneinfo import ZoneInfo

from routing.errors import InputError

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY_MINUTES = 24 * 60
_DAY = timedelta(days=1)
_FURTHEST_DAYS = 400
_CLOCK = r"(\d{1,2})(?:[:.h]([0-5]\d))?"
_PERIOD = re.compile(rf"{_CLOCK} *(?:-|\N{{EN DASH}}|to) *{_CLOCK}")


class Calendar(Protocol):
    """An area is one."""

    @property
    def hours(self) -> dict[str, list[str]]: ...
    @property
    def holidays(self) -> dict[str, str]: ...
    @property
    def zone(self) -> ZoneInfo: ...


class Period(NamedTuple):
    """In minutes from midnight. One that runs into the next day belongs to the day it opens."""

    opens: int
    closes: int

    def __str__(self) -> str:
        closes = self.closes - DAY_MINUTES if self.closes > DAY_MINUTES else self.closes
        return "-".join(f"{each // 60:02}:{each % 60:02}" for each in (self.opens, closes))


def parse_period(text: str) -> Period:
    if found := _PERIOD.fullmatch(text.strip()):
        hour, minute, last_hour, last_minute = (int(each or 0) for each in found.groups())
        opens, closes = hour * 60 + minute, last_hour * 60 + last_minute
        if opens < DAY_MINUTES and closes <= DAY_MINUTES and opens != closes:
            return Period(opens, closes if closes > opens else closes + DAY_MINUTES)
    raise InputError(f"{text!r} is not a period on the 24-hour clock, such as 07:00-18:00.")


def merged(periods: Iterable[Period]) -> list[Period]:
    """In order, with those that touch made one. None lasts longer than a day."""
    joined: list[Period] = []
    for period in sorted(periods):
        if joined and period.opens <= joined[-1].closes:
            opens, closes = joined.pop()
            period = Period(opens, max(closes, period.closes))
        if period.closes - period.opens >= DAY_MINUTES:
            period = Period(period.opens, max(DAY_MINUTES, period.opens + DAY_MINUTES - 1))
        joined.append(period)
    return joined


def week_of(area: Calendar) -> list[list[Period]]:
    """From Monday."""
    return [_periods(area, weekday) for weekday in WEEKDAYS]


def is_holiday(area: Calendar, day: date) -> bool:
    return day.isoformat() in area.holidays


def periods_on(area: Calendar, day: date) -> list[tuple[datetime, datetime]]:
    """The first and the last moment for a pickup. Midnight belongs to the day after it."""
    if is_holiday(area, day):
        return []
    midnight = datetime.combine(day, time(), area.zone)
    last = midnight + _DAY - timedelta.resolution
    return [
        (
            midnight + timedelta(minutes=opens),
            last if closes == DAY_MINUTES else midnight + timedelta(minutes=closes),
        )
        for opens, closes in _periods(area, WEEKDAYS[day.weekday()])
    ]


def runs_at(area: Calendar, moment: datetime) -> bool:
    if not (area.hours or area.holidays):
        return True
    day, moment = moment.astimezone(area.zone).date(), moment.astimezone(UTC)
    periods = [*periods_on(area, day), *periods_on(area, day - _DAY)]
    return any(opens <= moment <= closes for opens, closes in periods)


def first_running(area: Calendar, moment: datetime) -> datetime | None:
    """The first time from this one on at which the service runs."""
    day = moment.astimezone(area.zone).date()
    for ahead in range(-1, _FURTHEST_DAYS):
        for opens, closes in periods_on(area, day + ahead * _DAY):
            if moment <= closes:
                return max(moment, opens)
    return None


def last_running(area: Calendar, moment: datetime) -> datetime | None:
    """The last time up to this one at which the service runs."""
    day = moment.astimezone(area.zone).date()
    for back in range(_FURTHEST_DAYS):
        for opens, closes in reversed(periods_on(area, day - back * _DAY)):
            if opens <= moment:
                return min(moment, closes)
    return None


def _periods(area: Calendar, weekday: str) -> list[Period]:
    if not area.hours:
        return [Period(0, DAY_MINUTES)]
    return [parse_period(text) for text in area.hours.get(weekday, ())]
