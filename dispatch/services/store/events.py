"""The event table is the outbox. Readers follow it by position."""

from typing import Any

from django.db.models import Max, QuerySet

from dispatch.models import Event
from dispatch.services.store.signals import named_lock
from dispatch.services.store.sql.writes import number_events

_AT_ONCE = 5000  # Few enough that the events of a large import do not stall the bookings.


def publish_events() -> int:
    """Number the events that have committed, one process at a time. Returns the last position."""
    with named_lock("events", wait=True):
        last: int = Event.objects.aggregate(last=Max("position", default=0))["last"]
        return last + number_events(last, _AT_ONCE)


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
        "id": event.public_id,
        "position": event.position,
        "type": event.kind,
        "timestamp": event.time.isoformat(),
        "data": {"area": event.area.name, **ids, **event.data},
    }
