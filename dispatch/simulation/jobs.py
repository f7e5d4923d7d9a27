"""The scheduled jobs, on the simulator's clock. They see only the requests that are known."""

from collections import Counter, deque
from dataclasses import replace
from time import perf_counter

from dispatch.engine.insertion.objectives import LEAST_DETOUR
from dispatch.engine.insertion.outlook import NO_SHORTAGE, outlook_of
from dispatch.engine.insertion.search import PASSING_REFUSALS
from dispatch.engine.plans.journey import Journey, limits_of, rider_stops
from dispatch.engine.plans.moves import with_move
from dispatch.engine.plans.trip import TAXI, Stop, Trip
from dispatch.planning.forecast import MEMORY
from dispatch.planning.jobs import (
    Asked,
    OutdatedError,
    plans_after,
    reoptimise,
    suggest_moves,
)
from dispatch.planning.rerouting.search import Budget, steps_for_each
from dispatch.planning.rerouting.state import new_travel_times
from dispatch.planning.snapshots import JobRules, Snapshot
from dispatch.planning.warming import warm_taxi_jobs
from dispatch.simulation.history import History
from dispatch.simulation.run import Run
from dispatch.simulation.street import Street
from routing.graph.units import HOUR, SECOND
from routing.times import duration

EVERY_S, STEPS = 60, 2
# A lull has so many times the steps for each ride newly booked ahead, and at most so many rides.
_LULL_TIMES, _LULL_RIDES = 1000, 500


class Jobs:
    def __init__(self, run: Run, street: Street, starts: int, last: int) -> None:
        self._run, self._street, self._starts = run, street, starts
        self._history = History(run, starts, last)
        policy, books = run.scenario.policy, run.scenario.policy.get("book", True)
        self._reoptimises = books and policy.get("reoptimise", True)
        self._rebalances = books and policy.get("rebalance", True)
        self.policy = run.policy(LEAST_DETOUR)
        self._every = duration(policy.get("every_s", EVERY_S))
        self._due = starts + self._every
        self._times = new_travel_times(run.network.spaces, run.network.clock)
        self._rules = JobRules._make(map(run.scenario.rule, JobRules._fields))
        self._needs: dict[int, int] = {}
        # With when each became known, and when it could leave.
        self._recent: deque[tuple[int, int, Journey]] = deque()
        self._unsettled: list[Journey] = []
        self._waiting: dict[int, list[Stop]] = {}
        self._rescued: dict[int, set[int]] = {}
        self._ahead = 0  # Requests for later, since the last lull.
        self._counts: Counter[str] = Counter()
        self._seconds = 0.0
        if self._reoptimises or self._rebalances:
            warm_taxi_jobs()

    def note(self, request: Journey, now: int, opens: int) -> None:
        """A request has become known, and is about to be answered."""
        self._recent.append((now, opens, request))
        if self._reoptimises:
            self._unsettled.append(request)
            self._ahead += opens > now + HOUR
        if request.features:
            self._needs[request.id] = request.features

    def run_until(self, time: int) -> None:
        while self._due <= time and (self._reoptimises or self._rebalances):
            self._run_once(self._rebalances)
            has_work = self._waiting or self._recent or self._history.days or self._rescues()
            if not has_work:  # Until the next request.
                self._due += max(0, time - self._due) // self._every * self._every

    def finish(self) -> None:
        """The requests that still wait get their chances."""
        while (
            self._unsettled or (self._recent and (self._waiting or self._ahead)) or self._rescues()
        ):
            self._run_once(rebalances=False)
        if self._reoptimises or self._rebalances:
            self._run.counts |= {**self._counts, "optimise_s": round(self._seconds, 1)}

    def _rescues(self) -> bool:
        return self._reoptimises and self._street.may_need_rescue()

    def _run_once(self, rebalances: bool) -> None:
        self._street.advance(self._due)
        now, began = self._due, perf_counter()
        while self._recent and self._recent[0][0] < now - MEMORY:
            self._recent.popleft()
        trips = {trip.id: trip for trip in self._street.trips(now)}
        fleet = Snapshot(
            self._run.network, now, self._rules, trips, self.policy.outlook, self._run.margin
        )
        if self._reoptimises:
            self._settle(now)
            riders = replace(fleet, waiting=self._waiting, needs=self._needs, rescued=self._rescued)
            trips |= self._reoptimise(riders)
        if rebalances:
            self._rebalance(replace(fleet, trips=trips))
        self._due += self._every
        self._seconds += perf_counter() - began

    def _settle(self, now: int) -> None:
        """Those who were refused for now wait, for as long as they can."""
        run = self._run
        for request in self._unsettled:
            if run.refused.get(request.id) in PASSING_REFUSALS:
                self._waiting[request.id] = rider_stops(
                    request, limits_of(run.network, request, TAXI)
                )
        self._unsettled = []
        self._waiting = {
            each: ends for each, ends in self._waiting.items() if ends[0].latest >= now
        }

    def _budget(self, fleet: Snapshot) -> Budget:
        """When calls have ceased and nobody is due for an hour, one long search stands for many."""
        steps = self._run.scenario.policy.get("steps", STEPS)
        firsts = (trip.stops["time"][1] for trip in fleet.trips.values() if len(trip.stops) > 2)
        if self._recent or not self._ahead or min(firsts, default=0) < fleet.now + HOUR:
            return steps_for_each(steps)
        total, self._ahead = steps * _LULL_TIMES * min(self._ahead, _LULL_RIDES), 0
        return lambda taken, _: taken / total

    def _reoptimise(self, fleet: Snapshot) -> dict[int, Trip]:
        """Returns the trips that have changed."""
        policy, changed = self._run.scenario.policy, {}
        seed = policy.get("seed", 0) * 2**32 + (fleet.now - self._starts) // SECOND
        for each in reoptimise(fleet, self._times, self._budget(fleet), seed):
            try:
                plans = plans_after(each, fleet)
            except OutdatedError:
                continue
            for served in each.served:
                del self._waiting[served], self._run.refused[served]
            for plan in plans:
                changed[plan.id] = plan
                self._street.follow(plan, fleet.now)
            self._counts.update(fitted_in=len(each.served), reassigned=len(each.moved))
            if each.is_rescue:
                self._rescued.setdefault(each.moved[0], set()).add(plans[0].id)
                self._counts["rescued"] += 1
                fleet = fleet.after(plans)
        return changed

    def _rebalance(self, fleet: Snapshot) -> None:
        network, refused = fleet.network, self._run.refused
        recent = (
            Asked(each.origin, each.destination, opens, refused.get(each.id, ""))
            for _, opens, each in self._recent
        )
        span = min(MEMORY, fleet.now - self._starts)
        usual = self._history.usual(fleet.now, span)
        targets, *_, shortage = suggest_moves(fleet, recent, span, usual)
        rations = self._run.scenario.policy.get("ration", True)
        outlook = outlook_of(network.spaces, shortage, rations) if shortage else NO_SHORTAGE
        self.policy = replace(self.policy, outlook=outlook)
        for trip in fleet.trips.values():
            is_moving = self._street.is_moving(trip.id)
            if trip.id in targets and (plan := with_move(network, trip, targets[trip.id])):
                self._street.follow(plan, fleet.now)
                self._counts["empty_moves"] += not is_moving
            elif is_moving:
                self._street.follow(trip, fleet.now)
