from typing import NamedTuple

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils import timezone

from dispatch.models.trips import Stop
from routing.graph.geometry import Place
from routing.graph.units import MINUTE

ACTIVE = ("proposed", "confirmed")
STANDING = (*ACTIVE, "completed")
ON_THE_RUN = ("confirmed", "completed", "no_show")  # What a run sheet lists.
LATE_AFTER = MINUTE  # A rider is flagged once a stop is this far past its promise.


class Money(NamedTuple):
    amount: int  # In minor units.
    currency: str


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
        MOVED = "moved"

    request = models.ForeignKey("riders.RideRequest", models.PROTECT, related_name="matches")
    trip = models.ForeignKey("dispatch.Trip", models.PROTECT, related_name="matches")
    status = models.CharField(max_length=10, choices=Status)
    expires_at = models.DateTimeField(null=True, help_text="When an unanswered proposal lapses.")
    pickup_from = models.DateTimeField()
    pickup_by = models.DateTimeField()
    arrive_by = models.DateTimeField()
    added_delay_s = models.FloatField()
    added_driving_s = models.FloatField()
    direct_s = models.FloatField(help_text="The quickest drive from the pickup to the drop-off.")
    meeting_places = ArrayField(
        models.FloatField(),
        null=True,
        help_text="Latitude and longitude of both, if not the doors.",
    )
    fare = models.PositiveBigIntegerField(help_text="In minor units. It never changes.")
    discount = models.PositiveBigIntegerField(
        default=0, help_text="What a concession has taken off the full fare."
    )
    collected = models.PositiveBigIntegerField(null=True, help_text="Empty until it is recorded.")
    saving = models.BigIntegerField(null=True, help_text="The rider's, against driving alone.")
    driver_gain = models.BigIntegerField(default=0, help_text="The fare, less the detour's cost.")
    currency = models.CharField(max_length=3)
    boarding_code = models.CharField(max_length=8, blank=True)
    wrong_codes = models.PositiveSmallIntegerField(default=0)
    phones_from = models.DateTimeField(
        null=True, help_text="When rider and driver begin to see each other's phone."
    )
    seats_taken = models.PositiveSmallIntegerField(
        null=True, help_text="In the vehicle, once the rider is in."
    )
    is_late = models.BooleanField(default=False)
    was_rescued = models.BooleanField(default=False, help_text="It was moved for being late.")
    is_locked = models.BooleanField(default=False, help_text="No job gives it another vehicle.")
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
            ),
            models.Index(
                name="active_matches", fields=["trip"], condition=models.Q(status__in=ACTIVE)
            ),
            models.Index(fields=["dropped_off_at"]),
        ]

    def __str__(self) -> str:
        return f"The seat for {self.request}"

    @property
    def is_active(self) -> bool:
        return self.status in ACTIVE

    @property
    def shows_phones(self) -> bool:
        """Whether rider and driver now see each other's number."""
        is_near = self.arrived_at or not self.phones_from or self.phones_from <= timezone.now()
        return self.status == self.Status.CONFIRMED and bool(is_near)

    @property
    def price(self) -> Money:
        return Money(self.fare, self.currency)

    @property
    def paid(self) -> Money | None:
        return None if self.collected is None else Money(self.collected, self.currency)

    @property
    def saved(self) -> Money | None:
        return None if self.saving is None else Money(self.saving, self.currency)

    def stop(self, kind: str) -> Stop | None:
        """Its pickup or its drop-off, planned or made."""
        stops = self.request.all_stops
        return next(
            (each for each in stops if (each.trip_id, each.kind) == (self.trip_id, kind)), None
        )

    @property
    def places(self) -> tuple[Place, Place]:
        """Where the rider was to get in and out, before any snapping to a network."""
        if agreed := self.meeting_places:
            return Place(*agreed[:2]), Place(*agreed[2:])
        return self.request.boarding_place, self.request.destination
