"""GPS fixes are stored as they come, with no lock and no task. `tracking` reads them later."""

import hashlib
import secrets
from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta
from math import dist
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Value
from django.db.models.functions import Greatest
from django.utils import timezone

from dispatch.models.trips import LIVE
from dispatch.services.guards.duty import in_other_hands, off_duty
from dispatch.services.people.accounts import is_operator
from dispatch.services.store.errors import ConflictError
from drivers.models import Driver, Position, Shift, Taxi
from routing.graph.geometry import Place, point_of

# A phone's clock may run this far ahead. A fix from further on would hide every true one after it.
_CLOCK_SKEW = timedelta(seconds=60)
WORST_ACCURACY_M = 100.0
_FASTEST_MPS = 60.0
_AGREEING_FIXES = 3

Seen = list[float]  # Unix seconds, latitude and longitude.


def new_fix(accuracy: float | None = None, **columns: Any) -> Position:
    fix = Position(**columns)
    fix.accuracy = accuracy
    return fix


def record_positions(taxi: Taxi, fixes: Iterable[Position]) -> Counter[str]:
    """Returns how many were `accepted`, and how many were ignored for each reason."""
    now, counts = timezone.now(), Counter(accepted=0)
    track, usable, heard = _Track(taxi), [], []
    for fix in sorted(fixes, key=lambda each: each.time):
        verdict = _fault(fix, now) or track.verdict(fix)
        counts[verdict] += 1
        if verdict in ("accepted", "inaccurate", "impossible"):
            heard.append(fix.time)
        if verdict == "accepted":
            fix.taxi = taxi
            usable.append(fix)
    if heard:
        # By the time of the fix, so one that arrives late never moves the taxi backwards.
        times = {"heard_at": min(heard[-1], now)} | (
            {"fixed_at": usable[-1].time} if usable else {}
        )
        latest = {name: Greatest(name, Value(time)) for name, time in times.items()}
        with transaction.atomic(savepoint=False):
            Position.objects.bulk_create(usable, ignore_conflicts=True)
            Taxi.objects.filter(pk=taxi.pk).update(doubted=track.doubted, **latest)
    return counts


def record_heartbeats(taxi: Taxi, times: list[datetime]) -> None:
    """Signs of life from a device that has no new place to tell."""
    if times:
        newest = min(max(times), timezone.now())
        Taxi.objects.filter(pk=taxi.pk).update(heard_at=Greatest("heard_at", Value(newest)))


def retention() -> timedelta:
    return timedelta(days=settings.JITNEY_POSITION_DAYS)


def taxi_driven_by(driver: Driver) -> Taxi:
    """That of the shift which the driver is on, or is about to start."""
    shifts = Shift.objects.filter(driver=driver, trip__status__in=LIVE)
    if not (shift := shifts.select_related("taxi__area").order_by("starts_at").first()):
        raise ConflictError("no_shift", "Start a shift before sending positions.")
    for breach in off_duty(shift.taxi.area, shift, timezone.now()):
        raise breach
    return shift.taxi


def new_tracker_token(taxi: Taxi, actor: User | None = None) -> str:
    """The device id for a tracking app. It replaces the last one, and only its hash is kept."""
    token = secrets.token_hex(16)
    _set_tracker(taxi, _digest(token), actor)
    return token


def revoke_tracker_token(taxi: Taxi, actor: User | None = None) -> None:
    _set_tracker(taxi, "", actor)


def is_tracker_elsewhere(taxi: Taxi) -> bool:
    """Whether the device is the own of a driver, and another one has the taxi."""
    owner = taxi.tracker_owner_id
    return bool(owner and list(in_other_hands(taxi, owner, timezone.now())))


def _set_tracker(taxi: Taxi, digest: str, actor: User | None) -> None:
    """A device that staff set up belongs to the vehicle, whoever drives it."""
    owner = actor if actor and not is_operator(actor) else None
    for breach in in_other_hands(taxi, owner.pk, timezone.now()) if owner else ():
        raise breach
    Taxi.objects.filter(pk=taxi.pk).update(tracker_digest=digest, tracker_owner=owner)


def tracked_taxi(token: str) -> Taxi | None:
    return Taxi.objects.filter(tracker_digest=_digest(token)).first()


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _fault(fix: Position, now: datetime) -> str:
    if abs(fix.lat) < 1e-6 and abs(fix.lon) < 1e-6:
        return "no_fix"
    if fix.time > now + _CLOCK_SKEW:
        return "in_the_future"
    if fix.time < now - retention():
        return "too_old"
    return "inaccurate" if (fix.accuracy or 0) > WORST_ACCURACY_M else ""


class _Track:
    """The fix that is believed, and those since that no car could have got to from there."""

    def __init__(self, taxi: Taxi) -> None:
        newest = taxi.positions.order_by("-time").first()
        self._believed = newest and _seen(newest)
        self.doubted: list[Seen] = list(taxi.doubted)

    def verdict(self, fix: Position) -> str:
        seen = _seen(fix)
        if self._believed and seen[0] <= self._believed[0]:
            return "accepted"  # It is history, and moves nothing.
        if self._believed and not _could_drive(self._believed, seen):
            if not (self.doubted and _could_drive(self.doubted[-1], seen)):
                self.doubted = [seen]
            elif seen[0] > self.doubted[-1][0]:  # A message that is sent again is no more proof.
                self.doubted.append(seen)
            if len(self.doubted) < _AGREEING_FIXES:
                return "impossible"
        self._believed, self.doubted = seen, []
        return "accepted"


def _seen(fix: Position) -> Seen:
    return [fix.time.timestamp(), fix.lat, fix.lon]


def _could_drive(first: Seen, then: Seen) -> bool:
    metres = dist(point_of(Place(*first[1:])), point_of(Place(*then[1:])))
    return metres <= 2 * WORST_ACCURACY_M + _FASTEST_MPS * abs(then[0] - first[0])
