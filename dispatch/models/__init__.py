from dispatch.models.events import Alert, Event
from dispatch.models.idempotency import IdempotencyKey
from dispatch.models.jobs import Job, OptimisationRun, RunChange, Schedule
from dispatch.models.matches import Match
from dispatch.models.pools import Pool, PoolEntry
from dispatch.models.transit import Improvement, RiderBucket
from dispatch.models.trips import Stop, Trip, TripBuckets
from dispatch.models.uploads import Upload
from dispatch.models.webhooks import Webhook

__all__ = [
    "Alert",
    "Event",
    "IdempotencyKey",
    "Improvement",
    "Job",
    "Match",
    "OptimisationRun",
    "Pool",
    "PoolEntry",
    "RiderBucket",
    "RunChange",
    "Schedule",
    "Stop",
    "Trip",
    "TripBuckets",
    "Upload",
    "Webhook",
]
