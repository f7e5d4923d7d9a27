"""What a rider asks for, and the quote that answers it."""

from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models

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
    attendants = models.PositiveSmallIntegerField(
        default=0, help_text="How many of the seats are for attendants."
    )
    concession = models.BooleanField(default=False, help_text="The rider pays the reduced fare.")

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
