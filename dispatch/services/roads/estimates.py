"""What an area expects of a table of trips."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from dispatch.services.roads.speeds import Timing, timing_of
from routing.graph.kernel import Floats
from routing.graph.network import RoadNetwork
from routing.models import Area
from routing.network_files import network_of
from routing.readers.past_trips import PastTrips, read_past_trips
from routing.readers.report import Report
from routing.readers.spelling import Spelling
from routing.speeds.clock import clock_of
from routing.speeds.trips import accuracy_of, believable, expected_s, snapped


class Estimates(NamedTuple):
    """By row. A row that is off the map, or cannot be read, has NaN."""

    table_lines: list[int]
    expected_s: Floats
    safe_s: Floats
    lines: list[str]  # What was left blank, and the error if the table has arrivals.


def estimate(area: Area, path: Path, spelling: Spelling | None = None) -> Estimates:
    """On the network that taxis use, with its traffic, and snapped as a ride would be."""
    network, timing, report = network_of(area).for_taxis, timing_of(area), Report()
    clock = clock_of(network.roads, area.zone)
    table, is_read, trips, has_arrivals = read_past_trips(path, clock, report, spelling, False)
    drives, metres_off = snapped(network, trips)
    is_near = metres_off <= area.max_snap_m
    for at in np.flatnonzero(~is_near):
        report.note("Trips skipped, because they are off the map", trips.names[at])
    expected = np.full(len(table.rows), np.nan)
    expected[np.flatnonzero(is_read)[is_near]] = expected_s(
        network, timing.standing_s, drives.only(is_near)
    )
    lines = [*report.lines(), *([_error(network, timing, trips)] if has_arrivals else [])]
    return Estimates(table.lines, expected, timing.model.spread.bound_s(expected), lines)


def _error(network: RoadNetwork, timing: Timing, trips: PastTrips) -> str:
    drives = believable(network, trips)[0]
    expected = expected_s(network, timing.standing_s, drives)
    real, expected = drives.real_s[~np.isnan(expected)], expected[~np.isnan(expected)]
    if not len(real):
        return "No trip has a believable arrival to compare with."
    within = (real <= timing.model.spread.bound_s(expected)).mean()
    return (
        f"On the {len(real):,} good trips: {accuracy_of(expected, real)}, "
        f"{within:.1%} within safe_s."
    )
