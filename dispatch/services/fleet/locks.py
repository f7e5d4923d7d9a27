"""Lock a ride to its van, so that no job gives it another."""

from django.contrib.auth.models import User
from django.db import transaction

from dispatch.services.oversight.alternatives import active_match
from dispatch.services.riding.interventions import assign
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError
from drivers.models import Shift
from riders.models import RideRequest


def lock_ride(ride: RideRequest, shift: Shift | None = None, actor: User | None = None) -> None:
    """To the shift that has it, or else to `shift`, where it is moved first."""
    with transaction.atomic():
        match = active_match(ride)
        if shift and not (match and match.trip.shift_id == shift.pk):
            assign(ride, shift.trip.pk, actor)
        _set_lock(ride, True, actor)


def unlock_ride(ride: RideRequest, actor: User | None = None) -> None:
    _set_lock(ride, False, actor)


def _set_lock(ride: RideRequest, is_locked: bool, actor: User | None) -> None:
    with changing(ride.area_id, actor) as change:
        if not ((match := active_match(ride)) and match.trip.shift_id):
            raise ConflictError("no_van", "The ride has no van.")
        if match.is_locked != is_locked:
            match.is_locked = is_locked
            match.save(update_fields=["is_locked"])
            change.log("match.locked" if is_locked else "match.unlocked", match.trip, ride)
