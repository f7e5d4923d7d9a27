from django.conf import settings
from django.db import models


class Upload(models.Model):
    """A file that staff have sent, and how its import is going."""

    class Kind(models.TextChoices):
        MAP = "map", "Map (OpenStreetMap extract)"
        TIMETABLE = "timetable", "Timetable (GTFS zip)"
        SPEEDS = "speeds", "Speed file"
        TRIPS = "trips", "Past trips, to learn travel times from"
        OFFERS = "offers", "Table of offers"
        REQUESTS = "requests", "Table of requests"
        ENTRIES = "entries", "Table of pool entries"
        TAXIS = "taxis", "Table of taxis"
        DRIVERS = "drivers", "Table of drivers"
        RIDERS = "riders", "Table of riders"

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        REVIEW = "review", "To confirm"
        DONE = "done"
        FAILED = "failed"

    kind = models.CharField(max_length=10, choices=Kind)
    name = models.CharField(max_length=255)
    area_name = models.CharField("area", max_length=100, help_text="A map makes it if it is new.")
    file = models.FileField(upload_to="uploads/", help_text="Deleted once the import is over.")
    options = models.JSONField(default=dict)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    step = models.CharField(max_length=40, blank=True)
    percent = models.PositiveSmallIntegerField(null=True, help_text="Of the step.")
    preview = models.JSONField(null=True, help_text="How a table is read, until it is confirmed.")
    outcome = models.TextField(blank=True)
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name

    @property
    def is_in_hand(self) -> bool:
        """Whether it is a worker's turn."""
        return self.status in (self.Status.QUEUED, self.Status.RUNNING)

    @property
    def is_over(self) -> bool:
        return self.status in (self.Status.DONE, self.Status.FAILED)
