from django.conf import settings
from django.db import models

from riders.models import Channel


class Message(models.Model):
    """An e-mail or a text, in the outbox."""

    class Kind(models.TextChoices):
        CODE = "code", "Sign-in code"
        BOOKED = "booked"
        REMINDER = "reminder"
        NEARLY_THERE = "nearly_there", "Nearly there"
        LATE = "late"
        CHANGED = "changed"
        CANCELLED = "cancelled"
        NOT_SERVED = "not_served", "Not served"

    class Status(models.TextChoices):
        QUEUED = "queued"
        SENT = "sent"
        FAILED = "failed"
        DROPPED = "dropped"
        KEPT = "kept", "Kept here"  # Its channel has no gateway.

    request = models.ForeignKey(
        "riders.RideRequest", models.CASCADE, null=True, related_name="messages"
    )
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+")
    kind = models.CharField(max_length=15, choices=Kind)
    channel = models.CharField(max_length=5, choices=Channel)
    address = models.CharField("to", max_length=254)
    subject = models.CharField(max_length=200)
    text = models.TextField()
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    problem = models.CharField(max_length=300, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)
    due_at = models.DateTimeField("next attempt")
    stale_at = models.DateTimeField("not sent after")
    sent_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(
                name="queued_messages", fields=["due_at"], condition=models.Q(status="queued")
            )
        ]

    def __str__(self) -> str:
        return f"Message {self.pk}"


class Briefing(models.Model):
    """What a rider knows of a ride. Only what differs from this is news."""

    class State(models.TextChoices):
        BOOKED = "booked"
        SEEKING = "seeking"  # It has lost its vehicle.
        OFF = "off"

    request = models.OneToOneField(
        "riders.RideRequest", models.CASCADE, primary_key=True, related_name="briefing"
    )
    state = models.CharField(max_length=10, choices=State)
    told_at = models.DateTimeField()
    terms = models.CharField(max_length=16, blank=True, help_text="A digest of what was booked.")
    vehicle = models.CharField(max_length=100, blank=True)
    pickup_at = models.DateTimeField(null=True)
    is_late = models.BooleanField(default=False)
    is_near = models.BooleanField(default=False)
    retimings = models.PositiveSmallIntegerField(default=0, help_text="Messages about the ETA.")
    remind_at = models.DateTimeField(null=True, db_index=True)

    def __str__(self) -> str:
        return f"Briefing on request {self.pk}"
