"""Journeys by public transport and walking, between any two places."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from routing.graph.csr import offsets
from routing.graph.geometry import Place
from routing.graph.kernel import Ints, Records, frozen
from routing.graph.modes import FOOT, WHEELCHAIR, Mode
from routing.graph.snapping import Snapper
from routing.graph.units import HOUR, MINUTE, UNREACHABLE
from routing.transit.footpaths import Footpaths
from routing.transit.legs import Leg, Point
from routing.transit.raptor import Callers, Walks, earliest_arrival
from routing.transit.timetable import Timetable, step_free

HORIZON = 24 * HOUR  # No journey takes longer, waiting included.
_SAME_STOP_M = 25  # Between a stop of the map and the nearest of the timetable.


class Goal(NamedTuple):
    """A destination with the walks that lead to it, which serve every search toward it."""

    point: Point
    kmh: float
    max_metres: float | None
    walks: Walks
    is_step_free: bool = False


class Planner:
    """It holds scratch arrays, so it serves one thread."""

    def __init__(self, timetable: Timetable, foot: Mode) -> None:
        self.timetable, self._footpaths = timetable, Footpaths(timetable, foot)
        self._roads = foot.roads
        patterns = timetable.patterns
        call = np.argsort(patterns.stop, kind="stable")
        pattern = np.repeat(np.arange(len(patterns.clock)), np.diff(patterns.first_call))
        first = offsets(np.bincount(patterns.stop, minlength=len(timetable.stops.lat)))
        self._callers = Callers(frozen(first), frozen(call), frozen(pattern[call]))

    @cached_property
    def _step_free(self) -> "Planner":
        """For a rider in a wheelchair."""
        stops, marked = self.timetable.stops, self._roads.hazards.stepped_stops
        snapper = Snapper(stops.lat, stops.lon, np.ones(len(stops.lat), bool))
        stop, metres = snapper.nearest_to_each(marked.tolist())
        timetable = step_free(self.timetable, stop[metres <= _SAME_STOP_M])
        return Planner(timetable, Mode(self._roads, WHEELCHAIR))

    def covers(self, time: int) -> bool:
        """Whether the time is within the timetable's days."""
        starts = self.timetable.calendar.day_start
        latest = max(HORIZON, int(self.timetable.patterns.arrival.max()))
        return bool(starts[:, 0].min() <= time < starts[:, -1].max() + latest)

    def goal(
        self,
        origin: Place,
        destination: Point,
        kmh: float,
        max_metres: float | None,
        is_step_free: bool = False,
    ) -> Goal:
        """`max_metres` limits the walk at each end. None longer than from `origin` helps."""
        footpaths = (self._step_free if is_step_free else self)._footpaths
        walks, _ = footpaths.walks(destination.place, origin, kmh, UNREACHABLE, max_metres)
        return Goal(destination, kmh, max_metres, walks, is_step_free)

    def plan(self, origin: Point, goal: Goal, start: int, before: int | None = None) -> list[Leg]:
        """The earliest arrival with the fewest changes. No legs if none is sooner than `before`."""
        if goal.is_step_free:
            return self._step_free.plan(origin, goal._replace(is_step_free=False), start, before)
        before = start + HORIZON if before is None else min(before, start + HORIZON)
        walks, on_foot = self._footpaths.walks(
            origin.place, goal.point.place, goal.kmh, before - start - 1, goal.max_metres
        )
        arrival, rides = earliest_arrival(
            self.timetable.patterns,
            self.timetable.calendar,
            self._callers,
            self._footpaths.links(goal.kmh),
            walks,
            goal.walks,
            start,
            before if on_foot is None else start + on_foot,
        )
        if len(rides):
            return self._legs(origin, goal.point, rides, arrival)
        return [] if on_foot is None else [Leg(FOOT, origin, goal.point, start, arrival)]

    def latest_start(
        self, origin: Point, goal: Goal, not_before: int, arrive_by: int
    ) -> int | None:
        """To within a minute."""
        low, high = max(not_before, arrive_by - HORIZON), arrive_by
        if not self.plan(origin, goal, low, arrive_by + 1):
            return None
        while high - low > MINUTE:
            middle = (low + high) // 2
            low, high = (
                (middle, high) if self.plan(origin, goal, middle, arrive_by + 1) else (low, middle)
            )
        return low

    def _legs(self, origin: Point, destination: Point, rides: Records, arrival: int) -> list[Leg]:
        stops, signs = self.timetable.stops, self.timetable.signs
        legs: list[Leg] = []
        for _, run, board, alight, walk, departs, arrives in rides.tolist():
            called: Ints = self.timetable.patterns.stop[board : alight + 1]
            calls = tuple(map(Place, stops.lat[called].tolist(), stops.lon[called].tolist()))
            start, end = (Point(calls[at], str(stops.name[called[at]])) for at in (0, -1))
            if not legs:  # The rider sets out just in time.
                legs.append(Leg(FOOT, origin, start, departs - walk, departs))
            elif legs[-1].end != start:
                legs.append(
                    Leg(FOOT, legs[-1].end, start, legs[-1].arrives, legs[-1].arrives + walk)
                )
            line, kind, headsign = (str(signs.text[column[run]]) for column in signs[:3])
            legs.append(Leg(kind, start, end, departs, arrives, line, headsign, calls))
        legs.append(Leg(FOOT, legs[-1].end, destination, legs[-1].arrives, arrival))
        return [leg for leg in legs if leg.mode != FOOT or leg.arrives > leg.departs]
