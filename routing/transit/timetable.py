"""A timetable. A run is one vehicle's way along a line, which GTFS calls a trip."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routing.graph.csr import offsets
from routing.graph.kernel import Flags, Floats, Ints, frozen

FORBIDDEN = -1  # The time of a transfer that may not be made.
Texts = NDArray[np.str_]


class Stops(NamedTuple):
    name: Texts
    lat: Floats
    lon: Floats
    station: Ints  # The same for the stops of one station, and -1 for a stop with none.
    bars_wheelchairs: Flags


class Transfers(NamedTuple):
    """Those that the timetable itself names. From a stop to itself is a change there."""

    source: Ints
    target: Ints
    time: Ints


class Calendar(NamedTuple):
    """Days are counted from the timetable's first."""

    is_running: Flags  # By service and day.
    day_start: Ints  # By clock and day: noon less twelve hours. A clock is a feed's time zone.


class Patterns(NamedTuple):
    """Runs that make the same calls, in an order in which none overtakes another."""

    first_call: Ints
    first_run: Ints
    first_time: Ints  # A pattern's times are by call, and then by run.
    clock: Ints
    stop: Ints  # By call.
    may_board: Flags
    may_alight: Flags
    service: Ints  # By run.
    bars_wheelchairs: Flags
    arrival: Ints  # Since the day's start.
    departure: Ints


class Signs(NamedTuple):
    """By run: its line's name, its kind of vehicle and its headsign, as positions in `text`."""

    line: Ints
    kind: Ints
    headsign: Ints
    text: Texts


class Timetable(NamedTuple):
    stops: Stops
    transfers: Transfers
    calendar: Calendar
    patterns: Patterns
    signs: Signs


class Run(NamedTuple):
    calls: tuple[tuple[int, bool, bool], ...]  # The stop, and whether one may board and alight.
    times: Ints  # Arrivals in the first row, and departures in the second.
    service: int
    clock: int
    signs: tuple[str, str, str]
    bars_wheelchairs: bool = False


def build_timetable(
    stops: Stops, transfers: Transfers, calendar: Calendar, runs: Sequence[Run]
) -> Timetable:
    alike = defaultdict(list)
    for run in runs:
        alike[run.clock, run.calls].append(run)
    groups = [group for each in alike.values() for group in _without_overtaking(each)]
    calls = np.array([call for group in groups for call in group[0].calls], np.int32)
    times = np.concatenate(
        [np.stack([run.times for run in group], axis=2).reshape(2, -1) for group in groups], axis=1
    ).astype(np.int32)
    sizes = np.array([(len(group[0].calls), len(group)) for group in groups])
    patterns = Patterns(
        offsets(sizes[:, 0]),
        offsets(sizes[:, 1]),
        offsets(sizes.prod(axis=1)),
        np.array([group[0].clock for group in groups], np.int32),
        calls[:, 0],
        calls[:, 1] > 0,
        calls[:, 2] > 0,
        np.array([run.service for group in groups for run in group], np.int32),
        np.array([run.bars_wheelchairs for group in groups for run in group]),
        *times,
    )
    text, position = np.unique(
        [run.signs for group in groups for run in group], return_inverse=True
    )
    line, kind, headsign = position.reshape(-1, 3).T.astype(np.int32)
    return Timetable(
        stops,
        transfers,
        Calendar._make(map(frozen, calendar)),
        Patterns._make(map(frozen, patterns)),
        Signs(line, kind, headsign, text),
    )


def step_free(timetable: Timetable, more_stops: Ints) -> Timetable:
    """Without the runs and the stops that bar wheelchairs. One may still ride through a stop."""
    patterns, calendar = timetable.patterns, timetable.calendar
    is_open = ~timetable.stops.bars_wheelchairs
    is_open[more_stops] = False
    never = np.int32(len(calendar.is_running))
    patterns = patterns._replace(
        may_board=frozen(patterns.may_board & is_open[patterns.stop]),
        may_alight=frozen(patterns.may_alight & is_open[patterns.stop]),
        service=frozen(np.where(patterns.bars_wheelchairs, never, patterns.service)),
    )
    calendar = calendar._replace(is_running=frozen(np.pad(calendar.is_running, ((0, 1), (0, 0)))))
    return timetable._replace(patterns=patterns, calendar=calendar)


def _without_overtaking(runs: list[Run]) -> list[list[Run]]:
    groups: list[list[Run]] = []
    for run in sorted(runs, key=lambda each: (each.times[1, 0], each.times[0, -1])):
        behind = (group for group in groups if (group[-1].times <= run.times).all())
        if group := next(behind, None):
            group.append(run)
        else:
            groups.append([run])
    return groups
