"""Replace parts of a journey by public transport with seats in passing cars (Aissat and Varone)."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dispatch.engine.insertion.objectives import EARLIEST_ARRIVAL
from dispatch.engine.matcher import Insertion, Matcher, Policy
from dispatch.engine.plans.features import needs_step_free
from dispatch.engine.plans.journey import Access, Journey
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import DROPOFF, MAX_PATIENCE, NEVER, PICKUP
from routing.graph.modes import FOOT
from routing.graph.network import RoadNetwork
from routing.transit.footpaths import walking_time
from routing.transit.legs import Leg, Point
from routing.transit.planner import Goal, Planner

CARPOOL_LEG = "carpool"
MAX_WALK_M = 1000


class Change(NamedTuple):
    """A place where the rider could get into a car or out of one."""

    point: Point
    time: int  # When the rider gets there.
    node: int  # Where a car may stop nearby.
    walk: int  # Between the two.


class Lift(NamedTuple):
    """A car leg. Its journey has the limits that keep the rest of the rider's journey possible."""

    journey: Journey
    insertion: Insertion


class Itinerary(NamedTuple):
    legs: list[Leg]
    lifts: list[Lift]  # One for each car leg.


def goal_of(planner: Planner, request: Journey, origin: Point, destination: Point) -> Goal:
    """Riders walk to public transport. A limit for cycling or driving says nothing of that."""
    access = request.access if request.access.mode == FOOT else Access(max_metres=MAX_WALK_M)
    is_step_free = needs_step_free(request.features)
    return planner.goal(origin.place, destination, access.kmh, access.max_metres, is_step_free)


def by_transit(
    planner: Planner, request: Journey, origin: Point, destination: Point, now: int = -NEVER
) -> tuple[Goal, int, list[Leg]]:
    """The journey by public transport and walking alone, and from when the rider is ready."""
    if not planner.covers(request.depart_after or request.arrive_by or now):
        raise Refusal("no_timetable")
    goal = goal_of(planner, request, origin, destination)
    if request.depart_after is None:
        start = planner.latest_start(origin, goal, now, request.arrive_by or now)
    else:
        start = max(request.depart_after, now)
    before = None if request.arrive_by is None else request.arrive_by + 1
    if start is None or not (legs := planner.plan(origin, goal, start, before)):
        raise Refusal("no_transit")
    return goal, start, legs


def points_of(legs: list[Leg], start: int) -> list[tuple[Point, int]]:
    """The origin, each change and the destination, with how soon the rider can be there."""
    points = [(legs[0].start, start), *((leg.end, leg.arrives) for leg in legs)]
    if len(legs) > 1 and legs[0].mode == FOOT:  # The rider can set out at once.
        points[1] = legs[0].end, start + legs[0].arrives - legs[0].departs
    return points


@dataclass(frozen=True)
class Substituter:
    planner: Planner
    matcher: Matcher
    request: Journey  # For its party and its needs.
    goal: Goal
    transfer: int  # To change into a car, or out of one.
    now: int = -NEVER

    def improved(
        self, legs: list[Leg], start: int, excluded: Collection[int] = (), only: int | None = None
    ) -> Itinerary:
        """Take the car that brings the arrival furthest forward, and try again from its drop-off.

        The rider is at the start of the legs from `start` on. With `only`, the first car must be
        that of this trip. Nothing is booked, and each lift is on another trip.
        """
        done: list[Leg] = []
        lifts: list[Lift] = []
        deadline = legs[-1].arrives
        while legs:
            used = [*excluded, *(lift.insertion.trip.id for lift in lifts)]
            if not (found := self._best(legs, start, used, None if lifts else only)):
                break
            to_dropoff, lift, legs = found
            done, start = done + to_dropoff, to_dropoff[-1].arrives
            lifts.append(lift)
        return Itinerary(done + legs, self._tied(done + legs, lifts, deadline))

    def _changes(self, legs: list[Leg], start: int) -> list[Change | None]:
        """None where no car can come near."""
        points, times = zip(*points_of(legs, start), strict=True)
        network = self.matcher.network
        kerbs = [
            network.stopping_places.kerb(each.place, self.goal.is_step_free) for each in points
        ]
        nodes = [kerb.node for kerb in kerbs]
        metres = np.array([network.walk_to_node(kerb) for kerb in kerbs])
        walks = walking_time(metres, self.goal.kmh).tolist()
        limit = self.goal.max_metres or NEVER
        found = zip(points, times, nodes, walks, strict=True)
        return [
            Change(*each) if off <= limit else None for each, off in zip(found, metres, strict=True)
        ]

    def _best(
        self, legs: list[Leg], start: int, excluded: list[int], only: int | None
    ) -> tuple[list[Leg], Lift, list[Leg]] | None:
        """The legs up to the best drop-off, the lift, and the legs from there on."""
        changes, arrival, best = self._changes(legs, start), legs[-1].arrives, None
        # From the destination back, so that a tie goes to the lift with fewer legs after it.
        for last, off in reversed(list(enumerate(changes))):
            lifts = [
                (lift.insertion.trip.stop_of(self.request.id, DROPOFF).time, first, on, lift)
                for first, on in enumerate(changes[:last])
                if on and off and (lift := self._lift(on, off, arrival, excluded, only))
            ]
            if not (off and lifts):
                continue
            dropped_off, first, on, lift = min(lifts, key=lambda each: each[:2])
            there = dropped_off + self.transfer + off.walk
            onward = (
                self.planner.plan(off.point, self.goal, there, arrival) if last < len(legs) else []
            )
            # Time gained at a stop is lost again if the rider then waits for the same bus.
            if onward or last == len(legs):
                arrival = onward[-1].arrives if onward else there
                best = self._to_dropoff(legs[:first], on, off, lift), lift, onward
        return best

    def _lift(
        self, on: Change, off: Change, arrival: int, excluded: list[int], only: int | None
    ) -> Lift | None:
        """The car that gets the rider there first, and sooner than the plan does."""
        origin, destination = self.matcher.network.facing(on.node, off.node)
        journey = replace(
            self.request,
            origin=origin,
            destination=destination,
            depart_after=max(on.time, self.now) + on.walk + self.transfer,
            depart_before=None,
            arrive_by=min(off.time, arrival) - off.walk - self.transfer - 1,
            patience=MAX_PATIENCE,
        )
        with suppress(Refusal):
            if on.node != off.node:
                policy = Policy(EARLIEST_ARRIVAL, only=only)
                return Lift(
                    journey, self.matcher.best_insertion(journey, policy, self.now, excluded)
                )
        return None

    def _to_dropoff(self, legs: list[Leg], on: Change, off: Change, lift: Lift) -> list[Leg]:
        """With the walks to the car and from it, which include the transfers."""
        network, trip = self.matcher.network, lift.insertion.trip
        pickup, dropoff = (trip.stop_of(self.request.id, kind) for kind in (PICKUP, DROPOFF))
        kerbs = [
            Point(network.place(stop.node), network.street(stop.node)) for stop in (pickup, dropoff)
        ]
        if len(legs) == 1 and legs[0].mode == FOOT:
            legs = [
                legs[0]._replace(
                    departs=on.time - legs[0].arrives + legs[0].departs, arrives=on.time
                )
            ]
        return [
            *legs,
            Leg(
                FOOT, on.point, kerbs[0], pickup.earliest - self.transfer - on.walk, pickup.earliest
            ),
            Leg(CARPOOL_LEG, kerbs[0], kerbs[1], pickup.time, dropoff.time),
            Leg(FOOT, kerbs[1], off.point, dropoff.time, dropoff.time + self.transfer + off.walk),
        ]

    def _tied(self, legs: list[Leg], lifts: list[Lift], deadline: int) -> list[Lift]:
        """Later riders may delay a car only so far that the next vehicle is still caught."""
        latest, limits = deadline - 1, []
        for at in range(len(legs) - 1, -1, -1):
            leg = legs[at]
            if leg.mode == CARPOOL_LEG:
                limits.append(latest)
                latest = legs[at - 1].arrives
            else:
                latest = latest - (leg.arrives - leg.departs) if leg.mode == FOOT else leg.departs
        return [
            _due_by(self.matcher.network, lift, time)
            for lift, time in zip(lifts, reversed(limits), strict=True)
        ]


def _due_by(network: RoadNetwork, lift: Lift, time: int) -> Lift:
    trip, own = lift.insertion.trip, lift.journey.id
    pickup, dropoff = (trip.stop_of(own, kind) for kind in (PICKUP, DROPOFF))
    limits = {pickup: network.departure(pickup.node, dropoff.node, time), dropoff: time}
    stops = [stop._replace(latest=limits.get(stop, stop.latest)) for stop in trip.stop_list()]
    return Lift(
        replace(lift.journey, arrive_by=time), lift.insertion._replace(trip=trip.with_stops(stops))
    )
