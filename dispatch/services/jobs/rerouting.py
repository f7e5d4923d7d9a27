"""The job that re-optimises live trips."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django.db.models import Max, Min, QuerySet
from django.utils import timezone

from dispatch.engine.features import feature_bits
from dispatch.engine.outlook import NO_SHORTAGE
from dispatch.engine.refusals import Refusal
from dispatch.engine.trip import PICKUP
from dispatch.models import Match, RunChange
from dispatch.models.matches import ACTIVE
from dispatch.planning.rerouting.applying import order_of, rearranged
from dispatch.planning.rerouting.problem import Problem
from dispatch.planning.rerouting.search import Group, Order, reroute
from dispatch.planning.rerouting.state import new_clock
from dispatch.services.booking import move_match, open_match, seat_in, with_promise
from dispatch.services.change import Change
from dispatch.services.jobs.base import Optimiser, OutdatedError, Proposal, countdown
from dispatch.services.journeys import request_stops
from dispatch.services.options import excluded_trips
from dispatch.services.plans import Plan, current_plans
from dispatch.services.shortages import outlook_in
from dispatch.services.signals import snapshot
from riders.models import RideRequest, Service
from routing.graph.units import MINUTE, SECOND
from routing.models import Area
from routing.network_files import network_of
from routing.times import duration, tenths

# A small problem is solved long before the time limit.
_ENOUGH_STEPS_A_RIDER = 2000


class Rerouter(Optimiser):
    def propose(self) -> Proposal:
        with snapshot():
            area, now = Area.objects.get(pk=self.run.area_id), tenths(timezone.now())
            problems = [_problem(area, service, now) for service in (Service.CARPOOL, Service.TAXI)]
        problems, spaces = [each for each in problems if each.trips], network_of(area).spaces
        changes, saved = [], 0
        served: set[int] = set()
        for problem in problems:
            waiting = [ends for ends in problem.waiting if ends[0].request not in served]
            groups = self._search(replace(problem, waiting=waiting), area, len(problems))
            plans = {plan.id: plan for plan in problem.trips}
            for group in groups:
                old = [plans[number] for number in group.orders]
                stops = [stop for ends in waiting for stop in ends if stop.request in group.served]
                if new := rearranged(spaces, old, group.orders, stops):
                    changes.append(_change(group, old, _driving(old) - _driving(new)))
                    served, saved = served | set(group.served), saved + changes[-1].data["saved"]
        driving = sum(_driving(problem.trips) for problem in problems)
        count = len({ends[0].request for problem in problems for ends in problem.waiting})
        return Proposal(
            {"driving_min": round(driving / MINUTE, 1), "waiting": count},
            {"driving_min": round((driving - saved) / MINUTE, 1), "waiting": count - len(served)},
            changes,
        )

    def apply(self, change: Change, data: dict[str, Any]) -> None:
        area, orders = (
            change.area,
            {int(number): _order(each) for number, each in data["after"].items()},
        )
        trips = [change.trip(number) for number in orders]
        plans = current_plans(
            change.network, [trip for trip in trips if trip.takes_riders], change.now
        )
        for trip in trips:
            if trip.pk not in plans or order_of(plans[trip.pk]) != _order(
                data["before"][str(trip.pk)]
            ):
                raise OutdatedError(f"{trip} has moved on.")
        moved = list(Match.objects.filter(request__in=data["moved"], status__in=ACTIVE))
        if settled := [match.request for match in moved if not _may_move(match)]:
            raise OutdatedError(f"{settled[0]} has been confirmed.")
        served = list(_waiting(area).filter(pk__in=data["served"]))
        if len(served) < len(data["served"]):
            raise OutdatedError("A request that it would serve no longer waits.")
        old, service = list(plans.values()), trips[0].service
        stops = [stop for request in served for stop in request_stops(area, request, service)]
        if not (new := rearranged(change.network.spaces, old, orders, stops)):
            raise OutdatedError("By now it would break a promise.")
        until = change.now + duration(area.imminent_s)
        if not all(_keeps_imminent(*pair, until) for pair in zip(old, new, strict=True)):
            raise OutdatedError("A pickup that it would change is imminent.")
        if not served and _driving(old) - _driving(new) < min(data["saved"], 1):
            raise OutdatedError("By now it would save no driving.")

        seats: dict[int, Plan] = {}
        for plan in new:
            for request in served:
                plan = with_promise(change, plan, request.pk)
            seats |= dict.fromkeys(plan.stops["request"].tolist(), plan)
            change.insert(trip := change.trip(plan.id), plan)
            change.note_room(trip)
            change.log("trip.reoptimised", trip, run=self.run.pk)
        for match in moved:
            move_match(change, match, seats[match.request_id])
        for request in served:
            request.service, plan = service, seats[request.pk]
            open_match(change, request, plan, seat_in(change, request, plan))

    def _search(self, problem: Problem, area: Area, shares: int) -> list[Group]:
        limit = self.run.time_limit_s / shares
        left = countdown(limit)

        def budget(steps: int, riders: int) -> float:
            return max(1 - left() / limit, steps / (_ENOUGH_STEPS_A_RIDER * riders))

        return reroute(problem, new_clock(network_of(area).spaces), budget, self.run.pk)


def _problem(area: Area, service: str, now: int) -> Problem:
    trips = area.trips.filter(service=service, buckets__isnull=False)
    matches = Match.objects.filter(trip__area=area, trip__service=service, status__in=ACTIVE)
    waiting = _waiting(area).filter(services__contains=[service])
    if service == Service.CARPOOL:
        # With nobody to move, insertion has already tried all that there is.
        span = matches.filter(status="proposed").aggregate(
            first=Min("pickup_from"), last=Max("pickup_by")
        )
        if span["first"] is None:
            return Problem([])
        trips = trips.filter(
            ends_at__gte=span["first"], stops__position=0, stops__time__lte=span["last"]
        )
        waiting = waiting.none() if area.must_save_driving else waiting
    booked = list(matches.filter(trip__in=trips).select_related("request"))
    free = [match.request for match in booked if _may_move(match)]
    ends = {}
    for request in waiting:
        try:
            ends[request] = request_stops(area, request, service)
        except Refusal:
            continue
    return Problem(
        list(current_plans(network_of(area), list(trips), now).values()),
        list(ends.values()),
        now + duration(area.imminent_s),
        duration(area.min_gain_s),
        outlook_in(area, now) if service == Service.TAXI else NO_SHORTAGE,
        fixed=[match.request_id for match in booked if not _may_move(match)],
        needs={request.pk: feature_bits(request.needs) for request in (*free, *ends)},
        excluded=excluded_trips([*free, *ends]),
    )


def _may_move(match: Match) -> bool:
    """A carpool rider only from door to door, and until the driver has confirmed."""
    service = match.request.service
    return service == Service.TAXI or (service, match.status) == (Service.CARPOOL, "proposed")


def _waiting(area: Area) -> QuerySet[RideRequest]:
    requests = RideRequest.objects.filter(area=area, status=RideRequest.Status.WAITING, service="")
    return requests.filter(closes_at__gte=timezone.now())


def _keeps_imminent(old: Plan, new: Plan, until: int) -> bool:
    """Whether the stops up to the last that is locked or an imminent pickup are as they were."""
    stops = old.stop_list()
    fixed = (
        at
        for at, stop in enumerate(stops)
        if stop.locked or (stop.kind == PICKUP and stop.time <= until)
    )
    end = max(fixed, default=0) + 1
    return [stop[:4] for stop in stops[1:end]] == [stop[:4] for stop in new.stop_list()[1:end]]


def _change(group: Group, old: list[Plan], saved: int) -> RunChange:
    parts = [f"Serves request {request}." for request in group.served]
    parts += [f"Gives request {request} another vehicle." for request in group.moved]
    trips = f"trip{'s' * (len(old) > 1)} {', '.join(str(plan.id) for plan in old)}"
    effect = (
        f"{'Saves' if saved >= 0 else 'Adds'} {abs(saved) / SECOND:.0f} s of driving on {trips}."
    )
    data = {"before": {plan.id: order_of(plan) for plan in old}, "after": group.orders}
    return RunChange(
        summary=" ".join([*(parts or ["Reorders stops."]), effect]),
        data={**data, "served": group.served, "moved": group.moved, "saved": saved},
    )


def _order(stored: list[list[int]]) -> Order:
    return [(request, kind) for request, kind in stored]


def _driving(plans: Iterable[Plan]) -> int:
    return sum(int(plan.stops["travel"][1:].sum()) for plan in plans)
