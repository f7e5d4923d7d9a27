from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from routing.graph.geometry import Place
from routing.models.place_columns import place_in

_LATITUDES = [MinValueValidator(-90), MaxValueValidator(90)]
_LONGITUDES = [MinValueValidator(-180), MaxValueValidator(180)]


class Atlas(models.Model):
    """The addresses, named places and scenery of an area's map. Traffic does not change them."""

    area = models.OneToOneField("routing.Area", models.CASCADE, related_name="atlas")
    source = models.CharField(max_length=255, blank=True, help_text="That of the map's network.")
    format_version = models.PositiveSmallIntegerField()
    file = models.CharField(max_length=255, blank=True, help_text="Empty if the map has none.")

    class Meta:
        verbose_name_plural = "atlases"

    def __str__(self) -> str:
        return f"Atlas of area {self.area_id}"


class OwnPlace(models.Model):
    """A place that staff have added. It belongs to the area, and so outlasts any map."""

    area = models.ForeignKey("routing.Area", models.CASCADE, related_name="own_places")
    name = models.CharField(max_length=100, help_text="Riders can search for it too.")
    lat = models.FloatField(validators=_LATITUDES)
    lon = models.FloatField(validators=_LONGITUDES)
    place: Place = place_in("lat", "lon")
    # Where riders get in and out, if not at the place itself.
    entrance_lat = models.FloatField(null=True, blank=True, validators=_LATITUDES)
    entrance_lon = models.FloatField(null=True, blank=True, validators=_LONGITUDES)
    entrance: Place | None = place_in("entrance_lat", "entrance_lon")
    note = models.CharField(
        max_length=500, blank=True, help_text="For the driver. Riders do not see it."
    )

    class Meta:
        ordering = ["name"]
        verbose_name = "place"

    def __str__(self) -> str:
        return self.name
