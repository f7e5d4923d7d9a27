"""Run a scenario's requests through the engine, one by one."""

import gc
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from time import perf_counter_ns
from typing import NamedTuple

from dispatch.engine.journeys import Journey, limits_of
from dispatch.engine.matcher import Insertion, Matcher, Policy
from dispatch.engine.objectives import LEAST_DELAY, LEAST_DETOUR, OBJECTIVES
from dispatch.engine.refusals import Refusal
from dispatch.engine.replanning import promised
from dispatch.engine.trip import CARPOOL, CHAIN, DROPOFF, NOBODY, PICKUP, START, TAXI, VIA, Trip
from dispatch.planning.chains import ChainBuilder
from dispatch.planning.fleet_size import size_fleet
from dispatch.simulation.demand import (
    DEFAULT_TAXI_SEATS,
    Requests,
    read_offers,
    read_requests,
    read_taxis,
)
from dispatch.simulation.scenario import Scenario
from routing.graph.kernel import Records
from routing.graph.network import RoadNetwork
from routing.graph.units import Progress, no_progress
from routing.readers.report import Report
from routing.times import duration


class Visit(NamedTuple):
    kind: int
    node: int
    request: int
    time: int


class Ride(NamedTuple):
    vehicle: str
    pickup: int
    arrival: int


@dataclass
class Run:
    scenario: Scenario
    network: RoadNetwork
    requests: Requests
    report: Report
    visits: dict[str, list[Visit]] = field(default_factory=lambda: defaultdict(list))  # By vehicle.
    rides: dict[int, Ride] = field(default_factory=dict)  # By request.
    refused: dict[int, str] = field(default_factory=dict)
    match_ns: list[int] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=dict)  # Further figures of the service.


def replay(scenario: Scenario, network: RoadNetwork, progress: Progress = no_progress) -> Run:
    report = Report()
    requests = read_requests(scenario, network, report)
    run = Run(scenario, network, requests, report, refused=dict(requests.refused))
    {"carpool": _carpool, "taxi": _taxi, "fleet-size": _fleet_size}[scenario.service](run, progress)
    for vehicle, visits in run.visits.items():
        boarded = {visit.request: visit.time for visit in visits if visit.kind == PICKUP}
        for visit in visits:
            if visit.kind == DROPOFF:
                run.rides[visit.request] = Ride(vehicle, boarded[visit.request], visit.time)
    return run


def _carpool(run: Run, progress: Progress) -> None:
    """All offers are known first, and the requests come in the order of the file."""
    offers = read_offers(run.scenario, run.network, run.report)
    matcher, policy = Matcher(run.network, CARPOOL), _policy(run, LEAST_DELAY)
    for count, trip in enumerate(offers.trips, 1):
        matcher.put(trip)
        if count % 1000 == 0 or count == len(offers.trips):
            progress("Offers", count, len(offers.trips))

    def serve(request: Journey) -> None:
        _settle(run, matcher, offers.names, request, matcher.best_insertion(request, policy))

    _serve_all(run, run.requests.journeys, serve, progress)
    for trip in offers.trips:
        if len(stops := matcher.trip(trip.id).stops) > 2:
            run.visits[offers.names[trip.id]] = _visits(stops)


def _taxi(run: Run, progress: Progress) -> None:
    """A request is answered when it becomes known, by taxis that are on their way meanwhile."""
    announced = run.requests.announced_at
    known_at = [announced[each.id] or _earliest(run, each, TAXI) for each in run.requests.journeys]
    taxis = read_taxis(run.scenario, run.network, min(known_at, default=0), run.report)
    matcher, policy = Matcher(run.network, TAXI, keeps_to_plan=True), _policy(run, LEAST_DETOUR)
    plans = {trip.id: trip for trip in taxis.trips}
    for trip in taxis.trips:
        matcher.put(trip)

    def serve(request: Journey) -> None:
        insertion = matcher.best_insertion(request, policy, known_at[request.id])
        if plan := _settle(run, matcher, taxis.names, request, insertion):
            visits = run.visits[taxis.names[plan.id]]
            if insertion.passed:
                visits += _rider_visits(plans[plan.id].stops[1 : insertion.passed + 1])
            if insertion.pickup == 1:
                here, pickup = plan.stop_list()[:2]
                leaves = here.time + (here.service if here.node != pickup.node else 0)
                visits.append(Visit(VIA if visits else START, here.node, NOBODY, leaves))
            elif not visits:  # Its first ride comes after a break.
                visits.append(Visit(START, plan.stops["node"][0], NOBODY, plan.stops["time"][0]))
            plans[plan.id] = plan

    _serve_all(
        run, sorted(run.requests.journeys, key=lambda each: known_at[each.id]), serve, progress
    )
    for plan in plans.values():
        if (name := taxis.names[plan.id]) in run.visits:
            end = plan.stop_list()[-1]
            run.visits[name] += _rider_visits(plan.stops)
            run.visits[name] += [] if end.floats else [Visit(VIA, end.node, NOBODY, end.time)]


def _fleet_size(run: Run, progress: Progress) -> None:
    """All requests are known first, so they are taken in order of time."""
    seats = run.scenario.rules.get("seats", DEFAULT_TAXI_SEATS)
    builder = ChainBuilder(run.network, seats, _policy(run, LEAST_DELAY))
    earliest = [_earliest(run, each, CHAIN) for each in run.requests.journeys]

    def serve(request: Journey) -> None:
        builder.close_before(earliest[request.id])
        builder.add(request)

    _serve_all(
        run, sorted(run.requests.journeys, key=lambda each: earliest[each.id]), serve, progress
    )
    progress("Sizing", 0, 0)
    fleets = size_fleet(run.network.spaces, builder.chains)
    progress("Sizing", 1, 1)
    for number, chains in enumerate(fleets.path_cover, 1):
        visits = [visit for chain in chains for visit in _rider_visits(chain.stops)]
        run.visits[f"t{number}"] = [visits[0]._replace(kind=START, request=NOBODY), *visits]
    run.counts = {
        "vehicles": len(fleets.path_cover),
        "vehicles_first_fit": len(fleets.first_fit),
        "chains": len(builder.chains),
    }


def _serve_all(
    run: Run, requests: Sequence[Journey], serve: Callable[[Journey], None], progress: Progress
) -> None:
    gc.freeze()  # Or each collection would walk the whole scenario, and be timed as matching.
    for count, request in enumerate(requests, 1):
        if request.id not in run.refused:
            began = perf_counter_ns()
            try:
                serve(request)
            except Refusal as refusal:
                run.refused[request.id] = refusal.code
            run.match_ns.append(perf_counter_ns() - began)
        if count % 1000 == 0 or count == len(requests):
            progress("Requests", count, len(requests))
    gc.unfreeze()


def _settle(
    run: Run, matcher: Matcher, names: list[str], request: Journey, found: Insertion
) -> Trip | None:
    """Book an insertion and return the new plan, or only note it as a quote."""
    plan = found.trip
    if not run.scenario.policy.get("book", True):
        times = (plan.stop_of(request.id, kind).time for kind in (PICKUP, DROPOFF))
        run.rides[request.id] = Ride(names[plan.id], *times)
        return None
    if "promise_window_s" in run.scenario.rules:
        plan = promised(plan, request.id, duration(run.scenario.rules["promise_window_s"]))
    matcher.put(plan)
    return plan


def _policy(run: Run, default: int) -> Policy:
    objective = OBJECTIVES.index(run.scenario.policy.get("objective", OBJECTIVES[default]))
    return Policy(objective, run.scenario.rules.get("must_save_driving", False))


def _earliest(run: Run, request: Journey, mode: int) -> int:
    """When a request could leave. With only an arrival time and no limits, when it has to."""
    if request.depart_after is not None:
        return request.depart_after
    try:
        limits = limits_of(
            request, run.network.travel_time(request.origin, request.destination), mode
        )
    except Refusal:
        return request.arrive_by or 0
    return limits.earliest if limits.earliest > 0 else limits.leave_by


def _visits(stops: Records) -> list[Visit]:
    return [Visit(*stop[:4]) for stop in stops.tolist()]


def _rider_visits(stops: Records) -> list[Visit]:
    return [visit for visit in _visits(stops) if visit.request != NOBODY]
