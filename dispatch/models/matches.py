from django.db import models

ACTIVE = ("proposed", "confirmed")


class Match(models.Model):
    """A request's seat on a trip, and what its rider was promised."""

    class Status(models.TextChoices):
        PROPOSED = "proposed"
        CONFIRMED = "confirmed"
        COMPLETED = "completed"
        DECLINED = "declined"
        EXPIRED = "expired"
        CANCELLED = "cancelled"
        WITHDRAWN = "withdrawn"
        NO_SHOW = "no_show"

    request = models.ForeignKey("riders.RideRequest", models.PROTECT, related_name="matches")
    trip = models.ForeignKey("dispatch.Trip", models.PROTECT, related_name="matches")
    status = models.CharField(max_length=10, choices=Status)
    expires_at = models.DateTimeField(null=True, help_text="When an unanswered proposal lapses.")
    pickup_from = models.DateTimeField()
    pickup_by = models.DateTimeField()
    arrive_by = models.DateTimeField()
    added_delay_s = models.FloatField()
    added_driving_s = models.FloatField()
    fare = models.PositiveIntegerField(null=True, help_text="In minor units.")
    currency = models.CharField(max_length=3, blank=True)
    boarding_code = models.CharField(max_length=8, blank=True)
    is_late = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    arrived_at = models.DateTimeField(null=True)
    picked_up_at = models.DateTimeField(null=True)
    dropped_off_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name_plural = "matches"
        constraints = [
            models.UniqueConstraint(
                name="one_active_match", fields=["request"], condition=models.Q(status__in=ACTIVE)
            )
        ]
        indexes = [
            models.Index(
                name="proposals", fields=["expires_at"], condition=models.Q(status="proposed")
            )
        ]

    def __str__(self) -> str:
        return f"Match {self.pk}"

    @property
    def is_active(self) -> bool:
        return self.status in ACTIVE
