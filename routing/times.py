"""Between datetimes and the tenths of a second that are used inside."""

from datetime import UTC, datetime, timedelta
from typing import overload
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from routing.errors import InputError
from routing.graph.units import SECOND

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
