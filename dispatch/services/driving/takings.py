"""What riders have paid."""

from django.contrib.auth.models import User

from dispatch.models import Match
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError


def record_collected(match: Match, amount: int | None, actor: User | None = None) -> None:
    """In minor units. It replaces what was recorded before, and None is for nothing recorded."""
    with changing(match.trip.area_id, actor) as change:
        match.refresh_from_db(fields=["picked_up_at", "collected"])
        if not match.picked_up_at:
            raise ConflictError("not_on_board", "This rider has not been picked up.")
        if amount != match.collected:
            match.collected = amount
            match.save(update_fields=["collected"])
            change.log("match.collected", match.trip, match.request, amount=amount)
