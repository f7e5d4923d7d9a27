"""Re-optimising and rebalancing, from a snapshot of the fleet to its changes.

The live jobs and the simulator both call this, so what a planner measures is what runs.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dispatch.engine.insertion.outlook import LASTS, NO_SHORTAGE, Outlook
from dispatch.engine.insertion.search import PASSING_REFUSALS
from dispatch.engine.plans.drives import time_driven
from dispatch.engine.plans.replanning import promised
from dispatch.engine.plans.trip import PICKUP, Stop, Trip
from dispatch.planning.rebalancing import MEMORY, Demand, Rebalancing, rebalance
from dispatch.planning.rerouting.applying import order_of, rearranged
from dispatch.planning.rerouting.problem import Problem
from dispatch.planning.rerouting.search import Budget, Order, reroute
from dispatch.planning.rerouting.state import TravelTimes
from routing.graph.network import RoadNetwork
from routing.graph.units import SECOND

FOR_LACK_OF_A_TAXI = set(PASSING_REFUSALS) - {"road_closed"}


class OutdatedError(Exception):
    """A change no longer fits. Its text says why."""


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
    # These are by request.
    waiting: Mapping[int, Sequence[Stop]] = field(default_factory=dict)  # Pickup and drop-off.
    fixed: Collection[int] = ()
    needs: Mapping[int, int] = field(default_factory=dict)
    excluded: Mapping[int, Collection[int]] = field(default_factory=dict)

    @property
    def imminent_until(self) -> int:
        return self.now + round(self.rules.imminent_s * SECOND)

    def in_ticks(self, seconds: float) -> int:
        """Driving on the road clock, at the present pace."""
        return round(seconds * SECOND / self.network.pace(self.now))

    def driving(self, trips: Iterable[Trip]) -> int:
        return sum(time_driven(self.network.clock, trip.stops) for trip in trips)


class Rearrangement(NamedTuple):
    """New orders for some trips, which hold only together."""

    before: dict[int, Order]  # By trip.
    after: dict[int, Order]
    served: list[int]  # Requests that were waiting.
    moved: list[int]  # Requests that get another vehicle.
    saved: int  # Driving.


class Asked(NamedTuple):
    """A request for a taxi that became known within the last MEMORY."""

    origin: int
    destination: int
    opens: int
    refusal: str


def reoptimise(
    snapshot: Snapshot, times: TravelTimes, budget: Budget, seed: int
) -> list[Rearrangement]:
    problem = Problem(
        list(snapshot.trips.values()),
        [ends for ends in snapshot.waiting.values() if ends[0].latest >= snapshot.now],
        snapshot.imminent_until,
        snapshot.in_ticks(snapshot.rules.min_gain_s),
        snapshot.outlook,
        snapshot.fixed,
        snapshot.needs,
        snapshot.excluded,
    )
    found = []
    for group in reroute(problem, times, budget, seed):
        old = [snapshot.trips[number] for number in group.orders]
        if new := _rearranged(snapshot, group.orders, group.served):
            before, saved = (
                {trip.id: order_of(trip) for trip in old},
                snapshot.driving(old) - snapshot.driving(new),
            )
            found.append(Rearrangement(before, group.orders, group.served, group.moved, saved))
    return found


def plans_after(change: Rearrangement, snapshot: Snapshot) -> list[Trip]:
    """Carry a change out, on its own snapshot or a later one. Raises an OutdatedError."""
    for number, order in change.before.items():
        if number not in snapshot.trips or order_of(snapshot.trips[number]) != order:
            raise OutdatedError(f"Trip {number} has moved on.")
    if settled := [request for request in change.moved if request in snapshot.fixed]:
        raise OutdatedError(f"Request {settled[0]} has been confirmed.")
    if not all(request in snapshot.waiting for request in change.served):
        raise OutdatedError("A request that it would serve no longer waits.")
    old = [snapshot.trips[number] for number in change.after]
    if not (new := _rearranged(snapshot, change.after, change.served)):
        raise OutdatedError("By now it would break a promise.")
    if not all(_keeps_imminent(*pair, snapshot) for pair in zip(old, new, strict=True)):
        raise OutdatedError("A pickup that it would change is imminent.")
    if not change.served and snapshot.driving(old) - snapshot.driving(new) < min(change.saved, 1):
        raise OutdatedError("By now it would save no driving.")
    if (window := snapshot.rules.promise_window_s) is not None:
        for request in change.served:
            new = [promised(plan, request, round(window * SECOND)) for plan in new]
    return new


def suggest_moves(
    snapshot: Snapshot, recent: Iterable[Asked], watched_since: int, seconds: float = 30
) -> Rebalancing:
    """`recent` is oldest first. A booking for later says nothing of the demand now."""
    soon = [
        (each.origin, each.destination, each.refusal in FOR_LACK_OF_A_TAXI)
        for each in recent
        if each.opens <= snapshot.now + LASTS
    ]
    origins, destinations, unserved = np.array(soon, np.int64).reshape(-1, 3).T.copy()
    span = min(MEMORY, snapshot.now - watched_since)
    max_wait = snapshot.in_ticks(snapshot.rules.max_wait_s)
    demand = Demand(origins, destinations, unserved > 0, span, max_wait)
    return rebalance(snapshot.network, list(snapshot.trips.values()), demand, snapshot.now, seconds)


def _rearranged(
    snapshot: Snapshot, orders: Mapping[int, Order], served: list[int]
) -> list[Trip] | None:
    trips = [snapshot.trips[number] for number in orders]
    newcomers = [stop for request in served for stop in snapshot.waiting[request]]
    return rearranged(snapshot.network.spaces, trips, orders, newcomers, snapshot.network.clock)


def _keeps_imminent(old: Trip, new: Trip, snapshot: Snapshot) -> bool:
    """Whether the stops up to the last that is locked or an imminent pickup are as they were."""
    stops = old.stop_list()
    fixed = (
        at
        for at, stop in enumerate(stops)
        if stop.locked or (stop.kind == PICKUP and stop.time <= snapshot.imminent_until)
    )
    end = max(fixed, default=0) + 1
    return [stop[:4] for stop in stops[1:end]] == [stop[:4] for stop in new.stop_list()[1:end]]
