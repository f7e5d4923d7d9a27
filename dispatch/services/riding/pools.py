"""Entering a pool, and leaving it."""

from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from dispatch.engine.plans.journey import limits_of
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CARPOOL
from dispatch.models import Pool, PoolEntry
from dispatch.services.guards.admission import admit_journey
from dispatch.services.guards.overrides import log_overrides
from dispatch.services.matching.availability import require_private_cars
from dispatch.services.matching.wishes import wish_fields, wish_journey
from dispatch.services.store.change import Change, changing
from dispatch.services.store.errors import ConflictError, FieldError
from riders.models import Service
from routing.graph.geometry import Place
from routing.graph.network import RoadNetwork
from routing.models import Area
from routing.times import tenths

Status = PoolEntry.Status


def enter_pool(
    pool: Pool,
    user: User,
    origin: Place,
    destination: Place,
    actor: User | None = None,
    override: bool = False,
    **given: Any,
) -> PoolEntry:
    """`given` are fields of PoolEntry."""
    entry = new_entry(pool, origin, destination, given)
    entry.user = user
    with changing(pool.area_id, actor) as change:
        pool.refresh_from_db()
        require_open(pool, change.area, change.moment)
        if pool.entries.filter(user=user).exclude(status=Status.WITHDRAWN).exists():
            raise ConflictError("already_entered", "This account has an entry in the pool.")
        require_time_to_plan(entry, change.area, change.network)
        log_overrides(change, admit_journey(entry, user.pk, actor, override), None)
        store_entry(change, entry)
    return entry


def new_entry(pool: Pool, origin: Place, destination: Place, given: dict[str, Any]) -> PoolEntry:
    """It has no account yet, and is not stored."""
    given = dict(given)
    own = {name: given.pop(name) for name in ("role", "features", "vehicle") if name in given}
    fields = wish_fields(origin, destination, timezone.now(), given) | own
    entry = PoolEntry(pool=pool, services=[Service.MEETING_POINTS], **fields)
    if entry.area_id != pool.area_id:
        raise FieldError("origin", f"The journey is not in the pool's area, {pool.area}.")
    return entry


def require_open(pool: Pool, area: Area, now: datetime) -> None:
    require_private_cars(area)
    if pool.cutoff_at <= now or pool.planned_at:
        raise ConflictError("pool_closed", "The pool's cut-off has passed.")


def require_time_to_plan(entry: PoolEntry, area: Area, network: RoadNetwork) -> None:
    journey = wish_journey(entry, area, network)
    if limits_of(network, journey, CARPOOL).leave_by < tenths(entry.pool.cutoff_at):
        raise Refusal("in_the_past", "The journey would have to leave before the cut-off.")


def store_entry(change: Change, entry: PoolEntry) -> None:
    entry.save()
    change.log("entry.entered", entry=entry.pk)


def withdraw_entry(entry: PoolEntry, actor: User | None = None) -> None:
    with changing(entry.area_id, actor) as change:
        entry.refresh_from_db()
        if entry.status in (Status.DRIVES, Status.RIDES):
            sentence = "The entry has been planned. Withdraw its offer, or cancel its ride."
            raise ConflictError("entry_planned", sentence)
        if entry.status != Status.WITHDRAWN:
            entry.status = Status.WITHDRAWN
            entry.save(update_fields=["status"])
            change.log("entry.withdrawn", entry=entry.pk)
