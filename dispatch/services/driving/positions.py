"""GPS fixes are stored as they come, with no lock and no task. `tracking` reads them later."""

import hashlib
import secrets
from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Value
from django.db.models.functions import Greatest
from django.utils import timezone

from drivers.models import Position, Taxi

# A phone's clock may run this far ahead. A fix from further on would hide every true one after it.
_CLOCK_SKEW = timedelta(seconds=60)


def record_positions(taxi: Taxi, fixes: Iterable[Position]) -> Counter[str]:
    """Returns how many were `accepted`, and how many were ignored for each reason."""
    now, usable = timezone.now(), []
    counts: Counter[str] = Counter(accepted=0)
    for fix in fixes:
        verdict = _verdict(fix, now)
        counts[verdict] += 1
        if verdict == "accepted":
            fix.taxi = taxi
            usable.append(fix)
    if usable:
        newest = max(fix.time for fix in usable)
        with transaction.atomic(savepoint=False):
            Position.objects.bulk_create(usable, ignore_conflicts=True)
            # By the time of the fix, so one that arrives late never moves the taxi backwards.
            Taxi.objects.filter(pk=taxi.pk).update(
                fixed_at=Greatest("fixed_at", Value(newest)),
                heard_at=Greatest("heard_at", Value(min(newest, now))),
            )
    return counts


def record_heartbeats(taxi: Taxi, times: list[datetime]) -> None:
    """Signs of life from a device that has no new place to tell."""
    if times:
        newest = min(max(times), timezone.now())
        Taxi.objects.filter(pk=taxi.pk).update(heard_at=Greatest("heard_at", Value(newest)))


def retention() -> timedelta:
    return timedelta(days=settings.JITNEY_POSITION_DAYS)


def new_tracker_token(taxi: Taxi) -> str:
    """The device id for a tracking app. It replaces the last one, and only its hash is kept."""
    token = secrets.token_hex(16)
    Taxi.objects.filter(pk=taxi.pk).update(tracker_digest=_digest(token))
    return token


def revoke_tracker_token(taxi: Taxi) -> None:
    Taxi.objects.filter(pk=taxi.pk).update(tracker_digest="")


def tracked_taxi(token: str) -> Taxi | None:
    return Taxi.objects.filter(tracker_digest=_digest(token)).first()


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _verdict(fix: Position, now: datetime) -> str:
    if abs(fix.lat) < 1e-6 and abs(fix.lon) < 1e-6:
        return "no_fix"
    if fix.time > now + _CLOCK_SKEW:
        return "in_the_future"
    return "too_old" if fix.time < now - retention() else "accepted"
