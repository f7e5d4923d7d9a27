from uuid import uuid4

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models


class Event(models.Model):
    """One change, written in the transaction that made it."""

    area = models.ForeignKey("routing.Area", models.PROTECT, related_name="+", db_index=False)
    revision = models.BigIntegerField(
        null=True,
        help_text="The area's. Empty for a change that needs no lock, such as a new request.",
    )
    time = models.DateTimeField()
    kind = models.CharField(max_length=40)
    trip = models.ForeignKey(
        "dispatch.Trip", models.PROTECT, null=True, related_name="events", db_index=False
    )
    request = models.ForeignKey(
        "riders.RideRequest", models.PROTECT, null=True, related_name="events"
    )
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", db_index=False
    )
    data = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    position = models.BigIntegerField(
        null=True, unique=True, help_text="Given after its commit. An id may commit out of order."
    )
    uuid = models.UUIDField(
        default=uuid4,
        null=True,
        help_text="Empty for an event that receivers know by its position.",
    )

    class Meta:
        indexes = [models.Index(fields=["trip", "revision"])]

    def __str__(self) -> str:
        return self.kind

    @property
    def public_id(self) -> str:
        """Unlike a position, it is not given again after a restore."""
        return f"msg_{self.uuid.hex if self.uuid else self.position}"


class Alert(models.Model):
    """Something that staff should look at."""

    class Kind(models.TextChoices):
        BREAKDOWN = "breakdown"
        SILENT = "silent"
        LATE = "late"
        FAULT = "fault"
        UNSERVED = "unserved"
        CUT_OFF = "cut_off"
        OFF_MAP = "off_map"
        CODES = "codes"
        REPORT = "report"

    area = models.ForeignKey("routing.Area", models.PROTECT, related_name="+")
    kind = models.CharField(max_length=10, choices=Kind)
    message = models.TextField()
    trip = models.ForeignKey("dispatch.Trip", models.PROTECT, null=True, related_name="alerts")
    request = models.ForeignKey(
        "riders.RideRequest", models.PROTECT, null=True, related_name="alerts"
    )
    standing = models.ForeignKey(
        "riders.StandingRide", models.CASCADE, null=True, related_name="alerts"
    )
    created_at = models.DateTimeField(auto_now_add=True)
    resolved_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.message
