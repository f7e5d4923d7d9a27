"""The days from which one day's demand can be learned."""

from collections.abc import Iterable
from datetime import date, datetime, tzinfo

_MOST = 5


def like_days(today: date, known: Iterable[date]) -> list[date]:
    """The nearest other days that are of the working week, or of the weekend, as today is."""
    like = {day for day in known if (day.weekday() < 5) == (today.weekday() < 5)} - {today}
    return sorted(like, key=lambda day: (abs(day - today), day))[:_MOST]


def same_time_on(day: date, now: datetime, zone: tzinfo) -> datetime:
    """By the clock on the wall."""
    return datetime.combine(day, now.astimezone(zone).time(), zone)
