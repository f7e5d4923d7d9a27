"""What each service could do for a rider. Nothing here writes, so quotes and bookings share it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dispatch.engine.insertion.objectives import LEAST_DELAY, OBJECTIVES
from dispatch.engine.matcher import Insertion, Policy
from dispatch.engine.meeting.finder import MeetingPolicy
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CARPOOL, DROPOFF, PICKUP, TAXI
from dispatch.engine.substitution import Substituter, by_transit, goal_of
from dispatch.services.matching.long_waits import require_short_waits
from dispatch.services.matching.pricing import Seat, carpool_seat, priced, pricing_of
from dispatch.services.matching.wishes import require_open_road, wish_journey
from dispatch.services.roads.timetables import planner_of
from dispatch.services.store.mirror import Mirror
from dispatch.services.store.plan_rows import Plan
from dispatch.services.store.shortages import outlook_in
from riders.models import Service, Wish
from routing.graph.kernel import Flags
from routing.graph.modes import FOOT
from routing.graph.network import RoadNetwork
from routing.models import Area
from routing.network_files import network_of
from routing.times import duration, moment
from routing.transit.legs import Leg, Point
from routing.transit.planner import Goal

# In a rider's legs. `car` there is the rider's own.
VEHICLES = {CARPOOL: "carpool", TAXI: "taxi"}


class Option(NamedTuple):
    service: str
    legs: list[Leg]
    seats: list[Seat]  # One for each leg in a carpool or a taxi.


@dataclass
class Asking:
    """One rider's question to the trips of an area."""

    area: Area
    mirror: Mirror
    wish: Wish
    now: int
    excluded: Collection[int] = ()

    @cached_property
    def journey(self) -> Journey:
        return wish_journey(self.wish, self.area, network_of(self.area))

    @cached_property
    def taxi_journey(self) -> Journey:
        """Its kerbs may be on streets that are only for taxis."""
        return wish_journey(self.wish, self.area, network_of(self.area).for_taxis)

    def best(self, service: str) -> Option:
        """Raises a Refusal that says why the service cannot help."""
        if service == Service.TRANSIT:
            return self.bearable(self.with_cars(*self.by_transit()))
        if service == Service.TAXI:
            require_open_road(network_of(self.area).for_taxis, self.taxi_journey)
            return self._taxi()
        require_open_road(network_of(self.area), self.journey)
        return self._meeting() if service == Service.MEETING_POINTS else self._carpool()

    def by_transit(self) -> tuple[Substituter, int, list[Leg]]:
        ends = Point(self.wish.origin), Point(self.wish.destination)
        try:
            goal, start, legs = by_transit(planner_of(self.area), self.journey, *ends, self.now)
        except Refusal as refusal:
            if refusal.code == "no_timetable" and self.area.feed:
                states = self.area.feed.states(moment(self.now).astimezone(self.area.zone).date())
                sentence = " ".join([refusal.sentence, *states])
                raise Refusal(refusal.code, sentence[:300]) from None
            raise
        return self._substituter(goal), start, legs

    def bearable(self, option: Option) -> Option:
        """Refuses a journey by public transport that has too long a wait."""
        require_short_waits(self.area, self.journey, option.legs, self.now)
        return option

    def substituter(self, origin: Point) -> Substituter:
        """For the rest of a journey, from one of its points."""
        destination = Point(self.wish.destination)
        return self._substituter(goal_of(planner_of(self.area), self.journey, origin, destination))

    def _substituter(self, goal: Goal) -> Substituter:
        searches = planner_of(self.area), self.mirror.matchers[CARPOOL]
        return Substituter(*searches, self.journey, goal, duration(self.wish.transfer_s), self.now)

    def with_cars(
        self, substituter: Substituter, start: int, legs: list[Leg], only: int | None = None
    ) -> Option:
        found = substituter.improved(legs, start, self.excluded, only)
        return Option(
            Service.TRANSIT,
            found.legs,
            [priced(self.area, self.wish, *lift) for lift in found.lifts],
        )

    def _carpool(self) -> Option:
        policy = Policy(LEAST_DELAY, self.area.must_save_driving)
        found = self.mirror.matchers[CARPOOL].best_insertion(
            self.journey, policy, self.now, self.excluded
        )
        return Option(
            Service.CARPOOL, self._legs(found), [priced(self.area, self.wish, self.journey, found)]
        )

    def _meeting(self) -> Option:
        area, finder = self.area, self.mirror.finders[CARPOOL]
        allowed, names = named_stops(area)
        policy = MeetingPolicy(
            area.meeting_method, area.meeting_objective, pricing_of(area), allowed
        )
        found = finder.best_match(self.journey, policy, self.now, self.excluded)
        legs = self._legs(
            found.insertion, (found.there.time, found.onward.time), self.wish.access, names
        )
        return Option(
            Service.MEETING_POINTS, legs, [carpool_seat(self.journey, found.insertion, found.deal)]
        )

    def _taxi(self) -> Option:
        area, journey, when = self.area, self.taxi_journey, (self.now, self.excluded)
        policy = Policy(OBJECTIVES.index(area.taxi_objective), outlook=outlook_in(area, self.now))
        if metres := min(area.taxi_walk_m, self.wish.max_walk_m or 0):
            allowed, names = named_stops(area)
            walker = replace(
                journey, access=journey.access._replace(max_metres=metres, kmh=self.wish.walk_kmh)
            )
            worth = duration(area.min_walk_saving_s)
            found = self.mirror.finders[TAXI].best_taxi(walker, policy, worth, allowed, *when)
            insertion = found.insertion
            legs = self._legs(insertion, (found.there.time, found.onward.time), FOOT, names)
        else:
            insertion = self.mirror.matchers[TAXI].best_insertion(journey, policy, *when)
            legs = self._legs(insertion)
        return Option(Service.TAXI, legs, [priced(area, self.wish, journey, insertion)])

    def _legs(self, insertion: Insertion, *own_way: Any) -> list[Leg]:
        journey = self.taxi_journey if insertion.trip.mode == TAXI else self.journey
        return legs_around(network_of(self.area), journey, insertion.trip, *own_way)


def legs_around(
    network: RoadNetwork,
    journey: Journey,
    plan: Plan,
    own_times: tuple[int, int] = (0, 0),
    mode: str = FOOT,
    names: dict[int, str] | None = None,
) -> list[Leg]:
    """A ride, with the rider's own way to it and onward."""
    pickup, dropoff = (plan.stop_of(journey.id, kind) for kind in (PICKUP, DROPOFF))

    def point(node: int, end: int) -> Point:
        place, street = network.stop_at(node, journey.kerbs[end])
        return Point(place, (names or {}).get(node) or street)

    origin, start = point(journey.origin, 0), point(pickup.node, 0)
    end, destination = point(dropoff.node, 1), point(journey.destination, 1)
    there = Leg(mode, origin, start, pickup.time - own_times[0], pickup.time)
    ride = Leg(VEHICLES[plan.mode], start, end, pickup.time, dropoff.time)
    onward = Leg(mode, end, destination, dropoff.time, dropoff.time + own_times[1])
    return [leg for leg in (there, ride, onward) if leg is ride or leg.start.place != leg.end.place]


def named_stops(area: Area) -> tuple[Flags | None, dict[int, str]]:
    """The nodes of the area's meeting points, if it has any, and their names."""
    if not (points := list(area.meeting_points.all())):
        return None, {}
    network = network_of(area)
    nodes, metres = network.stopping_places.nearest_to_each([each.place for each in points])
    found = zip(nodes.tolist(), metres, points, strict=True)
    names = {node: point.name for node, off, point in found if off <= area.max_snap_m}
    allowed = np.zeros(network.roads.graph.node_count, bool)
    allowed[list(names)] = True
    return allowed, names
