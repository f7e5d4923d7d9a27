"""The services with private drivers. All offers are known first. Requests come in file order."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import takewhile

from django.utils import timezone

from dispatch.engine.insertion.objectives import LEAST_DELAY
from dispatch.engine.matcher import Matcher
from dispatch.engine.meeting.finder import EXACT, SAVING, MeetingFinder, MeetingPolicy
from dispatch.engine.money.prices import Pricing
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CARPOOL
from dispatch.engine.substitution import CARPOOL_LEG, Substituter, by_transit
from dispatch.engine.warming import warm_meeting, warm_transit
from dispatch.simulation.demand import read_meeting_points, read_offers
from dispatch.simulation.run import OwnWay, Run, Serve, visits_of
from routing.errors import InputError
from routing.graph.modes import CAR, FOOT, Mode
from routing.readers.gtfs.assembly import read_feed, timetable_of
from routing.readers.sources import local_path
from routing.times import duration, moment
from routing.transit.legs import Leg, Point
from routing.transit.planner import Planner


def carpool(run: Run) -> None:
    policy = run.policy(LEAST_DELAY)

    def server(matcher: Matcher, names: list[str]) -> Serve:
        return lambda each: run.settle(
            matcher, names, each.id, matcher.best_insertion(each, policy)
        )

    _serve_by(run, server)


def meeting_points(run: Run) -> None:
    given = run.scenario.policy
    policy = MeetingPolicy(
        given.get("method", EXACT),
        given.get("objective", SAVING),
        Pricing(run.scenario.rules.get("cost_share")),
        read_meeting_points(run.scenario, run.network, run.report),
    )
    warm_meeting(policy.method)

    def server(matcher: Matcher, names: list[str]) -> Serve:
        finder = MeetingFinder(matcher)

        def serve(request: Journey) -> None:
            found, drives = finder.best_match(request, policy), request.access.mode == CAR
            run.own_ways[request.id] = OwnWay(found.there.time, found.onward.time, drives)
            run.savings[request.id], run.prices[request.id] = found.deal.saving, found.deal.price
            run.settle(matcher, names, request.id, found.insertion)

        return serve

    _serve_by(run, server)


def transit(run: Run) -> None:
    planner = _planner(run)
    warm_transit()
    with _offers(run) as (matcher, names):

        def serve(request: Journey) -> None:
            origin, destination = map(Point, run.requests.places[request.id])
            goal, start, legs = by_transit(planner, request, origin, destination)
            run.transit_arrivals[request.id] = legs[-1].arrives
            transfer = duration(
                run.requests.transfer_s.get(request.id, run.scenario.rule("transfer_s"))
            )
            legs, lifts = Substituter(planner, matcher, request, goal, transfer).improved(
                legs, start
            )
            if not lifts:
                raise Refusal("no_faster_car")
            run.own_ways[request.id] = _around_the_cars(legs)
            for lift in lifts:
                run.settle(matcher, names, request.id, lift.insertion)

        run.serve_all(run.requests.journeys, serve)


def _serve_by(run: Run, server: Callable[[Matcher, list[str]], Serve]) -> None:
    with _offers(run) as (matcher, names):
        if run.books:
            run.serve_all(run.requests.journeys, server(matcher, names))
        else:
            run.quote_all(run.requests.journeys, lambda: server(matcher.reader(), names))


@contextmanager
def _offers(run: Run) -> Iterator[tuple[Matcher, list[str]]]:
    offers, matcher = (
        read_offers(run.scenario, run.network, run.report),
        Matcher(run.network, CARPOOL, margin=run.margin),
    )
    for count, trip in enumerate(offers.trips, 1):
        matcher.put(trip)
        if count % 1000 == 0 or count == len(offers.trips):
            run.progress("Offers", count, len(offers.trips))
    yield matcher, offers.names
    for trip in offers.trips:
        if len(stops := matcher.trip(trip.id).stops) > 2:
            run.visits[offers.names[trip.id]] = visits_of(stops)


def _planner(run: Run) -> Planner:
    with ExitStack() as stack:
        paths = [stack.enter_context(local_path(each, run.progress)) for each in run.scenario.gtfs]
        feeds = [read_feed(path, timezone.now().date(), run.report) for path in paths]
    planner = Planner(timetable_of(feeds, run.progress), Mode(run.network.roads, FOOT))
    times = [each.depart_after or each.arrive_by or 0 for each in run.requests.journeys]
    if times and not any(map(planner.covers, times)):
        spans = "; ".join(f"{feed.name}: {feed.first_day} to {feed.last_day}" for feed in feeds)
        raise InputError(
            f"The requests begin on {moment(min(times)):%Y-%m-%d}, outside the timetable ({spans})."
        )
    return planner


def _around_the_cars(legs: list[Leg]) -> OwnWay:
    """A journey whose last vehicle is a car arrives later if later riders delay that car."""
    walks = list(takewhile(lambda leg: leg.mode == FOOT, reversed(legs)))
    if legs[-1 - len(walks)].mode != CARPOOL_LEG:
        return OwnWay(leaves=legs[0].departs, arrives=legs[-1].arrives)
    return OwnWay(after=legs[-1].arrives - walks[-1].departs, leaves=legs[0].departs)
