"""The judge of every plan. It shares no code with the search, and trusts no stored travel time."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, Protocol

from dispatch.engine.plans.seating import seats_beside
from dispatch.engine.plans.trip import (
    BREAK,
    CHAIN,
    DROPOFF,
    END,
    KIND_NAMES,
    NO_LIMIT,
    NOBODY,
    PICKUP,
    START,
    TAXI,
    VIA,
    Stop,
    Trip,
)
from routing.graph.units import SECOND


class Roads(Protocol):
    def travel_time(self, source: int, target: int) -> int: ...
    def arrival(self, source: int, target: int, leaves: int, travel: int) -> int: ...
    def tick(self, time: int) -> int: ...


class Violation(NamedTuple):
    code: str
    sentence: str


def violations(trip: Trip, roads: Roads, may_wait: bool = False) -> list[Violation]:
    """`may_wait` accepts a carpool that waits, as a cancellation or an early start can force."""
    stops = trip.stop_list()
    if faults := list(_order(stops)):
        return faults
    timing = _timing(stops, roads, may_wait or trip.mode == TAXI)
    return [*timing, *_limits(stops), *_seats(trip, stops)]


def _name(stop: Stop) -> str:
    kind = KIND_NAMES[stop.kind]
    return f"The {kind}" if stop.request == NOBODY else f"The {kind} of request {stop.request}"


def _order(stops: list[Stop]) -> Iterator[Violation]:
    if len(stops) < 2 or stops[0].kind not in (START, VIA) or stops[-1].kind != END:
        yield Violation("order", "The trip lacks its start or its end.")
    visits: dict[int, list[int]] = {}
    for stop in stops[1:-1]:
        if stop.kind != BREAK:
            visits.setdefault(stop.request, []).append(stop.kind)
    for request, kinds in visits.items():
        is_aboard = kinds == [DROPOFF] and stops[0].kind == VIA
        if not is_aboard and kinds != [PICKUP, DROPOFF]:
            yield Violation("order", f"Request {request} is not picked up and then dropped off.")
    for before, stop in pairwise(stops):
        swaps = (before.kind, stop.kind) == (PICKUP, DROPOFF) and before.request != stop.request
        if swaps and before.node == stop.node:
            yield Violation("order", f"{_name(before)} comes before a drop-off at the same place.")
        if stop.floats and stop.node != before.node:
            yield Violation("order", f"{_name(stop)} is not where the vehicle then is.")


def _timing(stops: list[Stop], roads: Roads, may_wait: bool) -> Iterator[Violation]:
    halt = [stops[0]]
    for before, stop in pairwise(stops):
        travel = roads.travel_time(before.node, stop.node)
        if before.node == stop.node and BREAK not in (before.kind, stop.kind):
            arrival = before.time
        else:
            free, halt = max(made.time + made.service for made in halt), []
            arrival = roads.arrival(before.node, stop.node, free, travel)
        halt.append(stop)
        if stop.travel != travel:
            yield Violation("travel", f"{_name(stop)} has a travel time that is not the network's.")
        if stop.time < arrival:
            yield Violation("too_fast", f"{_name(stop)} is sooner than the roads allow.")
        elif not may_wait and roads.tick(stop.time) > roads.tick(arrival + stop.patience):
            yield Violation("waits", f"{_name(stop)} makes the driver wait on the way.")


def _limits(stops: list[Stop]) -> Iterator[Violation]:
    began = {stop.request: stop.time for stop in stops if stop.kind in (START, PICKUP)}
    for stop in stops:
        if stop.time < stop.earliest:
            yield Violation("too_early", f"{_name(stop)} is before its earliest time.")
        if (late := stop.time - stop.latest - stop.excused) > 0:
            yield Violation("too_late", f"{_name(stop)} is {late / SECOND:g} s late.")
        ride = stop.time - began.get(stop.request, stop.time)
        if stop.max_ride != NO_LIMIT and ride > stop.max_ride + stop.excused:
            yield Violation("ride_too_long", f"{_name(stop)} ends a ride that is too long.")


def _seats(trip: Trip, stops: list[Stop]) -> Iterator[Violation]:
    boarding = {stop.request for stop in stops if stop.kind == PICKUP}
    aboard = {s.request: s for s in stops if s.kind == DROPOFF and s.request not in boarding}
    for stop in stops[1:]:
        chairs = sum(rider.chairs for rider in aboard.values())
        taken = sum(rider.seats for rider in aboard.values()) - chairs
        seats = seats_beside(chairs, trip.seats, trip.layouts) if chairs else trip.seats
        if seats < 0:
            yield Violation("seats", f"{_name(stop)} is reached with {chairs} wheelchairs.")
        elif taken > seats:
            yield Violation("seats", f"{_name(stop)} is reached with {taken} in {seats} seats.")
        if len(aboard) > 1 and any(rider.alone for rider in aboard.values()):
            yield Violation("sharing", f"{_name(stop)} is reached sharing a private ride.")
        if stop.kind == BREAK and aboard:
            yield Violation("break", "The driver's break begins with a rider aboard.")
        if trip.mode == CHAIN and stop.travel and not aboard:
            yield Violation("empty_leg", f"{_name(stop)} is reached by an empty leg.")
        if stop.kind == PICKUP:
            aboard[stop.request] = stop
        elif stop.kind == DROPOFF:
            del aboard[stop.request]
