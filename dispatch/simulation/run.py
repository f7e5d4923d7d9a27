"""What a replay has made so far, and the steps that all services share."""

import gc
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from time import perf_counter_ns
from typing import NamedTuple

from dispatch.engine.journeys import Journey
from dispatch.engine.matcher import Insertion, Matcher, Policy
from dispatch.engine.objectives import OBJECTIVES
from dispatch.engine.refusals import Refusal
from dispatch.engine.replanning import promised
from dispatch.engine.trip import DROPOFF, NOBODY, PICKUP, Trip
from dispatch.simulation.demand import Requests
from dispatch.simulation.scenario import Scenario
from routing.graph.kernel import Records
from routing.graph.network import RoadNetwork
from routing.graph.units import Progress
from routing.readers.report import Report
from routing.times import duration


class Visit(NamedTuple):
    kind: int
    node: int
    request: int
    time: int


class Ride(NamedTuple):
    vehicle: str
    leaves: int  # From the door.
    arrives: int


class OwnWay(NamedTuple):
    """What a rider does before the first pickup and after the last drop-off."""

    before: int = 0
    after: int = 0
    drives: bool = False
    # For a journey whose timetable fixes them, whatever its cars do.
    leaves: int | None = None
    arrives: int | None = None

    def ride(self, vehicle: str, pickup: int, dropoff: int) -> Ride:
        return Ride(
            vehicle, self.leaves or pickup - self.before, self.arrives or dropoff + self.after
        )


@dataclass
class Run:
    scenario: Scenario
    network: RoadNetwork
    requests: Requests
    report: Report
    progress: Progress
    visits: dict[str, list[Visit]] = field(default_factory=lambda: defaultdict(list))  # By vehicle.
    # These are by request.
    rides: dict[int, Ride] = field(default_factory=dict)
    own_ways: dict[int, OwnWay] = field(default_factory=dict)
    refused: dict[int, str] = field(default_factory=dict)
    savings: dict[int, int] = field(default_factory=dict)
    prices: dict[int, int] = field(default_factory=dict)
    transit_arrivals: dict[int, int] = field(default_factory=dict)
    drivers: set[int] = field(default_factory=set)  # The users of a batch who drive.
    match_ns: list[int] = field(default_factory=list)
    counts: dict[str, float] = field(default_factory=dict)  # Further figures of the service.

    def policy(self, default: int) -> Policy:
        objective = OBJECTIVES.index(self.scenario.policy.get("objective", OBJECTIVES[default]))
        return Policy(objective, self.scenario.rules.get("must_save_driving", False))

    def serve_all(
        self,
        requests: Sequence[Journey],
        serve: Callable[[Journey], None],
        prepare: Callable[[Journey], None] = lambda _: None,
    ) -> None:
        """`prepare` is not timed."""
        gc.freeze()  # Or each collection would walk the whole scenario, and be timed as matching.
        for count, request in enumerate(requests, 1):
            if request.id not in self.refused:
                prepare(request)
                began = perf_counter_ns()
                try:
                    serve(request)
                except Refusal as refusal:
                    self.refused[request.id] = refusal.code
                self.match_ns.append(perf_counter_ns() - began)
            if count % 100 == 0 or count == len(requests):
                self.progress("Requests", count, len(requests))
        gc.unfreeze()

    def booked(self, names: list[str], request: int, found: Insertion) -> Trip | None:
        """The new plan, unless the insertion is only noted as a quote."""
        if self.scenario.policy.get("book", True):
            return self.promised(found.trip, request)
        times = (found.trip.stop_of(request, kind).time for kind in (PICKUP, DROPOFF))
        self.note_ride(request, names[found.trip.id], *times)
        return None

    def settle(self, matcher: Matcher, names: list[str], request: int, found: Insertion) -> None:
        if plan := self.booked(names, request, found):
            matcher.put(plan)

    def promised(self, plan: Trip, request: int) -> Trip:
        window = self.scenario.rules.get("promise_window_s")
        return plan if window is None else promised(plan, request, duration(window))

    def note_ride(self, request: int, vehicle: str, pickup: int, dropoff: int) -> None:
        """A journey with several cars is known by its first."""
        ride = self.own_ways.get(request, OwnWay()).ride(vehicle, pickup, dropoff)
        first, last = sorted([ride, self.rides.get(request, ride)], key=lambda each: each[1:])
        self.rides[request] = first._replace(arrives=last.arrives)


def visits_of(stops: Records) -> list[Visit]:
    return [Visit(*stop[:4]) for stop in stops.tolist()]


def rider_visits(stops: Records) -> list[Visit]:
    return [visit for visit in visits_of(stops) if visit.request != NOBODY]
