"""A wish that has been booked."""

from copy import copy
from datetime import datetime
from typing import Any, Self

from django.contrib.postgres.fields import ArrayField
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils.functional import cached_property

from riders.models.profiles import MAX_NOTE, Rider
from riders.models.standing import StandingRide
from riders.models.wishes import Service, Wish
from routing.graph.geometry import Place
from routing.models.place_columns import place_in

OFFER_DECLINED = "offer_declined"
# The two ways in which a ride goes unserved.
DECLINED = models.Q(status="unmatched", reason=OFFER_DECLINED)
DENIED = models.Q(status="unmatched") & ~models.Q(reason=OFFER_DECLINED)
OVER = ("completed", "cancelled", "no_show", "unmatched")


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
        WILL_CALL = "will_call"  # A return that is not matched until its rider rings.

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
    restart_place: Place | None = place_in("restart_lat", "restart_lon")
    note = models.TextField(max_length=MAX_NOTE, blank=True, help_text="For the driver.")
    purpose = models.CharField(max_length=50, blank=True, help_text="Such as Medical.")
    funder = models.CharField(max_length=100, blank=True, help_text="Who funds the ride.")
    other_way = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", db_index=False
    )
    is_return = models.BooleanField(default=False)
    asked_for = models.DateTimeField(
        null=True, help_text="The time that the rider asked for, if another was offered."
    )
    offered_for = models.DateTimeField(null=True, help_text="The other time that was offered.")
    standing = models.ForeignKey(
        StandingRide, models.PROTECT, null=True, related_name="rides", db_index=False
    )
    standing_day = models.DateField(
        null=True, help_text="The day that it stands for. Empty once that may be booked anew."
    )

    class Meta:
        verbose_name = "ride"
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
            models.Index(
                name="will_calls",
                fields=["area", "closes_at"],
                condition=models.Q(status="will_call"),
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                name="booked_once",
                fields=["standing", "standing_day", "is_return"],
                condition=models.Q(standing__isnull=False),
            )
        ]

    def __str__(self) -> str:
        whose = f"{self.rider}'s" if self.rider_id else "The"
        local = self.wished_time.astimezone(self.area.zone)
        if self.status == self.Status.WILL_CALL:
            return f"{whose} will-call return on {local:%a %-d %b}"
        return f"{whose} {'return' if self.is_return else 'ride'} at {local:%H:%M on %a %-d %b}"

    def but(self, **changes: Any) -> Self:
        """A copy that is not stored."""
        twin = copy(self)
        for name, value in changes.items():
            setattr(twin, name, value)
        return twin

    @property
    def boarding_place(self) -> Place:
        return self.restart_place or self.origin

    @cached_property
    def all_stops(self) -> list[Any]:
        """Planned and made. Those who read many requests fill it in beforehand."""
        return list(self.stops.all())

    @property
    def has_itinerary(self) -> bool:
        return self.service == Service.TRANSIT and self.parent_id is None

    @property
    def is_over(self) -> bool:
        return self.status in OVER

    @property
    def lacks_seat(self) -> bool:
        return self.status == self.Status.WAITING and not self.service

    @property
    def wished_time(self) -> datetime:
        """That of the pickup, or else of the appointment."""
        return self.depart_after or self.arrive_by or self.opens_at

    @property
    def notes_for_driver(self) -> str:
        """Those of the rider's profile, and then the ride's own."""
        own = (self.parent or self).note
        return "\n".join(filter(None, (self.rider.driver_note, own)))
