"""What a replay has made so far, and the steps that all services share."""

import gc
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import repeat
from time import perf_counter_ns, thread_time_ns
from typing import NamedTuple

from dispatch.engine.insertion.objectives import OBJECTIVES
from dispatch.engine.matcher import Insertion, Matcher, Policy
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.margins import NO_MARGIN, Margin
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.replanning import promised
from dispatch.engine.plans.trip import DROPOFF, NOBODY, PICKUP, Trip
from dispatch.simulation.demand import Requests
from dispatch.simulation.scenario import Scenario
from routing.graph.kernel import Records
from routing.graph.network import RoadNetwork
from routing.graph.units import Progress
from routing.readers.report import Report
from routing.speeds.spread import USUAL_SPREAD, Spread
from routing.times import duration

Serve = Callable[[Journey], None]
_AT_ONCE = 100
# Each quote holds Python's lock for a part of its time, so more threads would mostly wait.
_THREADS = 2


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
    spread: Spread = USUAL_SPREAD
    visits: dict[str, list[Visit]] = field(default_factory=lambda: defaultdict(list))  # By vehicle.
    # These are by request.
    rides: dict[int, Ride] = field(default_factory=dict)
    own_ways: dict[int, OwnWay] = field(default_factory=dict)
    refused: dict[int, str] = field(default_factory=dict)
    savings: dict[int, int] = field(default_factory=dict)
    prices: dict[int, int] = field(default_factory=dict)
    lateness: dict[int, int] = field(default_factory=dict)  # If taxis are delayed.
    transit_arrivals: dict[int, int] = field(default_factory=dict)
    drivers: set[int] = field(default_factory=set)  # The users of a batch who drive.
    match_ns: list[int] = field(default_factory=list)
    serving_s: float = 0
    counts: dict[str, float] = field(default_factory=dict)  # Further figures of the service.

    def policy(self, default: int) -> Policy:
        objective = OBJECTIVES.index(self.scenario.policy.get("objective", OBJECTIVES[default]))
        return Policy(objective, self.scenario.rules.get("must_save_driving", False))

    @cached_property
    def margin(self) -> Margin:
        share = self.scenario.rules.get("punctuality")
        return NO_MARGIN if share is None else Margin.between(*self.spread.margin(share))

    @property
    def books(self) -> bool:
        return bool(self.scenario.policy.get("book", True))

    def serve_all(
        self, requests: Sequence[Journey], serve: Serve, prepare: Serve = lambda _: None
    ) -> None:
        """`prepare` is not timed."""
        with self._serving():
            for count, request in enumerate(requests, 1):
                if request.id not in self.refused:
                    prepare(request)
                    self._serve(request, serve, perf_counter_ns)
                if count % _AT_ONCE == 0 or count == len(requests):
                    self.progress("Requests", count, len(requests))

    def quote_all(self, requests: Sequence[Journey], new_serve: Callable[[], Serve]) -> None:
        """On two threads. Each is timed by its own clock, which stops while it waits."""
        servers = [new_serve() for _ in range(_THREADS)]

        def quote(serve: Serve, due: Iterator[Journey]) -> None:
            for request in due:
                if request.id not in self.refused:
                    self._serve(request, serve, thread_time_ns)

        with self._serving(), ThreadPoolExecutor(_THREADS) as pool:
            for first in range(0, len(requests), _AT_ONCE):
                due = iter(some := requests[first : first + _AT_ONCE])
                list(pool.map(quote, servers, repeat(due)))
                self.progress("Requests", first + len(some), len(requests))

    def _serve(self, request: Journey, serve: Serve, clock: Callable[[], int]) -> None:
        began = clock()
        try:
            serve(request)
        except Refusal as refusal:
            self.refused[request.id] = refusal.code
        self.match_ns.append(clock() - began)

    @contextmanager
    def _serving(self) -> Iterator[None]:
        gc.freeze()  # Or each collection would walk the whole scenario, and be timed as matching.
        began = perf_counter_ns()
        try:
            yield
        finally:
            self.serving_s = (perf_counter_ns() - began) / 1e9
            gc.unfreeze()

    def booked(self, names: list[str], request: int, found: Insertion) -> Trip | None:
        """The new plan, unless the insertion is only noted as a quote."""
        if self.books:
            return self.promised(found.trip, request)
        times = (found.trip.stop_of(request, kind).time for kind in (PICKUP, DROPOFF))
        self.note_ride(request, names[found.trip.id], *times)
        return None

    def settle(self, matcher: Matcher, names: list[str], request: int, found: Insertion) -> None:
        if plan := self.booked(names, request, found):
            matcher.put(plan)

    def promised(self, plan: Trip, request: int) -> Trip:
        window = self.scenario.rules.get("promise_window_s")
        if window is None:
            return plan
        return promised(self.network, plan, request, duration(window), self.margin)

    def note_ride(self, request: int, vehicle: str, pickup: int, dropoff: int) -> None:
        """A journey with several cars is known by its first."""
        ride = self.own_ways.get(request, OwnWay()).ride(vehicle, pickup, dropoff)
        first, last = sorted([ride, self.rides.get(request, ride)], key=lambda each: each[1:])
        self.rides[request] = first._replace(arrives=last.arrives)


def visits_of(stops: Records) -> list[Visit]:
    return [Visit(*stop[:4]) for stop in stops.tolist()]


def rider_visits(stops: Records) -> list[Visit]:
    return [visit for visit in visits_of(stops) if visit.request != NOBODY]
