"""The services with taxis."""

from dispatch.engine.journeys import Journey, limits_of
from dispatch.engine.matcher import Insertion, Matcher
from dispatch.engine.meeting.finder import MIN_WALK_SAVING_S, MeetingFinder
from dispatch.engine.objectives import LEAST_DELAY, LEAST_DETOUR
from dispatch.engine.refusals import Refusal
from dispatch.engine.trip import CHAIN, NOBODY, START, TAXI, VIA
from dispatch.engine.warming import warm_meeting
from dispatch.planning.chains import ChainBuilder
from dispatch.planning.fleet_size import size_fleet
from dispatch.simulation.demand import DEFAULT_TAXI_SEATS, read_meeting_points, read_taxis
from dispatch.simulation.run import OwnWay, Run, Visit, rider_visits
from routing.times import duration


def taxi(run: Run) -> None:
    """A request is answered when it becomes known, by taxis that are on their way meanwhile."""
    announced = run.requests.announced_at
    known_at = [announced[each.id] or _earliest(run, each, TAXI) for each in run.requests.journeys]
    taxis = read_taxis(run.scenario, run.network, min(known_at, default=0), run.report)
    matcher, policy = Matcher(run.network, TAXI, keeps_to_plan=True), run.policy(LEAST_DETOUR)
    finder, allowed = (
        MeetingFinder(matcher),
        read_meeting_points(run.scenario, run.network, run.report),
    )
    worth = duration(run.scenario.rules.get("min_walk_saving_s", MIN_WALK_SAVING_S))
    if any(each.access.max_metres for each in run.requests.journeys):
        warm_meeting()
    plans = {trip.id: trip for trip in taxis.trips}
    for trip in taxis.trips:
        matcher.put(trip)

    def best(request: Journey) -> Insertion:
        if not request.access.max_metres:
            return matcher.best_insertion(request, policy, known_at[request.id])
        found = finder.best_taxi(request, policy, worth, allowed, known_at[request.id])
        run.own_ways[request.id] = OwnWay(found.there.time, found.onward.time)
        return found.insertion

    def serve(request: Journey) -> None:
        insertion = best(request)
        if plan := run.settle(matcher, taxis.names, request.id, insertion):
            visits = run.visits[taxis.names[plan.id]]
            if insertion.passed:
                visits += rider_visits(plans[plan.id].stops[1 : insertion.passed + 1])
            if insertion.pickup == 1:
                here, pickup = plan.stop_list()[:2]
                leaves = here.time + (here.service if here.node != pickup.node else 0)
                visits.append(Visit(VIA if visits else START, here.node, NOBODY, leaves))
            elif not visits:  # Its first ride comes after a break.
                visits.append(Visit(START, plan.stops["node"][0], NOBODY, plan.stops["time"][0]))
            plans[plan.id] = plan

    run.serve_all(sorted(run.requests.journeys, key=lambda each: known_at[each.id]), serve)
    for plan in plans.values():
        if (name := taxis.names[plan.id]) in run.visits:
            end = plan.stop_list()[-1]
            run.visits[name] += rider_visits(plan.stops)
            run.visits[name] += [] if end.floats else [Visit(VIA, end.node, NOBODY, end.time)]


def fleet_size(run: Run) -> None:
    """All requests are known first, so they are taken in order of time."""
    seats = run.scenario.rules.get("seats", DEFAULT_TAXI_SEATS)
    builder = ChainBuilder(run.network, seats, run.policy(LEAST_DELAY))
    earliest = [_earliest(run, each, CHAIN) for each in run.requests.journeys]

    def serve(request: Journey) -> None:
        builder.close_before(earliest[request.id])
        builder.add(request)

    run.serve_all(sorted(run.requests.journeys, key=lambda each: earliest[each.id]), serve)
    run.progress("Sizing", 0, 0)
    fleets = size_fleet(run.network.spaces, builder.chains)
    run.progress("Sizing", 1, 1)
    for number, chains in enumerate(fleets.path_cover, 1):
        visits = [visit for chain in chains for visit in rider_visits(chain.stops)]
        run.visits[f"t{number}"] = [visits[0]._replace(kind=START, request=NOBODY), *visits]
    run.counts = {"vehicles_first_fit": len(fleets.first_fit), "chains": len(builder.chains)}


def _earliest(run: Run, request: Journey, mode: int) -> int:
    """When a request could leave. With only an arrival time and no limits, when it has to."""
    if request.depart_after is not None:
        return request.depart_after
    try:
        direct = run.network.travel_time(request.origin, request.destination)
        limits = limits_of(request, direct, mode)
    except Refusal:
        return request.arrive_by or 0
    return limits.earliest if limits.earliest > 0 else limits.leave_by
