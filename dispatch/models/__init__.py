from dispatch.models.cache import CacheEntry
from dispatch.models.events import Alert, Event
from dispatch.models.idempotency import IdempotencyKey
from dispatch.models.jobs import Job, OptimisationRun, RunChange, Schedule
from dispatch.models.matches import Match
from dispatch.models.messages import Briefing, Message
from dispatch.models.operator import Operator
from dispatch.models.pools import Pool, PoolEntry
from dispatch.models.transit import Improvement, RiderBucket
from dispatch.models.trips import Stop, Trip, TripBuckets
from dispatch.models.uploads import Upload
from dispatch.models.webhooks import Webhook

__all__ = [
    "Alert",
    "Briefing",
    "CacheEntry",
    "Event",
    "IdempotencyKey",
    "Improvement",
    "Job",
    "Match",
    "Message",
    "Operator",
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
