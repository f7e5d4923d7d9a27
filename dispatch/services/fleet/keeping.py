"""Which of its riders a plan can keep once its vehicle or its hours have changed."""

from collections.abc import Iterable, Mapping
from heapq import merge
from operator import attrgetter

from dispatch.engine.plans.replanning import retime
from dispatch.engine.plans.trip import BREAK, NOBODY, Stop
from dispatch.engine.validator import violations
from dispatch.services.store.plan_rows import Plan
from routing.graph.network import RoadNetwork


def with_most_riders(
    network: RoadNetwork, old: Plan, frame: Plan, needs: Mapping[int, int], waiting: Iterable[int]
) -> Plan | None:
    """`frame` has the new vehicle and the driver's own stops. Riders keep their order from `old`.

    Those who are `waiting` stay as far as they fit, the first for choice, and no later than they
    were. None if those who are on board do not fit. `needs` are by request.
    """
    waiting = list(waiting)
    was_late = _lateness(frame) | _lateness(retime(network, old))

    def carrying(requests: set[int]) -> Plan | None:
        if any(needs[request] & ~frame.features for request in requests):
            return None
        plan = retime(network, frame.with_stops(_joined(old, frame, requests)))
        is_later = any(late > was_late.get(key, 0) for key, late in _lateness(plan).items())
        return None if is_later or violations(plan, network, may_wait=True) else plan

    if whole := carrying(set(needs)):
        return whole
    kept = set(needs).difference(waiting)
    best = carrying(kept)
    for request in waiting if best else ():
        if plan := carrying(kept | {request}):
            best, kept = plan, kept | {request}
    return best


def _joined(old: Plan, frame: Plan, requests: set[int]) -> list[Stop]:
    first, *breaks, end = [stop for stop in frame.stop_list() if stop.request == NOBODY]
    riding = [stop for stop in old.stop_list() if stop.request in requests]
    return [first, *merge(riding, breaks, key=attrgetter("time")), end]


def _lateness(plan: Plan) -> dict[tuple[int, int, int], int]:
    return {
        (stop.request, stop.kind, stop.latest if stop.kind == BREAK else 0): stop.excused
        for stop in plan.stop_list()
    }
