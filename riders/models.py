from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils.functional import cached_property

from routing.graph.geometry import Place
from routing.models.journey import Journey, feature_list


class Service(models.TextChoices):
    CARPOOL = "carpool"
    TAXI = "taxi"
    MEETING_POINTS = "meeting-points"
    TRANSIT = "transit"


class AccessMode(models.TextChoices):
    FOOT = "foot"
    BICYCLE = "bicycle"
    CAR = "car"


class Rider(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.PROTECT, related_name="rider")
    name = models.CharField(max_length=150)
    phone = models.CharField(max_length=30, blank=True)

    def __str__(self) -> str:
        return self.name


class Wish(Journey):
    """What a rider asks for, in a quote or a request."""

    services = ArrayField(models.CharField(max_length=20, choices=Service))
    needs = feature_list()
    sharing = models.BooleanField(default=True)
    max_early_s = models.PositiveIntegerField()
    access = models.CharField(max_length=10, choices=AccessMode, default=AccessMode.FOOT)
    access_cost_per_minute = models.FloatField()
    max_walk_m = models.PositiveIntegerField(
        null=True, help_text="Without it the area's limits apply, and a taxi comes to the door."
    )
    walk_kmh = models.FloatField()
    cycle_kmh = models.FloatField()
    transfer_s = models.PositiveIntegerField()

    class Meta:
        abstract = True

    @property
    def boarding_place(self) -> Place:
        return self.origin


class Quote(Wish):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    is_for_now = models.BooleanField(help_text="It named no time.")
    is_booked = models.BooleanField(default=False, help_text="From the dashboard.")
    options = models.JSONField(null=True, help_text="Empty until a worker has answered.")
    unavailable = models.JSONField(default=list, help_text="Why the other services cannot help.")

    class Meta:
        indexes = [models.Index(fields=["created_at"])]

    def __str__(self) -> str:
        return f"Quote {self.pk}"

    @property
    def expires_at(self) -> datetime:
        return self.created_at + timedelta(minutes=15)


class RideRequest(Wish):
    """A journey with public transport has a request of its own for each car, under its `parent`."""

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
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="lifts")
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    reason = models.CharField(max_length=30, blank=True)
    reason_text = models.CharField(max_length=300, blank=True)
    service = models.CharField(
        max_length=20, choices=Service, blank=True, help_text="The one that serves it."
    )
    legs = models.JSONField(
        default=list, encoder=DjangoJSONEncoder, help_text="As booked. Empty from door to door."
    )
    quoted = models.JSONField(null=True, help_text="The option that it books, in brief.")
    worse_than_quoted = ArrayField(models.CharField(max_length=20), default=list)
    opens_at = models.DateTimeField(help_text="The earliest pickup.")
    closes_at = models.DateTimeField(help_text="The latest pickup. The request waits until then.")
    answer_s = models.FloatField(null=True, help_text="From the request to its first outcome.")
    attempts = models.PositiveSmallIntegerField(
        default=0, help_text="By workers that were starting."
    )
    import_id = models.CharField(
        max_length=100, blank=True, help_text="Its id in an imported table."
    )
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
            ),
            models.Index(fields=["area", "created_at"]),
            models.Index(
                name="imported_requests", fields=["import_id"], condition=~models.Q(import_id="")
            ),
        ]

    def __str__(self) -> str:
        return f"Request {self.pk}"

    @property
    def boarding_place(self) -> Place:
        if self.restart_lat is None or self.restart_lon is None:
            return self.origin
        return Place(self.restart_lat, self.restart_lon)

    @cached_property
    def all_stops(self) -> list[Any]:
        """Planned and made. Those who read many requests fill it in beforehand."""
        return list(self.stops.all())

    @property
    def has_itinerary(self) -> bool:
        return self.service == Service.TRANSIT and self.parent_id is None

    @property
    def is_over(self) -> bool:
        status = self.Status
        return self.status in (status.COMPLETED, status.CANCELLED, status.NO_SHOW, status.UNMATCHED)
