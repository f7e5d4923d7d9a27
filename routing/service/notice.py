"""Which pickups may be booked at a given moment."""

from datetime import datetime, time, timedelta
from typing import Protocol

from routing.service.hours import Calendar


class Notice(Calendar, Protocol):
    """An area is one."""

    @property
    def min_notice_s(self) -> int: ...
    @property
    def bookings_close_at(self) -> time | None: ...
    @property
    def max_days_ahead(self) -> int | None: ...


def days_before(area: Notice) -> int:
    """The day on which bookings close. Each whole day of notice makes it one earlier."""
    return 1 + timedelta(seconds=area.min_notice_s).days


def soonest_pickup(area: Notice, now: datetime) -> datetime:
    soonest = now + timedelta(seconds=area.min_notice_s)
    if area.bookings_close_at is None:
        return soonest
    local = now.astimezone(area.zone)
    days = days_before(area) + (local.time() > area.bookings_close_at)
    return max(soonest, datetime.combine(local.date() + timedelta(days), time(), area.zone))


def furthest_pickup(area: Notice, now: datetime) -> datetime | None:
    if area.max_days_ahead is None:
        return None
    last_day = now.astimezone(area.zone).date() + timedelta(area.max_days_ahead)
    return datetime.combine(last_day, time.max, area.zone)


def notice_in_words(area: Notice) -> str:
    if area.bookings_close_at is not None:
        day = "the day" if days_before(area) == 1 else f"{days_before(area)} days"
        return f"Book by {area.bookings_close_at:%H:%M} {day} before the ride."
    hours, minutes = divmod(-(-area.min_notice_s // 60), 60)
    length = " ".join(
        f"{count} {unit}" for count, unit in ((hours, "h"), (minutes, "min")) if count
    )
    return f"Book at least {length} before the pickup." if length else ""
