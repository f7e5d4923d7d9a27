from dispatch.models.events import Alert, Event
from dispatch.models.idempotency import IdempotencyKey
from dispatch.models.matches import Match
from dispatch.models.transit import Improvement, RiderBucket
from dispatch.models.trips import Stop, Trip, TripBuckets

__all__ = [
    "Alert",
    "Event",
    "IdempotencyKey",
    "Improvement",
    "Match",
    "RiderBucket",
    "Stop",
    "Trip",
    "TripBuckets",
]
