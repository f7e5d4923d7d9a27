"""The steps that every job has."""

from collections.abc import Callable
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

from dispatch.models import OptimisationRun, RunChange
from dispatch.planning.snapshots import JobRules
from dispatch.services.store.change import Change
from routing.models import Area


@dataclass
class Proposal:
    before: dict[str, float] = field(default_factory=dict)
    after: dict[str, float] = field(default_factory=dict)
    changes: list[RunChange] = field(default_factory=list)


class Optimiser:
    def __init__(self, run: OptimisationRun) -> None:
        self.run = run

    def propose(self) -> Proposal:
        """Writes nothing."""
        raise NotImplementedError

    def apply(self, change: Change, data: dict[str, Any]) -> None:
        raise NotImplementedError

    def finish(self, change: Change) -> None:
        """After the last change."""


def rules_of(area: Area) -> JobRules:
    return JobRules._make(getattr(area, name) for name in JobRules._fields)


def countdown(seconds: float) -> Callable[[], float]:
    """Tells the seconds that are left."""
    end = monotonic() + seconds
    return lambda: end - monotonic()
