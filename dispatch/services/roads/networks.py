"""Import a map, and delete the files that are out of use."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from dispatch.services.roads.switching import switch_network
from dispatch.services.store.change import changing
from dispatch.services.store.queueing import queue_traffic
from dispatch.services.store.schedules import add_schedules
from dispatch.services.store.signals import named_lock
from routing import network_files
from routing.array_files import delete_all_but, store_source
from routing.errors import InputError
from routing.graph.network import build_network
from routing.graph.units import Progress, no_progress
from routing.models import Area, Network
from routing.readers.maps import read_map
from routing.readers.sources import local_path
from routing.times import zone

# Long enough for any process that was about to open a network to have done so.
_KEPT_AFTER_USE = timedelta(minutes=10)


def import_network(
    source: str, area_name: str, timezone_name: str | None = None, progress: Progress = no_progress
) -> Network:
    """The area is made if it is new. Until the map is whole, it keeps the one that it has."""
    if not 0 < len(area_name.strip()) <= 100:
        raise InputError("An area's name has 1 to 100 characters.")
    if timezone_name:
        zone(timezone_name)
    with local_path(source, progress) as path:
        roads, report = read_map(path, progress)
        network = build_network(roads, progress=progress)
        area, _ = Area.objects.get_or_create(name=area_name.strip())
        add_schedules(area)
        with building(area, wait=True):
            progress("Storing", 0, 0)
            stored = store_source(area.pk, path, "nodes.csv*", "edges.csv*")
            row = network_files.store(
                area, network, name=path.resolve().name[:255], source=stored, report=report.lines()
            )
            with changing(area.pk) as change:
                switch_network(change, row)
                if timezone_name:
                    Area.objects.filter(pk=area.pk).update(timezone=timezone_name)
                queue_traffic(area)
            progress("Storing", 1, 1)
    return row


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
