"""Rebuild whatever an earlier release has stored in an older format."""

import tempfile
from pathlib import Path
from zipfile import ZipFile, is_zipfile

from dispatch.engine.index import packing
from dispatch.models import Trip
from dispatch.services.roads import timetables
from dispatch.services.roads.atlases import areas_lacking_places, ensure_places
from dispatch.services.roads.networks import import_network
from dispatch.services.store.change import changing
from dispatch.services.store.plan_rows import read_plans
from dispatch.services.store.signals import named_lock
from routing import network_files
from routing.array_files import copy_source
from routing.models import Area, Network


def upgrade_stored() -> None:
    areas = Area.objects.select_related("network__base", "feed")
    maps = areas.filter(network__format_version__lt=network_files.FORMAT_VERSION)
    feeds = areas.filter(feed__format_version__lt=timetables.FORMAT_VERSION)
    trips = Trip.objects.filter(buckets__format_version__lt=packing.FORMAT_VERSION)
    if not any(each.exists() for each in (maps, feeds, trips, areas_lacking_places())):
        return
    with named_lock("upgrades", wait=True):
        for area in maps:
            if area.network:
                _rebuild_map(area, area.network.base or area.network)
        for area in areas_lacking_places():
            ensure_places(area)
        for area in feeds:
            timetables.import_feeds([], area)
        for area_id in set(trips.values_list("area", flat=True)):
            with changing(area_id) as change:
                rows = list(trips.filter(area=area_id))
                plans = read_plans(rows)
                for trip in rows:
                    change.replan(trip, plans[trip.pk])


def _rebuild_map(area: Area, row: Network) -> None:
    """Its traffic is then put on it again, as after any import."""
    with tempfile.TemporaryDirectory() as folder:
        stored = copy_source(row.source, Path(folder, ".source"))
        if is_zipfile(stored):  # It was a folder.
            with ZipFile(stored) as archive:
                archive.extractall(Path(folder, row.name))
        else:
            stored.rename(Path(folder, row.name))
        import_network(str(Path(folder, row.name)), area.name)
