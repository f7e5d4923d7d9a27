"""Simulated taxis on the road: their plans, and the trail that they leave."""

from dispatch.engine.matcher import Matcher
from dispatch.engine.plans.moves import has_move, without_move
from dispatch.engine.plans.progress import last_passed
from dispatch.engine.plans.replanning import as_of
from dispatch.engine.plans.trip import NOBODY, START, TAXI, VIA, Trip
from dispatch.simulation.demand import Vehicles
from dispatch.simulation.run import Run, Visit, visits_of


class Street:
    """Its taxis take just the network's times."""

    keeps_to_plan = True

    def __init__(self, run: Run, taxis: Vehicles) -> None:
        self._run, self.names = run, taxis.names
        self.matcher = Matcher(
            run.network, TAXI, keeps_to_plan=self.keeps_to_plan, margin=run.margin
        )
        self._plans = {trip.id: trip for trip in taxis.trips}
        self._unrecorded: list[tuple[Trip, Trip, int]] = []
        for trip in taxis.trips:
            self.matcher.put(trip)

    def advance(self, now: int) -> None:
        """Let happen what no plan foresees."""

    def may_need_rescue(self) -> bool:
        return False

    def trips(self, now: int) -> list[Trip]:
        """From where the taxis now are, and without their empty moves."""
        network = self._run.network
        return [
            without_move(network, as_of(network, plan, now, self.keeps_to_plan))
            for plan in self._plans.values()
        ]

    def is_moving(self, trip_id: int) -> bool:
        return has_move(self._plans[trip_id])

    def follow(self, plan: Trip, now: int) -> None:
        """The taxi has kept to its old plan until now, and from now on keeps to this one."""
        self._unrecorded.append((self._plans[plan.id], plan, now))
        self._plans[plan.id] = plan
        self.matcher.put(plan)

    def record(self) -> None:
        """Bring the trail up to date. It is output, on which no decision depends."""
        for turn in self._unrecorded:
            self._record(*turn)
        self._unrecorded.clear()

    def _record(self, old: Trip, plan: Trip, now: int) -> None:
        passed = last_passed(old.stops, 0, now, True)
        self._note(old, passed + 1)
        here, following = plan.stop_list()[:2]
        visits, meant = self._run.visits.get(self.names[plan.id]), old.stop_list()[passed + 1]
        is_under_way = visits and meant.travel
        turns = following[:3] != meant[:3] and (is_under_way or _is_visit(*following[:3]))
        if turns or (not visits and len(plan.stops) > len(old.stops)):
            leaves = here.time + (here.service if here.node != following.node else 0)
            self._run.visits[self.names[plan.id]].append(
                Visit(VIA if visits else START, here.node, NOBODY, leaves)
            )

    def finish(self) -> None:
        self.record()
        for plan in self._plans.values():
            if self.names[plan.id] in self._run.visits:
                self._note(plan, len(plan.stops))
                if not (end := plan.stop_list()[-1]).floats:
                    self._run.visits[self.names[plan.id]].append(
                        Visit(VIA, end.node, NOBODY, end.time)
                    )

    def _note(self, plan: Trip, end: int) -> None:
        if made := [each for each in visits_of(plan.stops[1:end]) if _is_visit(*each[:3])]:
            self._run.visits[self.names[plan.id]] += made


def _is_visit(kind: int, node: int, request: int) -> bool:
    """A rider's stop, or the end of an empty move."""
    return request != NOBODY or kind == VIA
