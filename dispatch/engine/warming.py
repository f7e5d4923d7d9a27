"""Compile or load the kernels before there is work to do, by using them on a two-node network."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatch.engine.index.packing import pack, unpack_all
from dispatch.engine.insertion.explaining import verdicts
from dispatch.engine.insertion.shortlist import could_take
from dispatch.engine.matcher import Matcher, Policy
from dispatch.engine.meeting.finder import EXACT, MeetingFinder, MeetingPolicy
from dispatch.engine.money.prices import Pricing, deal_for
from dispatch.engine.plans.costs import rates_of
from dispatch.engine.plans.drives import leaves_for, time_driven
from dispatch.engine.plans.journey import Journey, limits_of, rider_stops
from dispatch.engine.plans.margins import NO_MARGIN, overrun
from dispatch.engine.plans.new_trips import offer_trip, shift_trip
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.replanning import as_of, promised, seen_at
from dispatch.engine.plans.seating import seats_beside
from dispatch.engine.plans.trip import CARPOOL, NOBODY
from routing.graph.clock import real_times, road_times
from routing.graph.modes import FOOT, Mode
from routing.graph.network import RoadNetwork, build_network
from routing.graph.roads import LOCAL, plain_roads
from routing.graph.speeds import Speeds, Update, with_updates
from routing.transit.legs import Point
from routing.transit.planner import Planner
from routing.transit.timetable import Calendar, Run, Stops, Transfers, build_timetable

_ENDS = np.array([0, 1])
_RIDE = Journey(2, 0, 1, 0, rates=rates_of(1, 0))


def warm_planning() -> None:
    """Everything but the searches."""
    network, ones = tiny_network(), np.ones(2, np.int64)
    network.line([0, 1])
    network.places_along(_ENDS, _ENDS, ones)
    trip = _matcher().trip(1)
    as_of(network, seen_at(network, trip, 0, 100), 0)
    list(verdicts(network, trip, rider_stops(_RIDE, limits_of(network, _RIDE, CARPOOL)), 0))
    could_take(network, trip, _ENDS, _ENDS, ones, ones)
    time_driven(network.clock, trip.stops)
    promised(network, trip, NOBODY, overrun(NO_MARGIN, 0))
    shift_trip(network, 1, 0, seats=1, starts=0, breaks=[(1, 2)])
    seats_beside(1, 1, 0)
    leaves_for(network.clock, trip.stops, 1)
    _warm_traffic(network)


def warm_first() -> None:
    """The kernels that a booking from door to door would wait seconds for."""
    matcher = _matcher()
    deal_for(matcher.network, _RIDE, matcher.best_insertion(_RIDE, Policy()).trip, Pricing())
    matcher.load(unpack_all([(1, pack(matcher.trip(1), matcher.put(matcher.trip(1))))]))


def warm_search() -> None:
    """The slowest to compile comes first. A process that starts with `warm_first` does the rest."""
    with suppress(Refusal):
        Matcher(tiny_network(), CARPOOL).best_insertion(_RIDE, Policy())
    warm_first()
    warm_planning()


def warm_meeting(method: str = EXACT) -> None:
    MeetingFinder(_matcher()).best_match(_RIDE, MeetingPolicy(method))


def warm_transit() -> None:
    network = tiny_network()
    timetable = build_timetable(
        Stops(np.array(["", ""]), *network.roads.nodes[1:3], -1 - _ENDS, _ENDS < 0),
        Transfers(*np.zeros((3, 0), np.int64)),
        Calendar(np.ones((1, 1), bool), np.zeros((1, 1), np.int64)),
        [Run(((0, True, True), (1, True, True)), np.array([_ENDS, _ENDS]), 0, 0, ("", "", ""))],
    )
    planner = Planner(timetable, Mode(network.roads, FOOT))
    origin, destination = (Point(network.place(node)) for node in (0, 1))
    planner.plan(origin, planner.goal(origin.place, destination, 4.5, None), 0)


def warm_all() -> None:
    warm_search()
    warm_meeting()
    warm_transit()
    _warm_rules()


def tiny_network() -> RoadNetwork:
    ones = np.ones(2, np.int64)
    return build_network(
        plain_roads(_ENDS, 0.0 * _ENDS, 0.001 * _ENDS, _ENDS, 1 - _ENDS, ones, 100.0 * ones)
    )


def _warm_rules() -> None:
    roads = tiny_network().roads
    build_network(roads._replace(rules=roads.rules._replace(taxis=np.full(2, LOCAL, np.int8))))


def _warm_traffic(network: RoadNetwork) -> None:
    closure = Update(Speeds(_ENDS, 1 - _ENDS, np.zeros(2)), 0, 1)
    network = replace(network, spells=with_updates(network.roads, [closure])[1])
    network.route(0, 1, network.departure(0, 1, network.arrival(0, 1, 0)))
    network.longest_drive(0, 1, 0, network.tick(0))
    real_times(network.clock, road_times(network.clock, _ENDS), _ENDS)


def _matcher() -> Matcher:
    matcher = Matcher(network := tiny_network(), CARPOOL)
    matcher.put(offer_trip(network, Journey(1, 0, 1, 0)))
    return matcher
