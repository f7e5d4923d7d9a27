"""Import timetables, and plan on the one in use."""

import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from django.utils import timezone

from dispatch.engine.plans.refusals import Refusal
from dispatch.services.roads.networks import building
from dispatch.services.store.change import changing
from dispatch.services.store.queueing import queue_matching
from routing.array_files import copy_source, load_arrays, store_arrays, store_source
from routing.errors import InputError
from routing.graph.geometry import Place
from routing.graph.modes import FOOT, Mode, has_mode
from routing.graph.units import Progress, no_progress
from routing.models import Area, Feed, Network
from routing.network_files import network_of
from routing.readers.gtfs import assembly
from routing.readers.gtfs.assembly import read_feed, timetable_of
from routing.readers.report import Report
from routing.readers.sources import local_path
from routing.transit.footpaths import MAX_OFF_STREET_M
from routing.transit.planner import Planner
from routing.transit.timetable import Timetable

FORMAT_VERSION = 2
_ON_FOOT = ("roads.walkways", "roads.hazards")

# By area: its feed and network, the walkways of that network, and the planner.
_planners: dict[int, tuple[tuple[int, int | None], str, Planner]] = {}


def import_feeds(
    sources: Sequence[str], area: Area, replaces_all: bool = False, progress: Progress = no_progress
) -> Feed:
    """A feed replaces those of the same agencies, and the area keeps its others.

    Until the new timetable is whole, the area uses the one that it has.
    """
    if not has_mode(network_of(area).roads, FOOT):
        raise InputError(f"The map of {area.name} has no ways for walkers to reach a stop.")
    report, today = Report(), timezone.now().astimezone(area.zone).date()
    with ExitStack() as stack:
        paths, feeds = [stack.enter_context(local_path(each, progress)) for each in sources], []
        for count, path in enumerate(paths):
            progress("Reading", count, len(paths))
            feeds.append(read_feed(path, today, report))
            _note_stops_off_the_map(feeds[-1], area, report)
        progress("Reading", len(paths), len(paths))
        stack.enter_context(building(area, wait=True))
        area.refresh_from_db()
        stored = [store_source(area.pk, path, "**/*.txt") for path in paths]
        agencies = {name for feed in feeds for name in feed.agencies}
        for part in area.feed.parts if area.feed and not replaces_all else ():
            if agencies.isdisjoint(part["agencies"]):
                folder = stack.enter_context(tempfile.TemporaryDirectory())
                feeds.append(
                    read_feed(
                        copy_source(part["source"], Path(folder, part["name"])), today, report
                    )
                )
                stored.append(part["source"])
        timetable = timetable_of(feeds, progress)
        row = area.feeds.create(
            parts=[
                {
                    "name": feed.name,
                    "agencies": feed.agencies,
                    "first_day": feed.first_day.isoformat(),
                    "last_day": feed.last_day.isoformat(),
                    "source": source,
                }
                for feed, source in zip(feeds, stored, strict=True)
            ],
            format_version=FORMAT_VERSION,
            files=store_arrays(area.pk, timetable),
            stop_count=len(timetable.stops.lat),
            run_count=len(timetable.patterns.service),
            report=report.lines(),
        )
        with changing(area.pk) as change:
            Feed.objects.filter(pk=change.area.feed_id or 0).update(retired_at=change.moment)
            Area.objects.filter(pk=area.pk).update(feed=row)
            change.log("feed.switched", feed=row.pk)
            queue_matching(area)  # So that a worker has it ready for the first rider.
    return row


def _note_stops_off_the_map(feed: assembly.Feed, area: Area, report: Report) -> None:
    places = [Place(stop.lat, stop.lon) for stop in feed.stops.values()]
    metres = Mode(network_of(area).roads, FOOT).joins(places).metres_off
    if (off_map := int((metres > MAX_OFF_STREET_M).sum())) == len(places):
        report.say(f"No stop of {feed.name} is on the map of {area.name}, so nobody can board.")
    else:
        report.note("Stops that cannot be walked to, because they are off the map", count=off_map)


def planner_of(area: Area) -> Planner:
    """Each process keeps it. Traffic does not change the walkways, so it outlasts that."""
    if area.feed_id is None:
        raise Refusal("no_timetable", "The area has no timetable.")
    key = area.feed_id, area.network_id
    known_key, known_ways, planner = _planners.get(area.pk, ((0, 0), "", None))
    if planner is None or known_key != key:
        files = Network.objects.values_list("files", flat=True).get(pk=area.network_id or 0)
        ways = str([digest for path, digest in sorted(files.items()) if path.startswith(_ON_FOOT)])
        if planner is None or (known_key[0], known_ways) != (area.feed_id, ways):
            planner = Planner(
                load(Feed.objects.get(pk=area.feed_id)), Mode(network_of(area).roads, FOOT)
            )
        _planners[area.pk] = key, ways, planner
    return planner


def load(row: Feed) -> Timetable:
    if row.format_version != FORMAT_VERSION:
        raise InputError(f"The timetable {row} was stored by a newer version of Jitney.")
    return load_arrays(row.area_id, Timetable, row.files)
