from django.core.serializers.json import DjangoJSONEncoder
from django.db import models


class RiderBucket(models.Model):
    """A place on a rider's way by public transport where a car could take over, and when."""

    area = models.ForeignKey("routing.Area", models.CASCADE, related_name="+", db_index=False)
    request = models.ForeignKey("riders.RideRequest", models.CASCADE, related_name="buckets")
    lat = models.FloatField()
    lon = models.FloatField()
    arrives_at = models.DateTimeField()
    departs_at = models.DateTimeField(help_text="After this, the entry is out of date.")

    class Meta:
        indexes = [models.Index(fields=["area", "departs_at"])]

    def __str__(self) -> str:
        return f"A stop of request {self.request_id}"


class Improvement(models.Model):
    """A quicker journey that a driver's offer makes possible. It holds no seat."""

    class Status(models.TextChoices):
        PROPOSED = "proposed"
        ACCEPTED = "accepted"  # Until a worker has checked it again.
        BOOKED = "booked"
        DECLINED = "declined"
        LAPSED = "lapsed"

    request = models.ForeignKey("riders.RideRequest", models.CASCADE, related_name="improvements")
    trip = models.ForeignKey("dispatch.Trip", models.CASCADE, related_name="improvements")
    status = models.CharField(max_length=10, choices=Status, default=Status.PROPOSED)
    legs = models.JSONField(encoder=DjangoJSONEncoder, help_text="The rest of the journey.")
    arrives_at = models.DateTimeField()
    gain_s = models.FloatField()
    expires_at = models.DateTimeField()

    class Meta:
        indexes = [
            models.Index(
                name="open_improvements",
                fields=["expires_at"],
                condition=models.Q(status="proposed"),
            )
        ]

    def __str__(self) -> str:
        return f"Improvement {self.pk}"
