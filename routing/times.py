"""Between datetimes and the tenths of a second that are used inside."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache
from typing import overload
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from routing.errors import InputError
from routing.graph.kernel import Floats
from routing.graph.rhythm import FIRST_HOUR, HOURS, WEEK_HOURS, Rhythm
from routing.graph.units import HOUR, SECOND

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
TENTH = timedelta(seconds=1) / SECOND


@overload
def tenths(moment: datetime) -> int: ...
@overload
def tenths(moment: None) -> None: ...
def tenths(moment: datetime | None) -> int | None:
    return None if moment is None else (moment - _EPOCH) // TENTH


def moment(time: int) -> datetime:
    return _EPOCH + int(time) * TENTH


@overload
def duration(seconds: float) -> int: ...
@overload
def duration(seconds: None) -> None: ...
def duration(seconds: float | None) -> int | None:
    return None if seconds is None else round(seconds * SECOND)


def zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"{name!r} is not a time zone. Use a name such as Europe/Lisbon."
        ) from None


def rhythm_in(local: tzinfo, paces: Sequence[float] | Floats) -> Rhythm:
    """`paces` are by local hour from Monday 00:00, and none is below 1."""
    shifts, offsets = (np.array(each, np.int64) for each in _clock_changes(local))
    return Rhythm(np.array(paces, float), shifts, offsets)


@cache
def _clock_changes(local: tzinfo) -> tuple[list[int], list[int]]:
    """When they are, and the offsets from UTC before the first and after each."""

    def offset(time: int) -> int:
        return (moment(time).astimezone(local).utcoffset() or timedelta()) // TENTH

    week, shifts = WEEK_HOURS * HOUR, list[int]()
    offsets = [offset(FIRST_HOUR * HOUR)]
    for start in range(FIRST_HOUR * HOUR, (FIRST_HOUR + HOURS) * HOUR, week):
        if offset(start + week) != offsets[-1]:
            times = range(start, start + week)
            shifts.append(start + bisect_left(times, True, key=lambda t: offset(t) != offsets[-1]))
            offsets.append(offset(start + week))
    return shifts, offsets
