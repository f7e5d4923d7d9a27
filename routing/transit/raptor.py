"""The earliest arrival, by RAPTOR (Delling, Pajor and Werneck).

Round k finds what k vehicles can reach, so of equally early journeys it finds the one with the
fewest changes. Between two vehicles a rider follows one link, so links need not be transitive.
"""

from typing import NamedTuple

import numpy as np

from routing.graph.kernel import Ints, Records, allocating_kernel, kernel, record
from routing.transit.timetable import Calendar, Patterns

NOT_REACHED = 2**60

# One vehicle of a journey. `before` is the ride that led to it, or -1.
RIDE = record(before="i4", run="i4", board="i4", alight="i4", walk="i4", departs="i8", arrives="i8")


class Links(NamedTuple):
    """For each stop, where a rider can board after alighting there, and how much later."""

    first: Ints
    target: Ints
    time: Ints


class Callers(NamedTuple):
    """For each stop, the calls that are made there, and their patterns."""

    first: Ints
    call: Ints
    pattern: Ints


class Walks(NamedTuple):
    """Between one end of the journey and some stops."""

    stop: Ints
    time: Ints


class _Labels(NamedTuple):
    """By stop."""

    ready: Ints  # To board, with the vehicles of earlier rounds.
    ready_after: Ints  # That ride, or -1.
    ready_walk: Ints
    alighted: Ints
    new_ride: Records  # That of `alighted`, if this round has improved it. Else its run is -1.
    egress: Ints
    best: Ints  # One element: the latest arrival that is still of use.


@allocating_kernel
def earliest_arrival(
    patterns: Patterns,
    calendar: Calendar,
    callers: Callers,
    links: Links,
    access: Walks,
    egress: Walks,
    start: int,
    before: int,
) -> tuple[int, Records]:
    """The arrival and the rides, or no rides if nothing arrives sooner than `before`."""
    count = len(links.first) - 1
    labels = _Labels(
        np.full(count, NOT_REACHED),
        np.full(count, -1),
        np.zeros(count, np.int64),
        np.full(count, NOT_REACHED),
        np.zeros(count, RIDE),
        np.full(count, NOT_REACHED),
        np.full(1, before - 1),
    )
    first_marked = np.full(len(patterns.clock), NOT_REACHED)  # By pattern: the call to scan from.
    for at in range(len(egress.stop)):
        labels.egress[egress.stop[at]] = min(labels.egress[egress.stop[at]], egress.time[at])
    for at in range(len(access.stop)):
        _make_ready(callers, labels, first_marked, access.stop[at], start, access.time[at], -1)

    rides, size, last, has_improved = np.empty(0, RIDE), 0, -1, True
    while has_improved:
        for stop in range(count):
            labels.new_ride[stop].run = -1
        for pattern in range(len(first_marked)):
            if first_marked[pattern] != NOT_REACHED:
                _scan_days(patterns, calendar, labels, pattern, first_marked[pattern], start)
                first_marked[pattern] = NOT_REACHED
        grown = np.empty(size + count, RIDE)
        for at in range(size):  # To assign a slice would take two seconds more to compile.
            grown[at] = rides[at]
        rides, has_improved = grown, False
        for stop in range(count):
            if labels.new_ride[stop].run >= 0:
                rides[size], time, has_improved = labels.new_ride[stop], labels.alighted[stop], True
                if time + labels.egress[stop] == labels.best[0]:
                    last = size
                for link in range(links.first[stop], links.first[stop + 1]):
                    _make_ready(
                        callers,
                        labels,
                        first_marked,
                        links.target[link],
                        time,
                        links.time[link],
                        size,
                    )
                size += 1
        if last >= 0:  # So that a later round cannot claim a tie.
            before = min(
                before, rides[last].arrives + labels.egress[patterns.stop[rides[last].alight]]
            )
            labels.best[0] = before - 1
    return before, _traced(rides, last)


@allocating_kernel
def _traced(rides: Records, last: int) -> Records:
    count, ride = 0, last
    while ride >= 0:
        count, ride = count + 1, rides[ride].before
    journey = np.empty(count, RIDE)
    for at in range(count - 1, -1, -1):
        journey[at], last = rides[last], rides[last].before
    return journey


@kernel
def _make_ready(
    callers: Callers,
    labels: _Labels,
    first_marked: Ints,
    stop: int,
    time: int,
    walk: int,
    ride: int,
) -> None:
    if time + walk < min(labels.ready[stop], labels.best[0] + 1):
        labels.ready[stop], labels.ready_after[stop], labels.ready_walk[stop] = (
            time + walk,
            ride,
            walk,
        )
        for at in range(callers.first[stop], callers.first[stop + 1]):
            pattern = callers.pattern[at]
            first_marked[pattern] = min(first_marked[pattern], callers.call[at])


@kernel
def _scan_days(
    patterns: Patterns, calendar: Calendar, labels: _Labels, pattern: int, call: int, start: int
) -> None:
    """Each day by itself, because yesterday's late runs and today's early ones may overtake."""
    starts = calendar.day_start[patterns.clock[pattern]]
    earliest = patterns.departure[patterns.first_time[pattern]]
    latest = patterns.arrival[patterns.first_time[pattern + 1] - 1]
    day, end = 0, len(starts)
    while day < end:
        middle = (day + end) >> 1
        day, end = (middle + 1, end) if starts[middle] + latest < start else (day, middle)
    while day < len(starts) and starts[day] + earliest <= labels.best[0]:
        _scan(patterns, calendar, labels, pattern, call, day, starts[day])
        day += 1


@kernel
def _scan(
    patterns: Patterns,
    calendar: Calendar,
    labels: _Labels,
    pattern: int,
    first: int,
    day: int,
    origin: int,
) -> None:
    first_run = patterns.first_run[pattern]
    runs = patterns.first_run[pattern + 1] - first_run
    run, board, departs = runs, -1, 0
    for call in range(first, patterns.first_call[pattern + 1]):
        stop = patterns.stop[call]
        times = patterns.first_time[pattern] + (call - patterns.first_call[pattern]) * runs
        if run < runs and patterns.may_alight[call]:
            arrives = origin + patterns.arrival[times + run]
            if arrives < labels.alighted[stop] and arrives <= labels.best[0]:
                ride, boarded = labels.new_ride[stop], patterns.stop[board]
                ride.before, ride.walk = labels.ready_after[boarded], labels.ready_walk[boarded]
                ride.run, ride.board, ride.alight = first_run + run, board, call
                ride.departs, ride.arrives, labels.alighted[stop] = departs, arrives, arrives
                labels.best[0] = min(labels.best[0], arrives + labels.egress[stop])
        ready = labels.ready[stop] - origin
        if patterns.may_board[call] and run and patterns.departure[times + run - 1] >= ready:
            low, high = 0, run - 1
            while low < high:
                middle = (low + high) >> 1
                low, high = (
                    (middle + 1, high)
                    if patterns.departure[times + middle] < ready
                    else (low, middle)
                )
            while low < run and not calendar.is_running[patterns.service[first_run + low], day]:
                low += 1
            if low < run:
                run, board, departs = low, call, origin + patterns.departure[times + low]
