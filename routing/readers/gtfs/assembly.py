"""One timetable from several feeds, each with its own ids and its own time zone."""

from collections.abc import Sequence
from datetime import date, datetime, time
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from routing.errors import InputError
from routing.graph.units import HOUR, Progress, no_progress
from routing.readers.gtfs.files import FeedFiles
from routing.readers.gtfs.runs import FeedRun, read_runs
from routing.readers.gtfs.services import read_services
from routing.readers.gtfs.stops import FeedStop, read_stops, read_transfers
from routing.readers.report import Report
from routing.times import tenths, zone
from routing.transit.timetable import Calendar, Run, Stops, Timetable, Transfers, build_timetable


class Feed(NamedTuple):
    name: str
    agencies: list[str]
    zone: ZoneInfo
    stops: dict[str, FeedStop]
    transfers: dict[tuple[str, str], int]
    services: dict[str, set[int]]  # Those that have runs.
    runs: list[FeedRun]
    first_day: date
    last_day: date


def read_feed(path: Path, today: date, report: Report) -> Feed:
    files = FeedFiles(path, report)
    agencies, stops, services = (
        files.table("agency.txt"),
        read_stops(files),
        read_services(files, today),
    )
    if not agencies.rows:
        raise InputError(f"{agencies.name} names no agency.")
    runs = [run for run in read_runs(files, stops, services) if services[run.service]]
    if not runs:
        raise InputError(f"{files.name} has no trip that runs on any day up to five years ahead.")
    services = {run.service: services[run.service] for run in runs}
    days = set().union(*services.values())
    return Feed(
        files.name,
        sorted(set(agencies.column("agency_name", str))),
        agencies.cell(0, "agency_timezone", _zone),
        stops,
        read_transfers(files, stops),
        services,
        runs,
        date.fromordinal(min(days)),
        date.fromordinal(max(days)),
    )


def timetable_of(feeds: Sequence[Feed], progress: Progress = no_progress) -> Timetable:
    stops: list[FeedStop] = []
    transfers: list[tuple[int, int, int]] = []
    services: list[set[int]] = []
    runs: list[Run] = []
    for clock, feed in enumerate(feeds):
        called = {name for calls in {run.calls for run in feed.runs} for name, _, _ in calls}
        stop = {name: len(stops) + at for at, name in enumerate(sorted(called))}
        service = {name: len(services) + at for at, name in enumerate(feed.services)}
        own = (feed.stops[name] for name in stop)
        stops += [each._replace(station=each.station and f"{clock} {each.station}") for each in own]
        services += feed.services.values()
        transfers += [
            (stop[source], stop[target], wait)
            for (source, target), wait in feed.transfers.items()
            if source in stop and target in stop
        ]
        numbered = {
            calls: tuple((stop[name], *rules) for name, *rules in calls)
            for calls in {run.calls for run in feed.runs}
        }
        runs += [
            Run(numbered[run.calls], run.times, service[run.service], clock, *run[3:])  # type: ignore[arg-type]
            for run in feed.runs
        ]
        progress("Timetable", clock + 1, len(feeds))
    name, lat, lon, station, is_barred = map(np.array, zip(*stops, strict=True))
    station = np.where(station == "", -1, np.unique(station, return_inverse=True)[1])
    columns = np.array(transfers, np.int64).reshape(-1, 3).T
    return build_timetable(
        Stops(name, lat, lon, station, is_barred),
        Transfers(*columns),
        _calendar(feeds, services),
        runs,
    )


def _calendar(feeds: Sequence[Feed], services: list[set[int]]) -> Calendar:
    first = min(feed.first_day for feed in feeds).toordinal()
    days = range(first, max(feed.last_day for feed in feeds).toordinal() + 1)
    is_running = np.zeros((len(services), len(days)), bool)
    for row, own in zip(is_running, services, strict=True):
        row[np.fromiter(own, np.int64) - first] = True
    noons = [
        [tenths(datetime.combine(date.fromordinal(day), time(12), feed.zone)) for day in days]
        for feed in feeds
    ]
    return Calendar(is_running, np.array(noons) - 12 * HOUR)


def _zone(name: str) -> ZoneInfo:
    try:
        return zone(name)
    except InputError:
        raise ValueError("is not a time zone") from None
