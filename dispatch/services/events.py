"""The event table is the outbox. Readers follow it by position."""

from typing import Any

from django.db import connection, transaction
from django.db.models import Max, QuerySet

from dispatch.models import Event
from dispatch.services.signals import named_lock

_AT_ONCE = 5000  # Few enough that the events of a large import do not stall the bookings.


def publish_events() -> int:
    """Number the events that have committed, one process at a time. Returns the last position."""
    table = Event._meta.db_table
    with named_lock("events", wait=True), transaction.atomic(), connection.cursor() as cursor:
        last: int = Event.objects.aggregate(last=Max("position", default=0))["last"]
        cursor.execute(
            f"UPDATE {table} SET position = %s + new.rank FROM ("
            f"SELECT id, row_number() OVER (ORDER BY id) AS rank FROM {table} "
            f"WHERE position IS NULL ORDER BY id LIMIT %s) AS new WHERE {table}.id = new.id",
            [last, _AT_ONCE],
        )
        return last + int(cursor.rowcount)


def events_after(position: int) -> QuerySet[Event]:
    return (
        Event.objects.filter(position__gt=position)
        .select_related("area", "trip")
        .order_by("position")
    )


def payload(event: Event) -> dict[str, Any]:
    """Ids only. The API has the rest."""
    trip = event.trip
    ids = {
        "ride": event.request_id,
        "offer": trip and trip.offer_id,
        "shift": trip and trip.shift_id,
    }
    return {
        "position": event.position,
        "type": event.kind,
        "timestamp": event.time.isoformat(),
        "data": {"area": event.area.name, **ids, **event.data},
    }
