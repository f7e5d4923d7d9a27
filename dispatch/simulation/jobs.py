"""The scheduled jobs, on the simulator's clock. They see only the requests that are known."""

from collections import Counter, deque
from dataclasses import replace
from time import perf_counter

import numpy as np

from dispatch.engine.journeys import Journey, limits_of, rider_stops
from dispatch.engine.moves import with_move
from dispatch.engine.objectives import LEAST_DETOUR
from dispatch.engine.outlook import NO_SHORTAGE, outlook_of
from dispatch.engine.search import PASSING_REFUSALS
from dispatch.engine.trip import NEVER, TAXI, Stop, Trip
from dispatch.planning.rebalancing import MEMORY, Demand, rebalance
from dispatch.planning.rerouting.applying import rearranged
from dispatch.planning.rerouting.problem import IMMINENT_S, MIN_GAIN_S, Problem
from dispatch.planning.rerouting.search import reroute, steps_for_each
from dispatch.planning.rerouting.state import new_clock
from dispatch.planning.warming import warm_taxi_jobs
from dispatch.simulation.run import Run
from dispatch.simulation.street import Street
from routing.graph.units import SECOND
from routing.times import duration

EVERY_S, STEPS = 60, 2
_USUAL_WAIT_S = 600


class Jobs:
    def __init__(self, run: Run, street: Street, starts: int) -> None:
        self._run, self._street, self._starts = run, street, starts
        policy, books = run.scenario.policy, run.scenario.policy.get("book", True)
        self._reoptimises = books and policy.get("reoptimise", True)
        self._rebalances = books and policy.get("rebalance", True)
        self.policy = run.policy(LEAST_DETOUR)
        self._every = duration(policy.get("every_s", EVERY_S))
        self._due = starts + self._every
        self._clock = new_clock(run.network.spaces)
        self._needs: dict[int, int] = {}
        self._recent: deque[tuple[int, Journey]] = deque()  # With when each became known.
        self._unsettled: list[Journey] = []
        self._waiting: dict[int, list[Stop]] = {}
        self._counts: Counter[str] = Counter()
        self._seconds = 0.0
        if self._reoptimises or self._rebalances:
            warm_taxi_jobs()

    def note(self, request: Journey, now: int) -> None:
        """A request has become known, and is about to be answered."""
        self._recent.append((now, request))
        if self._reoptimises:
            self._unsettled.append(request)
        if request.features:
            self._needs[request.id] = request.features

    def run_until(self, time: int) -> None:
        while self._due <= time and (self._reoptimises or self._rebalances):
            self._run_once(self._rebalances)
            if not (self._waiting or self._recent):  # Nothing happens until the next request.
                self._due += max(0, time - self._due) // self._every * self._every

    def finish(self) -> None:
        """The requests that still wait get their chances."""
        while self._unsettled or (self._waiting and self._recent):
            self._run_once(rebalances=False)
        if self._reoptimises or self._rebalances:
            self._run.counts |= {**self._counts, "optimise_s": round(self._seconds, 1)}

    def _run_once(self, rebalances: bool) -> None:
        now, began = self._due, perf_counter()
        while self._recent and self._recent[0][0] < now - MEMORY:
            self._recent.popleft()
        trips = {trip.id: trip for trip in self._street.trips(now)}
        if self._reoptimises:
            self._reoptimise(trips, now)
        if rebalances:
            self._rebalance(trips, now)
        self._due += self._every
        self._seconds += perf_counter() - began

    def _reoptimise(self, trips: dict[int, Trip], now: int) -> None:
        run, policy, rules = self._run, self._run.scenario.policy, self._run.scenario.rules
        for request in self._unsettled:
            if run.refused.get(request.id) in PASSING_REFUSALS:
                direct = run.network.travel_time(request.origin, request.destination)
                self._waiting[request.id] = rider_stops(request, limits_of(request, direct, TAXI))
        self._unsettled = []
        self._waiting = {
            each: ends for each, ends in self._waiting.items() if ends[0].latest >= now
        }
        problem = Problem(
            list(trips.values()),
            list(self._waiting.values()),
            now + duration(rules.get("imminent_s", IMMINENT_S)),
            duration(rules.get("min_gain_s", MIN_GAIN_S)),
            self.policy.outlook,
            needs=self._needs,
        )
        seed = policy.get("seed", 0) * 2**32 + (now - self._starts) // SECOND
        for group in reroute(
            problem, self._clock, steps_for_each(policy.get("steps", STEPS)), seed
        ):
            newcomers = [stop for request in group.served for stop in self._waiting[request]]
            old = [trips[number] for number in group.orders]
            if not (plans := rearranged(run.network.spaces, old, group.orders, newcomers)):
                continue
            for served in group.served:
                del self._waiting[served], run.refused[served]
                plans = [run.promised(plan, served) for plan in plans]
            for plan in plans:
                trips[plan.id] = plan
                self._street.follow(plan, now)
            self._counts.update(fitted_in=len(group.served), reassigned=len(group.moved))

    def _rebalance(self, trips: dict[int, Trip], now: int) -> None:
        network, refused = self._run.network, self._run.refused
        asked = [
            (each.origin, each.destination, refused.get(each.id) in PASSING_REFUSALS)
            for _, each in self._recent
        ]
        origins, destinations, unserved = np.array(asked, np.int64).reshape(-1, 3).T.copy()
        max_wait = duration(self._run.scenario.rules.get("max_wait_s", _USUAL_WAIT_S))
        demand = Demand(
            origins, destinations, unserved > 0, min(MEMORY, now - self._starts), max_wait
        )
        targets, *_, shortage = rebalance(network, list(trips.values()), demand, now)
        if shortage and not self._run.scenario.policy.get("ration", True):
            shortage = shortage._replace(max_burden=NEVER)
        outlook = outlook_of(network.spaces, shortage) if shortage else NO_SHORTAGE
        self.policy = replace(self.policy, outlook=outlook)
        for trip in trips.values():
            is_moving = self._street.is_moving(trip.id)
            if trip.id in targets and (plan := with_move(network, trip, targets[trip.id])):
                self._street.follow(plan, now)
                self._counts["empty_moves"] += not is_moving
            elif is_moving:
                self._street.follow(trip, now)
