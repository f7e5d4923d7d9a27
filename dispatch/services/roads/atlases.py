"""Keep each area's addresses, places and scenery in step with its map."""

import logging
import tempfile
from functools import lru_cache
from pathlib import Path
from zipfile import is_zipfile

from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce

from dispatch.services.store.signals import named_lock
from routing import atlas_files, network_files
from routing.array_files import copy_source
from routing.errors import InputError
from routing.models import Area, Atlas, Network
from routing.places.contents import FORMAT_VERSION
from routing.readers.places.assembly import read_places
from routing.tiles.base_map import BaseMap
from routing.tiles.frame import Frame

logger = logging.getLogger(__name__)


def areas_lacking_places() -> QuerySet[Area]:
    """Each with its map's `source`."""
    areas = Area.objects.exclude(network=None).annotate(
        source=Coalesce("network__base__source", "network__source")
    )
    current = areas.filter(atlas__source=F("source"), atlas__format_version__gte=FORMAT_VERSION)
    return areas.exclude(pk__in=current.values("pk"))


def atlas_file(area_id: int) -> str:
    """Empty while the area has no places."""
    rows = Atlas.objects.filter(area=area_id, format_version=FORMAT_VERSION)
    return rows.values_list("file", flat=True).first() or ""


def ensure_places(area: Area) -> None:
    """Read them from the stored source of the area's map, unless that has been done."""
    lacking = areas_lacking_places().filter(pk=area.pk).values_list("source", flat=True)  # type: ignore[misc]
    with named_lock(f"places of {area.pk}", wait=True):
        if (source := lacking.first()) is None:
            return
        # The last file stays until the next map, for any process that is about to open it.
        last = Atlas.objects.filter(area=area).values_list("file", flat=True)
        atlas_files.delete_all_but(area.pk, list(last))
        file = _read(area, source) if source else ""
        made = {"source": source, "format_version": FORMAT_VERSION, "file": file}
        Atlas.objects.update_or_create(area=area, defaults=made)


def tile_of(network: Network, frame: Frame) -> bytes:
    """Of the base map, as a Mapbox vector tile."""
    return _base_map(network, atlas_file(network.area_id)).tile(frame)


@lru_cache(maxsize=2)
def _base_map(network: Network, atlas: str) -> BaseMap:
    return BaseMap(network_files.load(network).roads, atlas_files.load(atlas))


def _read(area: Area, source: str) -> str:
    """An edge list, which is stored as a zip, has no places. Rides go on without them."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            path = copy_source(source, Path(folder, "map"))
            return "" if is_zipfile(path) else atlas_files.store(area.pk, read_places(path))
        except (InputError, FileNotFoundError) as error:
            logger.error("%s has no addresses until its map is imported again: %s", area, error)
            return ""
