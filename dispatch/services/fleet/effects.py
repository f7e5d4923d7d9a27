"""What a change to vans or shifts does to the rides that are booked, and seeing that beforehand."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from django.db import transaction

KEPT, MOVED, UNSERVED = OUTCOMES = "kept", "moved", "unserved"


@dataclass(frozen=True)
class RideEffect:
    ride: int
    rider: str
    outcome: str
    was_locked: bool
    old_vehicle: str
    old_pickup: datetime
    vehicle: str = ""
    pickup: datetime | None = None


@dataclass
class Effect:
    """Its rides are all that waited for the shifts which it changes."""

    shifts_made: int = 0
    shifts_changed: int = 0
    shifts_cancelled: int = 0
    rides: list[RideEffect] = field(default_factory=list)
    handed_to: int | None = None  # The shift that takes over from one that was edited under way.

    @property
    def kept(self) -> list[RideEffect]:
        return [each for each in self.rides if each.outcome == KEPT]

    @property
    def displaced(self) -> list[RideEffect]:
        return [each for each in self.rides if each.outcome != KEPT]

    @property
    def digest(self) -> str:
        """The same for two effects that a dispatcher would not need to tell apart."""
        outcomes = sorted((each.ride, each.outcome, each.vehicle) for each in self.rides)
        return hashlib.sha256(repr(outcomes).encode()).hexdigest()[:16]

    @property
    def summary(self) -> str:
        outcomes = [each.outcome for each in self.rides]
        counts = [
            (self.shifts_made, "shift", "made"),
            (self.shifts_changed, "shift", "changed"),
            (self.shifts_cancelled, "shift", "cancelled"),
            (outcomes.count(KEPT), "ride", "kept"),
            (outcomes.count(MOVED), "ride", "moved"),
            (outcomes.count(UNSERVED), "ride", "left without a van"),
        ]
        parts = [f"{count} {noun}{'s' * (count > 1)} {how}" for count, noun, how in counts if count]
        return f"{', '.join(parts)}." if parts else "No shift is affected."


def only_if(act: Callable[[], Effect], is_wanted: Callable[[Effect], bool]) -> Effect:
    """A preview is the change itself, taken back. So the two cannot differ."""
    with transaction.atomic():
        effect = act()
        transaction.set_rollback(not is_wanted(effect))
    return effect


def preview(act: Callable[[], Effect]) -> Effect:
    return only_if(act, lambda _: False)
