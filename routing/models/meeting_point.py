from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from routing.graph.geometry import Place


class MeetingPoint(models.Model):
    """A named stop. Once an area has any, riders are sent to no other meeting points."""

    area = models.ForeignKey("routing.Area", models.CASCADE, related_name="meeting_points")
    name = models.CharField(max_length=100)
    lat = models.FloatField(validators=[MinValueValidator(-90), MaxValueValidator(90)])
    lon = models.FloatField(validators=[MinValueValidator(-180), MaxValueValidator(180)])

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def place(self) -> Place:
        return Place(self.lat, self.lon)

    @place.setter
    def place(self, place: Place) -> None:
        self.lat, self.lon = place
