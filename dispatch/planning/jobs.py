"""Rescue, re-optimising and rebalancing, from a snapshot of the fleet to its changes.

The live jobs and the simulator both call this, so what a planner measures is what runs.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from dispatch.engine.insertion.outlook import LASTS
from dispatch.engine.insertion.search import PASSING_REFUSALS
from dispatch.engine.plans.replanning import promised
from dispatch.engine.plans.trip import PICKUP, Trip
from dispatch.planning.forecast import NO_HISTORY, Usual
from dispatch.planning.rebalancing import Demand, Rebalancing, rebalance
from dispatch.planning.rerouting.applying import order_of, rearranged
from dispatch.planning.rerouting.problem import Problem
from dispatch.planning.rerouting.search import Budget, Order, reroute
from dispatch.planning.rerouting.state import TravelTimes
from dispatch.planning.rescue import Rescue, rescue_all, rescue_to
from dispatch.planning.snapshots import Snapshot
from routing.graph.units import SECOND

FOR_LACK_OF_A_TAXI = set(PASSING_REFUSALS) - {"road_closed"}


class OutdatedError(Exception):
    """A change no longer fits. Its text says why."""


class Rearrangement(NamedTuple):
    """New orders for some trips, which hold only together."""

    before: dict[int, Order]  # By trip.
    after: dict[int, Order]
    served: list[int]  # Requests that were waiting.
    moved: list[int]  # Requests that get another vehicle.
    saved: int  # Driving.
    is_rescue: bool = False  # It moves one late rider.


class Asked(NamedTuple):
    """A request for a taxi that became known within the last MEMORY."""

    origin: int
    destination: int
    opens: int
    refusal: str


def reoptimise(
    snapshot: Snapshot, times: TravelTimes, budget: Budget, seed: int
) -> list[Rearrangement]:
    """To be carried out in order. Late riders come first, and then keep their new taxi."""
    found, rescues = [], rescue_all(snapshot)
    for each in rescues:
        found.append(_as_change(snapshot, each))
        snapshot = snapshot.after(each[1:])
    problem = Problem(
        list(snapshot.trips.values()),
        [ends for ends in snapshot.waiting.values() if ends[0].latest >= snapshot.now],
        snapshot.imminent_until,
        snapshot.in_ticks(snapshot.rules.min_gain_s),
        snapshot.outlook,
        {*snapshot.fixed, *snapshot.rescued, *(each.request for each in rescues)},
        snapshot.needs,
        snapshot.excluded,
        snapshot.margin,
    )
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
        raise OutdatedError(f"Request {settled[0]} has been confirmed, or locked to its vehicle.")
    if change.is_rescue:
        request = change.moved[0]
        left, taken = sorted(change.after, key=lambda trip: (request, PICKUP) in change.after[trip])
        if not (rescue := rescue_to(snapshot, request, left, taken)):
            raise OutdatedError("By now it would not bring the rider sooner.")
        return [rescue.left, rescue.taken]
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
            new = [
                promised(snapshot.network, plan, request, round(window * SECOND), snapshot.margin)
                for plan in new
            ]
    return new


def suggest_moves(
    snapshot: Snapshot,
    recent: Iterable[Asked],
    span: int,
    usual: Usual = NO_HISTORY,
    seconds: float = 30,
) -> Rebalancing:
    """`recent` is oldest first, and covers `span`. A booking for later says nothing of now."""
    soon = [
        (each.origin, each.destination, each.refusal in FOR_LACK_OF_A_TAXI)
        for each in recent
        if each.opens <= snapshot.now + LASTS
    ]
    origins, destinations, unserved = np.array(soon, np.int64).reshape(-1, 3).T.copy()
    max_wait = snapshot.in_ticks(snapshot.rules.max_wait_s)
    demand = Demand(origins, destinations, unserved > 0, span, max_wait, usual)
    return rebalance(snapshot.network, list(snapshot.trips.values()), demand, snapshot.now, seconds)


def _as_change(snapshot: Snapshot, rescue: Rescue) -> Rearrangement:
    new = rescue.left, rescue.taken
    old = [snapshot.trips[plan.id] for plan in new]
    before, after = ({trip.id: order_of(trip) for trip in trips} for trips in (old, new))
    saved = snapshot.driving(old) - snapshot.driving(new)
    return Rearrangement(before, after, [], [rescue.request], saved, is_rescue=True)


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
