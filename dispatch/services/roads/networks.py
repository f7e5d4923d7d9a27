"""Import a map, time its roads as the area asks, and delete the files that are out of use."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.db.models import Q
from django.utils import timezone

from dispatch.models import Job
from dispatch.services.roads.atlases import ensure_places
from dispatch.services.roads.layering import switching_to
from dispatch.services.store.schedules import add_schedules
from dispatch.services.store.signals import named_lock
from routing import network_files
from routing.array_files import OnDisk, delete_all_but, store_source
from routing.errors import InputError
from routing.graph.network import RoadNetwork
from routing.graph.roads import Roads
from routing.graph.units import Progress, no_progress
from routing.models import Area, LearnedSpeeds, Network
from routing.readers.maps import read_map
from routing.readers.sources import local_path
from routing.speeds.model import LIMITS, chosen_model, timed_network
from routing.speeds.terms import is_edge_list
from routing.speeds.typical import STANDING_S
from routing.times import zone

# Long enough for any process that was about to open a network to have done so.
_KEPT_AFTER_USE = timedelta(minutes=10)


def import_network(
    source: str,
    area_name: str,
    timezone_name: str | None = None,
    progress: Progress = no_progress,
    speeds: str | None = None,
) -> Network:
    """The area is made if it is new. Until the map is whole, it keeps the one that it has."""
    if not 0 < len(name := area_name.strip()) <= 100:
        raise InputError("An area's name has 1 to 100 characters.")
    if timezone_name:
        zone(timezone_name)
    with local_path(source, progress) as path:
        roads, report = read_map(path, progress)
        asking = Area.objects.filter(name=name).first() or Area(name=name)
        changes = _changes_by_import(asking, roads, timezone_name, speeds)
        network, timing = _timed(roads, asking, changes, progress)
        rules = {"punctuality": None} if speeds == LIMITS else {}
        area, _ = Area.objects.get_or_create(rules, name=name)
        with building(area, wait=True):
            progress("Storing", 0, 0)
            stored = store_source(area.pk, path, "nodes.csv*", "edges.csv*")
            origin = {"name": path.resolve().name[:255], "source": stored, "report": report.lines()}
            row = network_files.store(area, network, **origin, **timing)
            del roads, network  # To make room for the places.
            _use_map(area, row, changes, progress)
            progress("Storing", 1, 1)
            progress("Reading places", 0, 0)
            ensure_places(area)
            progress("Reading places", 1, 1)
    return row


def map_row(area: Area) -> Network:
    """The area's map without traffic."""
    if area.network_id is None:
        raise InputError(f"The area {area.name!r} has no map yet.")
    row = Network.objects.select_related("base").get(pk=area.network_id)
    return row.base or row


def has_stale_speeds(area: Area) -> bool:
    """Whether its roads are timed otherwise than it now asks."""
    row = map_row(area)
    has = row.speeds, row.learned_speeds_id, row.timezone or area.timezone
    return has != (area.speeds, area.learned_speeds_id, area.timezone)


def apply_speeds(
    area_id: int,
    wait: bool = False,
    progress: Progress = no_progress,
    learned: LearnedSpeeds | None = None,
) -> None:
    """Time the map in use again: as the area asks, or by `learned`, which it then asks for."""
    area = Area.objects.get(pk=area_id)
    with building(area, wait) as is_held:
        area.refresh_from_db()
        if not (is_held and area.network_id and (learned or has_stale_speeds(area))):
            return
        old = map_row(area)
        roads = network_files.load(old).roads
        changes = {"learned_speeds": learned} if learned else _unsuited(area, roads)
        network, timing = _timed(roads, area, changes, progress)
        origin = {"name": old.name, "source": old.source, "report": old.report}
        _use_map(area, network_files.store(area, network, **origin, **timing), changes, progress)


def _changes_by_import(
    area: Area, roads: Roads, timezone_name: str | None, speeds: str | None
) -> dict[str, Any]:
    given = {"timezone": timezone_name, "speeds": speeds}
    set_aside = {"learned_speeds": None} if speeds == LIMITS else _unsuited(area, roads)
    return {name: value for name, value in given.items() if value} | set_aside


def _unsuited(area: Area, roads: Roads) -> dict[str, Any]:
    learned = area.learned_speeds
    return {"learned_speeds": None} if learned and not learned.model.suits(roads) else {}


def _timed(
    roads: Roads, area: Area, changes: dict[str, Any], progress: Progress
) -> tuple[RoadNetwork, dict[str, Any]]:
    """As the area will ask after these changes. With the fields of a row that say so."""
    asked = {name: getattr(area, name) for name in ("speeds", "learned_speeds", "timezone")}
    asked |= changes
    learned = asked["learned_speeds"]
    model = chosen_model(roads, asked["speeds"], learned and learned.model)
    network = timed_network(roads, model, zone(asked["timezone"]), progress, OnDisk)
    week_in = "" if network.is_steady else asked["timezone"]
    return network, asked | {"timezone": week_in, "is_edge_list": is_edge_list(roads)}


def _use_map(area: Area, row: Network, changes: dict[str, Any], progress: Progress) -> None:
    area.refresh_from_db()
    stop_s = _stop_s(map_row(area) if area.network_id else row)
    with switching_to(area, row, progress):
        own = Area.objects.filter(pk=area.pk)
        own.update(**changes)
        own.filter(stop_s=stop_s).update(stop_s=_stop_s(row))  # Unless staff have set their own.
        add_schedules(area)
        if changes.get("speeds") == LIMITS:
            area.schedules.filter(job=Job.LEARN).update(every_s=None)
    area.refresh_from_db()


def _stop_s(row: Network) -> int:
    """What a trip takes beyond its drive is spent at its two stops."""
    return round((row.learned_speeds.model.standing_s if row.learned_speeds else STANDING_S) / 2)


@contextmanager
def building(area: Area, wait: bool) -> Iterator[bool]:
    """One process at a time makes or deletes an area's networks. Dispatch goes on meanwhile."""
    with named_lock(f"networks of {area.pk}", wait) as is_held:
        yield is_held


def prune_files(area: Area) -> None:
    """Delete the networks and timetables that have been out of use for a while."""
    with building(area, wait=False) as is_held:
        if not is_held:
            return
        area.refresh_from_db()
        cutoff = timezone.now() - _KEPT_AFTER_USE
        in_use = [area.network.pk, area.network.base_id or 0] if area.network else []
        unused = area.networks.exclude(pk__in=in_use)
        unused.filter(Q(retired_at__lt=cutoff) | Q(retired_at=None)).exclude(
            pk__in=area.networks.filter(retired_at__gte=cutoff, base__isnull=False).values("base")
        ).delete()
        area.feeds.exclude(pk=area.feed_id or 0).exclude(retired_at__gte=cutoff).delete()
        networks, feeds = list(area.networks.all()), list(area.feeds.all())
        sources = [part["source"] for feed in feeds for part in feed.parts]
        sources += [network.source for network in networks]
        arrays = [network.files for network in networks] + [feed.files for feed in feeds]
        delete_all_but(area.pk, arrays, sources)
