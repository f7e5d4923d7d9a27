"""Taxis that run late or early. Dispatch knows only what they report, as it does live."""

import heapq
from dataclasses import dataclass

import numpy as np

from dispatch.engine.plans.drives import reaches
from dispatch.engine.plans.margins import overrun
from dispatch.engine.plans.moves import has_move, with_move, without_move
from dispatch.engine.plans.replanning import TOLERANCE, after_stop, as_of, seen_at
from dispatch.engine.plans.standstills import Standstill, begun, watched
from dispatch.engine.plans.trip import BREAK, END, NEVER, NOBODY, PICKUP, START, VIA, Stop, Trip
from dispatch.simulation.demand import Vehicles
from dispatch.simulation.run import Run, Visit
from dispatch.simulation.slowdowns import Luck
from dispatch.simulation.street import Street
from routing.graph.clock import after
from routing.graph.geometry import Place
from routing.graph.units import SECOND

REPORTS_EVERY = 15 * SECOND


@dataclass(slots=True)
class _Taxi:
    """The truth, which no decision may read."""

    luck: Luck
    node: int  # Where its drive begins.
    there: int  # When it is there, and when it is done there.
    free: int
    target: Stop | None = None
    opens: int = -NEVER  # The target is not made before it.
    leaves: int = NEVER
    drive: int = 0  # By the network.
    due: int = NEVER  # When it makes the target.
    given_up: tuple[int, int, int] = (0, 0, 0)  # The road that it is still on until it can turn.
    standstill: Standstill | None = None  # What dispatch has made of its reports.

    @property
    def stands_until(self) -> int:
        return self.standstill.until if self.standstill else 0

    def road(self, now: int) -> tuple[int, int, int]:
        """From where to where it drives, and since when."""
        if now < self.there or not self.target:
            return self.given_up
        return self.node, self.target.node, self.leaves


class DelayedStreet(Street):
    keeps_to_plan = False

    def __init__(self, run: Run, taxis: Vehicles, lucks: list[Luck], starts: int) -> None:
        super().__init__(run, taxis)
        self._network, self._next_reports = run.network, starts + REPORTS_EVERY
        self._due: list[tuple[int, int]] = []
        self._taxis = {
            trip.id: _Taxi(lucks[trip.id], int(trip.stops["node"][0]), starts, starts)
            for trip in taxis.trips
        }
        for trip in taxis.trips:
            self._steer(trip, starts)

    def advance(self, now: int) -> None:
        while True:
            time, number = self._due[0] if self._due else (NEVER, 0)
            if min(time, self._next_reports) > now:
                return
            if time > self._next_reports:
                self._report_positions(self._next_reports)
                self._next_reports += REPORTS_EVERY
            elif heapq.heappop(self._due)[0] == self._taxis[number].due:
                self._make_stop(number, time)

    def may_need_rescue(self) -> bool:
        return any(PICKUP in plan.stops["kind"] for plan in self._plans.values())

    def follow(self, plan: Trip, now: int) -> None:
        taxi, visits = self._taxis[plan.id], self._run.visits
        meant, name = taxi.target, self.names[plan.id]
        self._keep(plan, now)
        if _is_same(meant, taxi.target):
            return
        if name in visits or (taxi.target and taxi.target.kind != END):
            is_here = not taxi.target or taxi.target.node == taxi.node
            time = max(now, taxi.there if is_here else taxi.free)
            visit = Visit(VIA if name in visits else START, taxi.node, NOBODY, time)
            visits[name].append(visit)

    def finish(self) -> None:
        while self._due:
            # A shift may end long after the last ride, and nothing then hangs on a report.
            if not any(taxi.target and taxi.target.kind != END for taxi in self._taxis.values()):
                self._next_reports = NEVER
            self.advance(max(self._due[0][0], min(self._due[-1][0], self._next_reports)))

    def _keep(self, plan: Trip, now: int) -> None:
        self._plans[plan.id] = plan
        self.matcher.put(plan)
        self._steer(plan, now)

    def _make_stop(self, number: int, now: int) -> None:
        taxi, plan, name = self._taxis[number], self._plans[number], self.names[number]
        stop = taxi.target
        assert stop
        taxi.free = now if stop.request == NOBODY else max(taxi.free, now + stop.service)
        taxi.node, taxi.there, taxi.target, taxi.due = stop.node, now, None, NEVER
        taxi.standstill = None
        if stop.request == NOBODY:
            plan = self._seen(plan, stop.node, now, now)
        else:
            plan = after_stop(self._network, plan, stop.request, stop.kind, now)
            late = self._run.lateness.get(stop.request, 0)
            self._run.lateness[stop.request] = max(late, now - stop.latest)
        if name in self._run.visits:
            kind = VIA if stop.request == NOBODY else stop.kind
            self._run.visits[name].append(Visit(kind, stop.node, stop.request, now))
        self._keep(plan, now)

    def _report_positions(self, now: int) -> None:
        """A plan that is still good enough is left alone."""
        for number, taxi in self._taxis.items():
            plan, stop = self._plans[number], taxi.target
            if now < taxi.there or (stop and now > taxi.leaves):
                self._report_driving(taxi, plan, now)
            elif taxi.stands_until > now or (plan.stops["node"][0] != taxi.node and not taxi.drive):
                taxi.standstill = None
                self._keep(self._seen(plan, taxi.node, now, now), now)

    def _report_driving(self, taxi: _Taxi, plan: Trip, now: int) -> None:
        network, stop, is_turning = self._network, taxi.target, now < taxi.there
        done = taxi.luck.progress(now) - taxi.luck.progress(
            taxi.there if is_turning else taxi.leaves
        )
        planned = stop.time if stop else plan.stops["time"][0]
        expected, place = now + max(0, taxi.drive - done), None
        if taxi.standstill:
            place = self._place(taxi, now)
            taxi.standstill = watched(network, plan, taxi.standstill, place, now)
        if abs(expected - planned) <= TOLERANCE and taxi.stands_until <= now:
            return
        node, driven = (taxi.node, 0) if is_turning else self._node_ahead(taxi, done)
        time = max(now, taxi.stands_until) + max(0, round(driven - done))
        if abs(time + taxi.drive - driven - planned) > TOLERANCE:
            seen = self._seen(plan, node, time, now)
            if stop and has_move(plan) and node != stop.node:
                seen = with_move(network, seen, stop.node) or seen
            if not taxi.standstill:
                taxi.standstill = begun(network, seen, place or self._place(taxi, now), now)
            self._keep(seen, now)

    def _place(self, taxi: _Taxi, now: int) -> Place:
        network, (source, target, leaves) = self._network, taxi.road(now)
        done = taxi.luck.progress(now) - taxi.luck.progress(leaves)
        ticks = network.tick(leaves + int(done)) - network.tick(leaves)
        return Place(*network.places_along(*np.array([[source], [target], [ticks]]))[:2, 0])

    def _seen(self, plan: Trip, node: int, time: int, now: int) -> Trip:
        plan = as_of(self._network, without_move(self._network, plan), now)
        return seen_at(self._network, plan, node, time)

    def _node_ahead(self, taxi: _Taxi, done: float) -> tuple[int, int]:
        """With the network's time to it from where the drive began."""
        assert taxi.target
        network, leaves = self._network, taxi.leaves
        if done >= taxi.drive:
            return taxi.target.node, taxi.drive
        edges, ticks = network.route(taxi.node, taxi.target.node, leaves)
        driven = network.tick(leaves + int(done)) - network.tick(leaves)
        at = min(max(1, int(ticks.searchsorted(driven, "right"))), len(edges))
        node = int(network.roads.graph.head[edges[at - 1]])
        return node, after(network.clock, leaves, int(ticks[at])) - leaves

    def _steer(self, plan: Trip, now: int) -> None:
        """A taxi that gets another next stop turns toward it at the next node."""
        taxi, network = self._taxis[plan.id], self._network
        target, opens, rests = self._next_stop(plan, taxi)
        is_under_way = taxi.target is not None and now > taxi.leaves
        if is_under_way and not _is_same(taxi.target, target):
            done = taxi.luck.progress(now) - taxi.luck.progress(taxi.leaves)
            node, driven = self._node_ahead(taxi, done)
            taxi.given_up = taxi.road(now)
            taxi.there = taxi.free = max(now, taxi.luck.arrival(taxi.leaves, driven))
            taxi.node, is_under_way = node, False
        taxi.target, taxi.opens, due = target, opens, NEVER
        if not target:
            taxi.drive = 0
        elif target.node == taxi.node:
            taxi.leaves, taxi.drive, due = NEVER, 0, max(now, taxi.there, rests, opens)
        else:
            if not is_under_way:
                taxi.leaves = max(now, taxi.free, rests, self._in_good_time(taxi, target))
                taxi.drive = network.arrival(taxi.node, target.node, taxi.leaves) - taxi.leaves
            due = max(now, opens, taxi.luck.arrival(taxi.leaves, taxi.drive))
        if due != taxi.due and target:
            heapq.heappush(self._due, (due, plan.id))
        taxi.due = due

    def _in_good_time(self, taxi: _Taxi, target: Stop) -> int:
        """A driver with time to spare sets out by the safe time of the drive."""
        if taxi.opens <= taxi.free:
            return -NEVER
        leaves = self._network.departure(taxi.node, target.node, taxi.opens)
        return leaves - overrun(self._run.margin, taxi.opens - leaves)

    def _next_stop(self, plan: Trip, taxi: _Taxi) -> tuple[Stop | None, int, int]:
        """With when it may begin, and until when the driver rests before it."""
        stops = plan.stop_list()
        rests = stops[0].time if stops[0].locked else -NEVER
        for at, stop in enumerate(stops[1:], 1):
            is_placed = not stop.floats or stop.kind == VIA
            if stop.kind == BREAK and not (is_placed and stop.node != taxi.node):
                rests = stop.time + stop.service
            elif is_placed and not (stop.kind == END and stop.node == taxi.node):
                free = stops[at - 1].time + stops[at - 1].service
                waits = stop.time > reaches(self._network.clock, plan.stops, at, free)
                return stop, stop.time if waits else stop.earliest, rests
        return None, -NEVER, rests


def _is_same(one: Stop | None, other: Stop | None) -> bool:
    return (one and one[:3]) == (other and other[:3])
