from copy import copy
from datetime import datetime, timedelta
from typing import Any, Self

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.core.serializers.json import DjangoJSONEncoder
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.functional import cached_property

from routing.graph.geometry import Place
from routing.models.journey import Journey, feature_list
from routing.service.recurrence import Recurrence

MAX_NOTE = 500
OFFER_DECLINED = "offer_declined"
# The two ways in which a ride goes unserved.
DECLINED = models.Q(status="unmatched", reason=OFFER_DECLINED)
DENIED = models.Q(status="unmatched") & ~models.Q(reason=OFFER_DECLINED)
OVER = ("completed", "cancelled", "no_show", "unmatched")


class Service(models.TextChoices):
    CARPOOL = "carpool"
    TAXI = "taxi"
    MEETING_POINTS = "meeting-points"
    TRANSIT = "transit"


class AccessMode(models.TextChoices):
    FOOT = "foot"
    BICYCLE = "bicycle"
    CAR = "car"


class Channel(models.TextChoices):
    SMS = "sms", "Text"
    EMAIL = "email", "E-mail"
    NONE = "none", "No messages"


class Rider(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.PROTECT, related_name="rider")
    name = models.CharField(max_length=150)
    # Whoever proves this number may sign in, so a rider changes it only by proving the new one.
    phone = models.CharField(max_length=30, blank=True)
    channel = models.CharField(
        "messages by",
        max_length=5,
        choices=Channel,
        blank=True,
        help_text="Without it, by text where that is possible.",
    )
    language = models.CharField(
        max_length=10, choices=settings.LANGUAGES, blank=True, help_text="Of their messages."
    )
    home_lat = models.FloatField(null=True, editable=False)
    home_lon = models.FloatField(null=True, editable=False)
    needs = feature_list()
    boarding_s = models.PositiveIntegerField(
        null=True,
        blank=True,
        validators=[MaxValueValidator(3600)],
        help_text="To get in, and to get out. Without it, the area's time at a stop.",
    )
    attendants = models.PositiveSmallIntegerField(
        default=0, validators=[MaxValueValidator(9)], help_text="Who come along on every ride."
    )
    eligible_from = models.DateField(null=True, blank=True)
    eligible_until = models.DateField(null=True, blank=True, help_text="The last day.")
    concession = models.BooleanField(default=False, help_text="Pays the reduced fare.")
    funder = models.CharField(max_length=100, blank=True, help_text="Who funds their rides.")
    driver_note = models.TextField("note for the driver", max_length=MAX_NOTE, blank=True)
    staff_note = models.TextField(
        "note for staff", max_length=2000, blank=True, help_text="Drivers do not see it."
    )

    def __str__(self) -> str:
        return self.name

    @property
    def home(self) -> Place | None:
        if self.home_lat is None or self.home_lon is None:
            return None
        return Place(self.home_lat, self.home_lon)

    @home.setter
    def home(self, place: Place | None) -> None:
        self.home_lat, self.home_lon = place or (None, None)


class UsualPlace(models.Model):
    """Somewhere that a rider often goes, under the name that they call it."""

    rider = models.ForeignKey(Rider, models.CASCADE, related_name="places")
    name = models.CharField(max_length=100)
    lat = models.FloatField()
    lon = models.FloatField()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def place(self) -> Place:
        return Place(self.lat, self.lon)

    @place.setter
    def place(self, place: Place) -> None:
        self.lat, self.lon = place


class StandingRide(models.Model):
    """A booking that repeats by the area's clock. Its times are those of its first day."""

    rider = models.ForeignKey(Rider, models.PROTECT, related_name="standing_rides")
    area = models.ForeignKey("routing.Area", models.PROTECT, related_name="+")
    rrule = models.CharField(max_length=300)
    origin_lat = models.FloatField()
    origin_lon = models.FloatField()
    destination_lat = models.FloatField()
    destination_lon = models.FloatField()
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
    def origin(self) -> Place:
        return Place(self.origin_lat, self.origin_lon)

    @property
    def destination(self) -> Place:
        return Place(self.destination_lat, self.destination_lon)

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
        """A copy that is not stored. `origin` and `destination` are places."""
        twin = copy(self)
        for end in changes.keys() & ("origin", "destination"):
            changes[f"{end}_lat"], changes[f"{end}_lon"] = changes.pop(end)
        for name, value in changes.items():
            setattr(twin, name, value)
        return twin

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
