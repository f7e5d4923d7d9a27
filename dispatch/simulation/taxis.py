"""The services with taxis."""

from dispatch.engine.insertion.objectives import LEAST_DELAY
from dispatch.engine.matcher import Insertion
from dispatch.engine.meeting.finder import MeetingFinder
from dispatch.engine.plans.journey import Journey, limits_of
from dispatch.engine.plans.moves import without_move
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CHAIN, NOBODY, START, TAXI
from dispatch.engine.warming import warm_meeting
from dispatch.planning.chains import ChainBuilder
from dispatch.planning.fleet_size import size_fleet
from dispatch.simulation.delayed_street import DelayedStreet
from dispatch.simulation.demand import DEFAULT_TAXI_SEATS, read_meeting_points, read_taxis
from dispatch.simulation.jobs import Jobs
from dispatch.simulation.run import OwnWay, Run, rider_visits
from dispatch.simulation.slowdowns import drawn_slowdowns, read_slowdowns
from dispatch.simulation.street import Street
from routing.times import duration


def taxi(run: Run) -> None:
    """A request is answered when it becomes known, by taxis that are on their way meanwhile."""
    announced = run.requests.announced_at
    opens = [_earliest(run, each, TAXI) for each in run.requests.journeys]
    known_at = [announced[each.id] or opens[each.id] for each in run.requests.journeys]
    starts, last = min(known_at, default=0), max(opens, default=0)
    street = _street(run, starts, last)
    jobs = Jobs(run, street, starts, last)
    finder = MeetingFinder(street.matcher)
    allowed = read_meeting_points(run.scenario, run.network, run.report)
    worth = duration(run.scenario.rule("min_walk_saving_s"))
    if any(each.access.max_metres for each in run.requests.journeys):
        warm_meeting()

    def best(request: Journey) -> Insertion:
        if not request.access.max_metres:
            return street.matcher.best_insertion(request, jobs.policy, known_at[request.id])
        found = finder.best_taxi(request, jobs.policy, worth, allowed, known_at[request.id])
        run.own_ways[request.id] = OwnWay(found.there.time, found.onward.time)
        return found.insertion

    def prepare(request: Journey) -> None:
        street.record()
        jobs.run_until(known_at[request.id] - 1)
        street.advance(known_at[request.id])
        jobs.note(request, known_at[request.id], opens[request.id])

    def serve(request: Journey) -> None:
        if plan := run.booked(street.names, request.id, best(request)):
            street.follow(without_move(run.network, plan), known_at[request.id])

    in_order = sorted(run.requests.journeys, key=lambda each: known_at[each.id])
    run.serve_all(in_order, serve, prepare)
    jobs.finish()
    street.finish()


def _street(run: Run, starts: int, last: int) -> Street:
    taxis = read_taxis(run.scenario, run.network, starts, run.report)
    if "slowdowns" in run.scenario.tables:
        return DelayedStreet(run, taxis, read_slowdowns(run, taxis.names), starts)
    if run.scenario.policy.get("delays"):
        lucks = drawn_slowdowns(run, len(taxis.names), starts, last)
        return DelayedStreet(run, taxis, lucks, starts)
    return Street(run, taxis)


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
    fleets = size_fleet(run.network, builder.chains)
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
        limits = limits_of(run.network, request, mode)
    except Refusal:
        return request.arrive_by or 0
    return limits.earliest if limits.earliest > 0 else limits.leave_by
