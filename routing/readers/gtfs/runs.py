"""A feed's trips with their stop times, as runs. Each departure of a frequency is a run too."""

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterator
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from routing.errors import InputError
from routing.graph.geometry import metres_between
from routing.graph.kernel import Floats, Ints
from routing.graph.units import HOUR, SECOND
from routing.readers.cells import whole_number
from routing.readers.gtfs.files import FeedFiles
from routing.readers.gtfs.stops import INACCESSIBLE, FeedStop
from routing.readers.limits import too_many
from routing.readers.tables import Table

_CLOCK = re.compile(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d))?")
MAX_RUNS, MAX_CALLS = 500_000, 20_000_000
_FLEXIBLE = ("location_id", "location_group_id", "start_pickup_drop_off_window")
_NOT_AVAILABLE = 1
_GUESSED_KMH = 20  # In a straight line, before a trip's first time and after its last.
# By `route_type`. The extended types go by their hundreds.
_KINDS = {0: "tram", 1: "metro", 2: "rail", 4: "ferry", 5: "tram", 6: "cable_car", 7: "funicular"}
_KINDS |= {12: "metro", 100: "rail", 400: "metro", 900: "tram", 1000: "ferry", 1200: "ferry"}
_KINDS |= {1300: "cable_car", 1400: "funicular"}


class FeedRun(NamedTuple):
    calls: tuple[tuple[str, bool, bool], ...]
    times: Ints
    service: str
    signs: tuple[str, str, str]
    bars_wheelchairs: bool


def read_runs(
    files: FeedFiles, stops: dict[str, FeedStop], services: Container[str]
) -> Iterator[FeedRun]:
    trips, lines = files.table("trips.txt"), _lines(files.table("routes.txt"))
    names = trips.ids("trip_id")
    table, flexible = _fixed_part(files.table("stop_times.txt"))
    if flexible and not table.rows:
        raise InputError(f"{files.name} has only flexible trips, and none with fixed times.")
    routes = trips.column("route_id", _listed_in(lines, "routes.txt"))
    own_services = trips.column("service_id", _listed_in(services, "either calendar file"))
    starts = _frequencies(files, set(names))

    rows = defaultdict(list)
    order = table.column("stop_sequence", cache(whole_number(0, 2**31)))
    for row, name in enumerate(table.column("trip_id", _listed_in(set(names), "trips.txt"))):
        rows[name].append(row)
    _require_few_runs(files.name, rows, starts)
    called = table.column("stop_id", _listed_in(stops, "stops.txt"))
    table.require("arrival_time", "departure_time")
    clock, rule = cache(_clock), cache(whole_number(0, 3))
    times = np.array(
        [table.optional_column(f"{each}_time", clock) for each in ("arrival", "departure")], float
    )
    boards, alights = (
        [value != _NOT_AVAILABLE for value in table.optional_column(name, rule)]
        for name in ("pickup_type", "drop_off_type")
    )
    places = np.array([stops[name][1:3] for name in called]).reshape(-1, 2)

    for row, name in enumerate(names):
        if name in flexible:
            files.note("Flexible trips skipped, because they run on demand", trips, row)
            continue
        own = sorted(rows[name], key=order.__getitem__)
        if isinstance(timed := _completed(times[:, own], places[own]), str):
            files.note(f"Trips skipped, because {timed}", trips, row)
            continue
        if np.isnan(times[:, [own[0], own[-1]]]).all(axis=0).any():
            files.note("Trips with guessed times, because an end of theirs has none", trips, row)
        calls = tuple((called[at], boards[at], alights[at]) for at in own)
        headsign = trips.optional_cell(row, "trip_headsign", str) or stops[calls[-1][0]].name
        signs = *lines[routes[row]], headsign
        is_barred = trips.optional_cell(row, "wheelchair_accessible", str) == INACCESSIBLE
        for start in chain(*starts.get(name, [[timed[1, 0]]])):
            yield FeedRun(calls, timed + (start - timed[1, 0]), own_services[row], signs, is_barred)


def _fixed_part(stop_times: Table) -> tuple[Table, set[str]]:
    """Without the flexible trips, which have a zone or a window at some stop. Then their ids."""
    marks = (stop_times.optional_column(name, str) for name in _FLEXIBLE)
    rows = {row for column in marks for row, mark in enumerate(column) if mark}
    if not rows:
        return stop_times, set()
    trips = stop_times.column("trip_id", str)
    flexible = {trips[row] for row in rows}
    return stop_times.only(
        [row for row, name in enumerate(trips) if name not in flexible]
    ), flexible


def _require_few_runs(
    feed: str, rows: dict[str, list[int]], starts: dict[str, list[range]]
) -> None:
    """They are counted before they are made: one row of frequencies can ask for any number."""
    runs = {name: sum(map(len, starts[name])) if name in starts else 1 for name in rows}
    if sum(runs.values()) > MAX_RUNS:
        raise too_many(feed, MAX_RUNS, "runs, counting each departure in frequencies.txt")
    if sum(count * len(rows[name]) for name, count in runs.items()) > MAX_CALLS:
        raise too_many(feed, MAX_CALLS, "calls at stops, counting those of every run")


def _lines(routes: Table) -> dict[str, tuple[str, str]]:
    """Each one's name and kind of vehicle."""
    lines = {}
    for row, route in enumerate(routes.ids("route_id")):
        names = (routes.optional_cell(row, f"route_{each}_name", str) for each in ("short", "long"))
        kind = routes.cell(row, "route_type", whole_number(0, 9999))
        kind = kind if kind < 100 else kind // 100 * 100
        lines[route] = next(filter(None, names), route), _KINDS.get(kind, "bus")
    return lines


def _frequencies(files: FeedFiles, trips: set[str]) -> dict[str, list[range]]:
    table = files.table("frequencies.txt")
    starts: dict[str, list[range]] = defaultdict(list)
    for row in range(len(table.rows)):
        first, end = (table.cell(row, name, _clock) for name in ("start_time", "end_time"))
        headway = table.cell(row, "headway_secs", whole_number(1, 10**6)) * SECOND
        name = table.cell(row, "trip_id", _listed_in(trips, "trips.txt"))
        starts[name].append(range(first, max(end, first + 1), headway))
    return starts


def _completed(times: Floats, places: Floats) -> Ints | str:
    """Blank times are filled in by the distance between the stops. Or else, why they cannot be."""
    if times.shape[1] < 2:
        return "they have fewer than two stops"
    times = np.where(np.isnan(times), times[::-1], times)
    is_known = ~np.isnan(times[0])
    if not is_known.any():
        return "none of their stops has a time"
    # Some feeds write 00:10 for 24:10.
    known = times[:, is_known].T.ravel()
    known += 24 * HOUR * np.cumsum(np.diff(known, prepend=known[0]) < -12 * HOUR)
    if (np.diff(known) < 0).any():
        return "their times run backwards"
    if not is_known.all():
        along = np.cumsum([0, *(1 + metres_between(*places[:-1].T, *places[1:].T))])
        timed = np.repeat(along[is_known], 2)
        beyond = (along - np.clip(along, timed[0], timed[-1])) * 3.6 * SECOND / _GUESSED_KMH
        times[:] = np.rint((np.interp(along, timed, known) + beyond) / SECOND) * SECOND
    times[:, is_known] = known.reshape(-1, 2).T
    return times.astype(np.int64)


def _clock(text: str) -> int:
    if not (found := _CLOCK.fullmatch(text)):
        raise ValueError("is not a time such as 25:30:00")
    hours, minutes, seconds = map(int, found.groups("0"))
    return (3600 * hours + 60 * minutes + seconds) * SECOND


def _listed_in(known: Container[str], where: str) -> Callable[[str], str]:
    def parse(name: str) -> str:
        if name not in known:
            raise ValueError(f"is not in {where}")
        return name

    return parse
