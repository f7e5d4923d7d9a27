"""The columns that offers, requests and pool entries have in common."""

from datetime import datetime, timedelta, tzinfo
from typing import Any

from django.utils import timezone

from dispatch.services.tables.addresses import Addresses, address
from dispatch.services.tables.base import Parsers, Values
from routing.errors import InputError
from routing.graph.geometry import Place
from routing.models.journey import HORIZON, MAX_SEATS, TIMES
from routing.readers.cells import latitude, longitude, time_in, whole_number
from routing.readers.columns.vocabulary import ENDS
from routing.rules.parsers import table_parsers

END_ADDRESSES = ("origin_address", "destination_address")


def journey_parsers(zone: tzinfo) -> Parsers:
    return {
        "seats": whole_number(1, MAX_SEATS),
        **dict.fromkeys(END_ADDRESSES, address),
        **dict(zip(ENDS, (latitude, longitude) * 2, strict=True)),
        **dict.fromkeys(TIMES, time_in(zone)),
        **table_parsers("max_wait_s", "max_ride_s", "detour", "stop_s"),
        **table_parsers("cost_per_minute", "cost_per_km", "min_saving"),
    }


def settle_journey(row: Values, addresses: Addresses) -> None:
    """Give the row its coordinates, and check its times."""
    addresses.fill_in(row, *END_ADDRESSES)
    if not (row.get("depart_after") or row.get("arrive_by")):
        raise InputError("depart_after is empty, and there is no arrive_by.")
    for name in TIMES:
        if name in row and row[name] < row.get("depart_after", row[name]):
            raise InputError(f"{name} is before depart_after.")
        if name in row and row[name] > timezone.now() + HORIZON:
            raise InputError(f"{name} is over {HORIZON.days} days ahead.")


def popped_ends(given: Values) -> tuple[Place, Place]:
    return Place(*map(given.pop, ENDS[:2])), Place(*map(given.pop, ENDS[2:]))


def is_equal(stored: Any, given: Any) -> bool:
    """A time is stored in whole tenths of a second, and a list has no order."""
    if isinstance(stored, datetime) and given:
        return bool(abs(stored - given) <= timedelta(seconds=0.1))
    return set(stored) == set(given) if isinstance(stored, list) else bool(stored == given)
