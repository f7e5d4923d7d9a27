"""What a rider's request and a driver's offer have in common."""

from datetime import timedelta

from django.contrib.postgres.fields import ArrayField
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from routing.graph.geometry import Place

HORIZON = timedelta(days=400)  # How far ahead a journey may be.
MAX_SEATS = 100
SEAT_RANGE = [MinValueValidator(1), MaxValueValidator(MAX_SEATS)]


class Feature(models.TextChoices):
    WHEELCHAIR = "wheelchair"
    CHILD_SEAT = "child_seat"
    PETS = "pets"
    NO_SMOKING = "no_smoking"


def feature_list() -> "ArrayField[list[str], list[str]]":
    return ArrayField(models.CharField(max_length=20, choices=Feature), default=list, blank=True)


class Journey(models.Model):
    """The area's rules are copied in when it is made, so changing them breaks no promise."""

    area = models.ForeignKey("routing.Area", models.PROTECT, related_name="+")
    origin_lat = models.FloatField()
    origin_lon = models.FloatField()
    destination_lat = models.FloatField()
    destination_lon = models.FloatField()
    depart_after = models.DateTimeField(null=True)
    depart_before = models.DateTimeField(null=True)
    arrive_by = models.DateTimeField(null=True)
    max_wait_s = models.PositiveIntegerField()
    detour = models.FloatField()
    max_ride_s = models.PositiveIntegerField(null=True)
    stop_s = models.PositiveIntegerField()
    seats = models.PositiveSmallIntegerField(default=1)
    cost_per_minute = models.FloatField()
    cost_per_km = models.FloatField()
    min_saving = models.FloatField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True

    @property
    def origin(self) -> Place:
        return Place(self.origin_lat, self.origin_lon)

    @property
    def destination(self) -> Place:
        return Place(self.destination_lat, self.destination_lon)
