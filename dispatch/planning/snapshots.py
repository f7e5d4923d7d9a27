"""All that a job knows of the fleet at one moment."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from dispatch.engine.insertion.outlook import NO_SHORTAGE, Outlook
from dispatch.engine.plans.drives import time_driven
from dispatch.engine.plans.margins import NO_MARGIN, Margin
from dispatch.engine.plans.trip import Stop, Trip
from routing.graph.network import RoadNetwork
from routing.graph.units import SECOND


class JobRules(NamedTuple):
    """The area's rules of these names."""

    imminent_s: float
    min_gain_s: float
    max_wait_s: float
    promise_window_s: float | None


@dataclass(frozen=True)
class Snapshot:
    """The trips are of one mode, and begin where their vehicles now are."""

    network: RoadNetwork
    now: int
    rules: JobRules
    trips: Mapping[int, Trip]
    outlook: Outlook = NO_SHORTAGE
    margin: Margin = NO_MARGIN
    # These are by request.
    waiting: Mapping[int, Sequence[Stop]] = field(default_factory=dict)  # Pickup and drop-off.
    fixed: Collection[int] = ()
    needs: Mapping[int, int] = field(default_factory=dict)
    excluded: Mapping[int, Collection[int]] = field(default_factory=dict)
    rescued: Mapping[int, Collection[int]] = field(default_factory=dict)  # From these trips.

    def after(self, plans: Iterable[Trip]) -> "Snapshot":
        return replace(self, trips={**self.trips, **{plan.id: plan for plan in plans}})

    @property
    def imminent_until(self) -> int:
        return self.now + round(self.rules.imminent_s * SECOND)

    def in_ticks(self, seconds: float) -> int:
        """Driving on the road clock, at the present pace."""
        return round(seconds * SECOND / self.network.pace(self.now))

    def driving(self, trips: Iterable[Trip]) -> int:
        return sum(time_driven(self.network.clock, trip.stops) for trip in trips)
