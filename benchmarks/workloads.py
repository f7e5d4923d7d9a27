"""Vehicles and requests in the engine's own values, and one pass of the engine over them."""

import gc
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.measures import Yardstick
from benchmarks.scenarios import carpool_scenario, network_at, taxi_scenario
from dispatch.engine.insertion.objectives import LEAST_DELAY, LEAST_DETOUR
from dispatch.engine.matcher import Matcher, Policy
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CARPOOL, NEVER, TAXI, Trip
from dispatch.simulation.demand import read_offers, read_requests, read_taxis
from dispatch.simulation.scenario import read_scenario
from routing.graph.network import RoadNetwork
from routing.readers.report import Report

# The least cost of a request, or None if nothing fits, and the seconds that it took to find.
Answer = tuple[int | None, float]
Rival = Callable[[Matcher, Journey], Answer | None]


@dataclass
class Outcome:
    yardstick: Yardstick
    served: int = 0
    seconds: list[float] = field(default_factory=list)
    rival_seconds: list[float] = field(default_factory=list)

    @property
    def mean_ms(self) -> float:
        return 1000 * float(np.mean(self.seconds))


@dataclass(frozen=True)
class Workload:
    name: str
    network: RoadNetwork
    mode: int
    trips: list[Trip]
    requests: list[Journey]

    @property
    def policy(self) -> Policy:
        return Policy(LEAST_DETOUR if self.mode == TAXI else LEAST_DELAY)

    def now(self, request: Journey) -> int:
        return (request.depart_after or 0) if self.mode == TAXI else -NEVER

    def play(self, rival: Rival | None = None, samples: int = 1, **options: Any) -> Outcome:
        """Book every request. A rival answers an even sample of them first, and must agree."""
        matcher = Matcher(self.network, self.mode, keeps_to_plan=self.mode == TAXI, **options)
        for trip in self.trips:
            matcher.put(trip)
        outcome, policy = Outcome(Yardstick(self.network.roads.graph)), self.policy
        every = max(1, len(self.requests) // samples)
        if rival:
            rival(matcher, self.requests[0])  # Compiles it.
        gc.freeze()
        for number, request in enumerate(self.requests):
            answer = rival(matcher, request) if rival and number % every == every // 2 else None
            began, cost = perf_counter(), None
            with suppress(Refusal):
                found = matcher.best_insertion(request, policy, self.now(request))
                matcher.put(found.trip)
                cost = found.added_driving if self.mode == TAXI else found.added_delay
            outcome.seconds.append(perf_counter() - began)
            outcome.served += cost is not None
            outcome.yardstick.sample(number, len(self.requests))
            if answer:
                outcome.rival_seconds.append(answer[1])
                if answer[0] != cost:
                    raise AssertionError(f"Request {number} costs {cost}, not {answer[0]}.")
        gc.unfreeze()
        return outcome


def carpools() -> Workload:
    return _read(carpool_scenario())


def taxis() -> Workload:
    return _read(taxi_scenario())


def _read(path: Path) -> Workload:
    scenario, report = read_scenario(path, ()), Report()
    network = network_at(scenario.network)[0]
    read = read_requests(scenario, network, report)
    requests = [each for each in read.journeys if each.id not in read.refused]
    if scenario.service == "carpool":
        trips = read_offers(scenario, network, report).trips
        return Workload(scenario.name, network, CARPOOL, trips, requests)
    requests.sort(key=lambda each: each.depart_after or 0)
    trips = read_taxis(scenario, network, requests[0].depart_after or 0, report).trips
    return Workload(scenario.name, network, TAXI, trips, requests)
