from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from routing.graph.geometry import Place
from routing.models.place_columns import place_in


class MeetingPoint(models.Model):
    """A named stop. Once an area has any, riders are sent to no other meeting points."""

    area = models.ForeignKey("routing.Area", models.CASCADE, related_name="meeting_points")
    name = models.CharField(max_length=100)
    lat = models.FloatField(validators=[MinValueValidator(-90), MaxValueValidator(90)])
    lon = models.FloatField(validators=[MinValueValidator(-180), MaxValueValidator(180)])
    place: Place = place_in("lat", "lon")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
