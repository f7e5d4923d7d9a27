"""What each service could do for a rider. Nothing here writes, so quotes and bookings share it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from django.db.models import F, Q, Sum
from django.db.models.functions import Coalesce

from dispatch.engine.costs import UNIT
from dispatch.engine.fares import Tariff, fare
from dispatch.engine.journeys import Journey
from dispatch.engine.matcher import Insertion, Policy
from dispatch.engine.meeting.finder import MeetingPolicy, Rendezvous
from dispatch.engine.objectives import LEAST_DELAY, OBJECTIVES
from dispatch.engine.prices import Deal, Pricing, door_deal
from dispatch.engine.refusals import Refusal
from dispatch.engine.substitution import Substituter, by_transit, goal_of
from dispatch.engine.trip import CARPOOL, DROPOFF, PICKUP, TAXI
from dispatch.models import Match, Trip
from dispatch.models.trips import LIVE
from dispatch.services.feeds import planner_of
from dispatch.services.journeys import wish_journey
from dispatch.services.mirror import Mirror
from riders.models import RideRequest, Service, Wish
from routing.graph.modes import FOOT
from routing.models import Area
from routing.network_files import network_of
from routing.times import duration, moment
from routing.transit.legs import Leg, Point
from routing.transit.planner import Goal

# In a rider's legs. `car` there is the rider's own.
VEHICLES = {CARPOOL: "carpool", TAXI: "taxi"}


class Seat(NamedTuple):
    """Money is in minor units."""

    journey: Journey
    insertion: Insertion
    price: int
    saving: int | None = None  # The rider's, against driving alone.
    driver_gain: int = 0


class Option(NamedTuple):
    service: str
    legs: list[Leg]
    seats: list[Seat]  # One for each leg in a carpool or a taxi.


def excluded_trips(requests: list[RideRequest]) -> dict[int, set[int]]:
    """By request: the trips whose drivers have turned it down, and those that its rider drives."""
    excluded = defaultdict(set)
    lifts = RideRequest.objects.filter(parent__in=[each for each in requests if each.has_itinerary])
    asked = [*requests, *lifts]
    refused = Match.objects.filter(request__in=asked, status__in=["declined", "expired"])
    own = Trip.objects.filter(status__in=LIVE, driver__user__rider__requests__in=requests)
    pairs = refused.values_list(Coalesce("request__parent", "request"), "trip").union(
        own.values_list("driver__user__rider__requests", "pk")
    )
    for request_id, trip_id in pairs if requests else ():
        excluded[request_id].add(trip_id)
    return excluded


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

    def best(self, service: str) -> Option:
        """Raises a Refusal that says why the service cannot help."""
        if service == Service.TRANSIT:
            return self.with_cars(*self.by_transit())
        if service == Service.MEETING_POINTS:
            return self._meeting()
        return self._taxi() if service == Service.TAXI else self._carpool()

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
        return Option(Service.TRANSIT, found.legs, [self._door_seat(*lift) for lift in found.lifts])

    def _carpool(self) -> Option:
        policy = Policy(LEAST_DELAY, self.area.must_save_driving)
        found = self.mirror.matchers[CARPOOL].best_insertion(
            self.journey, policy, self.now, self.excluded
        )
        return Option(Service.CARPOOL, [self._ride(found)], [self._door_seat(self.journey, found)])

    def _meeting(self) -> Option:
        area, finder = self.area, self.mirror.finders[CARPOOL]
        allowed, names = self.mirror.meeting_points(area)
        policy = MeetingPolicy(area.meeting_method, area.meeting_objective, self._pricing, allowed)
        found = finder.best_match(self.journey, policy, self.now, self.excluded)
        seat = self._seat(self.journey, found.insertion, found.deal)
        return Option(Service.MEETING_POINTS, self._around(found, self.wish.access, names), [seat])

    def _taxi(self) -> Option:
        area, journey = self.area, self.journey
        policy, when = Policy(OBJECTIVES.index(area.taxi_objective)), (self.now, self.excluded)
        if metres := min(area.taxi_walk_m, self.wish.max_walk_m or 0):
            allowed, names = self.mirror.meeting_points(area)
            walker = replace(
                journey, access=journey.access._replace(max_metres=metres, kmh=self.wish.walk_kmh)
            )
            worth = duration(area.min_walk_saving_s)
            found = self.mirror.finders[TAXI].best_taxi(walker, policy, worth, allowed, *when)
            insertion, legs = found.insertion, self._around(found, FOOT, names)
        else:
            insertion = self.mirror.matchers[TAXI].best_insertion(journey, policy, *when)
            legs = [self._ride(insertion)]
        tariff = Tariff(
            area.fare_base, area.fare_per_km, area.fare_per_minute, area.pooling_discount
        )
        direct = network_of(area).time_and_metres(journey.origin, journey.destination)
        return Option(
            Service.TAXI, legs, [Seat(journey, insertion, fare(tariff, *direct, self.wish.sharing))]
        )

    def _ride(self, insertion: Insertion, names: dict[int, str] | None = None) -> Leg:
        stops = [insertion.trip.stop_of(self.journey.id, kind) for kind in (PICKUP, DROPOFF)]
        ends = (self._point(stop.node, names or {}) for stop in stops)
        return Leg(
            VEHICLES[insertion.trip.mode], next(ends), next(ends), stops[0].time, stops[1].time
        )

    def _around(self, found: Rendezvous, mode: str, names: dict[int, str]) -> list[Leg]:
        """The ride, with the rider's own way to it and onward."""
        ride = self._ride(found.insertion, names)
        origin, destination = (
            self._point(node, {}) for node in (self.journey.origin, self.journey.destination)
        )
        there = Leg(mode, origin, ride.start, ride.departs - found.there.time, ride.departs)
        onward = Leg(mode, ride.end, destination, ride.arrives, ride.arrives + found.onward.time)
        return [
            leg for leg in (there, ride, onward) if leg is ride or leg.start.place != leg.end.place
        ]

    def _point(self, node: int, names: dict[int, str]) -> Point:
        network = network_of(self.area)
        return Point(network.place(node), names.get(node) or network.street(node))

    @property
    def _pricing(self) -> Pricing:
        return Pricing(self.area.cost_share, self.area.max_cost_share, UNIT)

    def _door_seat(self, journey: Journey, insertion: Insertion) -> Seat:
        deal = door_deal(network_of(self.area), journey, insertion.trip, self._pricing)
        return self._seat(journey, insertion, deal)

    def _seat(self, journey: Journey, insertion: Insertion, deal: Deal) -> Seat:
        """All the riders together never pay more than the driver's costs."""
        counted = ("proposed", "confirmed", "completed")
        gained = Sum("matches__driver_gain", filter=Q(matches__status__in=counted), default=0)
        trips = Trip.objects.filter(pk=insertion.trip.id).annotate(room=F("own_cost") - gained)
        deal = deal.without_profit(trips.values_list("room", flat=True).get() * UNIT, UNIT)
        money = deal.price // UNIT, deal.rider_gain // UNIT, -(-deal.driver_gain // UNIT)
        return Seat(journey, insertion, *money)
