from functools import lru_cache
from uuid import UUID

import shapely
from django.db import models

from routing.models.area import Area
from routing.service.zones import Link, Zones

_NONE = Zones()


class Zoning(models.Model):
    """An area's zones. They are apart from its row, which every booking reads."""

    area = models.OneToOneField(Area, models.CASCADE, related_name="+")
    geojson = models.JSONField()
    links = models.JSONField(help_text="Rows of origin, destination, whether allowed, and fare.")

    def __str__(self) -> str:
        return f"Zones of {self.area}"


def zones_of(area: Area) -> Zones:
    """Each process reads a version once."""
    return _read(area.pk, area.zones_version) if area.zones_version else _NONE


@lru_cache(maxsize=64)
def _read(area_id: int, version: UUID) -> Zones:
    row = Zoning.objects.get(area=area_id)
    shapes = {
        each["properties"]["name"]: shapely.geometry.shape(each["geometry"])
        for each in row.geojson["features"]
    }
    return Zones(shapes, {(origin, end): Link(*link) for origin, end, *link in row.links})
