"""A guard finds breaches. Whether they stop the call depends on who makes it."""

from collections.abc import Iterable

from django.contrib.auth.models import User

from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Trip
from dispatch.services.people.accounts import is_operator
from dispatch.services.store.change import Change
from dispatch.services.store.errors import ConflictError
from riders.models import RideRequest

Breach = Refusal | ConflictError
OVERRIDDEN = "guard.overridden"


def overridden(breaches: Iterable[Breach], actor: User | None) -> list[str]:
    """The codes that staff pass over. Anybody else gets the first breach raised.

    With no actor it is the installation that acts, as for a command, and nothing is looked for.
    """
    if actor is None or not (found := list(breaches)):
        return []
    if not is_operator(actor):
        raise found[0]
    return list(dict.fromkeys(breach.code for breach in found))


def insisted(breaches: Iterable[Breach], actor: User | None, override: bool) -> list[str]:
    """The same for what staff too would do by mistake, so that they must say `override`."""
    if (found := list(breaches)) and not (override and actor):
        raise found[0]
    return overridden(found, actor)


def log_overrides(
    change: Change, codes: list[str], trip: Trip | None, request: RideRequest | None = None
) -> None:
    for code in codes:
        change.log(OVERRIDDEN, trip, request, guard=code)


def require(
    change: Change, breaches: Iterable[Breach], trip: Trip, request: RideRequest | None = None
) -> None:
    log_overrides(change, overridden(breaches, change.actor), trip, request)
