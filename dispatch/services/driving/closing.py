"""What offers and shifts have in common: being live, and ending."""

from dispatch.models import Alert, Match, Trip
from dispatch.services.store.alerts import resolve
from dispatch.services.store.change import Change
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.seats import active_matches, release_waiting_riders


def live_trip(trip: Trip) -> Trip:
    if not trip.is_live:
        raise ConflictError("trip_over", f"The trip is over: its status is {trip.status}.")
    return trip


def require_empty(trip: Trip, and_unbooked: bool = False) -> None:
    matches = active_matches(trip)
    if any(match.picked_up_at for match in matches):
        raise ConflictError("riders_on_board", "Riders are on board. Report their drop-offs first.")
    if and_unbooked and any(match.status == Match.Status.CONFIRMED for match in matches):
        sentence = "Riders are still to be picked up. Report them, or withdraw the offer."
        raise ConflictError("riders_waiting", sentence)


def close_trip(change: Change, trip: Trip, status: str) -> None:
    """Nobody may be aboard. Riders who were to be picked up are matched again."""
    release_waiting_riders(change, trip)
    mark_closed(change, trip, status)


def mark_closed(change: Change, trip: Trip, status: str) -> None:
    resolve(trip.alerts.filter(kind__in=[Alert.Kind.SILENT, Alert.Kind.OFF_MAP]))
    change.set_trip_status(trip, status)
