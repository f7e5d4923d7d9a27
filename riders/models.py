from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models

from routing.graph.geometry import Place
from routing.models.journey import Journey, feature_list


class Service(models.TextChoices):
    CARPOOL = "carpool"
    TAXI = "taxi"


class Rider(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.PROTECT, related_name="rider")
    name = models.CharField(max_length=150)
    phone = models.CharField(max_length=30, blank=True)

    def __str__(self) -> str:
        return self.name


class RideRequest(Journey):
    class Status(models.TextChoices):
        PENDING = "pending"
        WAITING = "waiting"
        PROPOSED = "proposed"
        MATCHED = "matched"
        ON_BOARD = "on_board"
        COMPLETED = "completed"
        CANCELLED = "cancelled"
        NO_SHOW = "no_show"
        UNMATCHED = "unmatched"

    rider = models.ForeignKey(Rider, models.PROTECT, related_name="requests")
    services = ArrayField(models.CharField(max_length=20, choices=Service))
    needs = feature_list()
    sharing = models.BooleanField(default=True)
    max_early_s = models.PositiveIntegerField()
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    reason = models.CharField(max_length=30, blank=True)
    reason_text = models.CharField(max_length=300, blank=True)
    opens_at = models.DateTimeField(help_text="The earliest pickup.")
    closes_at = models.DateTimeField(help_text="The latest pickup. The request waits until then.")
    # A rider whose taxi has failed sets out again: at this time, and if aboard from this place.
    restarted_at = models.DateTimeField(null=True)
    restart_lat = models.FloatField(null=True)
    restart_lon = models.FloatField(null=True)

    class Meta:
        verbose_name = "request"
        indexes = [
            models.Index(
                name="open_requests",
                fields=["area", "status", "closes_at"],
                condition=models.Q(status__in=["pending", "waiting"]),
            )
        ]

    def __str__(self) -> str:
        return f"Request {self.pk}"

    @property
    def boarding_place(self) -> Place:
        if self.restart_lat is None or self.restart_lon is None:
            return self.origin
        return Place(self.restart_lat, self.restart_lon)
