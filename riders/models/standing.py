"""Rides that repeat."""

from datetime import datetime

from django.db import models

from riders.models.profiles import Rider
from routing.models.journey import Ends
from routing.service.recurrence import Recurrence


class StandingRide(Ends):
    """A booking that repeats by the area's clock. Its times are those of its first day."""

    rider = models.ForeignKey(Rider, models.PROTECT, related_name="standing_rides")
    rrule = models.CharField(max_length=300)
    depart_after = models.DateTimeField(null=True)
    depart_before = models.DateTimeField(null=True)
    arrive_by = models.DateTimeField(null=True)
    return_at = models.DateTimeField(null=True)
    has_will_call_return = models.BooleanField(default=False)
    details = models.JSONField(
        default=dict, help_text="The other fields that were given. The rest follow the profile."
    )
    booked_until = models.DateField(null=True)
    checked_at = models.DateTimeField(null=True, help_text="When its days were last looked over.")
    ended_at = models.DateTimeField(null=True)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"{self.rider}'s standing ride"

    @property
    def first_time(self) -> datetime:
        """By the area's clock."""
        time = self.depart_after or self.arrive_by or self.depart_before
        assert time
        return time.astimezone(self.area.zone)

    @property
    def recurrence(self) -> Recurrence:
        return Recurrence(self.rrule, self.first_time)


class Pause(models.Model):
    """Days on which a standing ride is not wanted. A skipped date is a pause of one day."""

    standing = models.ForeignKey(StandingRide, models.CASCADE, related_name="pauses")
    first = models.DateField()
    last = models.DateField()

    class Meta:
        ordering = ["first"]

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"
