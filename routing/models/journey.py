"""What a rider's request and a driver's offer have in common."""

from datetime import timedelta

from django.contrib.postgres.fields import ArrayField
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from routing.graph.geometry import Place
from routing.models.place_columns import place_in

HORIZON = timedelta(days=400)  # How far ahead a journey may be.
TIMES = ("depart_after", "depart_before", "arrive_by")
MAX_SEATS = 100
SEAT_RANGE = [MinValueValidator(1), MaxValueValidator(MAX_SEATS)]


class Feature(models.TextChoices):
    WHEELCHAIR = "wheelchair"
    CHILD_SEAT = "child_seat"
    PETS = "pets"
    NO_SMOKING = "no_smoking"


def feature_list() -> "ArrayField[list[str], list[str]]":
    return ArrayField(models.CharField(max_length=20, choices=Feature), default=list, blank=True)


class Ends(models.Model):
    """From one place to another, in an area."""

    area = models.ForeignKey("routing.Area", models.PROTECT, related_name="+")
    origin_lat = models.FloatField()
    origin_lon = models.FloatField()
    origin: Place = place_in("origin_lat", "origin_lon")
    destination_lat = models.FloatField()
    destination_lon = models.FloatField()
    destination: Place = place_in("destination_lat", "destination_lon")

    class Meta:
        abstract = True


class Journey(Ends):
    """The area's rules are copied in when it is made, so changing them breaks no promise."""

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
