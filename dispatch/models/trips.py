from django.contrib.postgres.fields import ArrayField
from django.db import models

from drivers.models import Driver
from riders.models import Service
from routing.graph.geometry import Place
from routing.models.journey import feature_list
from routing.models.place_columns import place_in
from routing.places.naming import Name

LIVE = ("planned", "under_way", "silent")


class Trip(models.Model):
    """The plan for an offer or a shift."""

    class Status(models.TextChoices):
        PLANNED = "planned"
        UNDER_WAY = "under_way"
        SILENT = "silent"
        COMPLETED = "completed"
        WITHDRAWN = "withdrawn"
        EXPIRED = "expired"
        BROKEN_DOWN = "broken_down"

    area = models.ForeignKey("routing.Area", models.PROTECT, related_name="trips", db_index=False)
    service = models.CharField(max_length=20, choices=Service.choices[:2])
    driver = models.ForeignKey(Driver, models.PROTECT, related_name="trips")
    offer = models.OneToOneField("drivers.Offer", models.PROTECT, null=True, related_name="trip")
    shift = models.OneToOneField("drivers.Shift", models.PROTECT, null=True, related_name="trip")
    status = models.CharField(max_length=12, choices=Status, default=Status.PLANNED)
    vehicle = models.CharField(max_length=100, blank=True)
    seats = models.PositiveSmallIntegerField()
    features = feature_list()
    layouts = models.JSONField(
        default=list,
        help_text="Pairs of seats and wheelchair places. Without any, one chair takes a seat.",
    )
    stop_s = models.PositiveIntegerField(default=0, help_text="The least that a stop takes.")
    patience_s = models.PositiveIntegerField(
        default=0, help_text="For riders off public transport."
    )
    terms = ArrayField(
        models.BigIntegerField(), default=list, help_text="The engine's, for prices."
    )
    own_cost = models.BigIntegerField(default=0, help_text="Of the driver's journey alone.")
    auto_accept = models.BooleanField(default=True)
    revision = models.BigIntegerField(
        default=0, help_text="The area's, when the plan last changed."
    )
    has_room = models.BooleanField(
        default=False, help_text="Waiting requests have yet to be tried."
    )
    tracked_at = models.DateTimeField(null=True, help_text="Older fixes are already accounted for.")
    standstill = models.JSONField(
        null=True, help_text="The engine's, while its taxi may be standing when it should move."
    )
    is_off_map = models.BooleanField(
        default=False, help_text="No drive can be planned from its last fix, so it takes no riders."
    )
    closed_at = models.DateTimeField(null=True)
    suggestion = models.JSONField(
        null=True, help_text="Where an idle taxi might go: `place`, `street` and `expires_at`."
    )
    ends_at = models.DateTimeField(
        null=True, help_text="The driver's deadline, or the shift's end."
    )

    class Meta:
        indexes = [
            models.Index(fields=["area", "revision"]),
            models.Index(
                name="live_trips", fields=["area", "ends_at"], condition=models.Q(status__in=LIVE)
            ),
            models.Index(
                name="live_services",
                fields=["area", "service", "status"],
                condition=models.Q(status__in=LIVE),
            ),
            models.Index(
                name="trips_with_room", fields=["area"], condition=models.Q(has_room=True)
            ),
        ]

    def __str__(self) -> str:
        return f"Trip {self.pk}"

    @property
    def label(self) -> str:
        return self.vehicle or f"Car of {self.driver}"

    @property
    def is_live(self) -> bool:
        return self.status in LIVE

    @property
    def takes_riders(self) -> bool:
        is_working = self.status in (self.Status.PLANNED, self.Status.UNDER_WAY)
        return is_working and not self.is_off_map


class Stop(models.Model):
    """A stop of the plan, as the engine's `Stop` describes it, or one that has been made.

    A stop that has been made has no position, and its time is the real one.
    """

    class Kind(models.TextChoices):
        START = "start"
        VIA = "via"
        PICKUP = "pickup"
        DROPOFF = "dropoff"
        BREAK = "break"
        END = "end"

    trip = models.ForeignKey(Trip, models.CASCADE, related_name="stops", db_index=False)
    position = models.PositiveIntegerField(null=True)
    kind = models.CharField(max_length=10, choices=Kind)
    request = models.ForeignKey(
        "riders.RideRequest", models.PROTECT, null=True, related_name="stops"
    )
    node = models.IntegerField()
    lat = models.FloatField()
    lon = models.FloatField()
    place: Place = place_in("lat", "lon")
    street = models.CharField(max_length=100, blank=True)
    time = models.DateTimeField()
    earliest = models.DateTimeField(null=True)
    latest = models.DateTimeField(null=True)
    max_ride_s = models.FloatField(null=True)
    late_s = models.FloatField(default=0)
    travel_s = models.FloatField(default=0, help_text="In the quickest hour, with no traffic.")
    driving_s = models.FloatField(default=0, help_text="As long as that drive is planned to take.")
    service_s = models.FloatField(default=0)
    seats = models.PositiveSmallIntegerField(default=0)
    patience_s = models.FloatField(default=0)
    weight = models.SmallIntegerField(default=0)
    floats = models.BooleanField(default=False)
    alone = models.BooleanField(default=False)
    locked = models.BooleanField(default=False)
    chairs = models.PositiveSmallIntegerField(default=0)

    called: Name  # Not stored, so that it follows the map and staff's notes. `name_stops` sets it.

    class Meta:
        ordering = ["trip_id", models.F("position").asc(nulls_first=True), "pk"]
        constraints = [
            models.UniqueConstraint(name="one_stop_a_position", fields=["trip", "position"])
        ]
        indexes = [
            models.Index(name="next_stops", fields=["time"], condition=models.Q(position__lte=1))
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} of trip {self.trip_id}"

    @property
    def is_done(self) -> bool:
        return self.position is None


class TripBuckets(models.Model):
    """A trip that takes riders, packed with its bucket entries by the engine's `packing`."""

    trip = models.OneToOneField(Trip, models.CASCADE, primary_key=True, related_name="buckets")
    format_version = models.PositiveSmallIntegerField()
    data = models.BinaryField()

    class Meta:
        verbose_name_plural = "trip buckets"

    def __str__(self) -> str:
        return f"Buckets of trip {self.trip_id}"
